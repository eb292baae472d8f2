"""Whole cases, each drawn from its seed alone and written as the manual tells a user to."""

import math
import random
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import yaml

from tests.soak import drawings

FAMILIES = {
    "elbow": 44,
    "route": 22,
    "pipe": 12,
    "reducer": 18,
    "bean": 18,
    "gas choke": 16,
    "cage": 8,
    "blind tee": 12,
    "tee": 14,
    "STEP": 14,
    "STL": 8,
    "volume mesh": 14,
}
"""How many of every 200 seeds each one gets. They are dealt evenly, so that a short range of seeds has them all."""
_DEALT = [name for _, name in sorted(((i + 0.1) / n, name) for name, n in FAMILIES.items() for i in range(n))]
CASES = len(_DEALT)

PIPES = {"2 inch": (49.2, 5.54), "3 inch": (73.7, 7.62), "4 inch": (97.2, 8.56), "6 inch": (146.3, 10.97)}
"""Bore and wall of schedule 80 in mm, by ASME B36.10M."""
ORIENTATIONS = ["up-to-horizontal", "down-to-horizontal", "horizontal-to-up", "horizontal-to-down", "weightless"]
STEELS = ["carbon-steel", "A106 B", "A234 WPB", "X52", "X65"]
ALLOYS = ["duplex", "ss316", "13cr", "inconel"]
START, AS_OF = date(2021, 3, 1), date(2025, 6, 1)


class Drawn(NamedTuple):
    path: Path
    family: str
    features: list[str]


def family_of(seed):
    return _DEALT[seed % CASES]


def name_of(seed):
    return f"case-{seed:03d}"


def draw(seed, folder):
    """Write the case of this seed into the folder, with the files that it names."""
    folder.mkdir(parents=True, exist_ok=True)
    writer = _Writer(seed, folder)
    path = folder / f"{writer.name}.yaml"
    path.write_text(yaml.safe_dump(writer.case(), sort_keys=False, default_flow_style=None), encoding="utf-8")
    return Drawn(path, writer.family, writer.features)


def mm(length):
    return f"{length:.4g} mm"


