"""The `threats` section."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from erosion_cfd.case.life import ONE_OR_MORE
from erosion_cfd.case.section import Section, nearest
from erosion_cfd.case.units import NOT_NEGATIVE, POSITIVE, Duration, Length, Stress, Unit, WearRate
from erosion_cfd.constants import GRAVITY, YEAR

Probability = Annotated[float, Field(ge=0, le=1)]

SOILS = {"soft": "0.1 kgf/cm^3", "ordinary": "1 kgf/cm^3", "firm": "3 kgf/cm^3"}
Soil = Annotated[
    float,
    Unit("N/m^3", "MN/m^3 or kgf/cm^3; or write soft, ordinary or firm"),
    POSITIVE,
    BeforeValidator(lambda value: SOILS.get(str(value).lower(), value)),
]

EVENTS = {
    "dangerous_digging": 0.01,
    "deeper_than_cover": 0.5,
    "guard_fails": 0.2,
    "warning_sheet_fails": 0.333,
    "position_unknown": 0.005,
    "no_patrol": 1.0,
    "patrol_overlooks": 0.01,
    "notice_lost": 0.001,
    "no_consultation": 0.1,
    "signs_not_seen": 0.4,
    "signs_ignored": 0.3,
}
"""B2 to B12 of Oh and Lee (2018)."""
GATES = {
    "signs_fail": ("any", "signs_not_seen", "signs_ignored"),
    "not_warned": ("all", "no_consultation", "signs_fail"),
    "not_notified": ("any", "not_warned", "notice_lost"),
    "patrol_fails": ("any", "no_patrol", "patrol_overlooks"),
    "operator_unaware": ("all", "not_notified", "patrol_fails"),
    "prevention_fails": ("any", "operator_unaware", "position_unknown", "dangerous_digging"),
    "hit": ("all", "prevention_fails", "deeper_than_cover", "guard_fails", "warning_sheet_fails"),
}
"""The paper does not print its gates. These follow from the meaning of its events."""


def _one_gate(gate: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    if len(gate) != 1 or not all(gate.values()):
        raise ValueError("must be like {all: [a, b]} or like {any: [a, b]}")
    return gate


Gate = Annotated[dict[Literal["all", "any"], tuple[str, ...]], AfterValidator(_one_gate)]


FaultTree = dict[str, float | tuple[str, ...]]


def fault_tree(events: dict[str, float], gates: dict[str, Gate]) -> FaultTree:
    """The default tree with these edits. An event's value is its probability, and a gate's is (kind, *inputs)."""
    edited = {name: (kind, *inputs) for name, gate in gates.items() for kind, inputs in gate.items()}
    return {**EVENTS, **GATES, **edited, **events}


def _reached(tree: FaultTree, name: str, path: tuple[str, ...], seen: set[str]) -> set[str]:
    if name not in tree:
        raise ValueError(f"'{name}' is neither an event nor a gate. {nearest(name, tree)}")
    if name in path:
        raise ValueError(f"the gate '{name}' feeds itself. Break the loop")
    if name in seen:
        raise ValueError(f"'{name}' feeds two gates, but their inputs must be independent. Use it once")
    seen.add(name)
    for child in node[1:] if isinstance(node := tree[name], tuple) else ():
        _reached(tree, child, (*path, name), seen)
    return seen


class Excavator(Section):
    """Puncture of a buried line by an excavator's tooth."""

    hits_per_km_year: float | None = Field(None, ge=0, le=1000)
    """A known hit rate, which replaces the fault tree."""
    digs_per_km_year: float = Field(4.0, ge=0, le=1000)
    """Days of digging near the line. Oh and Lee take 4 in built-up areas and 0.5 elsewhere."""
    events: dict[str, Probability] = Field(default_factory=dict, max_length=200)
    """Probabilities that replace or add to the fault tree's. A measure that is not installed has 1."""
    gates: dict[str, Gate] = Field(default_factory=dict, max_length=200, validate_default=True)
    """Gates that replace or add to the fault tree's, as `{all: [a, b]}` or `{any: [a, b]}`. The top one is `hit`."""

    @field_validator("gates")
    @classmethod
    def _is_a_tree(cls, gates: dict[str, Gate], info: ValidationInfo) -> dict[str, Gate]:
        if "events" in info.data and (events := info.data["events"]) | gates:
            used = _reached(fault_tree(events, gates), "hit", (), set())
            for name in sorted((events.keys() | gates.keys()) - used - EVENTS.keys() - GATES.keys()):
                raise ValueError(f"no gate uses '{name}'. {nearest(name, used)}")
        return gates


