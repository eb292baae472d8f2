"""From impacts to the map of wall loss, its peaks and the comparison of laws."""

import dataclasses
import math
import statistics
from typing import cast

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.laws import FALLBACK_LAW, IMPACT_LAWS
from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.erosion.averaging import Averager
from erosion_cfd.erosion.laws import Hits, erosion_ratio, holds, law_used
from erosion_cfd.erosion.parts import WallParts, deepest, wall_parts
from erosion_cfd.erosion.peak import averaged_with_error
from erosion_cfd.erosion.scars import ScarFinder
from erosion_cfd.erosion.summary import ErosionSummary, LocalPeak, Peak, Peaks
from erosion_cfd.erosion.wear import ErosionSettings, Target, WallLoss
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.problems import Notice

_FAR_BELOW = 2.5
_IMPRECISE = 0.05
_FASTER = 1.05


def assess_wall(grid: Grid, impacts: Impacts, settings: ErosionSettings) -> WallLoss:
    """Apply every law that holds for the wall to the same impacts, and map the chosen one."""
    targets = [settings.regions.get(name, settings.wall) for name in grid.regions]
    laws = [law for law in IMPACT_LAWS if any(holds(law, target) for target in targets)]
    law = settings.law if settings.law in laws else FALLBACK_LAW
    averager, density = Averager(grid, impacts.passage), np.array([target.density for target in targets])

    def volumes(name: str, speed: Array = impacts.speed) -> Array:
        hits = Hits(speed, impacts.angle, impacts.diameter, impacts.settings.density, settings.sharpness)
        return impacts.weight * _volume_ratios(name, hits, grid.wall_region[impacts.face], targets)

    def averaged(values: Array) -> Array:
        return averager(np.bincount(impacts.face, values, len(averager.area)).astype(float)[:, None])[:, 0]

    lost = volumes(law)
    per_kg, error = averaged_with_error(averager, impacts, lost)
    worn = np.maximum(per_kg, 1e-300)
    speed, angle = averaged(lost * impacts.speed) / worn, averaged(lost * impacts.angle) / worn
    rate = per_kg * settings.sand_rate
    unsummed = cast(ErosionSummary, {})  # the peaks are read from the map
    loss = WallLoss(rate, per_kg, error, speed, angle, averager.width, grid.mesh_hash, settings, unsummed, [])

    peak = per_kg.argmax()
    faster = averaged(volumes(law, _FASTER * impacts.speed))[peak]
    by_law = {name: 1e3 * float((per_kg if name == law else averaged(volumes(name))).max()) for name in laws}
    summary: ErosionSummary = {
        "law": law,
        **_peaks(grid, loss, law, targets),
        "by_law": by_law,
        "law_spread": max(by_law.values()) / min(by_law.values()) if min(by_law.values()) else None,
        "velocity_exponent": math.log(faster / per_kg[peak], _FASTER) if per_kg[peak] else None,
        "wall_loss_kg_per_kg": float((per_kg * averager.area) @ density[grid.wall_region]),
    }
    return dataclasses.replace(loss, summary=summary, notices=_notices(summary, impacts))


def _volume_ratios(law: str, hits: Hits, region: Array, targets: list[Target]) -> Array:
    """m³ of wall per kg of sand, for each impact."""
    ratios = np.zeros(len(region))
    for number, target in enumerate(targets):
        on = region == number
        some = hits._replace(
            speed=hits.speed[on].astype(float), angle=hits.angle[on].astype(float), diameter=hits.diameter[on]
        )
        ratios[on] = erosion_ratio(law, some, target) / target.density
    return ratios


def _peaks(grid: Grid, loss: WallLoss, law: str, targets: list[Target]) -> Peaks:
    """The summary's entries for the whole wall, each part and each region."""
    parts, top = wall_parts(grid), int(loss.per_kg.argmax())

    def describe(among: Array) -> LocalPeak:
        face = deepest(loss.per_kg, among)
        region = grid.wall_region[face]
        name, target = grid.regions[region], targets[region]
        return {
            "region": name,
            "material": target.material,
            "law": law_used(law, target),
            **_peak(grid, loss, parts, face),
        }

    finder = ScarFinder(grid, loss, parts)
    scar = finder.scar(finder.patch(parts.number == parts.number[top]))
    return {
        **_peak(grid, loss, parts, top),
        "peak_part": scar.part,
        "peak_region": scar.region,
        "scar_length_m": scar.length if loss.per_kg[top] else 0.0,
        "mean_to_peak": scar.mean_to_peak,
        "averaging_width_m": float(loss.width[top]),
        "parts": {name: describe(parts.number == number) for number, name in enumerate(parts.names)},
        "regions": {name: describe(grid.wall_region == number) for number, name in enumerate(grid.regions)},
    }


def _peak(grid: Grid, loss: WallLoss, parts: WallParts, face: int) -> Peak:
    worn = loss.per_kg[face] > 0
    return {
        "peak_mm_per_year": float(loss.rate[face] / MM_PER_YEAR),
        "peak_mm_per_kg": float(1e3 * loss.per_kg[face]),
        "peak_relative_error": float(loss.relative_error[face]) if worn else None,
        "peak_position_m": grid.face_centre[grid.wall][face].tolist() if worn else None,
        "peak_angle_deg": math.degrees(parts.angle[face]) if worn and np.isfinite(parts.angle[face]) else None,
    }


def _notices(summary: ErosionSummary, impacts: Impacts) -> list[Notice]:
    law, peak, tracked = summary["law"], summary["peak_mm_per_kg"], impacts.summary["tracked"]
    error = summary["peak_relative_error"]
    if error is None:
        message = f"None of the {tracked} grains wore the wall. The wear is too small to measure with so many."
        return [Notice("no_impacts", message)]
    notices = []
    if error > _IMPRECISE:
        message = (
            f"The peak has a standard error of {100 * error:.0f} % from {tracked} grains, "
            "and so noisy a peak tends to be too high. Raise tracking.particles."
        )
        notices.append(Notice("peak_imprecise", message))
    others = [value for name, value in summary["by_law"].items() if name != law]
    if law == "tulsa" and summary["by_law"].get("ecrc", 0) > 1.5 * peak:
        message = (
            f"The tulsa law rises too slowly with speed: here ecrc gives {summary['by_law']['ecrc'] / peak:.1f} times "
            "as much wear. Set erosion.law to ecrc or oka for so fast a flow."
        )
        notices.append(Notice("law_low", message))
    elif others and statistics.median(others) > _FAR_BELOW * peak:
        message = (
            f"The median of the other laws is {statistics.median(others) / peak:.1f} times the wear by {law}, so the "
            "life may be too long. Compare them before you rely on erosion.law."
        )
        notices.append(Notice("law_low", message))
    return notices
