"""Cases that the validations of the erosion share, each solved once."""

from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from erosion_cfd.case.load import read_keys, validate_case, with_overrides
from erosion_cfd.erosion.peak import grains_needed
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.particles.tracking import track_sand

ROOT = Path(__file__).parents[2]
VIEIRA, NAM = (read_keys(ROOT / f"config/cases/{name}.yaml") for name in ("vieira2016", "nam2018"))
WATER = {
    "geometry": {"kind": "elbow", "bore": "50 mm", "bend_radius": "75 mm", "angle": "90 deg"},
    "fluid": {"density": "998 kg/m^3", "viscosity": "1 cP"},
    "flow": {"velocity": "5 m/s", "inlet": "developed"},
    "sand": {"diameter": "300 um", "rate": "1 g/s"},
}
EXAMPLES = ("elbow", "route", "reducer", "choke", "blind-tee", "cage")
CASES = {
    "vieira": VIEIRA,
    "nam": NAM,
    "water": WATER,
    "pipe": WATER | {"geometry": {"kind": "pipe", "bore": "50 mm", "length": "2 m", "orientation": "weightless"}},
    # The speed and the sand are recalled, not confirmed, so only the scar's shape and place are compared.
    "solnordal": {
        "geometry": {"kind": "elbow", "bore": "102.5 mm", "bend_radius": "153.75 mm", "angle": "90 deg"},
        "fluid": {"density": "1.2 kg/m^3", "viscosity": "1.8e-5 Pa*s"},
        "flow": {"velocity": "80 m/s", "inlet": "developed"},
        "sand": {"diameter": "184 um", "rate": "0.03 kg/s"},
    },
}
CASES |= {name: read_keys(ROOT / f"erosion_cfd/case/templates/{name}.yaml") for name in EXAMPLES}
CASES["long-pipe"] = read_keys(ROOT / "erosion_cfd/case/templates/pipe.yaml")
CASES |= {name: read_keys(ROOT / f"erosion_cfd/case/templates/{name}.yaml") for name in ("tee", "gas-choke")}
CASES["critical"] = {
    "geometry": {"kind": "choke", "bore": "3 inch", "bean_bore": "32/64 inch", "bean_length": "6 inch"},
    "fluid": {"name": "methane", "temperature": "60 degC"},
    "flow": {"pressure": "200 bar", "outlet_pressure": "60 bar"},
    "sand": {"diameter": "250 um", "rate": "10 lb/day"},
    "wall": {"thickness": "0.6 inch", "regions": {"bean": {"material": "tungsten-carbide", "thickness": "6 mm"}}},
}
GAS = {"fluid__density": "40 kg/m^3", "fluid__viscosity": "1.3e-5 Pa*s", "flow__velocity": "10 m/s"}


@lru_cache(maxsize=6)
def _flow(mesh, flow):
    grid = make_mesh(mesh)
    return grid, solve_flow(grid, flow)


def solved(name, **changes):
    """The case, its grid and its flow. `mesh__refinement=2` sets mesh.refinement."""
    keys = with_overrides(CASES[name], {key.replace("__", "."): value for key, value in changes.items()})
    case = validate_case(keys, ROOT, name)
    return case, *_flow(mesh_settings(case), flow_settings(case))


@cache
def worn(name, **changes):
    """The `particles` and `erosion` summaries in one, and the loss per wall face."""
    case, grid, flow = solved(name, **changes)
    impacts = track_sand(grid, flow, tracking_settings(case), grains_needed(grid))
    loss = assess_wall(grid, impacts, erosion_settings(case))
    found = impacts.summary | loss.summary
    shown = (
        "tracked",
        "lost",
        "deposited",
        "peak_mm_per_kg",
        "peak_relative_error",
        "peak_angle_deg",
        "peak_region",
        "wall_loss_kg_per_kg",
    )
    print(
        name,
        changes,
        grid.cells,
        "cells",
        flow.summary["iterations"],
        "iterations",
        flow.fallbacks,
        "fallbacks",
        {key: found[key] for key in shown},
    )
    return found, loss.per_kg


def change(base, other):
    """The relative change of the peak, and the standard error of that change."""
    return other["peak_mm_per_kg"] / base["peak_mm_per_kg"] - 1, np.hypot(
        base["peak_relative_error"], other["peak_relative_error"]
    )