class ExternalCorrosion(Section):
    """Burst of a buried line at fast-growing corrosion defects."""

    defects_per_km: float = Field(0.1, ge=0, le=10_000)
    """Of those that grow fast."""
    rate: Annotated[WearRate, POSITIVE] = 0.16e-3 / YEAR
    """Mean growth of a defect's mean depth; Weibull with a coefficient of variation of 0.5."""
    length_rate: WearRate = 27e-3 / YEAR
    """Mean growth of a defect's length; lognormal with a coefficient of variation of 0.35."""
    length: Length | None = None
    """A mean length that does not grow. It replaces `length_rate`."""


class Inspection(Section):
    """Inspections, each followed by the repair of what measures too deep."""

    ages: Annotated[tuple[Duration, ...], ONE_OR_MORE, Field(min_length=1, max_length=200)]
    """When they take place."""
    detection: Probability = 0.9
    """The probability that a defect is found."""
    sizing_error: float = Field(0.078, gt=0, le=1)
    """Standard deviation of a measured depth, as a share of the wall."""
    repair_depth: float = Field(0.4, ge=0, le=1)
    """The measured depth, as a share of the wall, from which a defect is repaired."""


_KELVIN = Unit("K", "K or degC")


def _difference(value: Any) -> Any:
    """15 degC of change is 15 K, not 288 K."""
    zero = re.sub(r"^\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?", "0", str(value))
    return f"{_KELVIN.parse(value) - _KELVIN.parse(zero)} K"


class Subsidence(Section):
    """First yield of a buried pipe that the ground no longer supports."""

    support: Literal["clamped", "soft-zone", "void"]
    """One end held by a structure; soft ground over `width`; or no ground over `width`."""
    load: Annotated[float, Unit("N/m", "kN/m or lbf/ft"), NOT_NEGATIVE]
    """Of soil and traffic, on each length of pipe."""
    width: Length | None = Field(None, validate_default=True)
    """Of the soft zone or the void."""
    soil: Soil = 1e6 * GRAVITY
    """Subgrade modulus of the sound ground, or `soft`, `ordinary` or `firm` (0.1, 1 or 3 kgf/cm³)."""
    soft_soil: Soil = 1e5 * GRAVITY
    """The same in the soft zone."""
    temperature_change: Annotated[float, _KELVIN, BeforeValidator(_difference), NOT_NEGATIVE] = 15.0
    """Since the pipe was laid."""
    elastic_modulus: Stress = 201e9
    """Of the pipe."""
    stresses: Literal["summed", "restrained"] = "summed"
    """`summed` adds all axial stresses as Lee and Kim do. `restrained` is a pipe held by the ground, warmed, and
    checked on both sides of the bend."""
    events_per_year: float = Field(1.0, ge=0, le=100)
    """How often this loss of support occurs at the component. 1 takes it as certain."""

    @field_validator("width")
    @classmethod
    def _has_width(cls, width: float | None, info: ValidationInfo) -> float | None:
        if width is None and info.data.get("support") in ("soft-zone", "void"):
            raise ValueError("is missing. This support needs it, such as 10 m")
        return width


def _switch(value: Any) -> Any:
    """`true` turns a threat on with its defaults, since an empty section counts as absent."""
    word = str(value).strip().lower() if isinstance(value, str | bool) else None
    return {} if word in ("true", "yes") else None if word in ("false", "no") else value


class Threats(Section):
    """Annual failure rates against the target of CSA Z662, after Oh and Lee (2018). Wall loss always counts."""

    age: Duration | None = None
    """The rates are those of the year that ends at this age; by default `life.design_life`. For a part that is older,
    they are those of the coming year."""
    people_per_hectare: float = Field(default=0.0, ge=0, le=100_000)
    """Around the line. It sets the target, with the pressure and the diameter."""
    components_per_km: float = Field(default=1.0, gt=0, le=10_000)
    """How many components like this one a km of line has. It turns their rates into a rate per km."""
    excavator: Annotated[Excavator | None, BeforeValidator(_switch)] = None
    """`true`, or the keys below."""
    external_corrosion: Annotated[ExternalCorrosion | None, BeforeValidator(_switch)] = None
    """`true`, or the keys below."""
    inspection: Inspection | None = None
    """Lowers the rates of wall loss and of external corrosion."""
    subsidence: Subsidence | None = None
    """For a buried component."""
