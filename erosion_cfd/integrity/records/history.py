"""Reads a service history, and finds the velocity of each of its steps."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import expansion, fluid_of, stream_of
from erosion_cfd.case.tables import Column, Table, read_table
from erosion_cfd.case.units import GAUGE_PRESSURE, MASS_RATE, TEMPERATURE, Unit
from erosion_cfd.constants import ATMOSPHERE
from erosion_cfd.integrity.records.columns import DATE_NAMES, unused_columns
from erosion_cfd.mesh.settings import inlet_bore
from erosion_cfd.problems import InputError, Notice

_FLOW_NAMES = ("velocity", "flow velocity", "flow rate", "flow", "speed")
_SAND_NAMES = ("sand rate", "sand", "sand flow", "sand flow rate")
_PLACES = ("", "flow ", "fluid ", "line ", "operating ", "inlet ")
_NO_DATA = {"", "nan", "na", "n/a", "null", "none", "-", "bad", "bad input", "no data", "i/o timeout", "comm fail"}
_FLOW_UNITS = tuple(Unit(si, "m/s, m^3/h, bbl/day or kg/s") for si in ("m/s", "m^3/s", "kg/s"))
_LONGEST_FORECAST = timedelta(days=366)
_VOLUME, _MASS = 1, 2
"""Places in _FLOW_UNITS."""


class History(NamedTuple):
    """Steps of steady service. Each lasts from its date to the next; `dates` has one more entry, for the end."""

    dates: list[datetime]
    durations: Array
    velocity: Array
    sand_rate: Array
    pressure: Array | None
    """Gauge; None where the table has no such column."""
    temperature: Array | None
    notices: list[Notice]


def case_velocity(case: Case) -> float | None:
    """The bulk velocity, if the case says enough to know it."""
    if case.flow.velocity:
        return case.flow.velocity
    if case.fluid and (case.flow.rate or case.fluid.gas):
        return stream_of(case, inlet_bore(case)).velocity
    return case.flow.rate.value / _area(case) if case.flow.rate and not case.flow.rate.by_mass else None


def _area(case: Case) -> float:
    return math.pi / 4 * inlet_bore(case) ** 2


def _measure(text: object, units: Sequence[Unit], likely: int) -> tuple[float, int]:
    """The value, and the place of the unit that fits it. The row before most likely had the same."""
    faults = []
    for place in sorted(range(len(units)), key=lambda place: place != likely):
        try:
            value = units[place].parse(text)
        except ValueError as error:
            faults.append(error)
            continue
        if units[place].gauge and value < -ATMOSPHERE:
            raise ValueError(f"'{text}' is below vacuum. Check the value")
        if value < 0 and not units[place].gauge:
            raise ValueError(f"'{text}' is negative. Write 0 for a shutdown")
        return value, place
    raise faults[0]


def _values(table: Table, column: Column, *units: Unit) -> tuple[Array, Array]:
    """A column in SI, with NaN where the historian had no data, and the place of each row's unit."""
    values, places, place = np.full(len(table.rows), math.nan), np.zeros(len(table.rows), int), 0
    for index, row in enumerate(table.rows):
        if table.text(row, column).lower().lstrip("#") not in _NO_DATA:
            values[index], place = table.read(row, column, _measure, table.value(row, column), units, place)
            places[index] = place
    return values, places


class _Steps:
    """A table's columns in date order, with their gaps filled."""

    def __init__(self, table: Table, order: Array) -> None:
        self.table, self.order, self.notices = table, order, list(table.notices)

    def filled(self, column: Column, values: Array, worse: Callable[[Array, Array], Array] = np.maximum) -> Array:
        """A gap takes whichever of the values on either side wears more."""
        table, gaps, values = self.table, np.flatnonzero(np.isnan(values)), values[self.order]
        known = np.flatnonzero(~np.isnan(values))
        if not known.size:
            raise InputError(f"{table.source}: the column '{column.name}' has no values. Fill it in.")
        if not gaps.size:
            return values
        rows = np.arange(values.size)
        before = known[np.maximum(np.searchsorted(known, rows, side="right") - 1, 0)]
        after = known[np.minimum(np.searchsorted(known, rows), known.size - 1)]
        message = (
            f"{table.source}: '{column.name}' has no value in {gaps.size} of {values.size} rows, first in row "
            f"{table.rows[gaps[0]].number}. Each takes the worse of the values before and after it."
        )
        self.notices.append(Notice("history_gaps", message))
        return worse(values[before], values[after])

    def state(
        self, name: str, unit: Unit, worse: Callable[[Array, Array], Array]
    ) -> tuple[Column | None, Array | None]:
        """The pressure or the temperature. A column that has no unit or no values is left unused."""
        table = self.table
        column = table.find(*(place + name for place in _PLACES), name[:4], name[0])
        cells = (table.text(row, column).lower().lstrip("#") for row in table.rows) if column else ()
        first = next((cell for cell in cells if cell not in _NO_DATA), "")
        if column is None or not first or not (column.unit or any(map(str.isalpha, first))):
            return None, None
        return column, self.filled(column, _values(table, column, unit)[0], worse)


