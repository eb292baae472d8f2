"""When the wall is to be measured again, after API 570."""

from collections.abc import Sequence

from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.planning.lives import Fate

LONGEST_INTERVAL = {1: 5 * YEAR, 2: 10 * YEAR, 3: 10 * YEAR}
"""By piping class."""


def last_seen(fate: Fate) -> float:
    """Only a reading starts a new interval; a history tells what flowed, not what is left."""
    return fate.site.measured.age if fate.site.measured else 0.0


def due_by_code(fates: Sequence[Fate], piping_class: int) -> float:
    """Halfway from a location's last reading to its retirement, and within the class's interval.

    A part that was not read is taken to be seen with the others.
    """
    latest = max(map(last_seen, fates))
    seen = (last_seen(fate) if fate.site.measured else latest for fate in fates)
    return min(
        age + min(max(fate.retirement - age, 0.0) / 2, LONGEST_INTERVAL[piping_class])
        for age, fate in zip(seen, fates, strict=True)
    )
