"""The `geometry` and `mesh` sections."""

import math
import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from erosion_cfd.case.section import AUTO, InputFile, Section, nearest
from erosion_cfd.case.units import LENGTH, Angle, Length, LengthOrZero, Unit, conversion
from erosion_cfd.constants import GRAVITY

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


def _in_bores(size: float | None, bore: float | None, least: float, most: float, hint: str = "") -> None:
    """Refuse a size out of proportion to the bore, unless either has a fault of its own."""
    if size and bore and not least / _ROUNDING <= size / bore <= most * _ROUNDING:
        raise ValueError(
            f"is {size / bore:.3g} bores, but must be from {least:g} to {most:g} "
            f"({1000 * least * bore:g} to {1000 * most * bore:g} mm){hint}"
        )


def _bores(least: float, most: float, hint: str = "") -> AfterValidator:
    def check(size: float, info: ValidationInfo) -> float:
        _in_bores(size, info.data.get("bore"), least, most, hint)
        return size

    return AfterValidator(check)


def _plausible(bore: float) -> float:
    if not 1e-4 <= bore <= 20:
        raise ValueError(f"is {bore:g} m, but must be from 0.1 mm to 20 m. Check the unit")
    return bore


def _share(value: Any) -> Any:
    percent = re.fullmatch(r"\s*(\d+\.?\d*)\s*(%|percent)\s*", value) if isinstance(value, str) else None
    return float(percent[1]) / 100 if percent else value


_BEND_RADIUS = (0.6, 100.0, ". It is measured to the centreline")
Bore = Annotated[Length, AfterValidator(_plausible)]
BendAngle = Annotated[Angle, _degrees(1, 180)]
HalfAngle = Annotated[Angle, _degrees(1, 90)]


class Shape(Section):
    """The keys of every kind."""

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
    def is_pipe(self) -> bool:
        """Whether the wall is pipe of one bore, for which the burst formulas and the piping codes were made."""
        return False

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

    bore: Bore
    """Inside diameter at the inlet."""


class Elbow(Piping):
    """One bend. It starts at the origin and turns from +x towards +y."""

    kind: Literal["elbow"]
    bend_radius: Annotated[Length, _bores(*_BEND_RADIUS)]
    """Radius of the centreline; 1.5 bores for a long-radius elbow."""
    angle: BendAngle = math.pi / 2
    """How far the bend turns, up to 180 deg."""

    @property
    def is_pipe(self) -> bool:
        return True

    @property
    def tightest_bend(self) -> float | None:
        return self.bend_radius


class Pipe(Piping):
    """A straight pipe from the origin along +x. It gets further straights only where their lengths are given."""

    kind: Literal["pipe"]
    length: Length
    """From inlet to outlet."""

    @property
    def is_pipe(self) -> bool:
        return True


class Reducer(Piping):
    """A concentric cone or step, narrowing or widening, that starts at the origin."""

    kind: Literal["reducer"]
    outlet_bore: Annotated[Length, _bores(0.1, 10)]
    """Inside diameter at the outlet."""
    angle: HalfAngle
    """The cone's half-angle; 90 deg is a step."""

    @field_validator("outlet_bore")
    @classmethod
    def _differs(cls, outlet: float, info: ValidationInfo) -> float:
        if abs(outlet / info.data.get("bore", math.inf) - 1) < 0.02:
            raise ValueError("is within 2 % of the bore. Use kind: pipe")
        return outlet

    @property
    def widest_bore(self) -> float | None:
        return max(self.bore, self.outlet_bore)


class BlindTee(Piping):
    """A tee whose run is capped. The axes cross at the origin, and the flow leaves along +y."""

    kind: Literal["blind-tee"]
    blind_length: Annotated[Length, _bores(0.1, 10)]
    """Depth of the dead leg, from the outlet pipe's far wall to the cap."""


class Cage(NamedTuple):
    """A cage choke's dimensions with the defaults filled in, m."""

    gallery_bore: float
    gallery_height: float
    cage_bore: float
    cage_thickness: float
    ports: int
    port_diameter: float
    opening: float

    @property
    def gap(self) -> float:
        """Between the cage and the body."""
        return (self.gallery_bore - self.cage_bore) / 2 - self.cage_thickness

    @property
    def open_area(self) -> float:
        return self.opening * self.ports * math.pi / 4 * self.port_diameter**2


