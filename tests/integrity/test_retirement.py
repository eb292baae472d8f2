"""The piping codes, API 570's intervals and API 579's level 1.

The check elbow's values are an independent evaluation of the published equations; the rest is arithmetic.
"""

from datetime import date

import pytest

from erosion_cfd.constants import ZERO_CELSIUS
from erosion_cfd.integrity.strength.codes import derating
from erosion_cfd.integrity.strength.fitness import level_1
from erosion_cfd.problems import InputError
from tests.integrity.cases import COMPUTED, assess_life, assessed, codes, elbow, scar

CHECK = {
    "geometry": {"kind": "elbow", "bore": "97.18 mm", "bend_radius": "152.4 mm"},
    "wall": {"thickness": "8.56 mm"},
    "life.peak_rate": "0.1 mm/year",
}
STRAIGHT = {"geometry": {"kind": "pipe", "bore": "97.18 mm", "length": "1 m"}}
CHOKE = {"geometry": {"kind": "choke", "bore": "100 mm", "bean_bore": "40 mm", "bean_length": "50 mm"}}


def checked(keys=()):
    return assess_life(elbow(CHECK | dict(keys)))


def message(result, code):
    return " ".join(text for found, text in result.notices if found == code)


@pytest.mark.parametrize(
    ("keys", "wall", "basis"),
    [
        ({}, 4.027, "b31.3"),
        ({"life.bend_side": "intrados"}, 5.192, "b31.3"),
        ({"life.code": "B31.4"}, 3.289, "b31.4"),
        ({"life.code": "b31.4", "life.bend_side": "intrados"}, 3.289, "b31.4"),
        ({"life.code": "ASME B31.8", "life.design_factor": 0.5}, 4.737, "b31.8"),
        ({"life.code": 31.8, "life.design_factor": 0.5, "fluid.temperature": "232 degC"}, 4.737 / 0.867, "b31.8"),
        ({"life.code": "b31.4", "life.allowable_stress": "120.65 MPa"}, 4.737, "b31.4"),
        ({"life.design_pressure": "100 bar", "flow.pressure": "20 bar"}, 4.027, "b31.3"),
        ({"life.design_pressure": "100 bar", "flow.pressure": None}, 4.027, "b31.3"),
        ({"life.design_pressure": "20 bar"}, 4.027, "b31.3"),
        ({"wall.yield_strength": "180 MPa"}, 1143 / (2 * 124), "b31.3"),
        ({"life.retirement_thickness": "3 mm"}, 4.027, "b31.3"),
        ({"life.retirement_thickness": "5 mm"}, 5, "life.retirement_thickness"),
        ({"wall.corrosion_allowance": "3 mm"}, 5.56, "wall.corrosion_allowance"),
        ({"wall.corrosion_allowance": "6 mm"}, 4.027, "b31.3"),
        ({"wall.corrosion_allowance": "0 mm"}, 4.027, "b31.3"),
    ],
)
def test_the_wall_retires_at_the_thickest_of_its_limits(keys, wall, basis):
    life = checked(keys).summary
    assert (1000 * life["retirement_thickness_m"], life["retirement_basis"]) == (pytest.approx(wall, abs=1e-3), basis)
    assert (
        life["retirement_years"] == life["remaining_to_retirement_years"] == pytest.approx(10 * (8.56 - wall), abs=0.01)
    )
    assert life["parts"]["body"]["retirement_years"] == life["retirement_years"]
    assert life["minimum_wall_m"] <= life["retirement_thickness_m"]


def test_even_corrosion_retires_a_bend_at_its_intrados():
    result = checked({"life.peak_rate": "0 mm/year", "life.corrosion_rate": "1 mm/year", "life.start": "2000-01-01"})
    assert result.summary["retirement_years"] == pytest.approx(8.56 - 5.192, abs=1e-3)
    assert "intrados" in message(result, "below_minimum_wall")


def test_a_wall_that_bursts_above_its_limit_retires_then():
    life = checked({"life.burst_factor": 0.3, "life.mean_to_peak": 1}).summary
    assert 0 < life["retirement_years"] == life["burst_years"] < life["minimum_wall_years"]
    assert life["retirement_basis"] == "burst"
    assert 1000 * life["retirement_thickness_m"] == pytest.approx(8.56 - life["burst_years"] / 10)


