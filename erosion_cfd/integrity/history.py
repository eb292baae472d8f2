"""A service history: reading it, choosing the velocities to run CFD at, and accumulating wear over it."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import fluid_of, stream_of, velocity_keys
from erosion_cfd.case.tables import Column, Table, read_table
from erosion_cfd.case.units import MASS_RATE, Quantity, Unit
from erosion_cfd.integrity.burst import Values
from erosion_cfd.integrity.limits import NEVER, Clock
from erosion_cfd.integrity.sites import bore_of
from erosion_cfd.problems import InputError, Notice

DATE_NAMES = ("date", "timestamp", "date time", "time", "day", "from", "start", "inspection date")
STEEL_EXPONENT = 2.6
"""Of the velocity, in DNV-RP-O501's law for steel."""
_FLOW_NAMES = ("velocity", "flow velocity", "flow rate", "flow", "speed")
_SAND_NAMES = ("sand rate", "sand", "sand flow", "sand flow rate")
_NO_DATA = {"", "nan", "na", "n/a", "null", "none", "-", "bad", "bad input", "no data", "i/o timeout", "comm fail"}
_RUNG = 1.5
"""The ratio of neighbouring velocities to run. Fixed rungs keep the runs when rows are added to the history."""
_MOST_RUNS = 4
_MOST_KNOTS = 2048


class History(NamedTuple):
    """Steps of steady service. Each lasts from its date to the next; `dates` has one more entry, for the end."""

    dates: list[datetime]
    durations: Array
    velocity: Array
    sand_rate: Array
    notices: list[Notice]


class Response(NamedTuple):
    """How one part's wear per kg of sand changes with the velocity: a power law between and beyond CFD runs."""

    exponent: float
    ratios: Sequence[float] = (1.0,)
    """Rising velocities of the runs, over the case's."""
    factors: Sequence[float] = (1.0,)
    """Their wear, over the case's."""

    def _knots(self) -> tuple[Array, Array]:
        """Beyond the runs, the law's exponent or the last interval's holds, whichever gives more wear."""
        x, y = np.log(self.ratios), np.log(self.factors)
        slopes = np.diff(y) / np.diff(x) if x.size > 1 else [self.exponent]
        low, high = min(self.exponent, max(slopes[0], 0.0)), max(self.exponent, slopes[-1])
        return np.r_[x[0] - 50, x, x[-1] + 50], np.r_[y[0] - 50 * low, y, y[-1] + 50 * high]

    def factor(self, ratio: Values) -> Values:
        return np.exp(np.interp(np.log(np.maximum(ratio, 1e-30)), *self._knots())) * (ratio > 0)

    def ratio(self, factor: float) -> float:
        """The highest velocity, over the case's, up to which the wear stays below this factor."""
        x, y = self._knots()
        if not 0 < factor < math.inf:
            return factor
        return math.exp(np.interp(math.log(factor), np.maximum.accumulate(y), x))


def case_velocity(case: Case) -> float | None:
    """The bulk velocity, if the case says enough to know it."""
    if case.flow.velocity:
        return case.flow.velocity
    if case.fluid and (case.flow.rate or case.fluid.gas):
        return stream_of(case, bore_of(case)).velocity
    return case.flow.rate.value / _area(case) if case.flow.rate and not case.flow.rate.by_mass else None


def _area(case: Case) -> float:
    return math.pi / 4 * bore_of(case) ** 2


def _measure(text: object, units: list[Unit]) -> tuple[float, Unit]:
    """The value and the unit that fits it, which moves to the front because the next row will have it too."""
    faults = []
    for unit in units:
        try:
            value = unit.parse(text)
        except ValueError as error:
            faults.append(error)
            continue
        if value < 0:
            raise ValueError(f"'{text}' is negative. Write 0 for a shutdown")
        units.insert(0, units.pop(len(faults)))
        return value, unit
    raise faults[0]


def _values(table: Table, column: Column, scales: dict[Unit, Callable[[], float]]) -> Array:
    """A column in SI times its unit's scale, with NaN where the historian had no data."""
    units, values = list(scales), np.full(len(table.rows), math.nan)
    for index, row in enumerate(table.rows):
        if table.text(row, column).lower().lstrip("#") not in _NO_DATA:
            value, unit = table.read(row, column, _measure, table.value(row, column), units)
            values[index] = value * scales[unit]()
    return values


def _flow_scales(case: Case) -> dict[Unit, Callable[[], float]]:
    """From each kind of flow to a velocity. Each is worked out on demand, since a velocity needs no fluid."""
    sizes = "m/s, m^3/h, bbl/day or kg/s"
    return {
        Unit("m/s", sizes): lambda: 1.0,
        Unit("m^3/s", sizes): cache(lambda: 1 / _area(case)),
        Unit("kg/s", sizes): cache(lambda: 1 / _area(case) / fluid_of(case).density),
    }


