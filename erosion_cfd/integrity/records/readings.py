"""Reads wall thickness readings: which column holds them, where each was taken, and on which part."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.model import Case
from erosion_cfd.case.sheets import Row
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
    r"|dist|offset|elev|length|width|depth|tol|accura|coat|paint|diff|change|dev"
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
        return min(series.dates[0] for series in self.series)

    @property
    def last_date(self) -> datetime:
        return max(series.dates[-1] for series in self.series)


def _last_length(table: Table, column: Column, latest_first: list[Row]) -> float | None:
    """The column's latest value, if that is a length."""
    for row in latest_first:
        try:
            if (value := table.value(row, column)) is not None:
                return LENGTH.parse(value)
        except ValueError:
            break
    return None


def _thickness_column(table: Table, dates: list[datetime]) -> Column:
    """Of several that could be the thickness, one is taken only if its name singles it out and it ends thinnest."""
    rows = [row for _, row in sorted(zip(dates, table.rows, strict=True), key=lambda pair: pair[0], reverse=True)]
    columns = (c for c in table.columns if not (_NOT_MEASURED.search(c.key) or _LOCATION.fullmatch(c.key)))
    ends = {column: end for column in columns if (end := _last_length(table, column, rows)) is not None}
    named = [column for column in ends if _THICKNESS.search(column.key)]
    if not named:
        return table.require(*_THICKNESS_NAMES)
    chosen = named if len(named) == 1 else [column for column in named if _MEASURED.search(column.key)]
    if len(chosen) == 1 and ends[chosen[0]] == min(ends.values()):
        return chosen[0]
    rivals = [column for column in ends if column in named or ends[column] < max(ends[other] for other in named)]
    raise InputError(
        f"{table.source}: {' and '.join(repr(column.name[:40]) for column in rivals[:6])} could each be the thickness. "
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
    """A wall that returns to about its nominal thickness, and stays clear of the old one's, is a new part.

    Any other reading that rises beyond the noise is left out, since it would hide the rate that came before it.
    """
    walls, kept, before, replaced = series.thickness, [0], None, []
    risen: list[Notice] = []
    clear = max(MILL_TOLERANCE * nominal, _CLEAR_RISE * error)
    where = f"{source}: " + (f"at '{series.location}' " if series.location else "")

    def part() -> Series:
        return Series(series.location, [series.dates[index] for index in kept], walls[kept], before)

    old = walls[0]
    for index, day in enumerate(series.dates[1:], 1):
        if walls[index] <= old + _CLEAR_RISE * error:
            kept.append(index)
            old = min(old, walls[index])
            continue
        rise = f"{where}the wall rises from {1000 * old:.4g} to {1000 * walls[index]:.4g} mm on {day.date()}"
        like_new = walls[index] >= max((1 - MILL_TOLERANCE) * nominal, old + clear)
        if like_new and index + 1 < walls.size and walls[index + 1] > old + _CLEAR_RISE * error:
            before, kept, old, risen = part(), [index], walls[index], []
            message = f"{rise}, so the part is taken to have been replaced. If it was not, remove the wrong readings."
            replaced = [Notice("part_replaced", message)]
        elif not risen:
            message = (
                f"{rise}. The thinner reading is believed, and such rises are left out. Was the part replaced? Then "
                "delete the older rows and set life.start. If the readings are of different spots, add a column "
                "'location'; if one is wrong, delete it."
            )
            risen = [Notice("readings_rise", message)]
    return part(), replaced + risen
