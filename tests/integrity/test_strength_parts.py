"""Edges of the burst formulas, the sites and the other threats. Each published equation is evaluated anew."""

import math

import numpy as np
import pytest
from scipy import stats

from erosion_cfd.case.threats import Inspection
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.roots import falling_root
from erosion_cfd.integrity.strength import burst
from erosion_cfd.integrity.strength.burst import Defect, Pipe
from erosion_cfd.integrity.strength.fitness import level_1
from erosion_cfd.integrity.threats.buried import _defect_samples, puncture_probability, share_after
from erosion_cfd.integrity.threats.risk import target_rate
from erosion_cfd.problems import InputError
from tests.integrity.cases import COMPUTED, MM_PER_YEAR, assess_life, assessed, elbow, scar, with_readings
from tests.integrity.test_retirement import CHECK, CHOKE, STRAIGHT, checked, message
from tests.integrity.test_risk import risk_of, subsiding

PIPE = Pipe(0.1, 0.01, 300e6, 500e6)


def length_of(z):
    return math.sqrt(z * PIPE.diameter * PIPE.thickness)


def test_b31g_changes_form_at_a_z_of_20_and_is_never_negative():
    found = [burst.b31g(PIPE, Defect(depth, length_of(z))) for depth, z in ((0.006, 19.9), (0.006, 20.1), (0.02, 30))]
    assert found == pytest.approx([66e6 * 0.6 / (1 - 0.4 / math.sqrt(1 + 0.8 * 19.9)), 66e6 * 0.4, 0])
    safe = [burst.b31g_safe_pressure(PIPE, Defect(0.006, length_of((a / 0.893) ** 2)), 0.5) for a in (3.99, 4.01)]
    assert safe == pytest.approx([33e6 * 0.6 / (1 - 0.4 / math.hypot(1, 3.99)), 33e6 * 0.4])
    shallow = [burst.b31g_safe_pressure(PIPE, Defect(depth, 9.0), 0.5) for depth in (0.00099, 0.00101)]
    assert shallow == pytest.approx([30e6, 33e6 * 0.899])


def test_csa_with_kiefners_flow_stress_for_a_weak_grade():
    assert burst.csa_z662(PIPE._replace(low_yield=True), Defect(0.0, 0.1)) == pytest.approx(69e6 - 1.469e-3 * 500e6)
    grades = [assessed(elbow({"wall.yield_strength": f"{mpa} MPa"})).walls[0].site.low_yield for mpa in (241, 241.3)]
    assert grades == [True, False]


@pytest.mark.parametrize("model", ["b31g", "modified-b31g", "effective-area", "dnv-f101", "pcorrc", "kiefner"])
@pytest.mark.parametrize("bar", [1, 300])
def test_the_wall_bursts_when_its_burst_pressure_is_down_to_the_load(model, bar):
    found = assessed(
        elbow(STRAIGHT | {"life.model": model, "flow.pressure": f"{bar} bar", "life.scar_length": "100 mm"})
    )
    assert found.burst_pressure(model, found.ending.burst) == pytest.approx(bar * 1e5, rel=1e-5)


def test_the_burst_factor_scales_the_burst_pressure_and_the_weakest_side_counts():
    """The intrados of this bend carries 1.3 times the stress."""
    plain, ages = assessed(elbow(CHECK | STRAIGHT)), np.array([0, 1e4 * YEAR])
    bend = assessed(elbow(CHECK | {"life.burst_factor": 0.8}))
    assert bend.burst_pressure("csa-z662", ages) == pytest.approx(
        [0.8 / 1.3 * plain.burst_pressure("csa-z662", 0.0), 0], rel=1e-4
    )
    assert burst.lorenz_factor(0.01, 1.0, -1) == pytest.approx(11)


