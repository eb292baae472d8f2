"""From made-up impacts, whose answer is known, to the wall map, the peak, its error and the scars."""

import dataclasses
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest

from erosion_cfd.constants import YEAR
from erosion_cfd.erosion.abrasion import abrasion_notices
from erosion_cfd.erosion.convergence import estimated_error, mesh_study
from erosion_cfd.erosion.laws import Hits, erosion_ratio
from erosion_cfd.erosion.parts import wall_parts
from erosion_cfd.erosion.peak import grains_needed
from erosion_cfd.erosion.scars import RIM, find_scars
from erosion_cfd.erosion.settings import erosion_notices, erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.screening.table import screen
from erosion_cfd.stages.formula_gap import below_formula
from tests.mesh.samples import ELBOW, case_of, grid_of
from tests.particles.ducts import SAND

SPOT = 0.02
"""Standard deviation of a bell of impacts on the extrados, 45 degrees into the bend."""
CENTRE = np.array([0.1 * math.sqrt(0.5), 0.075 - 0.1 * math.sqrt(0.5), 0])


@pytest.fixture(scope="module")
def elbow():
    return grid_of(ELBOW, refinement=0.6)


def settings_of(rate="1 g/s", **sections):
    return erosion_settings(case_of(ELBOW, sand={"diameter": "300 um", "rate": rate}, **sections))


def rain(grid, count, seed=0, speed=20.0, centres=(CENTRE,)):
    """One impact per grain at 30 degrees, in bells round these points."""
    rng, area = np.random.default_rng(seed), np.linalg.norm(grid.face_area[grid.wall], axis=1)
    bells = [np.exp(-((grid.face_centre[grid.wall] - at) ** 2).sum(axis=1) / (2 * SPOT**2)) for at in centres]
    chance, ones, none = area * sum(bells), np.ones(count), np.empty(0)
    return Impacts(
        np.arange(count), rng.choice(len(area), count, p=chance / chance.sum()), speed * ones, math.pi / 6 * ones,
        300e-6 * ones, ones / max(count, 1), np.full(len(area), np.inf), none, none, none, none, grid.mesh_hash,
        SAND, {"tracked": count or 100}, [],
    )  # fmt: skip


def test_loss_summed_over_faces_equals_loss_summed_over_impacts(elbow):
    impacts, settings = rain(elbow, 5000), settings_of()
    loss = assess_wall(elbow, impacts, settings)
    removed = impacts.weight @ erosion_ratio(
        "auto", Hits(impacts.speed, impacts.angle, impacts.diameter, 2650, 1), settings.wall
    )
    assert 7800 * loss.rate @ np.linalg.norm(elbow.face_area[elbow.wall], axis=1) == pytest.approx(
        1e-3 * removed, rel=1e-9
    )
    assert loss.summary["wall_loss_kg_per_kg"] == pytest.approx(removed)
    assert loss.summary["peak_mm_per_year"] == pytest.approx(1e3 * YEAR * loss.rate.max())
    assert loss.summary["velocity_exponent"] == pytest.approx(2.41)
    assert loss.impact_speed[loss.rate.argmax()] == pytest.approx(20)


def test_the_scar_of_a_bell(elbow):
    loss = assess_wall(elbow, rain(elbow, 300_000), settings_of())
    scar, reach = find_scars(elbow, loss)[0], math.sqrt(-2 * math.log(RIM))
    assert loss.summary["peak_angle_deg"] == pytest.approx(45, abs=5)
    assert scar.length == loss.summary["scar_length_m"] == pytest.approx(2 * reach * SPOT, rel=0.1)
    assert scar.mean_to_peak == pytest.approx(math.sqrt(math.pi / 2) * math.erf(reach / math.sqrt(2)) / reach, rel=0.1)
    assert (scar.part, scar.bend_radius, scar.rate.max()) == ("bend", 0.075, loss.rate.max())
    assert scar.bend_side > 0.9


def test_the_peak_does_not_follow_the_mesh(elbow):
    grids = elbow, grid_of(ELBOW, refinement=0.9)
    coarse, fine = (assess_wall(grid, rain(grid, 200_000), settings_of()).summary["peak_mm_per_kg"] for grid in grids)
    assert coarse == pytest.approx(fine, rel=0.04)


def test_the_stated_error_is_the_scatter_between_seeds(elbow):
    settings = settings_of()
    losses = [assess_wall(elbow, rain(elbow, 5000, seed), settings) for seed in range(24)]
    face = losses[0].per_kg.argmax()
    depths = np.array([loss.per_kg[face] for loss in losses])
    assert depths.std(ddof=1) / depths.mean() == pytest.approx(
        np.mean([loss.relative_error[face] for loss in losses]), rel=0.3
    )


def test_auto_stops_at_three_percent(elbow):
    needed = grains_needed(elbow)
    assert needed(rain(elbow, 3000)) > 1
    assert needed(rain(elbow, 100_000)) < 1


