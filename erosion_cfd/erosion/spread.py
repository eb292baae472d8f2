"""How far the peak could move with another credible law, or with a smoother or rougher wall."""

import math
from dataclasses import replace

import numpy as np

from erosion_cfd.case.laws import IMPACT_LAWS
from erosion_cfd.erosion.averaging import WIDTH, Averager
from erosion_cfd.erosion.peak import reference_loss
from erosion_cfd.erosion.summary import Spread
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.domain import Domain
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.particles.tracking import track_sand

ROUGHNESS_RANGE = (math.radians(0.5), math.radians(8))
"""From a polished wall to a rough one."""

_SHARE, _FEWEST, _PLENTY = 0.1, 1000, 10_000
"""Of the grains, for each trial wall. Beyond plenty, half that share."""


def wall_factors(grid: Grid, flow: FlowField, impacts: Impacts, domain: Domain | None = None) -> tuple[float, float]:
    """The least and the greatest peak over the range of roughness, as shares of that of the impacts.

    Fewer grains serve, under an average that is twice as wide. Each trial is compared with as many of the given ones.
    """
    tracked, averager = impacts.summary["tracked"], Averager(grid, impacts.passage, 2 * WIDTH)
    count = min(max(round(_SHARE * tracked), _FEWEST), max(round(_SHARE / 2 * tracked), _PLENTY), tracked)

    def peak(found: Impacts) -> float:
        loss = reference_loss(found) * (found.particle < count) * found.summary["tracked"]
        return float(averager(np.bincount(found.face, loss, len(averager.area)).astype(float)[:, None]).max())

    if not (own := peak(impacts)):
        return 1.0, 1.0
    trials = (replace(impacts.settings, particles=count, roughness_angle=angle) for angle in ROUGHNESS_RANGE)
    factors = [1.0, *(peak(track_sand(grid, flow, trial, domain=domain)) / own for trial in trials)]
    return min(factors), max(factors)


def spread_of(by_law: dict[str, float], chosen: str, factors: tuple[float, float]) -> Spread:
    """`by_law` has the peak by each law, mm/kg."""
    peaks = {law: peak for law, peak in by_law.items() if IMPACT_LAWS[law].credible or law == chosen}
    return {
        "low_mm_per_kg": min(peaks.values()) * factors[0],
        "high_mm_per_kg": max(peaks.values()) * factors[1],
        "laws": list(peaks),
        "wall_factor_low": factors[0],
        "wall_factor_high": factors[1],
    }
