"""Values with units, as pydantic field types that hold SI floats."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from erosion_cfd.constants import ATMOSPHERE, BAR, DAY, FOOT, GRAVITY, INCH, MM_PER_YEAR, POUND, YEAR, ZERO_CELSIUS

_VALUE = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")
# pint evaluates arithmetic, so only names with one-digit powers reach it.
_FACTOR = r"\(?(?:[^\W\d]|[°%])[\w°]*(?:(?:\^|\*\*)-?\d)?\)?"
_UNIT = re.compile(rf"(?:1?\s*/\s*)?{_FACTOR}(?:\s*[*/· ]\s*{_FACTOR}){{0,5}}")
_PRESSURE_SUFFIX = re.compile(r"(m?bar|psi|[kM]?Pa|kgf?/cm\^?2)[\s_-]*\(?(a|g|abs|gauge)\)?", re.IGNORECASE)
_SPELLINGS: tuple[tuple[re.Pattern[str], Any], ...] = (
    (re.compile(r'^("|”|′′)$'), "inch"),
    (re.compile(r"^o$"), "deg"),  # what Unicode normalisation makes of º, which is often typed for °
    (re.compile(r"^(?:°|o|deg)? ?([CF])$"), r"deg\1"),
    (re.compile(r"^kgf?/cm\^?2$", re.IGNORECASE), "kgf/cm^2"),  # a gauge's dial leaves out the f
    (re.compile(r"^cp$"), "cP"),  # pint's cp is a cup
    (re.compile(r"^[aA](?=(?:m|ft)(?:\^|\*\*)?3)"), ""),  # actual, which pint would take for atto
    (re.compile(r"^mmpy$"), "mm/year"),  # pint would read a thousandth of an mpy
    (re.compile(r"\b([kmM]?)barrels?\b"), r"\1bbl"),  # pint's own barrel is the 31.5 gallon one
    (re.compile(r"(?<=[A-Za-z])[.⋅-](?=[A-Za-z])"), "*"),
    (re.compile(r"^(bar|psi|ksi)$", re.IGNORECASE), lambda match: match[0].lower()),
)
# pint would take these prefixes as SI's. In a plant M and m also mean a thousand, mt is a tonne and nm3 a normal
# cubic metre; gr is a gram more often than a grain; the rest are slips of the shift key.
_MISLEADING = re.compile(r"[mM](?:bbl|bpd|lb|gal)|mt\b|[nMk]m(?:\^|\*\*)?3|gr\b|Mm\b|Mbar|mPa$|MPa[* ·]s")
_PREFIXED = {
    "nano": "meter",
    "micro": "meter inch gram liter pascal poise second",
    "milli": "meter inch gram liter pascal bar poise second radian newton meter_H2O meter_Hg",
    "centi": "meter liter poise meter_H2O meter_Hg",
    "deci": "meter liter",
    "deca": "meter newton",
    "hecto": "meter liter pascal",
    "kilo": "meter foot gram metric_ton pound liter gallon oil_barrel bpd pascal bar newton force_gram force_pound "
    "pound_force_per_square_inch joule calorie second year",
    "mega": "gram liter pascal newton joule pound_force_per_square_inch",
    "giga": "pascal newton",
}
"""The units that take each prefix. pint puts any on any, and so reads `rm3` as cubic rontometres."""
_PSI, _BARREL = POUND * GRAVITY / INCH**2, 42 * 231 * INCH**3
# pint takes half a second to start, so the units of most cases are listed here. A test holds them to pint's.
_COMMON: dict[str, dict[str, float | tuple[float, float]]] = {
    "m": {
        "mm": 1e-3,
        "um": 1e-6,
        "μm": 1e-6,
        "micron": 1e-6,
        "cm": 1e-2,
        "km": 1e3,
        "inch": INCH,
        "in": INCH,
        "ft": FOOT,
    },
    "rad": {"deg": math.pi / 180},
    "s": {"year": YEAR, "years": YEAR, "day": DAY},
    "K": {"degC": (1.0, ZERO_CELSIUS), "degF": (5 / 9, 459.67 * 5 / 9)},
    "Pa": {"kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": BAR, "psi": _PSI, "ksi": 1e3 * _PSI},
    "Pa*s": {"cP": 1e-3, "mPa*s": 1e-3},
    "m/s": {"ft/s": FOOT, "mm/year": MM_PER_YEAR, "um/year": 1e-3 * MM_PER_YEAR, "mpy": INCH * MM_PER_YEAR},
    "kg/s": {"g/s": 1e-3, "kg/h": 1 / 3600, "kg/day": 1 / DAY, "lb/day": POUND / DAY},
    "kg/m^3": {"kg/m3": 1.0, "lb/ft^3": POUND / FOOT**3},
    "m^3/s": {"m^3/h": 1 / 3600, "m^3/day": 1 / DAY, "L/s": 1e-3, "bbl/day": _BARREL / DAY},
}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    registry.define("@alias year = yr = y")
    registry.define("@alias oil_barrel = bbl")
    registry.define("mil = inch / 1000")  # pint's own mil is an angle
    registry.define("mpy = mil / year")
    registry.define("bpd = oil_barrel / day")
    registry.define("gpm = gallon / minute")
    return registry


@lru_cache(maxsize=1024)
def conversion(unit: str, si: str) -> tuple[float, float] | None:
    """Return (scale, offset) from `unit` to `si`, or None if the unit is unknown or measures something else."""
    if unit == si:
        return 1.0, 0.0
    for pattern, spelling in _SPELLINGS:
        unit = pattern.sub(spelling, unit)
    if not _UNIT.fullmatch(unit) or _MISLEADING.match(unit):
        return None
    if common := _COMMON.get(si, {}).get(unit):
        return common if isinstance(common, tuple) else (common, 0.0)
    return _by_pint(unit, si)


def _by_pint(unit: str, si: str) -> tuple[float, float] | None:
    registry = _registry()
    try:
        parsed = registry.parse_units(re.sub(r"(?<=[a-zA-Z])([234])\b", r"^\1", unit))
        # pint counts an angle as a pure number; base units tell it from a percentage.
        if registry.get_root_units(parsed)[1] != registry.get_root_units(si)[1]:
            return None
        for name, _ in registry.Quantity(1, parsed).unit_items():
            prefix, plain, _ = registry.parse_unit_name(name)[0]
            if prefix and plain not in _PREFIXED.get(prefix, "").split():
                return None
        zero, one = (float(registry.Quantity(value, parsed).to(si).magnitude) for value in (0.0, 1.0))
    except Exception:  # pint's parser raises many unrelated types
        return None
    return one - zero, zero


class Quantity(NamedTuple):
    """A number that we worked out, standing in a case's keys where a user would write text. JSON makes it a list."""

    value: float
    si: str

    def __str__(self) -> str:
        return f"{self.value:.4g} {self.si}"