@pytest.mark.parametrize(("side", "factor"), [("extrados", 1), ("side", 1), ("intrados", 1.3)])
def test_an_assumed_scar(side, factor):
    """Three bores long and a triangle at a mean depth of a half."""
    found = assessed(elbow(CHECK | {"life.scar_length": None, "life.bend_side": side}))
    site, straight = found.walls[0].site, assessed(elbow(CHECK | STRAIGHT))
    assert (site.length, site.profile.depths) == (pytest.approx(0.29154), pytest.approx(1 - site.profile.lengths / 2))
    assert (site.profile.lengths.max(), site.profile.lengths.min() > 0) == (1, True)
    intact = [level_1(each.case, each.walls[0].site, 0.0).allowed_pressure for each in (straight, found)]
    assert intact[0] / intact[1] == pytest.approx(factor, rel=1e-4)


def test_a_growing_scar_is_as_long_as_a_fixed_one_at_the_depth_at_which_it_bursts():
    keys = STRAIGHT | {"flow.pressure": "400 bar"}
    growing = assess_life(elbow(keys | {"life.scar_length": {"times_depth": 10}})).summary["burst_years"]
    assert assess_life(elbow(keys | {"life.scar_length": f"{10 * growing} mm"})).summary[
        "burst_years"
    ] == pytest.approx(growing)


def test_computed_scars_share_the_existing_wear_and_keep_their_shape_without_the_corrosion():
    scars = [scar(2.0, "a", extra_rate=MM_PER_YEAR), scar(0.5, "b", length=0.4), scar(9.0, "bean", "bean")]
    sites = [fate.site for fate in assessed(elbow(COMPUTED | CHOKE | {"life.existing_wear": "2 mm"}), scars).fates]
    assert [site.existing_wear for site in sites] == pytest.approx([2e-3, 5e-4, 0])
    assert [site.length for site in sites] == pytest.approx([0.2, 0.4, 0.2])
    assert sites[0].profile.depths == pytest.approx(1 - sites[0].profile.lengths / 2, abs=0.02)
    only_trim = assessed(elbow(COMPUTED | CHOKE), scars[2:])
    assert (only_trim.ending.failure, only_trim.trim.leak / YEAR) == (math.inf, pytest.approx(10 / 9))


def test_a_diameter_must_leave_a_bore_and_a_wall_needs_both_strengths():
    with pytest.raises(InputError, match="no more than twice"):
        assessed(elbow({"life.diameter": "20 mm"}))
    assert assessed(elbow({"life.diameter": "20.1 mm"})).walls
    with pytest.raises(InputError, match="no strengths"):
        assessed(elbow({"wall": {"material": "zirconia", "thickness": "5 mm", "yield_strength": "300 MPa"}}))


@pytest.mark.parametrize("shell", [1, 5, 10, 19])
def test_api_579s_bulging_factor(shell):
    """Its polynomial, by Horner's rule."""
    terms = [
        1.4656e-10,
        -1.5631e-8,
        7.1553e-7,
        -1.8462e-5,
        2.957e-4,
        -0.003054,
        0.02089,
        -0.09642,
        0.2909,
        -0.014195,
        1.001,
    ]
    case = elbow(CHECK | STRAIGHT | {"life.existing_wear": "4.28 mm"})
    site = assessed(case).walls[0].site._replace(length=shell * math.sqrt(0.09718 * 0.00856) / 1.285)
    assert level_1(case, site, 0.0).strength_factor == pytest.approx(
        0.5 / (1 - 0.5 / np.polyval(terms, shell)), rel=1e-9
    )


def test_a_scar_that_is_through_has_nothing_left():
    result = checked({"life.existing_wear": "9 mm"})
    assert "0 % of the wall is left, and it needs 20 %; 0.00 mm is left" in message(result, "fails_level_1")
    assert "it allows 0 MPa, not 10" in message(result, "fails_level_1")


@pytest.mark.parametrize("shape", [(), (3,)])
@pytest.mark.parametrize(
    ("function", "root", "most"),
    [
        (lambda x: np.exp(-x) - 0.5, math.log(2), 11),
        (lambda x: 1.0 - 2 * (x > 0.3), 0.3, 75),
    ],
)
def test_a_root_takes_few_steps(function, root, most, shape):
    """A smooth curve needs a few secant steps, and a jump at most twice the 34 halvings of bisection."""
    calls = []
    found = falling_root(lambda x: calls.append(x) or function(x), np.full(shape, 2.0) if shape else 2.0)
    assert found == pytest.approx(np.full(shape, root), abs=1e-9)
    assert len(calls) <= most + 1
    assert 0 <= np.min(calls) <= np.max(calls) <= 2


