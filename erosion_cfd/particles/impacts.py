"""Where and how the sand hit the wall, as stored in impacts.h5."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.problems import Notice
from erosion_cfd.records import added


@dataclass(frozen=True)
class TrackingSettings:
    """All that the impacts depend on besides the flow, in SI."""

    sizes: tuple[float, ...]
    """One diameter, or SIZE_POINTS that are equally likely by mass."""
    density: float
    sphericity: float
    inlet_velocity: float | None
    """None for sand that is in equilibrium with the flow."""
    gravity: tuple[float, ...]
    particles: int | None
    """None to go on until the peak is precise."""
    seed: int
    step_scale: float
    rebound: str
    restitution: float | None
    """Of the `constant` rebound alone."""
    roughness_angle: float
    inflows: tuple[tuple[str, float], ...] = added(())
    """Shares of the sand by name, where there are several inlets. Without them it divides as the flow does."""


class OutletSand(TypedDict):
    name: str
    sand_share: float


class TrackingSummary(TypedDict):
    """The entries of summary.json's `particles` that tracking finds."""

    tracked: int
    escaped: int
    deposited: int
    unfinished: int
    lost: int
    deposited_share: float
    creeping_share: float
    impacts_per_particle: float
    steps_per_particle: float
    rebound: str
    outlets: NotRequired[list[OutletSand]]


@dataclass(frozen=True)
class Impacts:
    """One entry per impact, in SI, unless stated. Nothing here depends on the sand rate, the law or the wall."""

    particle: Array
    """The number of the grain. Families of grains are independent, which gives the statistical error."""
    face: Array
    """Index among the wall faces."""
    speed: Array
    angle: Array
    """From the wall's plane, rad."""
    diameter: Array
    weight: Array
    """The share of the sand's mass that the entry stands for: 1 / tracked, or more as `Sample` says."""
    passage: Array
    """Per wall face, the distance across the fluid to the wall opposite; infinite where there is none."""
    track_points: Array
    """(points, 3) of the sample trajectories, one after the other."""
    track_speed: Array
    """Per point."""
    track_start: Array
    """(tracks + 1,) where each trajectory starts in `track_points`, and where the last one ends."""
    track_diameter: Array
    """Per track."""
    mesh_hash: str
    settings: TrackingSettings
    summary: TrackingSummary
    notices: list[Notice]
    rubbing: Array = added(np.zeros(0))
    """Per wall face, the load times the distance of sliding grains, J per kg of sand. Format 1 may lack it."""
    wall_factors: tuple[float, float] = added((1.0, 1.0))
    """The least and the greatest peak over the range of the wall's roughness, as shares of this one."""
    rate_ratio: float = added(1.0)
    """As that of the flow."""
