"""The `geometry` and `mesh` sections. The kinds of geometry are declared in `mesh/shapes/`."""

import math
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from erosion_cfd.case.fittings import Fitting
from erosion_cfd.case.forms import Form, Straights, disc
from erosion_cfd.case.section import AUTO, ByKind, Section, nearest
from erosion_cfd.case.units import Angle, Length
from erosion_cfd.constants import GRAVITY
from erosion_cfd.registry import Registry

_DOWN = {
    "horizontal": (0.0, 0.0, -1.0),
    "up-to-horizontal": (-1.0, 0.0, 0.0),
    "down-to-horizontal": (1.0, 0.0, 0.0),
    "horizontal-to-up": (0.0, -1.0, 0.0),
    "horizontal-to-down": (0.0, 1.0, 0.0),
    "weightless": (0.0, 0.0, 0.0),
}
_ROUNDING = 1 + 1e-6
"""Lets a limit be met by a value in other units."""


def _degrees(least: float, most: float) -> AfterValidator:
    def check(angle: float) -> float:
        if not least / _ROUNDING <= math.degrees(angle) <= most * _ROUNDING:
            raise ValueError(f"is {math.degrees(angle):g} deg, but must be from {least:g} to {most:g} deg")
        return min(angle, math.radians(most))

    return AfterValidator(check)


def check_bores(size: float | None, bore: float | None, least: float, most: float, hint: str = "") -> None:
    """Refuse a size out of proportion to the bore, unless either has a fault of its own."""
    if size and bore and not least / _ROUNDING <= size / bore <= most * _ROUNDING:
        raise ValueError(
            f"is {size / bore:.3g} bores, but must be from {least:g} to {most:g} "
            f"({1000 * least * bore:g} to {1000 * most * bore:g} mm){hint}"
        )


def in_bores(least: float, most: float, hint: str = "") -> AfterValidator:
    """On a length that follows `bore` among a shape's keys, the range that it may have in bores."""

    def check(size: float, info: ValidationInfo) -> float:
        check_bores(size, info.data.get("bore"), least, most, hint)
        return size

    return AfterValidator(check)


def _plausible(bore: float) -> float:
    if not 1e-4 <= bore <= 20:
        raise ValueError(f"is {bore:g} m, but must be from 0.1 mm to 20 m. Check the unit")
    return bore


DOWNSTREAM_BORES, JET_BORES = 6.0, 10.0
"""The `auto` straight after a component, in outlet bores: as a rule, and where a jet has to spread."""
Bore = Annotated[Length, AfterValidator(_plausible)]
BendAngle = Annotated[Angle, _degrees(1, 180)]
HalfAngle = Annotated[Angle, _degrees(1, 90)]


