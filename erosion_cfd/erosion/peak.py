"""The statistical error of the wall loss, and when enough grains have been tracked."""

from collections.abc import Callable
from typing import NamedTuple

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
from erosion_cfd.particles.structs import FAMILY

TARGET_ERROR = 0.03
"""The standard error of the wear at the peak's place, at which `particles: auto` stops."""

_LESSER_TARGET_ERROR = 0.08
_LESSER = 0.05
"""The peaks of other parts have the looser target, and none if they are below this share of the highest."""
_FAIR_TRIAL, _HOPELESS = 40_000, 1e7
"""Where hardly a grain hits the wall, tracking stops once it is plain that the target would take more than so many."""
_NEGLIGIBLE = 1e-10
"""kg of steel per m² and kg of sand, or 0.01 mm from a million tonnes. A peak below it is not worth more grains."""
_BATCHES, _REDRAWS = 100, 400
_FAR = 3.0
"""So many times too few grains by one law need no look at the other."""
_RIVALS = 2.0
"""A face may turn out the deepest if so many standard errors close the gap."""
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


class Averaged(NamedTuple):
    """The loss per area on each wall face, and how it scatters between independent batches of grains."""

    depth: Array
    deviations: Array
    """(faces, batches). With standard normal weights they sum to a likely error of the whole map."""

    @property
    def error(self) -> Array:
        """Per face, the standard error as a share of the depth."""
        known = (self.depth > 0) & (self.deviations.shape[1] > 1)
        return np.divide(np.linalg.norm(self.deviations, axis=1), self.depth, out=np.ones(len(self.depth)), where=known)

    def peak_error(self, among: Array) -> float:
        """The standard error of the greatest depth among the marked faces, as a share of it.

        The highest of several like faces scatters less than any one of them, so the map is redrawn to find it.
        """
        top, noise = deepest(self.depth, among), np.linalg.norm(self.deviations, axis=1)
        if self.deviations.shape[1] < 2:
            return 1.0
        rivals = among & (self.depth + _RIVALS * noise >= self.depth[top] - _RIVALS * noise[top])
        weights = np.random.default_rng(0).standard_normal((self.deviations.shape[1], _REDRAWS))
        redrawn = self.depth[rivals, None] + self.deviations[rivals] @ weights
        return float(redrawn.max(axis=0).std() / self.depth[top])


def averaged_with_error(averager: Averager, impacts: Impacts, loss: Array) -> Averaged:
    tracked, faces = impacts.summary["tracked"], len(averager.area)
    count = min(_BATCHES, -(-tracked // FAMILY))
    slot = (impacts.particle // FAMILY % count).astype(np.int64) * faces + impacts.face
    batches = averager(np.bincount(slot, loss, count * faces).astype(float).reshape(count, faces).T)
    total = batches.sum(axis=1)
    share = np.bincount(np.arange(tracked) // FAMILY % count) / tracked
    return Averaged(total, (batches - np.outer(total, share)) * np.sqrt(count / max(count - 1, 1)))


def reference_loss(impacts: Impacts, law: str = "auto") -> Array:
    """Per impact, kg of steel per kg of sand, whatever the case's own wall."""
    hits = Hits(impacts.speed, impacts.angle, impacts.diameter, impacts.settings.density, 1.0)
    return impacts.weight * erosion_ratio(law, hits, _REFERENCE_WALL)


def grains_needed(grid: Grid) -> Callable[[Impacts], float]:
    """What `track_sand` asks between rounds: how many times as many grains the peaks need."""
    parts, averagers = wall_parts(grid), list[Averager]()

    def needed(impacts: Impacts) -> float:
        tracked, factors = impacts.summary["tracked"], []
        averagers[:] = averagers or [Averager(grid, impacts.passage)]
        for law in _REFERENCE_LAWS:
            found = averaged_with_error(averagers[0], impacts, reference_loss(impacts, law))
            depth, error = found.depth, found.error
            peaks = [deepest(depth, parts.number == part) for part in range(len(parts.names))]
            lesser = [error[face] / _LESSER_TARGET_ERROR for face in peaks if depth[face] > _LESSER * depth.max()]
            own = error[depth.argmax()] / TARGET_ERROR
            if tracked >= _FAIR_TRIAL and (tracked * own**2 > _HOPELESS or depth.max() < _NEGLIGIBLE):
                return 0.0
            factors.append(max([own, *lesser]) ** 2)
            if factors[-1] > _FAR:
                break
        return float(max(factors))

    return needed