def _velocity(case: Case, steps: _Steps, column: Column, pressure: Array | None, temperature: Array | None) -> Array:
    """A mass rate flows faster where its gas has expanded. Volumes are at line conditions already."""
    values, places = _values(steps.table, column, *_FLOW_UNITS)
    if places.any():
        values[places >= _VOLUME] /= _area(case)
    if (places == _MASS).any():
        values[places == _MASS] /= fluid_of(case).density
    by_mass = ((places == _MASS) | (np.isnan(values) & (places == _MASS).any()))[steps.order]
    velocity = steps.filled(column, values)
    if pressure is None and temperature is None:
        return velocity
    known: dict[tuple[float | None, ...], float] = {}
    for step in np.flatnonzero(by_mass & (velocity > 0)):
        state = tuple(None if series is None else float(series[step]) for series in (pressure, temperature))
        if state not in known:
            try:
                known[state] = expansion(case, *state)
            except InputError as error:
                row = steps.table.rows[steps.order[step]].number
                raise InputError(f"{steps.table.source}: row {row}: {error}") from None
        velocity[step] *= known[state]
    return velocity


def read_history(case: Case) -> History | None:
    """The case's history in date order. The last row lasts as long as the typical one."""
    if case.life.history is None:
        return None
    if not (case_velocity(case) and case.sand and case.sand.rate):
        raise InputError(
            "life.history: is scaled from the case's operating point. Give flow.velocity and a sand.rate above zero."
        )
    table = read_table(case.life.history, (*DATE_NAMES, *_FLOW_NAMES, *_SAND_NAMES))
    if not table.find(*_FLOW_NAMES):
        raise InputError(f"{table.source}: has no column 'velocity' or 'flow rate', for the whole stream. Rename one.")
    when, flow, solids = (table.require(*names) for names in (DATE_NAMES, _FLOW_NAMES, _SAND_NAMES))
    dates = table.dates(when)
    steps = _Steps(table, np.array(sorted(range(len(dates)), key=dates.__getitem__)))
    gauge, pressure = steps.state("pressure", GAUGE_PRESSURE, np.minimum)
    thermometer, temperature = steps.state("temperature", TEMPERATURE, np.maximum)
    velocity = _velocity(case, steps, flow, pressure, temperature)
    sand = steps.filled(solids, _values(table, solids, MASS_RATE)[0])
    used = (when, flow, solids, gauge, thermometer)
    notices = steps.notices + unused_columns(table, used, "the 'pressure [unit]' or the 'temperature [unit]'")
    dates.sort()
    lengths = sorted(later - earlier for earlier, later in pairwise(dates) if later > earlier)
    if not lengths:
        raise InputError(f"{table.source}: has only one date. Add a row with the date up to which it holds.")
    if len(lengths) < len(dates) - 1:
        repeated = next(steps.order[i] for i in range(1, len(dates)) if dates[i] == dates[i - 1])
        where = table.where(table.rows[repeated], when)
        notices.append(Notice("history_repeats", f"{where}: repeats a date. Of such rows only the last counts."))
    last = min(lengths[len(lengths) // 2], datetime.max - dates[-1])
    if sand[-1] * velocity[-1] ** 2 < case.sand.rate * (case_velocity(case) or 0.0) ** 2:
        # In a sparse table, a last shutdown would otherwise be carried years into the future.
        passed = datetime.combine(case.life.assessed_on or dates[-1], time()) - dates[-1]
        last = min(last, max(passed, _LONGEST_FORECAST))
    dates.append(dates[-1] + last)
    durations = np.diff([(date - dates[0]).total_seconds() for date in dates])
    return History(dates, durations, velocity, sand, pressure, temperature, notices)


def padded(history: History | None, start: datetime, end: datetime, velocity: float, sand_rate: float) -> History:
    """A history that fills the time from start to end which this one leaves open with a steady duty."""
    old = history or History([start], np.zeros(0), np.zeros(0), np.zeros(0), None, None, [])
    dates = [min(start, old.dates[0]), *old.dates, max(end, old.dates[-1])]
    states = (None if series is None else np.pad(series, 1, "edge") for series in (old.pressure, old.temperature))
    return History(
        dates,
        np.diff([(date - dates[0]).total_seconds() for date in dates]),
        np.r_[velocity, old.velocity, velocity],
        np.r_[sand_rate, old.sand_rate, sand_rate],
        next(states),
        next(states),
        old.notices,
    )
