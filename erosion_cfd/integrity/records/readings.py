"""Reads wall thickness readings: which column holds them, where each was taken, and on which part."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.model import Case
from erosion_cfd.case.tables import Column, Table, read_table
from erosion_cfd.case.units import LENGTH
from erosion_cfd.integrity.records.columns import DATE_NAMES, unused_columns
from erosion_cfd.problems import InputError, Notice

MILL_TOLERANCE = 0.125
"""The share by which a new wall usually may be thin."""

_THICKNESS_NAMES = ("thickness", "wall thickness", "measured thickness", "minimum thickness", "wall", "reading")
_THICKNESS = re.compile(r"thick|thk|wall|reading|(?<![a-z])(?:wt|ut|t)(?![a-z])|measured|actual")
_MEASURED = re.compile(r"meas|actual|reading|(?<![a-z])ut(?![a-z])|current|remaining")
_NOT_MEASURED = re.compile(
    r"nom|design|origin|initial|requi|retire|allow|prev|loss|error|rate|date|by$|limit|alarm|alert|t_?min|min_?t$"
)
_LOCATION = re.compile(
    r"(?:(?:measuring|measurement|monitoring|test|grid|clock)_)?"
    r"(?:location|loc|cml|tml|point|position|spot|probe|sensor)(?:[_.]*(?:id|no|number|name|tag|#)\.?)?"
)
_CLEAR_RISE = 5.0
"""In reading errors. No noise makes a wall thicker by this much."""


class Series(NamedTuple):
    """The thinnest reading of each day at one location, in date order, on the part that is there now."""

    location: str
    dates: list[datetime]
    thickness: Array
    before: "Series | None" = None
    """The readings of the part that this one replaced."""


class Readings(NamedTuple):
    source: str
    series: list[Series]
    notices: list[Notice]

    @property
    def first_date(self) -> datetime:
        return min((series.before or series).dates[0] for series in self.series)

    @property
    def last_date(self) -> datetime:
        return max(series.dates[-1] for series in self.series)


def _holds_lengths(table: Table, column: Column) -> bool:
    """By its last filled cell."""
    for row in reversed(table.rows):
        try:
            if (value := table.value(row, column)) is not None:
                return LENGTH.parse(value) >= 0
        except ValueError:
            break
    return False


def _thickness_column(table: Table, dates: list[datetime]) -> Column:
    """Of several that could be the thickness, one is taken only if it says that it was measured and ends thinnest."""
    named = [c for c in table.columns if _THICKNESS.search(c.key) and not _NOT_MEASURED.search(c.key)]
    found = [column for column in named if _holds_lengths(table, column)]
    if len(found) <= 1:
        return found[0] if found else table.require(*_THICKNESS_NAMES)
    last = table.rows[dates.index(max(dates))]
    ends = {c: table.read(last, c, LENGTH.parse, value) for c in found if (value := table.value(last, c)) is not None}
    measured = [column for column in found if _MEASURED.search(column.key)]
    if len(measured) == 1 and measured[0] in ends and ends[measured[0]] == min(ends.values()):
        return measured[0]
    raise InputError(
        f"{table.source}: {' and '.join(repr(column.name[:40]) for column in found[:6])} could each be the thickness. "
        "Keep one, or put 'nominal' or 'required' in the others' names. For several locations, add a column 'location'."
    )


def read_readings(case: Case) -> Readings | None:
    if case.life.readings is None:
        return None
    table = read_table(case.life.readings, (*DATE_NAMES, *_THICKNESS_NAMES))
    when = table.require(*DATE_NAMES)
    dates = table.dates(when)
    column, places = _thickness_column(table, dates), [c for c in table.columns if _LOCATION.fullmatch(c.key)]
    nominal = max(case.wall.region(name).thickness or 0.0 for name in ("", *case.wall.regions))
    names: dict[str, str] = {}
    thinnest: dict[str, dict[datetime, float]] = {}
    for row, date, wall in zip(table.rows, dates, table.quantities(column, LENGTH), strict=True):
        if not 0 < wall < 2 * nominal:
            fault = f"{1000 * wall:g} mm does not fit a wall of {1000 * nominal:g} mm"
            raise InputError(f"{table.where(row, column)}: {fault}. Check the value and its unit.")
        if case.life.start and date.date() < case.life.start.date():
            raise InputError(f"{table.where(row, when)}: is before life.start. Delete the row or move the start.")
        typed = " ".join(filter(None, (table.text(row, place) for place in places)))
        days = thinnest.setdefault(names.setdefault(re.sub(r"[\s_-]", "", typed.casefold()), typed), {})
        day = datetime(date.year, date.month, date.day)
        days[day] = min(wall, days.get(day, wall))
    series = [Series(name, sorted(days), np.array([days[d] for d in sorted(days)])) for name, days in thinnest.items()]
    notices = table.notices + unused_columns(table, (when, column, *places), "the measuring 'location'")
    return Readings(table.source, series, notices)


def since_replacement(series: Series, nominal: float, error: float, source: str) -> tuple[Series, list[Notice]]:
    """A wall that returns to about its nominal thickness, and stays clear of the old one's, is a new part."""
    walls, first, notices = series.thickness, 0, []
    clear = max(MILL_TOLERANCE * nominal, _CLEAR_RISE * error)
    where = f"{source}: " + (f"at '{series.location}' " if series.location else "")
    found = series
    for index in range(1, walls.size):
        old = walls[first:index].min()
        day = series.dates[index].date()
        rise = f"{where}the wall rises from {1000 * old:.4g} to {1000 * walls[index]:.4g} mm on {day}"
        like_new = walls[index] >= max((1 - MILL_TOLERANCE) * nominal, old + clear)
        if like_new and index + 1 < walls.size and walls[index + 1] > old + _CLEAR_RISE * error:
            before = Series(series.location, series.dates[:index], walls[:index])
            found, first = Series(series.location, series.dates[index:], walls[index:], before), index
            remedy = "If it was not, remove the wrong readings."
            notices = [Notice("part_replaced", f"{rise}, so the part is taken to have been replaced then. {remedy}")]
        elif walls[index] > old + _CLEAR_RISE * error and not any(n.code == "readings_rise" for n in notices):
            remedy = (
                "Was the part replaced? Then delete the older rows and set life.start. If the readings are of "
                "different spots, add a column 'location'; if one is wrong, delete it."
            )
            notices.append(Notice("readings_rise", f"{rise}. The thinner reading is believed. {remedy}"))
    return found, notices
