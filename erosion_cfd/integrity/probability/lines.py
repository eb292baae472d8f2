"""The probability of failure by line sampling, which is smooth and reaches far into both tails.

In the space of normal scores, each of a fixed set of parallel lines is searched for the point at which the wall fails.
The normal distribution along the line gives that line's probability exactly, so only their mean is sampled.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, softmax

from erosion_cfd.arrays import Array
from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.integrity.probability.distributions import even_scores
from erosion_cfd.integrity.probability.inputs import UncertainWall
from erosion_cfd.integrity.roots import falling_root
from erosion_cfd.integrity.strength.burst import Values
from erosion_cfd.integrity.strength.limit_states import can_burst, load_on, losses_at, worn_state

LEAK, BURST = 0, 1
EITHER = (LEAK, BURST)

_LINES = 512
_REACH = 30.0
"""In standard deviations, along each line."""
_SCAN, _TURNS, _STEP = 40, 6, 1e-4
"""Points in a scan of a line, turns towards the steepest descent, and the step of its differences."""
FARTHEST = 1e6
"""Times the plain life. A sample that lasts longer has no wear, and only the floor under its factor ends its life."""


def _margins(wall: UncertainWall, scores: Array, age: Values) -> list[Array]:
    """Against a leak and against a burst. Each is positive while the wall holds."""
    shape = np.broadcast_shapes(scores.shape[1:], np.shape(age))
    leak, burst = np.full(shape, 100.0), np.full(shape, 100.0)
    for site in wall.sampled(wall.factors(scores)):
        scar, even = losses_at(site, age)
        leak = np.minimum(leak, np.log(site.thickness / np.maximum(site.existing_wear + scar + even, 1e-30)))
        if can_burst(site):
            capacity = BURST_MODELS[wall.model].capacity(*worn_state(site, scar, even))
            burst = np.minimum(burst, np.arcsinh(capacity / load_on(site) - 1))
    return [leak, burst]


def _crossing(margin: Callable[[Array], Array], direction: Array) -> Array:
    """How far from the origin each of these lines leaves the origin's side, by a coarse scan and a fine one."""
    side = np.where(margin(0 * direction[:, None])[0] > 0, 1.0, -1.0)
    near, lines = np.zeros(side.size), np.arange(side.size)
    for step in (_REACH / _SCAN, _REACH / _SCAN**2):
        values = side * margin(direction[:, None] * side * (near + step * np.arange(_SCAN + 1)[:, None]))
        last = np.where((values <= 0).any(axis=0), (values <= 0).argmax(axis=0), _SCAN).clip(1) - 1
        near = near + step * last
    before, after = values[last, lines], values[last + 1, lines]
    return side * (near + step * np.clip(before / np.maximum(before - after, 1e-300), 0.0, 1.0))


def _direction(wall: UncertainWall, age: float, events: tuple[int, ...]) -> Array:
    """Towards each event's likeliest failure, weighted by how likely that is.

    The search stays on the limit state, since the margins say nothing once the wall is gone. No input ever points
    away from failure, so each line crosses the limit state once.
    """
    chosen, harm = np.array(events), np.array([[item.harm] for item in wall.inputs])
    probes = _STEP * np.eye(harm.size, harm.size + 1, 1)[:, :, None]

    def margin(scores: Array) -> Array:
        return np.where(chosen == LEAK, *_margins(wall, scores, age))

    direction = _unit(harm * np.array([[item.factor.cov] * chosen.size for item in wall.inputs]))
    for turn in range(_TURNS if harm.size > 1 else 0):
        values = margin((direction * _crossing(margin, direction))[:, None] + probes)
        steepest = _unit(harm * np.maximum(harm * (values[0] - values[1:]), 0.0))
        direction = _unit(steepest + direction * (1.0 if turn else 0.01))
    beta = _crossing(margin, direction)
    return _unit(direction @ softmax(-beta * np.abs(beta) / 2))


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=0), 1e-300)


class LogChances(NamedTuple):
    """Logarithms of probabilities, by age."""

    failed: Array
    whole: Array


def log_chances(wall: UncertainWall, life: float, ages: Array) -> LogChances:
    """Of a leak or a burst. `life` is the plain one, from which a lognormal life follows exactly."""
    if wall.inputs and not wall.life_spread:
        return along_lines(wall, ages)
    mean, spread = wall.life_spread or (0.0, 0.0)
    if spread and 0 < life < math.inf:
        beta = (np.log(life / np.maximum(ages, 1e-30)) - mean) / spread
    else:
        beta = np.where(ages < life, np.inf, -np.inf)
    return LogChances(log_ndtr(-beta), log_ndtr(beta))


def along_lines(wall: UncertainWall, ages: Array, events: tuple[int, ...] = EITHER) -> LogChances:
    """The lines are laid for the greatest of the ages, and are the same for all."""
    count, direction = len(wall.inputs), _direction(wall, float(ages.max()), events)
    points = even_scores(_LINES, count) if count > 1 else np.zeros((1, 1))
    origins = (points - np.outer(direction, direction @ points))[:, :, None]

    def margin(along: Values) -> Array:
        found = _margins(wall, origins + direction[:, None, None] * along, ages)
        return reduce(np.minimum, (found[event] for event in events))

    side = np.where(margin(np.zeros(ages.size)) > 0, 1.0, -1.0)
    distance = falling_root(lambda far: side * margin(side * far), np.full(side.shape, _REACH))
    beta = side * np.where(distance < _REACH, distance, np.inf)
    with np.errstate(divide="ignore"):
        failed, whole = (logsumexp(log_ndtr(sign * beta), axis=0) - math.log(beta.shape[0]) for sign in (-1, 1))
    # Whichever is the smaller is the more precise, and gives the other.
    rest = np.log1p(-np.exp(np.minimum(failed, whole)))
    return LogChances(np.where(failed < whole, failed, rest), np.where(failed < whole, rest, whole))


def is_likelier(wall: UncertainWall, age: float, probability: float) -> bool:
    """Whether a failure by this age is. It cannot be if the wall holds with every input at its share of that tail."""
    worst = np.array([[item.harm] for item in wall.inputs]) * -ndtri(probability / len(wall.inputs))
    if np.min(_margins(wall, worst, age)) > 0:
        return False
    return bool(along_lines(wall, np.array([age])).failed[0] > math.log(probability))


def age_at_probability(wall: UncertainWall, life: float, probability: float, horizon: float) -> float:
    """When a leak or a burst has this probability. `life` is the plain one, and `horizon` a finite age near it."""
    if spread := wall.life_spread:
        return life * math.exp(spread[1] * ndtri(probability) - spread[0])
    from scipy.optimize import brentq  # slow to import

    def excess(log_age: float) -> float:
        failed = along_lines(wall, np.array([horizon * math.exp(log_age)])).failed[0]
        return max(float(failed), -1e3) - math.log(probability)

    # Out from the horizon, in growing steps, until the probability is passed.
    near, step = 0.0, -0.5 if excess(0.0) > 0 else 0.5
    while (excess(near + step) > 0) == (step < 0):
        near, step = near + step, 2 * step
        if abs(near) > math.log(FARTHEST):
            return 0.0 if step < 0 else math.inf
    return horizon * math.exp(brentq(excess, near, near + step, xtol=1e-7))
