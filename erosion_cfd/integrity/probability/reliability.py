"""The probabilistic part of a life: which ages to compute, by which method, and when to doubt the result."""

import math
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.life import Life
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.probability import lines, methods
from erosion_cfd.integrity.probability.inputs import UncertainWall
from erosion_cfd.integrity.probability.methods import Curves
from erosion_cfd.problems import Notice

PERCENTILES = (10, 50, 90)
_LEAST_RATE_SHARE = 0.9
_SHORTCUT_ERROR = 1.3
_LEAST_FAILURES = 10
_CHECKED_AGES = 10


class Reliability(NamedTuple):
    curves: Curves
    """At many ages, for plots."""
    listed: Curves
    """At the ages of the summary's table."""
    percentiles: dict[int, float]
    target_age: float
    sensitivity: dict[str, float]
    notices: list[Notice]
    """Of root finding and FORM, which are checked."""


def round_ages(horizon: float) -> Array:
    """Five to ten round numbers of years that reach this age."""
    tenth = horizon / YEAR / 10
    decade = 10.0 ** math.floor(math.log10(tenth))
    step = decade * next(size for size in (1, 2, 5, 10) if size * decade >= tenth)
    return step * YEAR * np.arange(1, math.ceil(horizon / YEAR / step) + 1)


def _curves(wall: UncertainWall, life: Life, ages: Array) -> Curves:
    if not wall.inputs:
        return methods.certain(wall, ages)
    if life.method == "monte-carlo":
        return methods.monte_carlo(wall, ages, life.samples, life.seed)
    return (methods.form if life.method == "form" else methods.root_finding)(wall, ages)


def _shortcut_notices(wall: UncertainWall, listed: Curves, shares: dict[str, float]) -> list[Notice]:
    """The shortcut holds while the rate's scatter is nearly all the scatter. FORM, which varies everything, tells."""
    varied = {item.name for item in methods.shortcut_inputs(wall)}
    if len(varied) == len(wall.inputs):
        return []
    share, reason = sum(shares.get(name, 0.0) for name in varied), None
    if not varied or (shares and share < _LEAST_RATE_SHARE):
        reason = f"the rate causes only {100 * share:.0f} % of the scatter"
    else:
        full = methods.form(wall, listed.ages)
        for event in ("leak", "burst"):
            short, long = getattr(listed, event), getattr(full, event)
            off = (np.maximum(short, long) > _SHORTCUT_ERROR * np.minimum(short, long) + 1e-6).nonzero()[0]
            if off.size:
                at, years = off[0], listed.ages[off[0]] / YEAR
                reason = f"it gives {short[at]:.2g} for a {event} by {years:.3g} years, and FORM {long[at]:.2g}"
    message = f"Root finding varies the wear rate alone, but {reason}. Use life.method: monte-carlo."
    return [Notice("shortcut_premise", message)] if reason else []


def _form_notices(wall: UncertainWall, listed: Curves) -> list[Notice]:
    """A curved limit state, or one with two design points, leads FORM astray. Line sampling tells."""
    if not listed.converged:
        message = "FORM found no steady design point at some ages. Use life.method: monte-carlo."
        return [Notice("form_not_converged", message)]
    events = {"a leak": (listed.leak, (lines.LEAK,)), "a burst": (listed.burst, (lines.BURST,))}
    for row in np.unique(np.linspace(0, listed.ages.size - 1, _CHECKED_AGES).round().astype(int)):
        for name, (linear, event) in (events | {"a failure": (listed.either, lines.EITHER)}).items():
            sampled = math.exp(lines.along_lines(wall, listed.ages[[row]], event).failed[0])
            own, years = float(linear[row]), listed.ages[row] / YEAR
            if max(sampled, own) > _SHORTCUT_ERROR * min(sampled, own) + 1e-9:
                message = (
                    f"FORM gives {own:.2g} for {name} by {years:.3g} years, and line sampling {sampled:.2g}. "
                    "Use life.method: monte-carlo for the table; the dates and the risk are not FORM's."
                )
                return [Notice("form_inaccurate", message)]
    return []


def sampling_notices(wall: UncertainWall, life: Life) -> list[Notice]:
    """What can be said without sampling."""
    message = "Over one in 1000 samples of {} are negative and count as zero. Use lognormal."
    wide = (item for item in wall.inputs if not item.factor.log_spread and item.factor.at_score(np.array(-3.09)) < 0)
    notices = [Notice("negative_samples", message.format(item.name)) for item in wide]
    needed = math.ceil(_LEAST_FAILURES / life.target_probability)
    if wall.inputs and life.method == "monte-carlo" and life.samples < needed:
        message = f"{life.samples} samples cannot resolve life.target_probability in the table. Use {needed}."
        notices.append(Notice("too_few_samples", message))
    return notices


def _horizon(life: Life, first_failure: float) -> float:
    return 2 * first_failure if 0 < first_failure < math.inf else life.design_life


def target_age(wall: UncertainWall, life: Life, first_failure: float) -> float:
    """By line sampling. With nothing uncertain there is no distribution, and the plain life must not pass for it."""
    if not wall.inputs:
        return math.inf
    return lines.age_at_probability(wall, first_failure, life.target_probability, _horizon(life, first_failure) / 2)


def assess_reliability(wall: UncertainWall, life: Life, first_failure: float) -> Reliability:
    """`first_failure` is the deterministic life, which sets the default ages."""
    horizon = _horizon(life, first_failure)
    listed = np.array(life.ages) if life.ages else round_ages(horizon)
    # FORM solves every age on its own, and its smooth curves need fewer.
    telling = np.unique(methods.telling_ages(wall))[:: 4 if life.method == "form" else 1]
    if telling.max() > (farthest := lines.FARTHEST * horizon):
        telling = np.r_[telling[telling < farthest], np.geomspace(horizon, farthest, 61)]
    steps = first_failure * np.array([1 - 1e-9, 1 + 1e-9]) if first_failure < math.inf else []
    ages = np.unique(np.r_[listed, telling, steps, np.linspace(0, max(horizon, listed.max()), 101)])
    curves = _curves(wall, life, ages)
    table = curves.at(listed)
    if not wall.inputs:
        return Reliability(curves, table, dict.fromkeys(PERCENTILES, math.inf), math.inf, {}, [])
    percentiles = {share: curves.age_at(share / 100) for share in PERCENTILES}
    target = target_age(wall, life, first_failure)
    around = next((age for age in (target, *percentiles.values()) if 0 < age < math.inf), horizon / 2)
    shares, notices = methods.sensitivities(wall, around), []
    if life.method == "root-finding":
        notices = _shortcut_notices(wall, table, shares)
        by_shortcut = curves.age_at(life.target_probability)
        target = min(target, by_shortcut) if notices else by_shortcut
    elif life.method == "form":
        notices = _form_notices(wall, table)
    return Reliability(curves, table, percentiles, target, shares, notices)
