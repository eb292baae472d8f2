"""The rates that the readings of one location give, and the one that governs.

The wall goes on losing the most that any span of the readings shows, plus what a harsher duty adds to that span's.
"""

import math
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import DAY, YEAR
from erosion_cfd.integrity.records.bayes import Evidence, posterior
from erosion_cfd.integrity.records.clock import STEADY
from erosion_cfd.integrity.records.readings import MILL_TOLERANCE
from erosion_cfd.integrity.strength.limit_states import Site

LONG_TERM, SHORT_TERM, SINCE_NEW = "long-term", "short-term", "since new"
EARLIER_PART, UPDATED = "earlier part", "updated"

_BASELINE_WITHIN = YEAR / 4
_RESOLVING, _CLEAR_LOSS = 150 * DAY, 4.0
"""Two readings give a rate if they are this far apart, or lose this many reading errors, or a part of each."""
_NOISE = 2.0
"""In reading errors: how far the last reading may lie above an earlier one and still be believed."""
_MOST_PER_ERROR = 10.0
"""Predicted erosion that is lost in a reading's error says little of a harsher duty. For each error's worth of it, the
readings may raise it by this many times."""


class Prior(NamedTuple):
    """What is known before the readings."""

    reading_error: float
    rate_cov: float
    wall_cov: float
    predicted: bool
    """Whether the site's erosion is a prediction, and not only a placeholder."""


class Origin(NamedTuple):
    """When the part that is there now was new."""

    age: float | None
    """None if that is not known. For a part that replaced another, it is the last reading of the old one."""
    earlier_rate: float | None = None
    """That of the part which it replaced."""


class Span(NamedTuple):
    """The mean loss, m/s, between two ages."""

    name: str
    rate: float
    begin: float
    end: float


class Trend(NamedTuple):
    """In SI."""

    location: str
    ages: Array
    walls: Array
    wall: float
    """At the last reading."""
    built: float | None
    """The wall at the start, less existing wear, if the first reading shows it."""
    spans: dict[str, Span]
    predicted_rate: float
    """Of erosion and corrosion together, over the time up to the last reading."""
    erosion: float
    """At the case's operating point, if all the measured loss were erosion."""
    covered: float
    rate_cov: float
    rate_error: float
    drift: float
    lever: float
    wall_error: float
    scatter: float
    """The error of one reading, which is at least the stated one."""

    @property
    def governing(self) -> Span | None:
        """None where there is only the wall that the part began with."""
        return max(self.spans.values(), key=lambda span: span.rate, default=None)

    @property
    def rate_factor(self) -> float | None:
        """The governing rate over the predicted one; None where nothing was predicted."""
        if self.governing is None:
            return 1.0
        return self.governing.rate / self.predicted_rate if self.predicted_rate else None


def mean_paces(site: Site, begin: float, end: float) -> tuple[float, float]:
    """Of erosion and of corrosion, over those at the case's operating point."""
    clock = site.clock or STEADY
    worn = (np.diff(np.interp([begin, end], clock.ages, curve))[0] for curve in (clock.eroding, clock.corroding))
    eroding, corroding = (float(time) / (end - begin) for time in worn)
    return eroding, corroding


def _scatter(shapes: list[Array], ages: Array, walls: Array) -> float:
    """About the best of these trends. The latest readings are left out, since they may be the start of faster wear."""
    early = ages < ages[-1] - _RESOLVING
    if (count := int(early.sum())) < 3:
        return 0.0
    designs = (np.column_stack([np.ones(count), shape[early] / (shape.max() or 1.0)]) for shape in shapes)
    residuals = (walls[early] - design @ np.linalg.lstsq(design, walls[early])[0] for design in designs)
    return min(math.sqrt(residual @ residual / (count - 2)) for residual in residuals)


def measured_spans(ages: Array, walls: Array, error: float, new: tuple[float, float] | None = None) -> dict[str, Span]:
    """API 570's two rates. `new` is the age and wall of the new part, where no reading shows them."""
    end, last = float(ages[-1]), float(walls[-1])

    def span(name: str, age: float, wall: float) -> Span:
        return Span(name, max(wall - last, 0.0) / (end - age), age, end)

    gaps = end - ages
    resolved = (gaps >= _RESOLVING) | (walls - last > _CLEAR_LOSS * error * (1 - gaps / _RESOLVING))
    points = list(zip(ages[resolved].tolist(), walls[resolved].tolist(), strict=True)) or ([new] if new else [])
    if not points:
        return {}
    # The reading before is the latest that is long enough ago, unless a later one shows a faster loss.
    recent = points[max(int((gaps >= _RESOLVING).sum()) - 1, 0) :]
    short = max((span(SHORT_TERM, *point) for point in recent), key=lambda found: found.rate)
    spans = {LONG_TERM: span(LONG_TERM, *points[0]), SHORT_TERM: short}
    return spans | ({SINCE_NEW: span(SINCE_NEW, *new)} if new else {})