@dataclass(frozen=True)
class Unit:
    """Marks a float field as written with a unit and held in `si`."""

    si: str
    examples: str
    gauge: bool = False

    def parse(self, value: object) -> float:
        """Convert text such as '250 mm' to SI, or raise ValueError with the remedy."""
        match value:
            case [float(held), self.si] if math.isfinite(held):
                return held
        if not isinstance(value, str | int | float) or isinstance(value, bool):
            raise ValueError(f"needs one number with a unit, such as {self.examples}")
        return self._from_text(str(value))

    @lru_cache(maxsize=4096)  # noqa: B019 (units are constants)
    def _from_text(self, value: str) -> float:
        text = unicodedata.normalize("NFKC", value).replace("−", "-").strip()
        match = _VALUE.fullmatch(text) if len(text) < 100 else None
        if "," in text:
            raise ValueError(f"'{text}' has a comma. Write a decimal point and no thousands separator")
        if not match:
            raise ValueError(f"'{text[:100]}' is not a number with a unit, such as {self.examples}")
        number, unit = float(match[1]), match[2]
        if not unit:
            raise ValueError(f"{text} has no unit. Add one, such as {self.examples}")
        suffix = _PRESSURE_SUFFIX.fullmatch(unit) if self.si == "Pa" else None
        factors = conversion(suffix[1] if suffix else unit, self.si)
        if factors is None:
            raise ValueError(f"the unit '{unit}' does not fit. Use one such as {self.examples}")
        result = number * factors[0] + factors[1]
        if not math.isfinite(result):
            raise ValueError(f"'{text}' is too large")
        if self.gauge and suffix and suffix[2][0] in "aA":
            result -= ATMOSPHERE
        # Without the conversion's last bit, 3 inch and 76.2 mm are one bore and share a solve. 180 deg must stay pi.
        return result if self.si == "rad" else float(f"{result:.15g}")

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(self.parse, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"type": "string", "units": self.examples, "si": self.si}


def _positive(value: float) -> float:
    if value <= 0:
        raise ValueError("must be greater than zero")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError("must not be negative")
    return value


POSITIVE = AfterValidator(_positive)
NOT_NEGATIVE = AfterValidator(_not_negative)

LENGTH = Unit("m", "mm, m or inch")
SPEED = Unit("m/s", "m/s or ft/s")
MASS_RATE = Unit("kg/s", "kg/s, kg/day or lb/day")
TEMPERATURE = Unit("K", "degC, degF or K")
GAUGE_PRESSURE = Unit("Pa", "bar, MPa, psi, bara or psia", gauge=True)
STRESS = Unit("Pa", "MPa or ksi")
VOLUME_RATE = Unit("m^3/s", "m^3/h, L/s or bbl/day")

Length = Annotated[float, LENGTH, POSITIVE]
LengthOrZero = Annotated[float, LENGTH, NOT_NEGATIVE]
Angle = Annotated[float, Unit("rad", "deg or rad"), POSITIVE]
Speed = Annotated[float, SPEED, POSITIVE]
Density = Annotated[float, Unit("kg/m^3", "kg/m^3 or lb/ft^3"), POSITIVE]
Viscosity = Annotated[float, Unit("Pa*s", "Pa*s or cP"), POSITIVE]
Temperature = Annotated[float, TEMPERATURE, POSITIVE]
GaugePressure = Annotated[float, GAUGE_PRESSURE]
Stress = Annotated[float, STRESS, POSITIVE]
MassRate = Annotated[float, MASS_RATE, NOT_NEGATIVE]
WearRate = Annotated[float, Unit("m/s", "mm/year or um/year"), NOT_NEGATIVE]
Duration = Annotated[float, Unit("s", "year or day"), POSITIVE]
