"""The statistical error of the wall loss, and when enough grains have been tracked."""

from collections.abc import Callable

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.laws import IMPACT_LAWS
from erosion_cfd.case.materials import MATERIALS
from erosion_cfd.erosion.averaging import Averager
from erosion_cfd.erosion.laws import Hits, erosion_ratio
from erosion_cfd.erosion.parts import deepest, wall_parts
from erosion_cfd.erosion.wear import Target
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts

TARGET_ERROR = 0.03
"""The standard error of the peak at which `particles: auto` stops."""

_LESSER_TARGET_ERROR = 0.08
_LESSER = 0.05
"""The peaks of other parts have the looser target, and none if they are below this share of the highest."""
_FAIR_TRIAL, _HOPELESS = 40_000, 1e7
"""Where hardly a grain hits the wall, tracking stops once it is plain that the target would take more than so many."""
_NEGLIGIBLE = 1e-10
"""kg of steel per m² and kg of sand, or 0.01 mm from a million tonnes. A peak below it is not worth more grains."""
_BATCHES = 100
_REFERENCE_LAWS = ("tulsa", "dnv")
"""The flattest law and the steepest. They are fixed, so that a new law, material or sand rate needs no new tracking."""
_STEEL = MATERIALS["carbon-steel"]
_REFERENCE_WALL = Target(
    material="carbon-steel",
    density=_STEEL.density or 0.0,
    brinell=_STEEL.brinell,
    heat_capacity=None,
    melting_point=None,
    brittle=False,
    law_constants={law: dict(IMPACT_LAWS[law].constants) for law in _REFERENCE_LAWS},
)


def averaged_with_error(averager: Averager, impacts: Impacts, loss: Array) -> tuple[Array, Array]:
    """Per wall face, the averaged loss per area, and its relative standard error from independent batches of grains."""
    tracked, faces = impacts.summary["tracked"], len(averager.area)
    count = min(_BATCHES, tracked)
    slot = (impacts.particle % count).astype(np.int64) * faces + impacts.face
    batches = averager(np.bincount(slot, loss, count * faces).astype(float).reshape(count, faces).T)
    total = batches.sum(axis=1)
    share = (tracked - np.arange(count) + count - 1) // count / tracked
    scatter = np.linalg.norm(batches - np.outer(total, share), axis=1) * np.sqrt(count / max(count - 1, 1))
    return total, np.divide(scatter, total, out=np.ones(faces), where=(total > 0) & (count > 1))


def precise_enough(grid: Grid) -> Callable[[Impacts], bool]:
    """The test that `track_sand` applies between rounds."""
    parts = wall_parts(grid)

    def enough(impacts: Impacts) -> bool:
        tracked = impacts.summary["tracked"]
        averager = Averager(grid, impacts.passage)
        hits = Hits(impacts.speed, impacts.angle, impacts.diameter, impacts.settings.density, 1.0)
        for law in _REFERENCE_LAWS:
            loss = impacts.weight * erosion_ratio(law, hits, _REFERENCE_WALL)
            depth, error = averaged_with_error(averager, impacts, loss)
            peaks = [deepest(depth, parts.number == part) for part in range(len(parts.names))]
            lesser = [error[face] for face in peaks if depth[face] > _LESSER * depth.max()]
            hopeless = tracked * (error[depth.argmax()] / TARGET_ERROR) ** 2 > _HOPELESS
            if tracked >= _FAIR_TRIAL and (hopeless or depth.max() < _NEGLIGIBLE):
                return True
            if error[depth.argmax()] > TARGET_ERROR or max(lesser, default=0) > _LESSER_TARGET_ERROR:
                return False
        return True

    return enough
