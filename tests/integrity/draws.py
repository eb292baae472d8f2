"""Seeded cases in which the features are combined."""

import random
from dataclasses import dataclass, field

import yaml

from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.case.load import validate_case, with_overrides
from tests.integrity.cases import after

SI = {"mm": (1, "mm"), "bar": (1, "bar"), "m/s": (1, "m/s"), "kg/day": (1, "kg/day"), "mm/year": (1, "mm/year")}
FIELD = {
    "mm": (1 / 25.4, "inch"),
    "bar": (1e5 / 6894.757293168361, "psig"),
    "m/s": (1 / 0.3048, "ft/s"),
    "kg/day": (1 / 0.45359237, "lb/day"),
    "mm/year": (1 / 0.0254, "mpy"),
}
SCATTERS = {
    "sand.rate": ("lognormal", 0.4),
    "flow.velocity": ("gamma", 0.1),
    "flow.pressure": ("gumbel", 0.08),
    "wall.thickness": ("normal", 0.05),
    "life.burst_factor": ("lognormal", 0.15),
    "life.corrosion_rate": ("weibull", 0.5),
    "life.scar_length": ("uniform", 0.3),
}


@dataclass(frozen=True)
class Draw:
    """One case. `more` multiplies its `sand`, `speed`, `pressure`, `corrosion`, `loss` or `last` loss."""

    seed: int
    more: dict = field(default_factory=dict)
    units: dict = field(default_factory=lambda: SI)
    without: tuple = ()

    def write(self, folder):
        """Its tables and case.yaml. Returns the keys."""
        draw, more = random.Random(self.seed), lambda name: self.more.get(name, 1.0)
        chosen = {
            name: draw.random() < 0.5 for name in ("given", "history", "readings", "corrosion", "threats", "dated")
        }
        has = {name: picked and name not in self.without for name, picked in chosen.items()}

        def text(value, unit):
            return f"{value * self.units[unit][0]!r} {self.units[unit][1]}"

        bore, speed, sand = draw.uniform(50, 300), draw.uniform(8, 25), draw.uniform(5, 100)
        wall, rate, pressure = bore * draw.uniform(0.07, 0.12), draw.uniform(0.02, 0.5), draw.uniform(10, 110)
        shapes = [
            {"kind": "elbow", "bend_radius": text(1.5 * bore, "mm")},
            {"kind": "elbow", "bend_radius": text(3 * bore, "mm")},
            {"kind": "reducer", "outlet_bore": text(0.8 * bore, "mm"), "angle": "15 deg"},
            {"kind": "choke", "bean_bore": text(0.7 * bore, "mm"), "bean_length": text(bore, "mm")},
        ]
        shape = draw.choice(shapes) | {"bore": text(bore, "mm")}
        keys = {
            "geometry": shape,
            "fluid": {
                "density": "40 kg/m^3",
                "viscosity": "0.014 cP",
                "temperature": draw.choice(["50 degC", "140 degC"]),
            },
            "flow": {
                "velocity": text(speed * more("speed"), "m/s"),
                "pressure": text(pressure * more("pressure"), "bar"),
            },
            "sand": {"diameter": "250 um", "rate": text(sand * more("sand"), "kg/day")},
            "wall": {"thickness": text(wall, "mm"), "tolerance": draw.choice([0, 0.125])},
            "life": {
                "model": draw.choice(list(BURST_MODELS)),
                "code": draw.choice(["b31.3", "b31.4", "b31.8"]),
                "existing_wear": text(draw.choice([0, 0.05 * wall]), "mm"),
                "retirement_thickness": text(draw.choice([0, 0.4 * wall]), "mm"),
                "design_life": "25 year",
                "samples": 10_000,
            },
        }
        extra = {}
        if draw.random() < 0.5 and shape["kind"] == "choke":
            extra["wall.regions.bean"] = {"material": "tungsten-carbide", "thickness": text(6, "mm")}
        corrosion, modelled = draw.uniform(0.01, 0.2) * more("corrosion"), draw.random() < 0.5
        if has["corrosion"] and modelled and not has["given"]:
            extra["screening.corrosion"] = {"co2_pressure": f"{corrosion * more('pressure')} bar", "ph": 6.4}
        elif has["corrosion"]:
            extra["life.corrosion_rate"] = text(corrosion, "mm/year")
        if has["given"]:
            extra["life.peak_rate"] = text(rate * more("sand") * more("speed") ** 2.6, "mm/year")
        if has["history"] or has["readings"] or has["dated"]:
            extra |= {"life.start": "2020-01-01", "life.as_of": str(after(draw.uniform(6, 9)).date())}
        steps = [(year, speed * draw.uniform(0.5, 1.3), sand * draw.choice([0, 0.3, 1, 2])) for year in range(7)]
        if has["history"]:
            rows = [f"{after(year)},{text(v, 'm/s')},{text(s, 'kg/day')}" for year, v, s in steps]
            (folder / "history.csv").write_text("\n".join(["date,velocity,sand", *rows]))
            extra["life.history"] = "history.csv"
        ages, lost, rows = sorted(draw.sample(range(1, 7), draw.randint(1, 5))), 0.05 * wall, []
        for age in ages:
            lost += wall * draw.uniform(-0.005, 0.04)
            loss = lost * more("loss") * (more("last") if age == ages[-1] else 1)
            rows.append(f"{after(age).date()},{text(wall - loss, 'mm')}")
        if has["readings"]:
            (folder / "readings.csv").write_text("\n".join(["date,thickness", *rows]))
            extra["life.readings"] = "readings.csv"
        for key in draw.sample(sorted(SCATTERS), draw.choice([0, 0, 1, 3])):
            extra[f"uncertainty.{key}"] = dict(zip(("distribution", "cov"), SCATTERS[key], strict=True))
        threats = {"people_per_hectare": 10, "external_corrosion": draw.random() < 0.3}
        threats |= {"inspection": {"ages": ["8 year", "15 year"]}} if draw.random() < 0.5 else {}
        keys = with_overrides(keys, extra | ({"threats": threats} if has["threats"] else {}))
        (folder / "case.yaml").write_text(yaml.safe_dump(keys))
        return keys

    def case(self, folder, overrides=()):
        return validate_case(with_overrides(self.write(folder), dict(overrides)), folder, f"draw {self.seed}")