class _Writer(random.Random):
    """Lengths are in mm, pressures in bar and temperatures in °C."""

    def __init__(self, seed, folder):
        super().__init__(seed)
        self.number, self.folder, self.name, self.family = seed, folder, name_of(seed), family_of(seed)
        self.features = []
        self.size = self.choice(list(PIPES))
        self.bore, self.thickness = PIPES[self.size]
        self.pressure, self.temperature = round(self.spread(5, 100)), self.randint(10, 90)
        self.narrowing = 1.0  # the inlet's area over the least one
        self.flow, self.wall, self.life = {}, {}, {}

    def chance(self, share):
        return self.random() < share

    def spread(self, low, high):
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def bores(self, low, high):
        return mm(self.bore * self.uniform(low, high))

    def case(self):
        geometry = self.geometry()
        fluid = self.fluid()
        keys = {"format": 1, "geometry": geometry, "fluid": fluid, "flow": self.flow, "sand": self.sand()}
        keys |= {"wall": self.wall, "life": self.life, "tracking": {"particles": 1000, "seed": self.number}}
        if self.family != "volume mesh":
            fine = self.family in ("elbow", "route", "pipe", "reducer", "bean")
            keys["mesh"] = {"refinement": self.choice([0.33, 0.33, 0.4, 0.5] if fine else [0.33, 0.33, 0.4])}
        self.options(keys)
        self.records()
        return keys

    # Shapes

    def geometry(self):
        if self.family in ("STEP", "STL", "volume mesh"):
            write = {"STEP": drawings.step, "STL": drawings.stl, "volume mesh": drawings.volume_mesh}[self.family]
            keys, shape = write(self, self.folder / self.name, self.bore, self.thickness)
            self.features += shape
            self.narrowing = 2.0 if {"reducer", "thermowell"} & set(shape) else 1.0
            if "metal" not in shape or self.chance(0.5):
                self.wall["thickness"] = mm(self.thickness)
        else:
            keys = getattr(self, self.family.replace(" ", "_"))()
            if self.chance(0.4):
                keys |= {"size": self.size, "schedule": 80}
            else:
                keys["bore"], self.wall["thickness"] = mm(self.bore), mm(self.thickness)
        if self.chance(0.8):
            self.flow["inlet"] = "developed"
        elif self.family not in ("pipe", "volume mesh") and self.chance(0.7):
            keys["upstream_length"] = self.bores(3, 8)
        if self.chance(0.55):
            tilted = [round(self.uniform(-1, 1), 2), round(self.uniform(-1, 1), 2), -1]
            keys["orientation"] = self.choice([*ORIENTATIONS, tilted])
        return keys

    def radius(self):
        return self.choice(["LR", "LR", "SR", "3D", "5D", self.bores(1.2, 4)])

    def elbow(self):
        angle = self.choice([90, 90, 90, 90, 45, 30, 60, 180])
        return {"kind": "elbow", "bend_radius": self.radius(), "angle": f"{angle} deg"}

    def route(self):
        segments = []
        for index in range(self.choice([2, 2, 3])):
            if index and self.chance(0.75):
                segments.append({"straight": self.bores(1, 6)})
            bend = {"bend": f"{self.choice([90, 90, 45])} deg", "radius": self.radius()}
            segments.append(bend | ({"plane": f"{self.choice([0, 90, 180, 270, 45])} deg"} if index else {}))
        return {"kind": "route", "segments": segments}

    def pipe(self):
        return {"kind": "pipe", "length": self.bores(8, 30)}

    def rounded(self, low, high):
        return {"edge_radius": self.bores(low, high)} if self.chance(0.2) else {}

    def reducer(self):
        ratio = self.uniform(0.5, 0.85) if self.chance(0.65) else self.uniform(1.2, 1.7)
        self.narrowing = max(ratio**-2, 1)
        keys = {"outlet_bore": mm(ratio * self.bore), "angle": f"{self.choice([8, 15, 20, 30, 45, 90])} deg"}
        return {"kind": "reducer", **keys, **self.rounded(0.01, 0.04)}

    def trim(self, *regions):
        self.pressure = self.randint(40, 110)
        material = self.choice(["tungsten-carbide", "tungsten-carbide", "duplex", "zirconia"])
        self.wall["regions"] = {name: {"material": material, "thickness": self.bores(0.08, 0.15)} for name in regions}

    def bean(self):
        ratio = self.uniform(0.25, 0.55)
        self.narrowing = ratio**-2
        self.trim("bean")
        keys = {"kind": "choke", "style": "bean", "bean_bore": mm(ratio * self.bore), "bean_length": self.bores(0.5, 2)}
        keys["inlet_angle"] = f"{self.choice([20, 30, 45, 60, 90])} deg"
        keys["outlet_angle"] = f"{self.choice([90, 90, 45, 15])} deg"
        return keys | self.rounded(0.01, 0.03)

    gas_choke = bean

    def cage(self):
        opening = round(self.uniform(0.3, 1), 2)
        self.narrowing = 1.5 / opening
        self.trim("cage", "plug")
        return {"kind": "choke", "style": "cage", "opening": opening, "ports": self.choice([4, 4, 4, 2, 3, 6])}

    def blind_tee(self):
        return {"kind": "blind-tee", "blind_length": self.bores(0.5, 2), **self.rounded(0.05, 0.12)}

    def tee(self):
        inlets = self.choice([["run1"], ["run1"], ["branch"], ["run1", "branch"], ["run1", "run2"]])
        keys = {"kind": "tee", "inlet": inlets, **self.rounded(0.05, 0.12)}
        ratio = self.uniform(0.6, 0.9) if self.chance(0.5) else 1
        if ratio < 1:
            keys["branch_bore"] = mm(ratio * self.bore)
        if self.chance(0.8):
            share = {"share": f"{self.randint(20, 70)} %"}
            if len(inlets) == 2:
                self.flow["inlets"] = {inlets[1]: share}
            else:
                self.flow["outlets"] = {"run2" if inlets == ["branch"] else "branch": share}
        self.narrowing = len(inlets) / (ratio**2 if inlets == ["run1", "run2"] else 1)
        return keys

    # Fluids and duties

    def speed(self, low, high, most_in_throat):
        self.velocity = float(f"{min(self.spread(low, high), most_in_throat / self.narrowing):.3g}")
        return self.velocity

    def volume(self, speed):
        """m³/s at line conditions."""
        return speed * math.pi / 4 * (self.bore / 1000) ** 2

    def gas_rate(self, speed):
        standard = self.volume(speed) * 86400 * (self.pressure + 1) * 288 / (self.temperature + 273)
        return self.choice([f"{standard:.0f} Sm3/d", f"{standard / 28317:.3g} MMscf/d"])

    def fluid(self):
        shares = {"gas choke": (0, 7, 3), "bean": (7, 2, 1)}.get(self.family, (4, 3.5, 2.5))
        (phase,) = self.choices(["liquid", "gas", "wet"], shares)
        self.features.append(phase)
        self.flow["pressure"] = self.choice([f"{self.pressure} bar"] * 2 + [f"{14.5 * self.pressure:.0f} psig"])
        fluid = getattr(self, phase)() | {"temperature": f"{self.temperature} degC"}
        if self.family == "gas choke" or (self.family in ("bean", "cage") and phase == "liquid" and self.chance(0.35)):
            ratio = self.uniform(0.3, 0.85) if self.family == "gas choke" else self.uniform(0.7, 0.95)
            self.flow = {key: value for key, value in self.flow.items() if key not in ("velocity", "rate")}
            self.flow["outlet_pressure"] = f"{ratio * self.pressure:.3g} bar"
            self.velocity = (200 if self.family == "gas choke" else 35) / self.narrowing  # roughly, for a history
            self.features.append("two pressures")
        return fluid

    def liquid(self):
        speed = self.speed(1.5, 8, self.uniform(15, 45))
        as_rate = {"rate": f"{3600 * self.volume(speed):.4g} m^3/h"}
        self.flow |= self.choice([{"velocity": f"{speed} m/s"}, as_rate])
        return self.choice(
            [
                {"density": "998 kg/m^3", "viscosity": "1 cP"},
                {"density": f"{self.randint(780, 930)} kg/m^3", "viscosity": f"{self.spread(1, 60):.2g} cP"},
                {"name": self.choice(["water", "seawater"])},
                {"name": "brine", "salinity": f"{self.randint(3, 20)} %"},
                {"api": self.randint(22, 48), "water_cut": f"{self.randint(0, 80)} %"},
            ]
        )

    def natural_gas(self):
        by_gravity = {"gravity": round(self.uniform(0.58, 0.8), 2)}
        by_moles = {"composition": {"C1": 88, "C2": 6, "C3": 2, "CO2": 3, "N2": 1}}
        return self.choice([by_gravity, by_gravity, {"name": "methane"}, by_moles])

    def gas(self):
        speed = self.speed(8, 40, self.uniform(60, 160))
        if self.chance(0.3):
            self.flow["velocity"] = f"{speed} m/s"
            plain = {"density": f"{0.75 * (self.pressure + 1):.3g} kg/m^3", "viscosity": "1.3e-5 Pa*s"}
            return self.choice([plain, plain, {"name": "air"}])
        self.flow |= self.choice([{"velocity": f"{speed} m/s"}, {"rate": self.gas_rate(speed)}])
        return self.natural_gas()

    def wet(self):
        speed = self.speed(4, 30, self.uniform(40, 90))
        liquid = self.volume(speed * self.spread(0.001, 0.05 if self.family == "gas choke" else 0.3))
        oil = {"api": self.randint(30, 55), "water_cut": f"{self.randint(0, 70)} %"}
        water = {"density": "1020 kg/m^3", "viscosity": "0.8 cP", "rate": f"{3600 * liquid:.3g} m^3/h"}
        phases = {"gas": self.natural_gas() | {"rate": self.gas_rate(speed)}}
        phases["liquid"] = self.choice([oil | {"rate": f"{543440 * liquid:.1f} STB/d"}, water])
        return phases | ({"surface_tension": f"{self.randint(15, 60)} mN/m"} if self.chance(0.4) else {})

    def sand(self):
        size, self.sand_rate = round(self.spread(50, 500)), self.spread(0.1, 50)
        graded = {f"{size // 3} um": 5, f"{size} um": 50, f"{2 * size} um": 90, f"{3 * size} um": 100}
        kind = self.choice(["one"] * 5 + ["log-normal", "rosin-rammler", "sieves", "file", "mesh"])
        keys = {
            "one": {"diameter": f"{size} um"},
            "log-normal": {"diameter": f"{size} um", "distribution": kind, "spread": round(self.uniform(1.2, 2), 1)},
            "rosin-rammler": {"diameter": f"{size} um", "distribution": kind, "spread": self.randint(2, 5)},
            "sieves": {"sieves": graded},
            "file": {"sieve_file": f"{self.name}-sieves.csv"},
            "mesh": {"diameter": self.choice(["20/40", "40/70", "70/140"])},
        }[kind]
        if kind == "file":
            self.table("sieves", "size,passing", graded.items())
        self.features += ["size distribution"] * (kind != "one")
        keys["rate"] = f"{self.sand_rate:.2g} kg/day" if self.chance(0.7) else f"{self.spread(1, 50):.2g} ppmw"
        return keys | ({"sharpness": self.choice([0.2, 0.53])} if self.chance(0.3) else {})

    def options(self, keys):
        self.wall["material"] = self.choice(STEELS * 2 + ALLOYS)
        rebound = self.choice(["rough-wall", "constant", "grant-tabakoff", "grant-tabakoff-stochastic"])
        corrosion = {"co2_pressure": f"{0.01 * self.pressure:.2g} bar", "ph": 5.5}
        corrodes = self.wall["material"] in STEELS and "gas" not in self.features
        for share, section, key, value in [
            (0.15, "wall", "roughness", "0.045 mm"),
            (0.2, "wall", "tolerance", "12.5 %"),
            (0.2, "wall", "corrosion_allowance", "3 mm"),
            (0.12, "flow", "turbulence", "realizable-k-epsilon"),
            (0.15, "tracking", "rebound", rebound),
            (0.3, "erosion", "law", self.choice(["oka", "dnv", "ecrc", "tulsa", "finnie", "haugen"])),
            (0.2, "life", "model", self.choice(["modified-b31g", "b31g", "effective-area", "dnv-f101", "pcorrc"])),
            (0.15, "life", "method", self.choice(["form", "root-finding"])),
            (0.15, "life", "code", self.choice(["b31.4", "b31.8"])),
            (0.2, "life", "corrosion_rate", "0.05 mm/year"),
            (0.12 * corrodes, "screening", "corrosion", corrosion),
            (0.15, "uncertainty", "sand.rate", {"distribution": "lognormal", "cov": 0.5}),
        ]:
            if self.chance(share):
                keys.setdefault(section, {})[key] = value
        self.life["samples"] = 20_000
        if self.chance(0.25):
            self.life["existing_wear"] = mm(self.thickness * self.uniform(0.05, 0.3))
            self.features.append("existing wear")
        if self.family in ("elbow", "reducer", "bean", "blind tee") and self.chance(0.07):
            keys.setdefault("erosion", {}).update(evolve=True, evolve_step=0.25)
            self.features.append("evolve")

    # Service records

    def table(self, name, header, rows):
        path = self.folder / f"{self.name}-{name}.csv"
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n", encoding="utf-8")
        return path.name

    def records(self):
        history, readings = self.chance(0.18), self.chance(0.2)
        if history or readings:
            self.life |= {"start": START, "as_of": AS_OF}
        if history:
            rows = []
            for quarter in range(self.randint(4, 16)):
                share = 0 if self.chance(0.1) else self.uniform(0.6, 1.1)
                sand, pressure = share * self.sand_rate * self.spread(0.3, 3), self.pressure * self.uniform(0.85, 1)
                values = share * self.velocity, sand, pressure
                rows.append([START + timedelta(91 * quarter), *(f"{value:.3g}" for value in values)])
            self.life["history"] = self.table("history", "date,velocity [m/s],sand rate [kg/day],pressure [bar]", rows)
            if self.chance(0.6):
                self.life["velocities"] = []
            self.features.append("history")
        if readings:
            worn, rows = float(self.life.get("existing_wear", "0 mm").split()[0]), []
            for place in range(self.randint(1, 3)):
                rate = self.thickness * self.spread(0.005, 0.06)
                for year in range(self.choice([0, 0, 1, 3]), 5):
                    wall = self.thickness - worn - rate * year + self.gauss(0, 0.05)
                    rows.append([START + timedelta(365 * year), f"CML {place + 1}", f"{wall:.2f}"])
            self.life["readings"] = self.table("readings", "date,location,thickness [mm]", sorted(rows))
            self.features.append("readings")
