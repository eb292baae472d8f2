"""The probability of failure by line sampling, which is smooth and reaches far into both tails.

In the space of normal scores, each of a fixed set of parallel lines is searched for the point at which the wall fails.
The normal distribution along the line gives that line's probability exactly, so only their mean is sampled.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri, softmax

from erosion_cfd.arrays import Array
from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.integrity.probability.distributions import even_scores
from erosion_cfd.integrity.probability.form import design_points
from erosion_cfd.integrity.probability.inputs import UncertainWall
from erosion_cfd.integrity.roots import falling_root
from erosion_cfd.integrity.strength.burst import Values
from erosion_cfd.integrity.strength.limit_states import can_burst, load_on, losses_at, worn_state

LEAK, BURST = 0, 1
EITHER = (LEAK, BURST)

_LINES = 512
_REACH = 30.0
"""In standard deviations, along each line."""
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


def _direction(wall: UncertainWall, age: float, events: tuple[int, ...]) -> Array:
    """Towards FORM's design points, each weighted by how likely its event is."""
    chosen, count = np.array(events), len(wall.inputs)

    def margin(scores: Array) -> Array:
        return np.where(chosen == LEAK, *_margins(wall, scores, age))

    found = design_points(margin, count, chosen.size, _REACH)
    beta, sloping = found.beta.clip(-_REACH, _REACH), found.direction.any(axis=0)
    if not sloping.any():
        return np.full(count, count**-0.5)
    direction = found.direction[:, sloping] @ softmax(-(beta * np.abs(beta))[sloping] / 2)
    return direction / np.linalg.norm(direction)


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