@pytest.mark.parametrize("tolerance", [0.125, "12.5 %", "12.5%"])
def test_the_tolerance_thins_the_new_wall_and_leaves_the_diameter(tolerance):
    life = checked({"wall.tolerance": tolerance}).summary
    assert (life["leak_years"], life["retirement_years"]) == pytest.approx((74.9, 74.9 - 40.27), abs=0.01)
    allowance = checked({"wall.tolerance": tolerance, "wall.corrosion_allowance": "1 mm"}).summary
    assert allowance["retirement_years"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"wall.tolerance": 12.5}, "wall.tolerance: .* 12.5 %"),
        ({"wall.tolerance": "-12.5 %"}, "wall.tolerance"),
        ({"wall.tolerance": "1 mm"}, "wall.tolerance"),
        ({"life.code": "b31.1"}, "life.code"),
        ({"life.piping_class": 4}, "life.piping_class: must be 1, 2 or 3"),
        ({"wall.regions.body.pressure_bearing": False}, "no region holds the pressure"),
    ],
)
def test_faults_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        checked(keys)


@pytest.mark.parametrize(("piping_class", "years"), [(None, 5), (1, 5), ("Class 2", 10), (3, 10)])
def test_the_class_caps_the_interval(piping_class, years):
    assert checked({"life.piping_class": piping_class}).summary["next_inspection_years"] == pytest.approx(years)


def test_the_interval_is_half_the_time_to_retirement_or_ends_at_the_target_probability():
    """The lognormal's 0.1 % quantile is exp(-3.09 x 0.4724 + 0.1116) = 0.2597 of the life."""
    fast = {"life.peak_rate": "1 mm/year", "life.retirement_thickness": "0 mm"}
    assert checked(fast).summary["next_inspection_years"] == pytest.approx((8.56 - 4.027) / 2, abs=1e-3)
    life = checked(fast | {"uncertainty.life.peak_rate": {"distribution": "lognormal", "cov": 0.5}}).summary
    assert life["next_inspection_years"] == life["target_years"] == pytest.approx(0.2597 * life["years"], rel=1e-3)


@pytest.mark.parametrize(
    ("day", "alarms"),
    [
        ("2004-12-30", []),
        ("2005-01-01", ["inspection_due"]),
        ("2045-04-01", ["inspection_due"]),
        ("2045-06-01", ["below_minimum_wall", "inspection_due"]),
        ("2086-01-01", ["life_used_up", "below_minimum_wall", "inspection_due", "repair_needed", "fails_level_1"]),
    ],
)
def test_each_date_raises_its_alarm_once_it_has_passed(day, alarms):
    result = checked(
        {"life.start": "2000-01-01", "life.as_of": day, "life.design_life": "90 year", "life.scar_length": "20 mm"}
    )
    assert [code for code in codes(result) if not code.startswith(("allow", "burst", "design"))] == alarms
    life, age = result.summary, (date.fromisoformat(day) - date(2000, 1, 1)).days / 365.25
    assert (life["assessed_date"], life["retirement_date"], life["next_inspection_date"]) == (
        day,
        "2045-04-29",
        "2004-12-31",
    )
    assert (life["age_years"], 1000 * life["thinnest_wall_m"]) == pytest.approx((age, max(8.56 - age / 10, 0)))
    assert life["remaining_to_retirement_years"] == pytest.approx(max(life["retirement_years"] - age, 0))
    assert life["remaining_years"] == pytest.approx(max(life["years"] - age, 0))


def test_the_day_of_the_assessment_is_today_and_matters_only_with_dates():
    before, life = date.today().isoformat(), checked({"life.start": "2000-01-01"}).summary
    assert before <= life["assessed_date"] <= date.today().isoformat()
    assert checked({"life.as_of": "2050-01-01"}) == checked()
    early = checked({"life.start": "2030-01-01", "life.as_of": "2020-01-01"}).summary
    assert (early["age_years"], early["assessed_date"]) == (0, "2030-01-01")


