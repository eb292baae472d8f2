"""Deterministic lives, the search of the whole wall, and the inverse answers."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.assessment import input_doubts
from erosion_cfd.integrity.strength.defects import years_to_leak
from erosion_cfd.problems import InputError
from tests.integrity.cases import COMPUTED, MM_PER_YEAR, assess_life, assessed, codes, elbow, scar, shipped

seeded = settings(max_examples=60, derandomize=True, deadline=None)
SITUATIONS = st.fixed_dictionaries(
    {
        "life.model": st.sampled_from(list(BURST_MODELS)),
        "life.bend_side": st.sampled_from(["extrados", "intrados"]),
        "life.mean_to_peak": st.floats(0.2, 1),
        "life.scar_length": st.sampled_from(["20 mm", "150 mm", "2 m", {"times_depth": 50}]),
        "life.existing_wear": st.sampled_from(["0 mm", "1 mm"]),
        "life.corrosion_rate": st.sampled_from(["0 mm/year", "0.05 mm/year"]),
        "life.diameter": st.sampled_from([None, "130 mm"]),
    }
)


def years(situation, rate, pressure, wall):
    keys = {"life.peak_rate": f"{rate} mm/year", "flow.pressure": f"{pressure} bar", "wall.thickness": f"{wall} mm"}
    return assessed(elbow(situation | keys)).ending.failure / YEAR


def test_the_elbow_of_nam_et_al_2018():
    life = assess_life(shipped("cases/nam2018-published")).summary
    assert (life["leak_years"], life["burst_years"]) == pytest.approx((14.23, 27.22), abs=0.005)
    assert (life["governing"], life["burst_after_leak"], life["years"]) == ("leak", True, life["leak_years"])


def test_flat_loss_bursts_that_elbow_before_it_leaks():
    life = assess_life(shipped("cases/nam2018-published", {"life.mean_to_peak": 1})).summary
    assert life["years"] == life["burst_years"] == pytest.approx(27.223 / 2, abs=0.005)
    assert (life["governing"], life["burst_after_leak"]) == ("burst", False)


def test_the_bends_stress_factor_counts_at_the_intrados_only():
    """A bend radius of 1.5 outside diameters gives 1.25 there."""
    bend = {"life.diameter": "100 mm"}
    straight = {"geometry": {"kind": "pipe", "bore": "100 mm", "length": "1 m"}} | bend
    bursts = [
        assess_life(elbow(keys)).summary["burst_years"]
        for keys in (bend, straight, bend | {"life.bend_side": "intrados"}, straight | {"flow.pressure": "125 bar"})
    ]
    assert bursts[0] == pytest.approx(bursts[1])
    assert bursts[2] == pytest.approx(bursts[3])
    assert bursts[2] < bursts[0]


def test_even_corrosion_bursts_a_bend_at_its_intrados_as_barlow_says():
    keys = {"life.model": "kiefner", "life.peak_rate": "0 mm/year", "life.corrosion_rate": "1 mm/year"}
    life = assess_life(elbow(keys | {"life.diameter": "100 mm"})).summary
    assert life["burst_years"] == pytest.approx(10 - 1.25 * 10 * 100 / (2.3 * 360))
    assert life["leak_years"] == pytest.approx(10)


def test_the_time_to_the_minimum_wall():
    life = assess_life(elbow({"life.allowable_stress": "138 MPa", "life.existing_wear": "1 mm"})).summary
    wall = 10 * 120 / (2 * (138 + 0.4 * 10))
    assert (1000 * life["minimum_wall_m"], life["minimum_wall_years"]) == pytest.approx((wall, 9 - wall))


@seeded
@given(SITUATIONS, st.floats(0.01, 10), st.floats(1, 600), st.floats(3, 20), st.floats(1.001, 2))
def test_more_sand_more_pressure_or_less_wall_never_lengthens_life(situation, rate, pressure, wall, more):
    most = years(situation, rate, pressure, wall) * (1 + 1e-7)
    assert years(situation, rate * more, pressure, wall) <= most
    assert years(situation, rate, pressure * more, wall) <= most
    assert years(situation, rate, pressure, wall / more) <= most


@seeded
@given(SITUATIONS, st.floats(0.05, 1), st.floats(1, 200), st.floats(8, 20))
def test_each_inverse_answer_returns_the_design_life(situation, rate, pressure, wall):
    keys = {"life.peak_rate": f"{rate} mm/year", "flow.pressure": f"{pressure} bar", "wall.thickness": f"{wall} mm"}
    case = elbow(situation | keys)
    life = assess_life(case).summary
    fed_back = [
        years(situation, rate * life["allowed_sand_kg_per_s"] / case.sand.rate, pressure, wall),
        years(situation, rate * (life["allowed_velocity_m_s"] / 10) ** 2.6, pressure, wall),
        years(situation, life["allowed_peak_mm_per_year"], pressure, wall),
    ]
    assert fed_back == pytest.approx([20] * 3, rel=1e-6)
    # B31G's jump can leave no wall with exactly the design life; the answer is then the thinnest that exceeds it.
    needed = 1000 * life["needed_thickness_m"]
    assert years(situation, rate, pressure, needed * 0.9999) < 20 < years(situation, rate, pressure, needed * 1.0001)


@pytest.mark.parametrize("method", ["monte-carlo", "root-finding", "form"])
@pytest.mark.parametrize("computed", [False, True])
def test_zero_sand_gives_no_finite_life(method, computed):
    keys = {
        "sand.rate": "0 kg/s",
        "life.method": method,
        "uncertainty.flow.pressure": {"distribution": "normal", "cov": 0.05},
    }
    case = elbow(keys | (COMPUTED if computed else {"life.peak_rate": "0 mm/year"}))
    life = assess_life(case, [scar(0.0)] if computed else None).summary
    assert [life[key] for key in ("leak_years", "burst_years", "years", "governing")] == [None] * 4
    assert not any(life["probability"]["either"])
    assert json.loads(json.dumps(life, allow_nan=False)) == life


@pytest.mark.parametrize("method", ["monte-carlo", "root-finding", "form"])
@pytest.mark.parametrize("keys", [{"flow.pressure": "2000 bar"}, {"life.existing_wear": "11 mm"}])
def test_a_wall_that_fails_on_day_one_says_so(keys, method):
    scatter = {"life.method": method, "uncertainty.life.peak_rate": {"distribution": "weibull", "cov": 0.5}}
    result = assess_life(elbow(keys | scatter))
    assert (result.summary["years"], result.summary["allowed_sand_kg_per_s"]) == (0, 0)
    assert min(result.summary["probability"]["either"]) == pytest.approx(1)
    assert "fails_on_day_one" in codes(result)


def test_a_long_shallow_scar_bursts_before_the_deepest_point():
    case, pit = elbow(COMPUTED | {"flow.pressure": "300 bar"}), scar(1.0, "bend-1", length=0.01)
    life = assess_life(case, [pit, scar(0.8, "bend-2", length=1.0, flatness=9)]).summary
    assert (life["governing"], life["part"]) == ("burst", "bend-2")
    assert life["leak_years"] == life["parts"]["bend-1"]["years"] == pytest.approx(10)
    assert life["burst_years"] < 10


def test_the_computed_scar_sets_the_mean_depth_unless_the_case_does():
    flat = [scar(1.0, flatness=3)]
    computed, told = (assess_life(elbow(COMPUTED | keys), flat) for keys in ({}, {"life.mean_to_peak": 0.5}))
    assert told.summary["burst_years"] == pytest.approx(assess_life(elbow()).summary["burst_years"])
    assert computed.summary["burst_years"] == pytest.approx(told.summary["burst_years"] * 0.5 / 0.75)


def test_trim_wears_through_and_only_the_body_leaks():
    choke = {"kind": "choke", "bore": "100 mm", "bean_bore": "40 mm", "bean_length": "50 mm"}
    trim = {"bean": {"material": "tungsten-carbide", "thickness": "6 mm"}}
    case = elbow(COMPUTED | {"geometry": choke, "wall.regions": trim})
    result = assess_life(case, [scar(0.5, "body"), scar(3.0, "bean", "bean")])
    assert (result.summary["leak_years"], result.summary["trim_years"]) == pytest.approx((20, 2))
    assert result.summary["parts"]["bean"]["governing"] == "wear-through"
    assert {"trim_wears_first", "burst_approximate"} <= set(codes(result))


def test_less_sand_does_not_slow_the_corrosion_in_a_scar():
    life = assess_life(elbow(COMPUTED | {"flow.pressure": "1 bar"}), [scar(1.0, extra_rate=0.25 * MM_PER_YEAR)]).summary
    assert life["leak_years"] == pytest.approx(8)
    assert life["allowed_sand_kg_per_s"] * 86400 == pytest.approx(10 * (10 - 0.25 * 20) / 20)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"life.model": "b31g", "flow.pressure": "10 bar"}, "80 %"),
        ({"life.model": "dnv-f101", "flow.pressure": "10 bar"}, "85 %"),
        ({"wall.thickness": "30 mm"}, "thin-wall"),
        ({"wall.yield_strength": "205 MPa"}, "241 MPa"),
    ],
)
def test_a_model_warns_outside_its_range(keys, words):
    assert words in dict(assess_life(elbow(keys)).notices)["burst_model_out_of_range"]
    inside = elbow({"life.model": keys.get("life.model", "csa-z662"), "flow.pressure": "300 bar"})
    assert "burst_model_out_of_range" not in codes(assess_life(inside))


def test_a_valid_model_that_bursts_much_sooner_is_named():
    assert "b31g, inside" in dict(assess_life(elbow({"flow.pressure": "300 bar"})).notices)["burst_models_disagree"]
    assert "burst_models_disagree" not in codes(assess_life(elbow({"flow.pressure": "10 bar"})))


def test_without_a_pressure_only_the_leak_is_assessed():
    result = assess_life(elbow({"flow.pressure": None}))
    assert (result.summary["years"], result.summary["burst_years"], codes(result)) == (
        pytest.approx(10),
        None,
        ["no_pressure"],
    )


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"wall.thickness": None}, "wall.thickness"),
        ({"life.diameter": "15 mm"}, "life.diameter"),
        ({"wall": {"material": "zirconia", "thickness": "5 mm"}}, "wall.yield_strength"),
        ({"uncertainty.wall.thicknes": {"distribution": "normal", "cov": 0.1}}, "Did you mean 'wall.thickness'"),
        ({"uncertainty.wall.regions.cage.thickness": {"distribution": "normal", "cov": 0.1}}, "no 'cage'"),
        ({"life.scar_length": 390}, "life.scar_length: 390 has no unit"),
        ({"life.start": "01/02/2020"}, "life.start"),
    ],
)
def test_faults_are_named_before_any_cfd(keys, key):
    with pytest.raises(InputError, match=key):
        input_doubts(elbow(COMPUTED | keys), before_cfd=True)


def test_the_map_of_years_to_leak():
    rates = np.array([0.0, 1.0, 2.0]) * MM_PER_YEAR
    assert years_to_leak(elbow({"life.existing_wear": "2 mm"}), "body", rates) == pytest.approx([math.inf, 9, 4])


def test_a_given_rate_needs_no_grain_size_for_the_allowed_sand():
    case = elbow({"sand.diameter": None})
    assert assess_life(case).summary == assess_life(elbow()).summary
    with pytest.raises(InputError, match=r"^sand: needs a grain size"):
        case.sand.size_below(0.5)


@pytest.mark.parametrize("change", [{"wall.yield_strength": "500 MPa"}, {"sand.rate": "0 kg/s"}])
def test_inputs_that_contradict_each_other_are_pointed_out(change):
    assert "inputs_disagree" in codes(assess_life(elbow(change)))
    assert "inputs_disagree" not in codes(assess_life(elbow()))


def test_a_corrosion_model_beside_a_given_rate_is_not_dropped_in_silence():
    wet = {"screening.corrosion.co2_pressure": "1 bar", "fluid.temperature": "60 degC"}
    result = assess_life(elbow(wet))
    assert "corrosion_not_counted" in codes(result)
    assert result.summary["leak_years"] == pytest.approx(10)  # 10 mm at 1 mm/year
    assert "corrosion_not_counted" not in codes(assess_life(elbow(wet | COMPUTED), [scar(1.0)]))