def test_regions_have_their_own_material_and_share_no_wear(elbow):
    hard = (elbow.face_centre[elbow.wall, 2] > 0).astype(np.int32)
    grid = dataclasses.replace(elbow, wall_region=hard, regions=["body", "cage"])
    settings = settings_of(wall={"regions": {"cage": {"material": "tungsten-carbide"}}}, erosion={"law": "dnv"})
    regions = assess_wall(grid, rain(grid, 300_000), settings).summary["regions"]
    expected = (1.1e-10 * 20**2.3 / 3 / 15250) / (2e-9 * 20**2.6 * 0.989 / 7800)
    assert regions["cage"]["peak_mm_per_kg"] / regions["body"]["peak_mm_per_kg"] == pytest.approx(expected, rel=0.05)


def test_each_bend_of_a_route_has_its_peak():
    bend = {"bend": "90 deg", "radius": "75 mm"}
    grid = grid_of({"kind": "route", "bore": "50 mm", "segments": [bend, {"straight": "200 mm"}, bend]}, refinement=0.4)
    second = np.array([0.1 * math.sqrt(0.5), 0.275 + 0.1 * math.sqrt(0.5), 0])
    loss = assess_wall(grid, rain(grid, 100_000, centres=(CENTRE, second)), settings_of())
    assert wall_parts(grid).names == ["upstream", "bend-1", "bend-2"]
    assert [loss.summary["parts"][name]["peak_angle_deg"] for name in ("bend-1", "bend-2")] == pytest.approx(
        [45, 45], abs=8
    )
    assert {scar.part for scar in find_scars(grid, loss)[:2]} == {"bend-1", "bend-2"}


def test_corrosion_adds_to_the_scar_and_not_to_its_error(elbow):
    loss = assess_wall(elbow, rain(elbow, 5000), settings_of())
    scar = find_scars(elbow, loss, np.full(len(loss.rate), loss.rate.max()))[0]
    assert (scar.rate.max(), scar.extra_rate) == (2 * loss.rate.max(), loss.rate.max())
    assert scar.relative_error == pytest.approx(loss.relative_error[loss.rate.argmax()] / 2)


@pytest.mark.parametrize(("count", "rate"), [(0, "1 g/s"), (1, "1 g/s"), (500, "0 g/s")])
def test_little_or_no_sand_gives_strict_json(elbow, count, rate):
    loss = assess_wall(elbow, rain(elbow, count), settings_of(rate))
    json.dumps(loss.summary, allow_nan=False)
    assert (loss.summary["peak_mm_per_year"] > 0) == (count == 1)
    assert ("no_impacts" in dict(loss.notices)) == (count == 0)
    assert all(scar.length > 0 and np.isfinite(scar.rate).all() for scar in find_scars(elbow, loss))


@pytest.mark.parametrize(("law", "speed", "low"), [("tulsa", 15, False), ("tulsa", 100, True), ("dnv", 15, True)])
def test_a_low_law_is_named(elbow, law, speed, low):
    loss = assess_wall(elbow, rain(elbow, 1000, speed=speed), settings_of(erosion={"law": law}))
    assert ("law_low" in dict(loss.notices)) == low


def study(peaks, error=1e-4):
    runs = [SimpleNamespace(summary={"peak_mm_per_kg": peak, "peak_relative_error": error}) for peak in peaks]
    return mesh_study(list(zip((27_000, 8_000, 125_000), runs, strict=True)))


def test_the_grid_convergence_index_of_an_exact_power_law():
    peaks = [1 + 10 * cells**-1.5 for cells in (30, 20, 50)]
    found, notices = study(peaks)
    assert (found["order"], found["extrapolated_mm_per_kg"]) == pytest.approx((1.5, 1))
    assert found["gci"] == pytest.approx(1.25 * (peaks[0] - 1) / peaks[0])
    assert notices == []


def test_noise_gives_no_order_and_growth_a_warning():
    found, notices = study([1.0, 1.02, 0.99], error=0.03)
    assert (found["order"], found["converging"], notices) == (None, True, [])
    assert found["gci"] == pytest.approx(0.045)
    assert "mesh_dependent" in dict(study([1.0, 0.95, 1.15])[1])


def test_a_study_needs_three_meshes_that_wear():
    found, notices = study([1.0, 0.0, 1.1])
    assert (found["gci"], [notice.code for notice in notices]) == (None, ["mesh_study_failed"])


@pytest.mark.parametrize(("count", "noisy"), [(500, True), (50_000, False)])
def test_a_peak_with_an_error_over_five_percent_is_named(elbow, count, noisy):
    loss = assess_wall(elbow, rain(elbow, count), settings_of())
    assert (loss.summary["peak_relative_error"] > 0.05) == ("peak_imprecise" in dict(loss.notices)) == noisy


def test_crushed_proppant_triples_the_wear(elbow):
    cases = (case_of(ELBOW, sand={"diameter": "300 um", "rate": "1 g/s", "crushed": share}) for share in (0, 1))
    whole, crushed = (assess_wall(elbow, rain(elbow, 500), erosion_settings(case)).rate for case in cases)
    assert crushed == pytest.approx(3 * whole)


