"""Failure probability against age, by three methods. Ages are in seconds and probabilities are cumulative."""

import math
import zlib
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from erosion_cfd.arrays import Array
from erosion_cfd.integrity.probability.distributions import SCORES, product
from erosion_cfd.integrity.probability.form import DesignPoints, both, design_points
from erosion_cfd.integrity.probability.inputs import CORROSION, EROSION, MEASURED, SPEED_KEYS, Input, UncertainWall
from erosion_cfd.integrity.strength.limit_states import NEVER, burst_pressure, can_burst, present_rate, wears

_BATCH = 16_384
"""Samples that are assessed together. Their arrays stay in the processor's cache."""
_Z95 = 1.959964
_NEGLIGIBLE = 1e-6


class Curves(NamedTuple):
    ages: Array
    leak: Array
    """As if the wall could not burst."""
    burst: Array
    """As if the wall could not leak."""
    leak_first: Array
    """As competing events: a leak by this age, with no burst before it."""
    burst_first: Array
    converged: bool = True

    @property
    def either(self) -> Array:
        return np.minimum(self.leak_first + self.burst_first, 1.0)

    def at(self, ages: Array) -> "Curves":
        """At some of its own ages."""
        rows = np.searchsorted(self.ages, ages)
        return Curves(
            ages, self.leak[rows], self.burst[rows], self.leak_first[rows], self.burst_first[rows], self.converged
        )

    def age_at(self, probability: float) -> float:
        """When either event has this probability; infinite if it never has."""
        reached = np.maximum.accumulate(self.either)
        if reached[-1] < probability:
            return math.inf
        after = int(np.searchsorted(reached, probability))
        if after == 0:
            return 0.0
        span = slice(after - 1, after + 1)
        return float(np.interp(ndtri(probability), ndtri(reached[span]).clip(-9, 9), self.ages[span]))


def _spread_scores(count: int, inputs: int) -> Array:
    """Each input at the middles of `count` strata, in an order of its own."""
    return np.random.default_rng(0).permuted(np.tile(ndtri((np.arange(count) + 0.5) / count), (inputs, 1)), axis=1)


def telling_ages(wall: UncertainWall) -> Array:
    """Ages that follow both curves far into their tails, however wide or narrow they are."""
    lives = wall.lives_at_scores(2.5 * _spread_scores(256, len(wall.inputs)))
    ages = np.concatenate([[0.0], np.ravel(lives.leak), np.ravel(lives.burst)])
    return ages[np.isfinite(ages)]


def certain(wall: UncertainWall, ages: Array) -> Curves:
    """With no uncertain input each probability steps from 0 to 1."""
    lives = wall._replace(inputs=()).lives([])
    failed, bursts = 1.0 * (ages >= lives.first), lives.burst <= lives.leak
    return Curves(ages, 1.0 * (ages >= lives.leak), 1.0 * (ages >= lives.burst), failed * (not bursts), failed * bursts)


def monte_carlo(wall: UncertainWall, ages: Array, samples: int, seed: int) -> Curves:
    """Each sample's two lives are solved once and counted at every age."""
    # A stream for each input keeps its samples the same when another input is added or the order changes.
    streams = [np.random.default_rng([seed, zlib.crc32(item.name.encode())]) for item in wall.inputs]
    counts = np.zeros((4, ages.size))
    for done in range(0, samples, _BATCH):
        count = min(_BATCH, samples - done)
        lives = wall.lives([item.factor.draw(stream, count) for item, stream in zip(wall.inputs, streams, strict=True)])
        bursts = lives.burst <= lives.leak
        for row, events in zip(counts, (*lives, lives.leak[~bursts], lives.burst[bursts]), strict=True):
            row += np.searchsorted(np.sort(events), ages, side="right")
    return Curves(ages, *(counts / samples))


def confidence_interval(probability: Array, samples: int) -> tuple[Array, Array]:
    """Wilson's 95 % interval, which stays meaningful when no sample fails."""
    pull = _Z95**2 / samples
    middle = probability + pull / 2
    half = np.sqrt(pull * probability * (1 - probability) + pull**2 / 4)
    return np.clip((middle - half) / (1 + pull), 0.0, probability), np.clip(
        (middle + half) / (1 + pull), probability, 1
    )


def shortcut_inputs(wall: UncertainWall) -> list[Input]:
    """The inputs that the root-finding shortcut varies."""
    fastest = max(wall.sites, key=present_rate)
    measured = fastest.measured.rate if fastest.measured else 0.0
    if measured > present_rate(fastest) / 2:
        return [item for item in wall.inputs if MEASURED in item.rates]
    rates = [item for item in wall.inputs if (EROSION if fastest.erosion else CORROSION) in item.rates]
    return rates or [item for item in wall.inputs if item.name in SPEED_KEYS or item.rates][:1]