class Choke(Piping):
    """A fixed bean in a straight pipe, or an angle body with a ported cage, whose flow leaves along +y."""

    kind: Literal["choke"]
    style: Literal["bean", "cage"] = "bean"
    """Which of the keys below apply."""
    bean_bore: Annotated[Length, _bores(0.05, 0.98)] | None = Field(None, validate_default=True)
    """Bean: its inside diameter."""
    bean_length: Annotated[Length, _bores(0.02, 50)] | None = Field(None, validate_default=True)
    """Bean: the length of its straight part."""
    inlet_angle: HalfAngle = math.pi / 2
    """Bean: the half-angle of the cone before it; 90 deg is a step."""
    outlet_angle: HalfAngle = math.pi / 2
    """Bean: the half-angle of the cone after it; 90 deg is a step."""
    opening: Annotated[float, BeforeValidator(_share)] = 1.0
    """Cage: the share of the ports' area that is uncovered, from 0.05 to 1, or as `20 %`."""
    gallery_bore: Annotated[Length, _bores(1.2, 6)] | None = None
    """Cage: inside diameter of the body round it; by default the cage's outside diameter plus 0.8 bores."""
    gallery_height: Annotated[Length, _bores(1.15, 6)] | None = None
    """Cage: the gallery's length along the cage; by default 1.4 bores."""
    cage_bore: Annotated[Length, _bores(0.4, 3)] | None = None
    """Cage: its inside diameter and the outlet's; by default the bore."""
    cage_thickness: Annotated[Length, _bores(0.04, 1)] | None = None
    """Cage: its wall; by default 0.15 of its bore."""
    ports: int = Field(4, ge=1, le=12)
    """Cage: the number of round ports, in one row level with the inlet. The first faces the inlet."""
    port_diameter: Annotated[Length, _bores(0.1, 2)] | None = None
    """Cage: by default 0.45 of its bore, or less where more than four ports need the room."""

    @field_validator("bean_bore", "bean_length", "inlet_angle", "outlet_angle", *Cage._fields)
    @classmethod
    def _suits_style(cls, value: Any, info: ValidationInfo) -> Any:
        style, owner = info.data.get("style"), "cage" if info.field_name in Cage._fields else "bean"
        if value is None and style == owner == "bean":
            raise ValueError("is missing. A bean needs it, as a length with its unit")
        if value is not None and style not in (owner, None):
            raise ValueError(f"belongs to style: {owner}. Remove it, or change the style")
        return value

    @field_validator("opening")
    @classmethod
    def _is_open(cls, opening: float) -> float:
        if not 0.05 <= opening <= 1:
            raise ValueError(f"is {opening:g}, but must be from 0.05 to 1. For a percentage write '20 %'")
        return opening

    @model_validator(mode="after")
    def _cage_fits(self) -> "Choke":
        if self.style == "cage":
            cage = self.cage
            widest = min(cage.cage_bore * math.sin(0.8 * math.pi / max(cage.ports, 3)), 0.7 * cage.gallery_height)
            if cage.gap < 0.1 * self.bore:
                least = cage.gallery_bore + 2 * (0.1 * self.bore - cage.gap)
                raise ValueError(f"gallery_bore leaves no room round the cage. Make it {1000 * least:.4g} mm or more")
            if cage.port_diameter > widest:
                raise ValueError(f"port_diameter is too large for the cage. Keep it under {1000 * widest:.4g} mm")
        return self

    @property
    def cage(self) -> Cage:
        """The dimensions of style `cage`."""
        inside = self.cage_bore or self.bore
        thickness = self.cage_thickness or 0.15 * inside
        gallery = self.gallery_bore or inside + 2 * thickness + 0.8 * self.bore
        port = self.port_diameter or inside * min(0.45, 1.8 / self.ports)
        return Cage(gallery, self.gallery_height or 1.4 * self.bore, inside, thickness, self.ports, port, self.opening)

    @property
    def widest_bore(self) -> float | None:
        return self.cage.gallery_bore if self.style == "cage" else None


class Segment(Section):
    """One straight or one bend of a route."""

    straight: Length | None = None
    """The length of a straight."""
    bend: BendAngle | None = None
    """The angle of a bend."""
    radius: Length | None = None
    """The bend's centreline radius."""
    plane: Annotated[float, Unit("rad", "deg or rad")] = 0.0
    """The bend's roll about the flow, right-handed, from the previous bend: 0 deg turns the same way (the first bend
    towards +y), 180 deg the opposite way, and 90 deg out of the plane."""

    @model_validator(mode="after")
    def _is_one_thing(self) -> "Segment":
        if self.model_fields_set - {"straight"} if self.straight else not (self.bend and self.radius):
            raise ValueError("must be like {straight: 500 mm} or like {bend: 90 deg, radius: 150 mm, plane: 0 deg}")
        return self


