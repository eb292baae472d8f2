"""The closed-form models' table as people read it, for the terminal and the report alike."""

from collections.abc import Mapping
from typing import Any

from erosion_cfd.constants import DAY
from erosion_cfd.output import wording

_HEADER = ["Model", "mm/kg", "mm/year", "Wall gone after", "Allowed sand, kg/day", "In tested range"]


def _row(name: str, entry: Mapping[str, Any]) -> list[str]:
    tested = "yes" if entry["in_range"] else f"no: {'; '.join(entry['outside'])}"
    if "velocity_ratio" in entry:
        limit = wording.number(entry["erosional_velocity_m_s"], 3)
        return [f"{name}: {wording.percent(entry['velocity_ratio'])} of {limit} m/s", *"––––", tested]
    if "sum_of" in entry:
        name, tested = " + ".join(entry["sum_of"]), wording.number(entry["in_range"])
    allowed = entry["allowed_sand_kg_per_s"]
    life = wording.years(entry["years"]) if entry["years"] is not None or entry["mm_per_year"] == 0 else "–"
    rates = (wording.number(entry[key], 3) for key in ("mm_per_kg", "mm_per_year"))
    return [name, *rates, life, wording.number(allowed and allowed * DAY, 3), tested]


def screening_rows(table: Mapping[str, Mapping[str, Any]]) -> tuple[list[str], wording.Rows]:
    """The header, and one row of text for each model of summary.json's `screening` section."""
    return _HEADER, [_row(name, entry) for name, entry in table.items()]
