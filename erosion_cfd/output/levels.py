"""How grave each warning is. A code that is not listed is a caution."""

from collections.abc import Iterable

from erosion_cfd.problems import Notice

CRITICAL, CAUTION, NOTE = LEVELS = ("critical", "caution", "note")
"""Act on the part now; do not rely on the result until this is settled; for the record."""

_CRITICAL = (
    "below_minimum_wall",
    "fails_level_1",
    "fails_on_day_one",
    "inspection_due",
    "life_used_up",
    "repair_needed",
    "trim_worn_through",
)
_NOTES = ("columns_copied", "mesh_as_given", "no_closed_form", "scar_assumed", "scatter_narrowed")
LEVEL_BY_CODE = dict.fromkeys(_CRITICAL, CRITICAL) | dict.fromkeys(_NOTES, NOTE)


def level_of(code: str) -> str:
    return LEVEL_BY_CODE.get(code, CAUTION)


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, and in its own order within a level."""
    return sorted(dict.fromkeys(notices), key=lambda notice: LEVELS.index(level_of(notice.code)))