class Route(Piping):
    """Straights and bends of one bore, from the origin along +x."""

    kind: Literal["route"]
    segments: tuple[Segment, ...] = Field(min_length=1, max_length=100)
    """The straights and bends, in the flow's order."""

    @field_validator("segments")
    @classmethod
    def _bends_fit(cls, segments: tuple[Segment, ...], info: ValidationInfo) -> tuple[Segment, ...]:
        for number, segment in enumerate(segments, 1):
            try:
                _in_bores(segment.radius, info.data.get("bore"), *_BEND_RADIUS)
            except ValueError as error:
                raise ValueError(f"the radius of segment {number} {error}") from None
        return segments

    @property
    def is_pipe(self) -> bool:
        return True

    @property
    def tightest_bend(self) -> float | None:
        return min((segment.radius for segment in self.segments if segment.radius), default=None)


def _is_point(item: Any) -> bool:
    """Three things that cannot all be faces' numbers or groups' names."""
    coordinate = re.compile(r"[-+]?[\d.]+ *(?:[cmuµ]?m|in|inch|ft)|[-+]?[\d.e-]+ \w+|0|-\d+|-?\d*\.\d+")
    return isinstance(item, list | tuple) and len(item) == 3 and any(coordinate.fullmatch(str(x)) for x in item)


def _selection(value: Any) -> Any:
    """Read a group's name, a face's number, a point, or a list of these, as a tuple of them with points in metres."""
    chosen: list[Any] = []
    for item in value if isinstance(value, list | tuple) and not _is_point(value) else [value]:
        if _is_point(item):
            chosen.append(tuple(0.0 if x == 0 else LENGTH.parse(x) for x in item))
        elif type(item) in (int, str):
            chosen.append(item)
        else:
            raise ValueError("must be a group's name, a face's number, a point like [0 mm, 5 mm, 0 mm], or a list")
    if not chosen:
        raise ValueError("is empty. Name at least one face")
    return tuple(chosen)


Selection = Annotated[tuple[str | int | tuple[float, float, float], ...], BeforeValidator(_selection)]


class Imported(Shape):
    """The fluid volume from a file, in the file's own axes."""

    kind: Literal["cad", "mesh"]
    file: InputFile
    """Relative to the case file. For `cad` a STEP, IGES, BREP or STL file; for `mesh` a volume mesh."""
    unit: str | None = None
    """The length unit of the file's numbers. STEP and IGES files state theirs; others are in metres by default."""
    inlet: Selection = ("inlet",)
    """A group's name, a face's number, a nearby point such as `[0 mm, 5 mm, 0 mm]`, or a list of these. `check`
    lists the candidates."""
    outlet: Selection = ("outlet",)
    """As `inlet`."""
    regions: dict[str, Selection] = Field(default_factory=dict)
    """Wall regions by name, each chosen as `inlet` is. The file's own wall groups are regions already."""
    upstream_length: Annotated[LengthOrZero | None, AUTO] = None
    """The straight wanted before the component; what the file lacks is added. `auto` extends only a `cad` inlet that
    is shorter than 2 bores, and `0 mm` never extends."""
    downstream_length: Annotated[LengthOrZero | None, AUTO] = None
    """The same after the component."""

    @field_validator("unit")
    @classmethod
    def _is_length(cls, unit: str | None) -> str | None:
        if unit is not None and conversion(unit.strip(), "m") is None:
            raise ValueError(f"'{unit}' is not a unit of length. Use one such as mm, m or inch")
        return unit

    @property
    def scale(self) -> float | None:
        """Metres per `unit`, where one is given."""
        return LENGTH.parse(f"1 {self.unit}") if self.unit else None


Geometry = Annotated[Elbow | Pipe | Choke | Reducer | BlindTee | Route | Imported, Field(discriminator="kind")]


class Mesh(Section):
    """How finely the shape is divided."""

    y_plus: Annotated[Annotated[float, Field(ge=0.1, le=10_000)] | None, AUTO] = None
    """The target at the first cell's centre. `auto` rises from 35 to 250 with the Reynolds number."""
    refinement: float = Field(1.0, ge=0.1, le=100)
    """2 halves every spacing but the first layer's, for about 8 times the cells; 0.5 gives a quick look."""
    study: bool = False
    """Also solve on two other refinements, and report the peak's mesh error as a grid convergence index."""
