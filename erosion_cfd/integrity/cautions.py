"""Reasons to doubt a deterministic life."""

import math
from collections.abc import Mapping
from typing import Any

from erosion_cfd.case.model import Case
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.burst import MODELS
from erosion_cfd.integrity.limits import Lives, Site, age_at, finite_or_never, loss_at
from erosion_cfd.integrity.sites import ASSUMED_BORES, ASSUMED_MEAN_TO_PEAK, BODY
from erosion_cfd.problems import Notice

_AGREEMENT = 0.75


def service_notices(case: Case, lives: Lives) -> list[Notice]:
    notices = []
    if lives.first == 0:
        cause = "life.existing_wear goes through it" if lives.leak == 0 else "it cannot hold flow.pressure"
        notices.append(Notice("fails_on_day_one", f"The wall fails on day one: {cause}."))
    if case.flow.pressure is None:
        notices.append(Notice("no_pressure", "flow.pressure is not given, so the wall is assessed for a leak only."))
    elif case.flow.pressure < 0:
        notices.append(
            Notice("no_pressure", "The part is under vacuum. It cannot burst, and collapse is not assessed.")
        )
    return notices + _contradictions(case)


def _contradictions(case: Case) -> list[Notice]:
    """Inputs that are each possible, but not together."""
    notices = []
    walls = {name: case.wall.region(name) for name in (BODY, *case.wall.regions)}
    for name, wall in walls.items():
        if wall.pressure_bearing and (wall.yield_strength or 0) > (wall.tensile_strength or math.inf):
            message = f"The yield strength of '{name}' is above its tensile strength. Give both, and check their order."
            notices.append(Notice("inputs_disagree", message))
    if case.life.peak_rate and case.sand and not case.sand.rate:
        message = "sand.rate is zero, but life.peak_rate is not. The wall is taken to wear at life.peak_rate."
        notices.append(Notice("inputs_disagree", message))
    if case.life.peak_rate is not None and case.screening.corrosion:
        message = (
            "With life.peak_rate, the models of screening.corrosion do not count towards the life. "
            "Take their rate from `erosion-cfd screen`, and give it as life.corrosion_rate."
        )
        notices.append(Notice("corrosion_not_counted", message))
    return notices


def out_of_range(site: Site, model: str, burst: float) -> list[str]:
    """How a model is used beyond its range at a site that it bursts at this age."""
    reasons = []
    if site.thickness > site.diameter / 6:
        reasons.append("it is a thin-wall formula, and this wall is thicker than a sixth of the diameter")
    if model == "csa-z662" and site.low_yield:
        reasons.append(
            "its form for a yield strength of 241 MPa or less could not be confirmed, "
            "so the form for stronger steel is used with the flow stress capped at 1.15 times the yield strength"
        )
    deepest = MODELS[model].deepest
    depth = (site.existing_wear + loss_at(site, burst)) / site.thickness if burst < math.inf else 0.0
    # A model that is meant for any depth is out of range only after the leak, and that has its own mark.
    if deepest < min(depth, 1):
        reached = finite_or_never(age_at(site, deepest * site.thickness - site.existing_wear)) / YEAR
        reasons.append(
            f"it holds to a depth of {100 * deepest:.0f} % of the wall, which is reached after {reached:.3g} years, "
            f"but it puts the burst at {100 * depth:.0f} %"
        )
    return reasons


def model_notices(case: Case, site: Site, lives: Lives) -> list[Notice]:
    """For the case's model at the site that bursts first."""
    if lives.burst == math.inf:
        return []
    life, notices = case.life, []
    if reasons := out_of_range(site, life.model, lives.burst):
        notices.append(Notice("burst_model_out_of_range", f"{life.model} is outside its range: {'; '.join(reasons)}."))
    if not case.geometry.is_pipe:
        message = (
            "The burst formulas and the minimum wall are for pipe. Here they are only an approximation, "
            f"for a pipe of {1000 * site.diameter:.4g} mm outside diameter with no opening, cone or cap."
        )
        notices.append(Notice("burst_approximate", message))
    return notices


def disagreement_notices(model: str, models: Mapping[str, Mapping[str, Any]]) -> list[Notice]:
    """`models` is the summary's. Only a model inside its range is a reason to doubt the chosen one."""
    valid = {name: entry["years"] for name, entry in models.items() if entry["in_range"] and entry["years"] is not None}
    soonest = min(valid, key=valid.__getitem__, default=None)
    if soonest is None or valid[soonest] >= _AGREEMENT * (math.inf if (own := models[model]["years"]) is None else own):
        return []
    message = (
        f"{soonest}, inside its range, bursts the wall after {valid[soonest]:.3g} years, well before {model} does."
    )
    return [Notice("burst_models_disagree", message)]


def assumption_notices(case: Case) -> list[Notice]:
    """For a given rate, which comes with no scar."""
    assumed = [] if case.life.scar_length else [f"life.scar_length is taken as {ASSUMED_BORES:g} bores"]
    if not case.life.mean_to_peak and case.life.model in ("csa-z662", "kiefner", "effective-area"):
        assumed.append(f"life.mean_to_peak is taken as {ASSUMED_MEAN_TO_PEAK:g}, and flatter loss bursts sooner")
    return [Notice("scar_assumed", f"No scar was computed, so {'; '.join(assumed)}.")] if assumed else []
