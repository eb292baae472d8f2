"""The first-order reliability method, for many limit states at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, owens_t

from erosion_cfd.arrays import Array

FARTHEST = 8.0
"""A design point farther out than this many standard deviations counts as out of reach."""
_STEP = 1e-4
_TOLERANCE = 1e-3
_PLAIN_STEPS = 15


class DesignPoints(NamedTuple):
    beta: Array
    """Reliability index; negative where the median already fails, and infinite where nothing within reach differs."""
    direction: Array
    """Unit vectors towards failure, shape (inputs, states). Their squares are the inputs' shares of the variance."""
    converged: Array

    @property
    def probability(self) -> Array:
        return ndtr(-self.beta)


def design_points(margin: Callable[[Array], Array], inputs: int, states: int) -> DesignPoints:
    """Hasofer and Lind's iteration. `margin` maps normal scores (inputs, trials, states) to (trials, states)."""
    probes = _STEP * np.eye(inputs, inputs + 1, 1)[:, :, None]
    point, direction, beta = np.zeros((inputs, states)), np.zeros((inputs, states)), None
    for iteration in range(80):
        values = margin(point[:, None] + probes)
        slope = (values[1:] - values[0]) / _STEP
        steepness = np.sqrt((slope * slope).sum(axis=0))
        if beta is None:
            beta = np.where(values[0] > 0, np.inf, -np.inf)
        sloping = steepness > 1e-7
        steepness[~sloping] = 1.0
        direction = np.where(sloping, -slope / steepness, direction)
        beta = np.where(sloping, (direction * point).sum(axis=0) + values[0] / steepness, beta)
        # A flat margin, as that of a wall which fails on day one, is left by going back towards the median.
        move = np.where(sloping, direction * beta.clip(-FARTHEST, FARTHEST), 0.8 * point) - point
        distance = np.sqrt((move * move).sum(axis=0))
        if distance.max() < _TOLERANCE:
            break
        damping = 1.0 if iteration < _PLAIN_STEPS else 0.3
        point = point + move * damping / np.maximum(distance / 3, 1.0)
    assert beta is not None
    beyond = np.abs(beta) > FARTHEST
    return DesignPoints(np.where(beyond, np.copysign(np.inf, beta), beta), direction, beyond | (distance < 0.05))


def both(first: DesignPoints, second: DesignPoints) -> Array:
    """The probability that two linearised limit states both fail: the bivariate normal, by Owen's T function."""
    h, k = (np.where(beta == 0, 1e-12, -beta.clip(-40, 40)) for beta in (first.beta, second.beta))
    correlation = (first.direction * second.direction).sum(axis=0).clip(-1, 1)
    apart = np.sqrt(1 - correlation**2) + 1e-15
    tails = owens_t(h, (k - correlation * h) / (h * apart)) + owens_t(k, (h - correlation * k) / (k * apart))
    return np.clip((ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - tails, 0.0, ndtr(np.minimum(h, k)))
