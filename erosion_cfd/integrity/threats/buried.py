"""Excavator puncture and external corrosion of a buried line, with the distributions of Oh and Lee (2018).

Strengths are the specified minima and the pressure is the maximum allowed; the distributions are relative to them.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import gammaincc, ndtr

from erosion_cfd.arrays import Array
from erosion_cfd.case.threats import Excavator, ExternalCorrosion, FaultTree, Inspection, fault_tree
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.probability.distributions import even_scores, gumbel, lognormal, uniform, weibull_parameters
from erosion_cfd.integrity.strength.burst import Pipe, Values, folias

_RESISTANCE_SAMPLES = 32_768
_DEFECT_SAMPLES = 2048
_EXCAVATOR_TONNES = (15.2, 10.8)
_GROWTH_COV = 0.5
_STOCK_RUNS_OUT = 0.05
"""The share of burst defects above which slower corrosion may give more bursts in the year."""
_MODEL_ERROR_KN = (0.833, 26.7)


def _gate(tree: FaultTree, name: str) -> float:
    if not isinstance(node := tree[name], tuple):
        return node
    kind, *names = node
    inputs = [_gate(tree, child) for child in names]
    return math.prod(inputs) if kind == "all" else 1 - math.prod(1 - value for value in inputs)


def hit_rate(excavator: Excavator) -> float:
    """Hits per km and year."""
    if excavator.hits_per_km_year is not None:
        return excavator.hits_per_km_year
    return excavator.digs_per_km_year * _gate(fault_tree(excavator.events, excavator.gates), "hit")


@cache
def _puncture_table() -> tuple[Array, Array]:
    """Logarithms of a pipe's resistance per mm of tooth, kN/mm, and of the probability that a hit punctures it.

    Separable Monte Carlo sets every resistance sample against every load. The load's distribution is known, so all of
    it is used in place of samples. A pipe enters by one number, so one table serves every pipe.
    """
    mean, deviation = _EXCAVATOR_TONNES
    nodes, weights = np.polynomial.hermite_e.hermegauss(48)
    forces = np.r_[np.linspace(0, 1000, 201), np.geomspace(1020, 1e5, 40)]
    with_error = np.maximum(forces[:, None] + _MODEL_ERROR_KN[0] + _MODEL_ERROR_KN[1] * nodes, 0.0)
    tonnes = (with_error / 16.5) ** (1 / 0.6919)
    exceeded = gammaincc((mean / deviation) ** 2, tonnes * mean / deviation**2) @ weights / weights.sum()
    length, width, strength, wall = even_scores(_RESISTANCE_SAMPLES, 4)
    tooth = 90 * uniform(28.4 / 90).at_score(length) + 3.5 * uniform(0.25).at_score(width)
    counts, edges = np.histogram(tooth * (1.12 + 0.039 * strength) * (1 + 0.01 * wall), bins=500)
    scales, logs = np.geomspace(0.01, 200, 1000), np.log(exceeded + 1e-300)
    punctured = np.exp(np.interp(np.outer(scales, edges[1:] + edges[:-1]) / 2, forces, logs))
    return np.log(scales), np.log(punctured @ counts / counts.sum())


def puncture_probability(pipe: Pipe) -> float:
    """Given a hit."""
    scale = (1.17 - 0.0029 * pipe.diameter / pipe.thickness) * pipe.thickness * pipe.tensile_strength / 1e6
    return math.exp(np.interp(math.log(max(scale, 1e-9)), *_puncture_table()))


def repaired(inspection: Inspection, depth: Values) -> Values:
    """The probability that one inspection leads to the repair of a defect through this share of the wall."""
    return inspection.detection * ndtr((depth - inspection.repair_depth) / inspection.sizing_error)


def share_after(inspected: float, age: float) -> float:
    """Of the year that ends at this age, the share that an inspection comes in time for."""
    return min(max((age - inspected) / YEAR, 0.0), 1.0)


@cache
def _defect_samples() -> tuple[Array, Array, Array]:
    """Factors on the wall, on the pressure over the intact pipe's burst pressure, and on z = L²/(D t)."""
    length, strength, pressure, wall, diameter = even_scores(_DEFECT_SAMPLES, 5)
    wall, diameter = 1 + 0.01 * wall, 1 + 0.001 * diameter
    load = 1.05 * gumbel(0.02 / 1.05).at_score(pressure) * diameter / (wall * (1.08 + 0.036 * strength))
    return wall, load, lognormal(0.35).at_score(length) ** 2 / (diameter * wall)


def _bursting_growth(pipe: Pipe, pressure: float, corrosion: ExternalCorrosion, age: float) -> Array:
    """For each sample, the growth of mean depth, m/s, above which the Kiefner form has burst by this age."""
    wall, load, slenderness = _defect_samples()
    load = np.minimum(load * (pressure * pipe.diameter / (2.3 * pipe.thickness * pipe.yield_strength)), 1.0)
    length = corrosion.length or corrosion.length_rate * age
    bulging = folias(slenderness * (length**2 / (pipe.diameter * pipe.thickness)))
    return (1 - load) / (1 + 1e-12 - load / bulging) * wall * (pipe.thickness / max(age, 1.0))


def corrosion_burst(
    pipe: Pipe, pressure: float, corrosion: ExternalCorrosion, inspection: Inspection | None, age: float
) -> tuple[float, float]:
    """For one defect: the probability of a burst by this age if uninspected, and that of one in the year before it.

    This is separable too: the growth rate's distribution is set against samples of everything else.
    """
    slowest = _bursting_growth(pipe, pressure, corrosion, age)
    fastest = _bursting_growth(pipe, pressure, corrosion, max(age - YEAR, 0.0))
    left: Values = 1.0
    for inspected in inspection.ages if inspection else ():
        assert inspection
        depth = (slowest + fastest) / (2 * pipe.thickness) * inspected
        left = left * (1 - repaired(inspection, depth) * share_after(inspected, age))
    shape, scale = weibull_parameters(_GROWTH_COV)
    # At a mean rate r, the share of defects that grow faster than each sample's is exp(-power / r^shape).
    now, before = (slowest / scale) ** shape, np.where(fastest > 0, (fastest / scale) ** shape, 1e200)

    def this_year(slowness: float) -> float:
        """What an intact pipe cannot hold bursts in every year, and not only in the first."""
        return float(((np.exp(-now * slowness) - np.exp(-before * slowness)) * left).mean())

    own = corrosion.rate**-shape
    by_now, rate = float(np.exp(-now * own).mean()), this_year(own)
    if by_now > _STOCK_RUNS_OUT and (typical := float(np.median(now))) > 0:
        # Faster corrosion would look safer once its defects have all burst before this year.
        worst = _peak(lambda x: this_year(math.exp(x) / typical))
        if (faster := (math.exp(worst) / typical / own) ** (1 / shape)) > 1:
            rate = max(rate, this_year(math.exp(worst) / typical) * max(faster / 2, 1.0))
    return by_now, rate


def _peak(function: Callable[[float], float]) -> float:
    """Where a hump near zero has its top, by two parabolas."""
    place = 0.0
    for width in (0.4, 0.05):
        low, middle, high = (function(place + step) for step in (-width, 0.0, width))
        bend = 2 * middle - low - high
        place += float(np.clip(width * (high - low) / (2 * bend) if bend > 0 else 0.0, -1.0, 1.0))
    return place