def test_the_spread_covers_the_credible_laws_and_the_wall(elbow):
    summary = assess_wall(elbow, dataclasses.replace(rain(elbow, 500), wall_factors=(0.5, 1.2)), settings_of()).summary
    spread, by_law = summary["spread"], summary["by_law"]
    assert by_law.keys() - spread["laws"] == {"finnie", "sundararajan-shewmon"}
    assert (spread["low_mm_per_kg"], spread["high_mm_per_kg"]) == pytest.approx(
        (0.5 * by_law["dnv"], 1.2 * by_law["auto"])
    )


@pytest.mark.parametrize(("speed", "warned"), [(20.0, False), (0.1, True)])
def test_abrasion_round_a_bend_by_hand(elbow, speed, warned):
    """A grain that slides through 90 degrees at 5 m/s does 39.27 J/kg, and removes 2.47e-7 kg/kg at a K of 1e-3."""
    impacts = rain(elbow, 5000, speed=speed)
    rubbing = np.bincount(impacts.face, impacts.weight * math.pi / 2 * 25, len(impacts.passage))
    loss = assess_wall(elbow, dataclasses.replace(impacts, rubbing=rubbing), settings_of("1 kg/s"))
    assert 7800 * loss.abrasion @ np.linalg.norm(elbow.face_area[elbow.wall], axis=1) == pytest.approx(
        2.47e-7, rel=0.01
    )
    assert ("abrasion_governs" in dict(loss.notices)) == warned


def test_abrasion_of_the_body_is_not_hidden_by_the_wear_of_the_trim():
    grid = SimpleNamespace(regions=["body", "bean"], wall_region=np.array([0, 1]))
    sliding, settings = np.array([1e-3 / YEAR, 0.0]), settings_of("1 kg/s")
    ((_, message),) = abrasion_notices(grid, sliding, np.array([0.5, 50]) * sliding[0], settings)
    assert "in 'body': 1 mm/year" in message
    assert abrasion_notices(grid, sliding, np.array([2, 50]) * sliding[0], settings) == []
    assert abrasion_notices(grid, sliding, 0 * sliding, settings_of("0 kg/s")) == []


@pytest.mark.parametrize(("constant", "low"), [(1e-9, False), (1e-7, True)])
def test_one_s_own_law_that_stands_aside_is_named_and_warns_if_it_wears_more(elbow, constant, low):
    erosion = {"law": "auto", "custom": {"K": constant, "n": 2.6, "angles": {"30 deg": 1, "90 deg": 1}}}
    case = case_of(ELBOW, sand={"diameter": "300 um", "rate": "1 g/s"}, erosion=erosion)
    assert list(dict(erosion_notices(case))) == ["custom_aside"]
    assert ("law_low" in dict(assess_wall(elbow, rain(elbow, 500), erosion_settings(case)).notices)) == low


def test_the_stated_error_of_a_broad_peak_is_its_scatter(elbow):
    """Many faces compete for the peak of a whole row of bells."""
    row = [np.array([0.1 * math.sin(a), 0.075 - 0.1 * math.cos(a), 0]) for a in np.linspace(0, 1.5, 9)]
    runs = [assess_wall(elbow, rain(elbow, 3000, seed, centres=row), settings_of()).summary for seed in range(12)]
    peaks = [run["peak_mm_per_kg"] for run in runs]
    assert 0.5 < np.std(peaks, ddof=1) / np.mean(peaks) / np.mean([run["peak_relative_error"] for run in runs]) < 1.4


@pytest.mark.parametrize(("refinement", "warned"), [(0.6, False), (0.3, True)])
def test_a_coarse_mesh_warns_with_an_estimate(elbow, refinement, warned):
    error, notices = estimated_error(case_of(ELBOW, refinement=refinement), elbow)
    assert [notice.code for notice in notices] == ["mesh_dependent"] * warned
    assert all(f"{100 * error.size:.0f} %" in notice.message for notice in notices)


def test_a_second_bend_in_a_gas_warns_that_its_peak_may_be_low(elbow):
    bend = {"bend": "90 deg", "radius": "75 mm"}
    air = {"fluid": {"density": "1.2 kg/m^3", "viscosity": "1.8e-5 Pa*s"}}
    for bends, fluid, warned in ((2, air, True), (1, air, False), (2, {}, False)):
        case = case_of({"kind": "route", "bore": "50 mm", "segments": [bend] * bends}, refinement=1, **fluid)
        error, notices = estimated_error(case, elbow)
        assert bool(notices) == (error.bias > 0) == warned


@pytest.mark.parametrize(("speed", "noted"), [(20.0, False), (0.05, True)])
def test_a_peak_far_below_the_formula_is_noted(elbow, speed, noted):
    case = case_of(ELBOW, sand={"diameter": "300 um", "rate": "1 g/s"})
    loss = assess_wall(elbow, rain(elbow, 500, speed=speed), erosion_settings(case))
    assert [notice.code for notice in below_formula(case, loss, screen(case))] == ["cfd_below_formula"] * noted