class Shape(Section):
    """The keys of every kind, and all that the other packages ask of one."""

    is_pipe: ClassVar[bool] = False
    """Whether the wall is pipe of one bore, for which the burst formulas and the piping codes were made."""
    is_plain_straight: ClassVar[bool] = False
    """Whether it is one straight along x, which needs no inlet pipe and has no floor where gravity runs along it."""
    may_be_valve: ClassVar[bool] = False
    """Whether its solved flow is given a flow coefficient."""
    brings_mesh: ClassVar[bool] = False
    """Whether it comes with its own cells, which cannot be refined."""

    kind: str
    orientation: str | tuple[float, float, float] = "horizontal"
    """Sets gravity: `horizontal` (-z), `up-to-horizontal` (-x), `down-to-horizontal` (+x), `horizontal-to-up` (-y),
    `horizontal-to-down` (+y), `weightless`, or a vector that points down."""
    upstream_length: Annotated[Length | None, AUTO] = None
    """Straight pipe before the component. `auto` is the entrance length, or 3 bores with a developed inlet."""
    downstream_length: Annotated[Length | None, AUTO] = None
    """Straight pipe after the component. `auto` is 6 bores, or 10 where a jet has to spread."""

    @field_validator("orientation", mode="before")
    @classmethod
    def _points_down(cls, value: Any) -> Any:
        if isinstance(value, str):
            if value.strip().lower() not in _DOWN:
                raise ValueError(f"'{value}' is not known. {nearest(value, _DOWN)}")
            return value.strip().lower()
        numbers = isinstance(value, list | tuple) and all(type(part) in (int, float) for part in value)
        if not (numbers and len(value) == 3 and 0 < math.hypot(*value) < math.inf):
            raise ValueError(f"must be a vector that points down, such as [0, 0, -1], or one of {', '.join(_DOWN)}")
        return value

    @property
    def gravity(self) -> tuple[float, ...]:
        """The acceleration of gravity in the mesh's axes, m/s²."""
        down = _DOWN[self.orientation] if isinstance(self.orientation, str) else self.orientation
        return tuple(GRAVITY * part / (math.hypot(*down) or 1.0) for part in down)

    @property
    @abstractmethod
    def inlet_bore(self) -> float:
        """m; for an inlet that is not round, the diameter of a circle with its area."""

    @property
    def throat_area(self) -> float:
        """The smallest flow area, m²."""
        return disc(self.inlet_bore)

    @property
    def wall_regions(self) -> tuple[str, ...]:
        """The names that `wall.regions` may use."""
        return ("body",)

    @property
    @abstractmethod
    def form(self) -> Form:
        """What is meshed."""

    @abstractmethod
    def straights(self, settling: float) -> Straights:
        """The pipe before and after it, where the inflow needs `settling` metres to develop."""

    @property
    def fitting(self) -> Fitting:
        """What the closed-form erosion models take it for."""
        return Fitting()

    @property
    def valve_area(self) -> float | None:
        """The open area in the valve equation, m²; None for a shape that is no valve."""
        return None

    @property
    def widest_bore(self) -> float | None:
        """The bore of the weakest pressure-bearing part, m, if it is wider than the inlet."""
        return None

    @property
    def tightest_bend(self) -> float | None:
        """The centreline radius, m, that sets the stress factor; None for a shape with no bend."""
        return None


class Piping(Shape):
    """The keys of every generated kind."""

    downstream_bores: ClassVar[float] = DOWNSTREAM_BORES
    """The `auto` downstream length, in outlet bores."""

    bore: Bore
    """Inside diameter at the inlet."""

    @property
    def inlet_bore(self) -> float:
        return self.bore

    @property
    def exit_bore(self) -> float:
        """The outlet's diameter, m."""
        return self.bore

    def straights(self, settling: float) -> Straights:
        wanted = (
            self.upstream_length or (0.0 if self.is_plain_straight else settling),
            self.downstream_length or self.downstream_bores * self.exit_bore,
        )
        return self.form.straights(wanted, (self.bore, self.exit_bore))


SHAPES: Registry[type[Shape]] = Registry("erosion_cfd.mesh.shapes")
Geometry = Annotated[Shape, ByKind(SHAPES)]
ShapeClass = TypeVar("ShapeClass", bound=type[Shape])


def declare_shape(shape: ShapeClass) -> ShapeClass:
    """Let a case name this class, by the one word that its `kind: Literal[...]` allows."""
    declared: type[Shape] = shape
    (kind,) = get_args(declared.model_fields["kind"].annotation)
    SHAPES.declare(kind, shape)
    return shape


class Mesh(Section):
    """How finely the shape is divided."""

    y_plus: Annotated[Annotated[float, Field(ge=0.1, le=10_000)] | None, AUTO] = None
    """The target at the first cell's centre. `auto` rises from 35 to 250 with the Reynolds number."""
    refinement: float = Field(1.0, ge=0.1, le=100)
    """2 halves every spacing but the first layer's, for about 8 times the cells; 0.5 gives a quick look."""
    study: bool = False
    """Also solve on two other refinements, and report the peak's mesh error as a grid convergence index."""
