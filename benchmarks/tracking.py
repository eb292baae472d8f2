"""The tracking stage against the same case's flow stage, against OpenFOAM, and with ten times the grains.

Our times are whole processes on two cores with a warm compile cache. OpenFOAM's icoUncoupledKinematicParcelFoam gets
the same mesh and flow, and the same forces that matter in air: drag, gravity and a random walk, with rebound. Only
its time loop counts, it writes nothing, and it takes long time steps that it divides by itself, cell by cell. It has
no lead-in, so its trajectories are shorter than ours.
"""

import argparse
import re
import tempfile
from pathlib import Path

from benchmarks import openfoam
from benchmarks.stage import ROOT, Stages
from erosion_cfd.case.load import load_case
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import TrackingSettings
from erosion_cfd.particles.settings import tracking_settings

CASE = ROOT / "config/cases/vieira2016.yaml"
_STEPS = 25
_FLUSHES = 2.5
"""OpenFOAM runs for this many times the fluid's mean residence time. A parcel still inside by then counts as done."""


def _cloud(flow: FlowField, sand: TrackingSettings, parcels: int, step: float) -> dict[str, object]:
    injection = {
        "type": "patchInjection",
        "patch": "inlet",
        "parcelBasisType": "fixed",
        "nParticle": 1,
        "massTotal": 0,
        "SOI": 0,
        "duration": step,
        "parcelsPerSecond": round(parcels / step),
        "flowRateProfile": "constant 1",
        "U0": (0.8 * flow.settings.velocity, 0, 0),
        "sizeDistribution": {"type": "fixedValue", "fixedValueDistribution": {"value": sand.sizes[0]}},
    }
    patches = "(wall {type rebound; e 0.8; mu 0.2;} inlet {type escape;} outlet {type escape;})"
    unused = ("heatTransferModel", "surfaceFilmModel", "stochasticCollisionModel", "collisionModel")
    return {
        "solution": {
            "active": "true",
            "coupled": "false",
            "transient": "yes",
            "cellValueSourceCorrection": "off",
            "maxCo": 1,
            "interpolationSchemes": {"rho": "cell", "U": "cellPoint", "mu": "cell"},
            "integrationSchemes": {"U": "analytical"},
        },
        "constantProperties": {"rho0": sand.density, "youngsModulus": 7e10, "poissonsRatio": 0.2},
        "subModels": {
            "particleForces": {"sphereDrag": "", "gravity": ""},
            "injectionModels": {"sand": injection},
            "dispersionModel": "stochasticDispersionRAS",
            "patchInteractionModel": "localInteraction",
            "localInteractionCoeffs": {"patches": patches},
            **dict.fromkeys(unused, "none"),
        },
        "cloudFunctions": {},
    }


def peer_rate(case: Path, grid: Grid, flow: FlowField, parcels: int, cores: int) -> float:
    """Trajectories per second of OpenFOAM."""
    given, sand = flow.settings, tracking_settings(load_case(CASE))
    step = _FLUSHES * grid.volume.sum() / -flow.flux[grid.inlet].sum() / _STEPS
    openfoam.write_mesh(case, grid)
    schemes = {"ddt": "Euler", "grad": "Gauss linear", "div": "Gauss linear", "interpolation": "linear"}
    schemes |= {"laplacian": "Gauss linear corrected", "snGrad": "corrected"}
    openfoam.write(case, "system/fvSchemes", {f"{term}Schemes": {"default": name} for term, name in schemes.items()})
    openfoam.write(case, "system/fvSolution", {})
    turbulence = {"simulationType": "RAS", "RAS": {"RASModel": "kEpsilon", "turbulence": "off"}}
    openfoam.write(case, "constant/turbulenceProperties", turbulence)
    free = {patch: {"type": "zeroGradient"} for patch in ("inlet", "outlet", "wall")}
    openfoam.write_field(case, "U", "0 1 -1", flow.U, free | {"wall": {"type": "noSlip"}})
    for name, dimensions in (("k", "0 2 -2"), ("epsilon", "0 2 -3"), ("nut", "0 2 -1")):
        openfoam.write_field(case, name, dimensions, getattr(flow, name), free)
    clock = {"startFrom": "startTime", "startTime": 0, "stopAt": "endTime", "endTime": _STEPS * step, "deltaT": step}
    openfoam.write(case, "system/controlDict", clock | {"writeControl": "timeStep", "writeInterval": 10 * _STEPS})
    fluid = {"transportModel": "Newtonian", "nu": given.viscosity / given.density, "rhoInf": given.density}
    openfoam.write(case, "constant/transportProperties", fluid)
    gravity = {"dimensions": "[0 1 -2 0 0 0 0]", "value": sand.gravity}
    openfoam.write(case, "constant/g", gravity, "uniformDimensionedVectorField")
    openfoam.write(case, "constant/kinematicCloudProperties", _cloud(flow, sand, parcels, step))
    if cores > 1:  # split lengthwise, so that all cores have parcels all the time
        split = {"numberOfSubdomains": cores, "method": "simple", "simpleCoeffs": {"n": (1, 1, cores), "delta": 1e-6}}
        openfoam.write(case, "system/decomposeParDict", split)
        openfoam.run(case, "decomposePar")
    openfoam.run(case, "icoUncoupledKinematicParcelFoam", cores)
    log = (case / "log.icoUncoupledKinematicParcelFoam").read_text()
    added = int(re.findall(r"parcels added\s*=\s*(\d+)", log)[-1])
    left = int(re.findall(r"Current number of parcels\s*=\s*(\d+)", log)[-1])
    seconds = [float(found) for found in re.findall(r"ExecutionTime = ([\d.e+]+)", log)]
    print(f"OpenFOAM: {added:,} parcels in {seconds[-1] - seconds[0]:.1f} s; {left:,} had not left")
    return added / (seconds[-1] - seconds[0])


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--particles", type=int, default=100_000)
    parser.add_argument("--refinement", type=float, default=1)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    count, cores = options.particles, options.cores
    with tempfile.TemporaryDirectory() as name:

        def stages(particles: int) -> Stages:
            overrides = f"mesh.refinement={options.refinement}", f"tracking.particles={particles}"
            return Stages(Path(name), CASE, overrides, until="impacts")

        for stage in ("mesh", "flow", "impacts"):  # also warms the compile cache
            stages(100).run(stage, cores)
        flow = stages(count).run("flow", cores)
        ours, tenfold = (stages(particles).run("impacts", cores) for particles in (count, 10 * count))
        peer = peer_rate(Path(name, "openfoam"), stages(count).grid(), stages(count).flow(), count // 5, cores)
    speed_up, growth = 10 * count / tenfold.seconds / peer, tenfold.seconds / ours.seconds
    print(
        f"{count:,} trajectories in {ours.seconds:.1f} s; the flow takes {flow.seconds:.1f} s (target: no longer)\n"
        f"{count / ours.seconds:,.0f} a second, {count / ours.seconds / peer:.1f} times OpenFOAM's {peer:,.0f}\n"
        f"with ten times as many, where our start matters little, {speed_up:.1f} times (target 10)\n"
        f"ten times as many take {growth:.1f} times as long (target 11) in {tenfold.peak_bytes / 1e9:.2f} GB (target 2)"
    )
    return ours.seconds <= flow.seconds and speed_up >= 10 and growth <= 11 and tenfold.peak_bytes < 2e9


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
