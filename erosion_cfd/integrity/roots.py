"""One root for each of many samples at once."""

from collections.abc import Callable

import numpy as np

from erosion_cfd.integrity.strength.burst import Values

_TOLERANCE = 1e-10
_SECANT_STEPS = 12


def falling_root(function: Callable[[Values], Values], high: Values) -> Values:
    """Where a falling function reaches zero between 0 and `high`, or the nearer end if it does not.

    Secant steps stay inside the bracket, and alternate with bisection if they are slow, as they are at B31G's jump.
    """
    at_zero, at_high = function(0.0 * high), function(high)
    if np.ndim(at_zero) == np.ndim(at_high) == 0:
        return _one_root(function, float(high), float(at_zero), float(at_high))
    # The search runs over the share of `high`, and closes the bracket on samples that have no root.
    upper = (at_zero > 0) * np.ones_like(at_high)
    lower = upper * (at_high > 0)
    old, at_old, new, at_new = 1.0, at_high, 0.0, at_zero
    with np.errstate(divide="ignore", invalid="ignore"):
        for step in range(100):
            trial = new - at_new * (new - old) / (at_new - at_old)
            settled = (upper - lower < _TOLERANCE) | ((np.abs(trial - new) < _TOLERANCE) & (step > 1))
            if settled.all():
                break
            usable = (lower < trial) & (trial < upper) & (step < _SECANT_STEPS or step % 2 == 1)
            trial = np.where(usable, trial, (lower + upper) / 2)
            if settled.any():
                np.copyto(lower, np.clip(new, lower, upper), where=settled)
                np.copyto(upper, lower, where=settled)
                np.copyto(trial, lower, where=settled)
            old, at_old, new, at_new = new, at_new, trial, function(trial * high)
            above = at_new > 0
            np.maximum(lower, new * above, out=lower)
            np.minimum(upper, new + above, out=upper)
    return np.clip(new, lower, upper) * high


def _one_root(function: Callable[[Values], Values], high: float, at_zero: float, at_high: float) -> float:
    """The same search on floats, where numpy's overhead would be most of the time of ranking a register."""
    if at_zero <= 0 or at_high > 0:
        return 0.0 if at_zero <= 0 else high
    lower, upper = 0.0, high
    old, at_old, new, at_new = high, at_high, 0.0, at_zero
    for step in range(100):
        trial = new - at_new * (new - old) / (at_new - at_old) if at_new != at_old else -high
        if upper - lower < _TOLERANCE * high or (abs(trial - new) < _TOLERANCE * high and step > 1):
            break
        if not (lower < trial < upper and (step < _SECANT_STEPS or step % 2)):
            trial = (lower + upper) / 2
        old, at_old, new, at_new = new, at_new, trial, float(function(trial))
        lower, upper = (new, upper) if at_new > 0 else (lower, new)
    return new