def root_finding(wall: UncertainWall, ages: Array) -> Curves:
    """Lee, Kim and Kim (2010): with all else at its mean, a wall has failed if its rate is above a critical one."""
    varied = shortcut_inputs(wall)
    if not varied:
        return certain(wall, ages)
    rate = max(varied, key=lambda item: len(item.rates))._replace(factor=product([item.factor for item in varied]))
    scores = SCORES[::-1]
    lives = wall._replace(inputs=[rate]).lives_at_scores([scores])

    def failed(life: Array) -> Array:
        logs = np.log(np.maximum.accumulate(life).clip(1e-9, NEVER))
        return ndtr(-np.interp(np.log(np.maximum(ages, 1e-6)), logs, scores, left=40.0, right=-40.0))

    # The mode that comes first can change with the rate, when the rate shifts the balance of erosion and corrosion.
    either, passed = failed(lives.first), ndtr(-scores)
    bursting = np.cumsum(np.diff(passed, prepend=0.0) * (lives.burst <= lives.leak))
    burst_first = np.interp(either, np.append(0.0, passed), np.append(0.0, bursting))
    return Curves(ages, failed(lives.leak), failed(lives.burst), np.maximum(either - burst_first, 0.0), burst_first)


def _log_age(age: Array) -> Array:
    return np.log(np.clip(age, 0.0, NEVER) + 1.0)


def _design_points(wall: UncertainWall, event: str, ages: Array) -> DesignPoints:
    """In logarithms of the life, in which the usual inputs act almost linearly."""

    def margin(scores: Array) -> Array:
        return _log_age(getattr(wall.lives_at_scores(scores), event)) - _log_age(ages)

    return design_points(margin, len(wall.inputs), ages.size)


def _burst_leads(wall: UncertainWall) -> DesignPoints:
    """The limit state that the burst comes before the leak. Where it has no design point, the medians decide."""

    def margin(scores: Array) -> Array:
        lives = wall.lives_at_scores(scores)
        return _log_age(lives.burst) - _log_age(lives.leak)

    found = design_points(margin, len(wall.inputs), 1)
    median = margin(np.zeros((len(wall.inputs), 1)))
    return found if found.converged.all() else found._replace(beta=np.where(median > 0, np.inf, -np.inf))


def _day_one(wall: UncertainWall) -> DesignPoints:
    """The limit state that the wall cannot hold the pressure as built. The life drops to zero there with no slope."""

    def margin(scores: Array) -> Array:
        sites = [site for site in wall.sampled(wall.factors(scores)) if can_burst(site)]
        reserves = [np.log((burst_pressure(site, wall.model, 0.0) + 1.0) / site.pressure) for site in sites]
        return reduce(np.minimum, reserves, np.full(scores.shape[1:], 100.0))

    return design_points(margin, len(wall.inputs), 1)


def form(wall: UncertainWall, ages: Array) -> Curves:
    """Leak, burst by wear and burst on day one are linearised apart, and joined by their correlations."""
    wearing = wall._replace(sites=[site for site in wall.sites if wears(site)] or wall.sites)
    # At age zero the margin has no slope, so an early age stands in for it.
    asked = np.maximum(ages, 1e-3 * ages[ages > 0].min(initial=NEVER))
    leak, burst = (_design_points(wearing, event, asked) for event in ("leak", "burst"))
    leads, at_once = _burst_leads(wearing), _day_one(wall)
    any_burst = burst.probability + at_once.probability - both(burst, at_once)
    burst_first = np.minimum(both(burst, leads) + any_burst - burst.probability, any_burst)
    leak_first = both(leak, DesignPoints(-leads.beta, -leads.direction, leads.converged))
    # The linearised order can lose some of a mode that has two design points, but either event is no rarer than one.
    missing = np.maximum(np.maximum(leak.probability, any_burst) - leak_first - burst_first, 0.0)
    to_burst = missing * (any_burst >= leak.probability)
    burst_first = burst_first + to_burst
    leak_first = np.minimum(leak_first + missing - to_burst, 1 - burst_first)
    floor = max(_NEGLIGIBLE, 2 * at_once.probability[0])
    doubtful = [~found.converged & (found.probability > floor) & (found.beta > -4) for found in (leak, burst)]
    return Curves(ages, leak.probability, np.minimum(any_burst, 1.0), leak_first, burst_first, not np.any(doubtful))


def sensitivities(wall: UncertainWall, age: float) -> dict[str, float]:
    """Each input's share of the variance of the first failure around this age, by FORM, largest first."""
    shares = _design_points(wall, "first", np.array([age])).direction[:, 0] ** 2
    named = zip((item.name for item in wall.inputs), shares.tolist(), strict=True)
    return dict(sorted(named, key=lambda pair: -pair[1])) if shares.any() else {}
