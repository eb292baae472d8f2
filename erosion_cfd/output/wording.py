"""A summary's keys and numbers as people read them, for the terminal and the report alike."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Rows = list[list[str]]

_UNITS = {
    "_mm_per_year": "mm/year",
    "_mm_per_kg": "mm/kg",
    "_kg_per_kg": "kg/kg",
    "_kg_per_s": "kg/s",
    "_kg_m3": "kg/m³",
    "_m3_s": "m³/s",
    "_pa_s": "Pa·s",
    "_m_s": "m/s",
    "_years": "years",
    "_deg": "°",
    "_pa": "Pa",
    "_mm": "mm",
    "_m2": "m²",
    "_m": "m",
    "_s": "s",
}
_SHARES = ("_share", "_relative_error", "_coverage", "gci")
_NAMES = {
    "y_plus": "y+",
    "cv": "Cv",
    "gci": "grid convergence index",
    "non_orth": "non-orth",
    "reynolds": "Reynolds number",
}


def number(value: Any, digits: int = 4) -> str:
    """Any plain value as short text."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(number(item, digits) for item in value)
    if isinstance(value, int) or (isinstance(value, float) and 10**digits <= abs(value) < 1e7):
        return f"{value:,.0f}"
    if isinstance(value, float) and 0 < abs(value) < 1e-3:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def years(value: float | None) -> str:
    """A life. None stands for a failure that never comes."""
    if value is None:
        return "never"
    return "over 1,000 years" if value > 1000 else f"{number(float(value), 4 if value >= 10 else 3)} years"


def percent(share: float | None) -> str:
    return "–" if share is None else f"{number(100.0 * share, 2 if abs(share) < 0.1 else 3)} %"


def describe(key: str, value: Any) -> list[str]:
    """The label and the text of one figure, whose key ends with its unit."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    label = key.removesuffix(suffix)
    for word, name in _NAMES.items():
        label = label.replace(word, name)
    label = label.replace("_", " ")
    if key.endswith(_SHARES) and isinstance(value, int | float):
        text = percent(value)
    elif suffix == "_m" and isinstance(value, float) and abs(value) < 10:
        text = f"{number(1000 * value, 5 if value > 1 else 4)} mm"
    elif suffix == "_m" and isinstance(value, list):
        text = f"{number([round(1000.0 * item, 1) + 0.0 for item in value], 5)} mm"
    else:
        text = f"{number(value)} {_UNITS[suffix]}" if suffix and value is not None else number(value)
    return [label if label.startswith("y+") else label[:1].upper() + label[1:], text.replace(" °", "°")]


def figures(section: Mapping[str, Any]) -> Rows:
    """A section's single figures; its tables are left out."""
    return [describe(key, value) for key, value in section.items() if value is not None and not _is_table(value)]


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) or (isinstance(value, list) and any(isinstance(v, Mapping | list) for v in value))


def records(items: Sequence[Mapping[str, Any]]) -> Rows:
    """A list of like dicts as a header and rows."""
    keys = list(dict.fromkeys(key for item in items for key in item))
    header = [describe(key, None)[0] for key in keys]
    return [header, *([describe(key, item.get(key))[1] for key in keys] for item in items)]


def dotted(keys: Any, prefix: str = "") -> Iterator[list[str]]:
    """Each key of a case file with its value as written."""
    if not _is_table(keys):
        match keys:
            case [float(value), str(unit)]:  # a Quantity, as a register works it out for a junction
                yield [prefix, f"{number(value)} {unit}"]
            case _:
                yield [prefix, ", ".join(map(str, keys)) if isinstance(keys, list) else str(keys)]
        return
    for key, value in keys.items() if isinstance(keys, Mapping) else enumerate(keys):
        yield from dotted(value, f"{prefix}.{key}" if prefix else str(key))


def dated(age: float | None, date: str | None) -> str:
    """An age, with its date where that is known and near enough to matter."""
    return f"{years(age)}, on {date}" if date and age is not None and age <= 1000 else years(age)


def retirement(life: Mapping[str, Any]) -> str:
    """As a date, or else as an age."""
    age, date = life["retirement_years"], life["retirement_date"]
    if life["remaining_to_retirement_years"] == 0:
        return f"overdue since {date}" if date else "at once"
    return date if date and age <= 1000 else years(age)


def failure(life: Mapping[str, Any]) -> str:
    """What fails first and when."""
    if life.get("years") is None:
        return "No failure from wall loss is predicted"
    event = {"leak": "Leaks", "burst": "Bursts"}.get(life["governing"], "Wears through")
    if life["years"] <= 0:
        return f"{event} on day one"
    return f"{event} after {years(life['years']).replace('over', 'more than')}"


def verdict(life: Mapping[str, Any]) -> str:
    """When the part retires, and what fails if it does not."""
    age, date = life.get("retirement_years"), life.get("retirement_date")
    if age is None or age > 1000:
        return failure(life)
    if life["remaining_to_retirement_years"] == 0:
        return f"Due for retirement {f'since {date}' if date else 'now'}. {failure(life)}"
    return f"Retires {f'on {date}' if date else f'after {years(age)}'}. {failure(life)}"


def burst(life: Mapping[str, Any]) -> str:
    """The burst life. Without a pressure there is none, which must not read as a wall that never bursts."""
    return years(life["burst_years"]) if life["burst_assessed"] else "not assessed"
