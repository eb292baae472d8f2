"""The places to assess, from a case's given rate or from computed scars."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from erosion_cfd.case.life import GrowingLength
from erosion_cfd.case.model import Case
from erosion_cfd.erosion.wear import Scar
from erosion_cfd.integrity.burst import CSA_LOW_YIELD, Profile, depth_profile
from erosion_cfd.integrity.limits import Site
from erosion_cfd.problems import InputError

BODY = "body"
ASSUMED_BORES = 3.0
ASSUMED_MEAN_TO_PEAK = 0.5
_SIDES = {"extrados": 1.0, "side": 0.0, "intrados": -1.0}


def bore_of(case: Case) -> float:
    """The inlet's bore. Only an imported shape needs the mesher for it."""
    return case.geometry.inlet_bore


def widest_bore(case: Case) -> float:
    """The bore that the burst formulas take for the whole part: the widest, which is the weakest."""
    return case.geometry.widest_bore or bore_of(case)


def _tightest_bend(case: Case) -> float | None:
    return case.geometry.tightest_bend


@lru_cache(maxsize=64)
def _assumed_profile(mean_to_peak: float) -> Profile:
    """The shape 1 - |x|^p, whose mean is p/(p + 1); it is a triangle at 0.5 and flat at 1."""
    lengths = np.linspace(1, 0, 32, endpoint=False)
    power = mean_to_peak / max(1 - mean_to_peak, 1e-9)
    return Profile(lengths, 1 - lengths**power / (power + 1))


def given_site(case: Case, rate: float, corrosion: float = 0.0, region: str = BODY) -> Site:
    """A scar of the case's given shape, whose deepest point erodes at this rate."""
    life, wall = case.life, case.wall.region(region)
    if wall.thickness is None:
        raise InputError("wall.thickness: is needed for a life. Add it, such as 8.6 mm.")
    if life.diameter and life.diameter <= 2 * wall.thickness and wall.pressure_bearing:
        raise InputError("life.diameter: is no more than twice wall.thickness. Give the outside diameter.")
    if wall.pressure_bearing and not (wall.yield_strength and wall.tensile_strength):
        raise InputError(
            f"wall.yield_strength: the material of '{region}' has no strengths for the burst models. "
            "Give yield_strength and tensile_strength, or mark the region with pressure_bearing: false."
        )
    length = life.scar_length or ASSUMED_BORES * bore_of(case)
    mean_to_peak = life.mean_to_peak or ASSUMED_MEAN_TO_PEAK
    return Site(
        part=region,
        region=region,
        pressure_bearing=wall.pressure_bearing,
        thickness=wall.thickness,
        diameter=life.diameter or widest_bore(case) + 2 * wall.thickness,
        yield_strength=wall.yield_strength,
        tensile_strength=wall.tensile_strength,
        low_yield=(wall.yield_strength or 0.0) <= CSA_LOW_YIELD,
        pressure=case.flow.pressure or 0.0,
        erosion=rate,
        corrosion=corrosion + life.corrosion_rate,
        existing_wear=life.existing_wear if wall.pressure_bearing else 0.0,
        length=length.times_depth if isinstance(length, GrowingLength) else length,
        growing=isinstance(length, GrowingLength),
        mean_to_peak=mean_to_peak,
        profile=_assumed_profile(mean_to_peak),
        burst_factor=life.burst_factor,
        bend_radius=_tightest_bend(case),
        bend_side=_SIDES[life.bend_side],
    )


def peak_erosion(scar: Scar) -> float:
    """A scar's deepest rate, less the corrosion in it."""
    return max(float(scar.rate.max()) - scar.extra_rate, 0.0)


def _computed_site(case: Case, scar: Scar) -> Site:
    site = given_site(case, peak_erosion(scar), scar.extra_rate, scar.region)._replace(
        part=scar.part,
        bend_radius=scar.bend_radius,
        bend_side=scar.bend_side,
        relative_error=scar.relative_error,
        position=scar.position,
    )
    if not (site.erosion and scar.length > 0 and np.ptp(scar.distance) > 0):
        return site
    return site._replace(
        length=site.length if case.life.scar_length else scar.length,
        mean_to_peak=case.life.mean_to_peak or scar.mean_to_peak,
        profile=depth_profile(scar.distance, np.maximum(scar.rate - scar.extra_rate, 0.0), scar.length),
    )


def computed_sites(case: Case, scars: Sequence[Scar]) -> list[Site]:
    """One site for each scar. Existing wear is spread over them in proportion to their erosion."""
    sites = [_computed_site(case, scar) for scar in scars]
    fastest = max((site.erosion for site in sites if site.pressure_bearing), default=None)
    if fastest is None:
        return [*sites, given_site(case, 0.0)]
    return [
        site._replace(existing_wear=site.existing_wear * site.erosion / fastest) if fastest else site for site in sites
    ]


def with_intrados(sites: Sequence[Site]) -> list[Site]:
    """Add the inner wall of each bend. It may not erode at all, but it corrodes and carries the highest stress."""
    bends = {site.part: site for site in sorted(sites, key=lambda site: site.corrosion) if site.bend_radius}
    inner = {"erosion": 0.0, "existing_wear": 0.0, "bend_side": -1.0, "clock": None, "position": None}
    return [*sites, *(site._replace(**inner) for site in bends.values() if site.pressure_bearing)]  # type: ignore[arg-type]
