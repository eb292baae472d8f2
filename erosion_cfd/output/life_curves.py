"""The points of the report's life plots, in SI with ages in years."""

import math

import numpy as np

from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.assessment import Assessment
from erosion_cfd.integrity.probability.methods import confidence_interval


def life_curves(assessment: Assessment) -> dict[str, dict[str, object]]:
    """`wall`, `pressure` and `probability`, where each applies."""
    case, records, ending = assessment.case, assessment.records, assessment.ending
    events = [age for age in (ending.leak, ending.burst) if 0 < age < math.inf] or [case.life.design_life]
    ages = np.linspace(0, 1.08 * max(*events, records.now), 241)
    curves: dict[str, dict[str, object]] = {}
    if records.readings and assessment.location and assessment.location.site.pressure_bearing:
        series = records.readings.series
        read = np.array([records.age(date) for one in series for date in one.dates])
        ages = np.union1d(ages, read) if read.size < ages.size else ages
        curves["wall"] = {"reading_years": read / YEAR, "readings": np.concatenate([one.thickness for one in series])}
    curves["wall"] = curves.get("wall", {}) | {"years": ages / YEAR, "thickness": assessment.thinnest_wall(ages)}
    if assessment.burst_assessed:
        weakest = {model: assessment.burst_pressure(model, ages) for model in BURST_MODELS}
        curves["pressure"] = {"years": ages / YEAR, "operating": case.flow.pressure, "models": weakest}
    if assessment.uncertain_wall.inputs:
        found = assessment.reliability.curves
        by_age = {name: getattr(found, name) for name in ("leak", "burst", "burst_first", "either")}
        curves["probability"] = {"years": found.ages / YEAR, **by_age}
        if case.life.method == "monte-carlo":
            bands = {name: confidence_interval(by_age[name], case.life.samples) for name in ("leak", "burst")}
            curves["probability"]["interval"] = bands
    return curves