def _series(table: Table, column: Column, values: Array, order: Array) -> tuple[Array, list[Notice]]:
    """In date order. A gap takes the larger of the values on either side."""
    gaps, values = np.flatnonzero(np.isnan(values)), values[order]
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        raise InputError(f"{table.source}: the column '{column.name}' has no values. Fill it in.")
    if not gaps.size:
        return values, []
    rows = np.arange(values.size)
    before = known[np.maximum(np.searchsorted(known, rows, side="right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, rows), known.size - 1)]
    message = (
        f"{table.source}: '{column.name}' has no value in {gaps.size} of {values.size} rows, first in row "
        f"{table.rows[gaps[0]].number}. Each takes the larger of the values before and after it."
    )
    return np.maximum(values[before], values[after]), [Notice("history_gaps", message)]


def read_history(case: Case) -> History | None:
    """The case's history in date order. The last row lasts as long as the typical one."""
    if case.life.history is None:
        return None
    if not (case_velocity(case) and case.sand and case.sand.rate):
        raise InputError(
            "life.history: is scaled from the case's operating point. Give flow.velocity and a sand.rate above zero."
        )
    table = read_table(case.life.history, (*DATE_NAMES, *_FLOW_NAMES, *_SAND_NAMES))
    when, flow, solids = (table.require(*names) for names in (DATE_NAMES, _FLOW_NAMES, _SAND_NAMES))
    dates = table.dates(when)
    order = np.array(sorted(range(len(dates)), key=dates.__getitem__))
    velocity, flow_notices = _series(table, flow, _values(table, flow, _flow_scales(case)), order)
    sand, sand_notices = _series(table, solids, _values(table, solids, {MASS_RATE: lambda: 1.0}), order)
    notices = [*table.notices, *flow_notices, *sand_notices]
    dates.sort()
    steps = sorted(later - earlier for earlier, later in pairwise(dates) if later > earlier)
    if not steps:
        raise InputError(f"{table.source}: has only one date. Add a row with the date up to which it holds.")
    if len(steps) < len(dates) - 1:
        repeated = next(order[i] for i in range(1, len(dates)) if dates[i] == dates[i - 1])
        where = table.where(table.rows[repeated], when)
        notices.append(Notice("history_repeats", f"{where}: repeats a date. Of such rows only the last counts."))
    dates.append(dates[-1] + min(steps[len(steps) // 2], datetime.max - dates[-1]))
    return History(dates, np.diff([(date - dates[0]).total_seconds() for date in dates]), velocity, sand, notices)


def _run_velocities(case: Case) -> Sequence[float]:
    own = case_velocity(case)
    if case.life.peak_rate is not None or own is None:
        return []
    if case.life.velocities is not None:
        return [velocity for velocity in sorted(set(case.life.velocities)) if abs(velocity / own - 1) > 0.01]
    history = read_history(case)
    wear = None if history is None else history.durations * history.sand_rate * history.velocity**STEEL_EXPONENT
    if history is None or wear is None or not wear.any():
        return []
    slowest, fastest = np.quantile(history.velocity, [0.02, 0.98], weights=wear, method="inverted_cdf")
    # Within a tenth of a rung of a run, the power law needs no further run.
    lowest = min(math.floor(math.log(slowest / own, _RUNG) + 0.1), 0)
    highest = max(math.ceil(math.log(fastest / own, _RUNG) - 0.1), 0)
    rungs = np.array([rung for rung in range(lowest, highest + 1) if rung])
    if rungs.size > _MOST_RUNS:
        rungs = rungs[np.linspace(0, rungs.size - 1, _MOST_RUNS).round().astype(int)]
    # A run beyond the fastest step might be sonic although the plant never was.
    return [float(f"{min(own * _RUNG**rung, max(history.velocity.max(), own)):.6g}") for rung in rungs.tolist()]


def operating_points(case: Case) -> list[dict[str, Quantity | None]]:
    """The overrides that turn the case into each further CFD run that its life needs."""
    return [velocity_keys(case, bore_of(case), velocity) for velocity in _run_velocities(case)]


def wear_clock(case: Case, history: History, response: Response, start: datetime) -> Clock:
    """Before and after its history, a part runs at the case's operating point."""
    assert case.sand is not None
    pace = history.sand_rate / case.sand.rate * response.factor(history.velocity / case_velocity(case))
    ages = np.cumsum([(history.dates[0] - start).total_seconds(), *history.durations])
    worn = ages[0] + np.cumsum([0.0, *(pace * history.durations)])
    if ages[0] < 0:  # the rows before the start wore an earlier part
        worn = worn - np.interp(0.0, ages, worn) if ages[-1] > 0 else ages
    kept = np.flatnonzero(ages > 0)
    if kept.size > _MOST_KNOTS:
        kept = kept[np.linspace(0, kept.size - 1, _MOST_KNOTS).round().astype(int)]
    ages, worn = np.r_[0.0, ages[kept]], np.r_[0.0, worn[kept]]
    # The last step is long enough for the slowest wear, and a power of two adds no rounding to it.
    far = 2.0 ** math.ceil(math.log2(NEVER) + 1)
    return Clock(np.append(ages, ages[-1] + far), np.append(worn, worn[-1] + far))
