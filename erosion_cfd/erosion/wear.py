"""What goes into the erosion stage, and what the life stage needs to know of a worn wall."""

from dataclasses import dataclass

from erosion_cfd.arrays import Array
from erosion_cfd.case.laws import LawConstants
from erosion_cfd.erosion.summary import ErosionSummary
from erosion_cfd.problems import Notice


@dataclass(frozen=True)
class Target:
    """A wall region's material as the impact laws see it, in SI. Thickness and strength play no part in wear."""

    material: str
    density: float
    brinell: float | None
    heat_capacity: float | None
    melting_point: float | None
    brittle: bool
    law_constants: LawConstants
    """All constants of each law that holds for the material."""


@dataclass(frozen=True)
class ErosionSettings:
    """All that the wall loss depends on besides the impacts, in SI."""

    law: str
    sand_rate: float
    sharpness: float
    wall: Target
    """Of every region that `regions` does not list."""
    regions: dict[str, Target]


@dataclass(frozen=True)
class WallLoss:
    """The wear of the wall by the chosen law. Arrays are per wall face, in SI, and averaged over `width`."""

    rate: Array
    """m/s"""
    per_kg: Array
    """m per kg of sand."""
    relative_error: Array
    """Standard error of the loss, as a share of it."""
    impact_speed: Array
    """Mean, weighted by wear; 0 where nothing hits."""
    impact_angle: Array
    """Likewise, in rad from the wall's plane."""
    width: Array
    """Twice the standard deviation of the bell over which losses are averaged."""
    mesh_hash: str
    settings: ErosionSettings
    summary: ErosionSummary
    notices: list[Notice]


@dataclass(frozen=True)
class Scar:
    """A patch of worn wall round a local peak, as a strip along the pipe."""

    part: str
    """The bend or wall region that it lies on, such as 'bend 2' or 'cage'."""
    region: str
    """The wall region, which sets material and thickness."""
    position: tuple[float, float, float]
    """Of its deepest point, m."""
    distance: Array
    """Rising distance along the strip, m."""
    rate: Array
    """Wall loss at each distance, m/s."""
    length: float
    """m"""
    mean_to_peak: float
    """Mean depth over `length`, as a share of the peak depth."""
    relative_error: float
    """Standard error of the peak, as a share of it."""
    bend_radius: float | None = None
    """Centreline radius, m, if the strip lies on a bend."""
    bend_side: float = 0.0
    """Sine of the angle around a bend's bore: +1 at the extrados, -1 at the intrados."""
    extra_rate: float = 0.0
    """The part of the rate at the deepest point that is not erosion, m/s."""