def test_the_target_on_each_of_its_branches():
    """CSA Z662's three ranges of the population times the pressure times the diameter cubed."""
    exposed = np.array([1e6, 1.15e7, 1.17e7, 7e9, 7.2e9, 1e12])
    expected = [*197 / exposed[:2] ** 0.66, *49700 / exposed[2:4], *4.05e10 / exposed[4:] ** 1.6]
    assert [target_rate(value / 1e6, 1e6, 0.1) for value in exposed] == pytest.approx(expected, rel=1e-9, abs=0)
    assert target_rate(1, 0, 0.1) == math.inf


def test_a_puncture_against_plain_sampling():
    """The resistance and the load of CSA Z662 Annex O, for a wall so thin that most hits count."""
    random, count = np.random.default_rng(1), 400_000
    tooth = random.uniform(90 - 49.19, 90 + 49.19, count) + random.uniform(3.5 - 1.516, 3.5 + 1.516, count)
    holds = (1.17 - 0.0029 * 30) * tooth * 2 * random.normal(1, 0.01, count) * 0.4 * random.normal(1.12, 0.039, count)
    load = 16.5 * stats.gamma((15.2 / 10.8) ** 2, scale=10.8**2 / 15.2).rvs(count, random) ** 0.6919
    sampled = np.mean(holds + random.normal(0.833, 26.7, count) < load)
    assert puncture_probability(Pipe(0.06, 0.002, None, 400e6)) == pytest.approx(sampled, abs=0.003)


def test_an_inspection_counts_for_the_part_of_the_year_after_it():
    assert [share_after(10 * YEAR, age * YEAR) for age in (9, 10.25, 12)] == [0, 0.25, 1]
    plain, halfway, before = (
        risk_of("B", 30, 40, **keys)["per_component_year"]["wall_loss"]
        for keys in ({}, *({"inspection": {"ages": f"{age} year"}} for age in (29.5, 29)))
    )
    spread = math.sqrt(math.log(1.25))
    found = Inspection(ages="1 year").detection * stats.lognorm(spread, scale=40 * math.exp(spread**2 / 2)).sf(
        [29.5, 29]
    )
    assert [halfway / plain, before / plain] == pytest.approx(1 - found * [0.5, 1])


def test_the_risk_of_a_first_year_and_of_the_year_after_a_reading(tmp_path):
    young, year = (risk_of("B", age, 1, external_corrosion=None)["per_component_year"] for age in (0.5, 1))
    assert (
        young
        == year
        == {"wall_loss": pytest.approx(-stats.norm.logcdf(math.sqrt(math.log(1.25)) / 2)), "subsidence": 0}
    )
    read = assessed(with_readings(tmp_path, [(0, 10), (4, 9)], {"threats.age": "4.5 year"}))
    assert read.risk.age / YEAR == pytest.approx(5)
    assert assess_life(elbow({"threats": {}})).risk["per_km_year"]["excavator"] == 0


def test_the_scatter_of_an_external_defect_and_its_pipe():
    """Oh and Lee (2018): the wall by 1 %, the length by 35 %, and the pressure and strength at 1.05 and 1.08."""
    wall, load, slenderness = _defect_samples()
    assert (wall.mean(), wall.std(), np.sqrt(slenderness).std()) == pytest.approx((1, 0.01, 0.35), rel=0.01)
    assert (load.mean(), load.std() / load.mean()) == pytest.approx(
        (1.05 / 1.08, math.hypot(0.019, 0.0333, 0.01)), rel=0.02
    )


def test_the_shares_of_a_subsidence_add_up_and_a_wall_that_is_gone_yields():
    sound, gone = (assess_life(subsiding("clamped", 20, years=years)).risk["subsidence"] for years in (None, 10))
    assert (sum(sound["sensitivity"].values()), min(sound["sensitivity"].values()) >= 0) == (pytest.approx(1), True)
    assert (gone["thickness_m"], gone["probability"], gone["sensitivity"]) == (0, 1, {})
