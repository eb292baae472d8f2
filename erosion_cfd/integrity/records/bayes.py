"""How far readings move a predicted loss, by Bayes' rule.

A reading is the wall as built, less the predicted loss times an unknown factor, plus a normal error. The factor starts
lognormal and the wall normal, so the wall integrates out and the factor's posterior is computed on a grid.
"""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.integrity.probability.distributions import SCORES, lognormal

_SCORES = SCORES[::4]


class Evidence(NamedTuple):
    """Readings, and what is known of the wall that they began from; all in m."""

    walls: Array
    error: float
    built: float
    built_error: float

    @property
    def trust(self) -> float:
        """The weight of the readings in the wall's level; the rest is that of the wall as built."""
        return 1 / (1 + self.error**2 / self.walls.size / self.built_error**2)

    def fit(self, loss: Array) -> tuple[float, float]:
        """The likeliest factor on this predicted loss at each reading, and its standard error."""
        # The trend of the readings and their level both speak of the factor.
        level, spread = self.trust / self.built_error**2, loss - loss.mean()
        precision = spread @ spread / self.error**2 + level * loss.mean() ** 2 + 1e-60
        pull = -spread @ self.walls / self.error**2 + level * loss.mean() * (self.built - self.walls.mean())
        return float(pull / precision), float(precision**-0.5)


def posterior(evidence: Evidence, loss: Array, cov: float) -> tuple[float, float]:
    """The mean of the factor on the predicted loss, and its coefficient of variation, which was `cov` before."""
    if not loss.any():
        return 1.0, cov
    likeliest, error = evidence.fit(loss)
    expected, measured = lognormal(cov).at_score(_SCORES), likeliest + error * _SCORES
    between = np.geomspace(expected[0] / 1e6, max(expected[-1], measured[-1]), 4 * _SCORES.size)
    grid = np.unique(np.r_[expected, measured[measured > 0], between])
    middle, variance = (grid[1:] + grid[:-1]) / 2, np.log1p(cov**2)
    logs = -(((middle - likeliest) / error) ** 2) / 2 - (np.log(middle) + variance / 2) ** 2 / (2 * variance)
    mass = np.exp(logs - logs.max()) * np.diff(grid) / middle
    mass /= mass.sum()
    mean = float(mass @ middle)
    return mean, float(np.sqrt(mass @ (middle - mean) ** 2)) / mean