def test_level_1_of_api_579():
    case = elbow(CHECK | STRAIGHT | {"life.existing_wear": "4.56 mm", "life.scar_length": "100 mm"})
    site = assessed(case).walls[0].site
    found = level_1(case, site, 0.0)
    assert (found.thickness_ratio, found.strength_factor) == pytest.approx((4 / 8.56, 0.5759), abs=1e-4)
    assert (found.allowed_pressure, found.faults) == (pytest.approx(14.06e6, abs=1e4), [])
    sound = level_1(case, site._replace(existing_wear=1e-4), 0.0)
    assert sound.allowed_pressure == pytest.approx(21.97e6, abs=1e4)
    endless = level_1(case, site._replace(length=10.0), 0.0)
    assert endless.strength_factor == pytest.approx(0.46729 / (1 - 0.53271 / 24.03), rel=1e-4)
    bent = level_1(case, site._replace(bend_radius=0.1524, bend_side=-1.0), 0.0)
    assert bent.allowed_pressure == pytest.approx(14.06e6 / 1.3, abs=1e4)


@pytest.mark.parametrize(
    ("code", "intact"), [("b31.3", 2 * 137.9 / (114.3 - 0.8 * 8.56)), ("b31.4", 1.44 * 241.3 / 114.3)]
)
def test_level_1_takes_the_loss_up_to_the_next_inspection_and_the_codes_own_pressure(code, intact):
    life = checked({"life.existing_wear": "0.1 mm", "life.code": code}).summary
    assert life["level_1"]["thickness_ratio"] == pytest.approx(7.96 / 8.56)
    assert (life["level_1"]["allowed_pressure_pa"], life["level_1"]["passes"]) == (pytest.approx(8.56e6 * intact), True)
    assert checked().summary["level_1"] is None


@pytest.mark.parametrize(
    ("wall", "wear", "pressure", "words"),
    [(8.56, 6.9, 1, "19 % of the wall"), (3, 1.75, 1, "1.25 mm is left"), (8.56, 4.56, 141, "allows 14.1 MPa")],
)
def test_a_scar_fails_level_1_by_each_of_its_limits(wall, wear, pressure, words):
    keys = STRAIGHT | {"wall.thickness": f"{wall} mm", "life.peak_rate": "0 mm/year", "life.scar_length": "100 mm"}
    deep, shallow = (
        checked(keys | {"life.existing_wear": f"{mm} mm", "flow.pressure": f"{pressure} bar"})
        for mm in (wear, wear - 0.1)
    )
    assert words in message(deep, "fails_level_1")
    assert (deep.summary["level_1"]["passes"], "fails_level_1" in codes(shallow)) == (False, False)


def test_b31gs_safe_pressure_is_that_of_the_weakest_side():
    """2 x 0.6 x 241.3 x 8.56 / 114.3 MPa, over the intrados's 1.3."""
    assert checked({"life.design_factor": 0.6}).summary["b31g_safe_pressure_pa"] == pytest.approx(
        21.685e6 / 1.3, rel=1e-4
    )


def test_b31_8s_derating():
    """49 CFR 192.115."""
    factors = [derating(ZERO_CELSIUS + celsius) for celsius in (20, 121, 149, 177, 204, 232, 2000)]
    assert factors == pytest.approx([1, 1, 0.967, 0.933, 0.900, 0.867, 0.05], abs=6e-4)


def test_given_strengths_are_taken_as_hot_ones():
    hot, given = (
        {"fluid.temperature": "300 degC"},
        {"wall.yield_strength": "200 MPa", "wall.tensile_strength": "400 MPa"},
    )
    assert checked(hot | given) == checked(given)
    assert "not cold values" in message(checked(hot | given | {"wall.yield_strength": "360 MPa"}), "hot_wall")
    assert "Give its tensile_strength at" in message(checked(hot | {"wall.yield_strength": "200 MPa"}), "hot_wall")
    assert "At 300 °C the strength of 'body' is taken as 0.79" in message(checked(hot), "hot_wall")
    assert "creep" not in message(checked({"fluid.temperature": "365 degC"}), "hot_wall")
    assert "creep" in message(checked(given | {"fluid.temperature": "375 degC"}), "hot_wall")
    assert "hot_wall" not in codes(checked({"fluid.temperature": "120 degC"}))