def shows_new_wall(site: Site, wall: float, error: float) -> bool:
    """Whether a reading is one that the mill's tolerance allows."""
    return wall >= (1 - MILL_TOLERANCE) * site.nominal - site.existing_wear - _NOISE * error


def _updated_rate(evidence: Evidence, predicted: float, times: Array, cov: float, heavy: float) -> tuple[float, float]:
    """A wall that was not read when new may have been `heavy` by so much, so its level earns no credit up to that."""
    factor, scatter = posterior(evidence, predicted * times, cov)
    if heavy and factor < 1:
        factor = min(posterior(evidence._replace(built=evidence.built + heavy), predicted * times, cov)[0], 1.0)
    return factor * predicted, scatter


def trend_of(site: Site, location: str, ages: Array, walls: Array, origin: Origin, prior: Prior) -> Trend:
    error, new_wall, birth = prior.reading_error, site.nominal - site.existing_wear, origin.age
    begin, end = float(ages[0] if birth is None else birth), float(ages[-1])
    soon = ages[0] - begin <= _BASELINE_WITHIN and shows_new_wall(site, walls[0], error)
    baseline = bool(soon or ages[0] == begin)
    spans = measured_spans(ages, walls, error, None if baseline else (begin, new_wall))
    if origin.earlier_rate is not None:
        # The duty is the same, so the old part's rate holds until the new one's readings rule it out.
        possible = (max(walls[0] - walls[-1], 0.0) + _CLEAR_LOSS * error) / (end - ages[0])
        spans[EARLIER_PART] = Span(EARLIER_PART, min(origin.earlier_rate, float(possible)), begin, end)
    clock, times = site.clock or STEADY, ages - begin
    exposures = np.interp(ages, clock.ages, clock.eroding) - np.interp(begin, clock.ages, clock.eroding)
    scatter = max(error, _scatter([times, exposures], ages, walls))
    evidence = Evidence(walls, scatter, new_wall, (10.0 if birth is None else prior.wall_cov) * site.nominal)
    paces = {name: mean_paces(site, span.begin, end)[0] for name, span in spans.items()}
    as_erosion = [(spans[name].rate / pace, pace * (end - spans[name].begin)) for name, pace in paces.items() if pace]
    erosion, predicted, cov = site.erosion, 0.0, prior.rate_cov
    shown = [(paces[name], span.rate) for name, span in spans.items()]
    if spans:
        eroding, corroding = mean_paces(site, begin, end)
        heavy = 0.0 if baseline else MILL_TOLERANCE * site.nominal
        if predicted := site.erosion * eroding + site.corrosion * corroding:
            rate, cov = _updated_rate(evidence, predicted, times, prior.rate_cov, heavy)
            spans[UPDATED] = Span(UPDATED, rate, begin, end)
            # Without the corrosion, so that more of that never takes anything off what a harsher duty adds.
            dry = (
                _updated_rate(evidence, erosion * eroding, times, prior.rate_cov, heavy)[0] if site.corrosion else rate
            )
            shown.append((eroding, min(dry, rate)))
        as_erosion.append((_updated_rate(evidence, erosion, exposures, prior.rate_cov, heavy)[0], exposures[-1]))
        most = (site.erosion * (1 + _MOST_PER_ERROR * site.erosion * time / error) for _, time in as_erosion)
        rates = (rate for rate, _ in as_erosion)
        erosion = max(map(min, rates, most)) if prior.predicted else max(rates)
    fastest = max((rate for _, rate in shown), default=0.0)
    covered = (pace + (fastest - rate) / (erosion or math.inf) for pace, rate in shown)
    # Wear that has sped up may do so by as much again, which is taken as three standard deviations.
    speeding = max(spans[SHORT_TERM].rate - spans[LONG_TERM].rate, 0.0) if SHORT_TERM in spans else 0.0
    rate_error = evidence.fit(times)[1]
    return Trend(
        location=location,
        ages=ages,
        walls=walls,
        wall=float(min(walls[-1], walls.min() + _NOISE * error)),
        built=float(walls[0]) if baseline else None,
        spans=spans,
        predicted_rate=predicted,
        erosion=float(erosion),
        covered=min(covered, default=0.0),
        rate_cov=cov if UPDATED in spans or not fastest else min(rate_error / fastest, cov),
        rate_error=rate_error,
        drift=speeding / 3,
        lever=float(times[-1] - evidence.trust * times.mean()),
        wall_error=scatter * math.sqrt(evidence.trust / walls.size),
        scatter=scatter,
    )