@pytest.mark.parametrize(
    ("code", "raised", "quiet"),
    [
        ("above_design_pressure", {"life.design_pressure": "99 bar"}, {"life.design_pressure": "100 bar"}),
        ("design_factor_assumed", {"life.code": "b31.8"}, {"life.code": "b31.8", "life.design_factor": 0.72}),
        ("no_pressure", {"flow.pressure": "-0.5 bar"}, {"flow.pressure": "0 bar"}),
        ("scar_assumed", {"life.mean_to_peak": None}, {"life.mean_to_peak": None, "life.model": "dnv-f101"}),
        ("scar_assumed", {"life.scar_length": None}, {"life.scar_length": None, "flow.pressure": None}),
        ("design_life_out_of_reach", {"life.corrosion_rate": "0.17 mm/year"}, {"life.corrosion_rate": "0.16 mm/year"}),
        ("allowance_too_small", {"wall.corrosion_allowance": "1.9 mm"}, {"wall.corrosion_allowance": "2.1 mm"}),
        (
            "design_life_passed",
            {"life.start": "2000-01-01", "life.as_of": "2020-02-01"},
            {"life.start": "2000-01-01", "life.as_of": "2019-12-01"},
        ),
        ("trim_not_assessed", CHOKE, CHOKE | {"wall.regions.bean.pressure_bearing": True}),
        ("inputs_disagree", {"life.diameter": "96 mm"}, {"life.diameter": "97 mm"}),
    ],
)
def test_a_warning_is_raised_just_when_it_applies(code, raised, quiet):
    assert (code in codes(checked(raised)), code in codes(checked(quiet))) == (True, False)


def test_no_wall_does_where_the_allowance_is_too_small():
    small, ample = (checked({"wall.corrosion_allowance": f"{mm} mm"}) for mm in (1.9, 2.1))
    assert small.summary["needed_thickness_to_retirement_m"] is None
    assert small.summary["needed_thickness_m"] == ample.summary["needed_thickness_m"] > 0
    assert "loses 2 mm" in message(small, "allowance_too_small")
    assert ample.summary["needed_thickness_to_retirement_m"] == checked().summary["needed_thickness_to_retirement_m"]


def test_no_wall_fits_a_given_diameter_at_an_absurd_pressure():
    assert checked({"life.diameter": "114.3 mm", "flow.pressure": "9000 bar"}).summary["needed_thickness_m"] is None


def test_the_sand_that_is_allowed_from_today_is_named_where_it_is_less():
    """Of 4.533 mm to the minimum wall, ten years at 0.3 mm/year leave 1.533 for the other ten."""
    keys = {"life.peak_rate": "0.3 mm/year", "life.start": "2000-01-01", "life.as_of": "2009-12-31 12:00"}
    result = checked(keys)
    assert result.summary["allowed_sand_to_retirement_kg_per_s"] * 86400 == pytest.approx(10 * 4.533 / 6, rel=1e-3)
    assert "5.11 kg/day is allowed from 2009-12-31" in message(result, "allowance_backdated")
    assert "51.1 % of the present sand" in message(checked(keys | {"sand": None}), "allowance_backdated")
    assert "no sand is allowed" in message(checked(keys | {"life.as_of": "2018-01-01"}), "allowance_backdated")
    assert "allowance_backdated" not in codes(checked(keys | {"life.as_of": "2000-01-20"}))


def test_a_given_rate_acts_on_every_region_that_bears_pressure():
    life = checked(CHOKE | {"wall.regions.bean": {"thickness": "5 mm", "pressure_bearing": True}}).summary
    assert (life["part"], life["leak_years"], life["parts"]["body"]["leak_years"]) == (
        "bean",
        pytest.approx(50),
        pytest.approx(85.6),
    )


def test_trim_that_is_through_is_critical_and_does_not_retire_the_wall():
    keys = COMPUTED | CHOKE | {"life.start": "2020-01-01", "wall.tolerance": 0.1, "life.existing_wear": "1 mm"}
    scars = [scar(0.1, "body"), scar(2.0, "bean", "bean")]
    young, old = (assess_life(elbow(keys | {"life.as_of": day}), scars) for day in ("2024-12-01", "2025-02-01"))
    assert young.summary["trim_years"] == young.summary["parts"]["bean"]["wear_through_years"] == pytest.approx(5)
    assert young.summary["retirement_years"] > 30
    assert (young.summary["peak_mm_per_year"], young.summary["erosion_mm_per_year"]) == pytest.approx((0.1, 2))
    assert [code for code in codes(young) + codes(old) if "trim" in code] == ["trim_wears_first", "trim_worn_through"]
    lasting = assess_life(elbow(COMPUTED | CHOKE), [scar(0.1, "body"), scar(0.49, "bean", "bean")])
    assert "trim_wears_first" not in codes(lasting)
