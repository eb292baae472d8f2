"""The figures that warnings quote, since people act on them. All are arithmetic on the check elbow."""

import pytest

from tests.integrity.cases import COMPUTED, assess_life, codes, elbow, scar, with_readings, write_history
from tests.integrity.test_retirement import CHECK, CHOKE, STRAIGHT, checked, message

OLD = {"life.start": "2000-01-01", "life.as_of": "2050-01-01"}


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({"life.existing_wear": "9 mm"}, "fails_on_day_one", "life.existing_wear goes through"),
        ({"flow.pressure": "900 bar"}, "fails_on_day_one", "cannot hold flow.pressure"),
        (
            OLD,
            "below_minimum_wall",
            "The wall is 3.56 mm, and the minimum of B31.3 is 4.03 mm, which it reached on 2045",
        ),
        (OLD | {"life.as_of": "2099-01-01"}, "below_minimum_wall", "The wall is 0 mm"),
        (OLD | STRAIGHT | {"life.bend_side": "intrados"}, "below_minimum_wall", "The wall is 3.56 mm"),
        ({"life.retirement_thickness": "8.994 mm"}, "below_minimum_wall", "retirement_thickness is 8.99 mm. Replace"),
        ({"life.design_pressure": "60 bar"}, "above_design_pressure", "100 bar, is above life.design_pressure, 60 bar"),
        ({"life.diameter": "90 mm"}, "inputs_disagree", "below the bore of 97.18 mm"),
        (
            OLD,
            "design_life_passed",
            "The part is older than life.design_life, so no allowed sand rate or velocity is of",
        ),
        ({"life.corrosion_rate": "1 mm/year"}, "design_life_out_of_reach", "even if no more sand flows"),
        ({"wall.corrosion_allowance": "1 mm", "life.peak_rate": "0.4995 mm/year"}, "allowance_too_small", "9.99 mm"),
        ({"life.model": "b31g", "flow.pressure": "1 bar"}, "burst_model_out_of_range", "reached after 68.5 years"),
        ({"life.model": "modified-b31g"}, "burst_model_out_of_range", "80 % of the wall"),
        ({"life.model": "effective-area", "flow.pressure": "9 bar"}, "burst_model_out_of_range", "80 % of the wall"),
        ({"life.model": "pcorrc", "flow.pressure": "9 bar"}, "burst_model_out_of_range", "80 % of the wall"),
        (CHOKE, "burst_approximate", "a pipe of 117.1 mm outside"),
    ],
)
def test_what_a_warning_says(keys, code, words):
    assert words in message(checked(keys), code)


@pytest.mark.parametrize(
    ("code", "raised", "quiet"),
    [
        ("hot_wall", {"fluid.temperature": "370.5 degC"}, {"fluid.temperature": "369.5 degC"}),
        ("burst_model_out_of_range", {"wall.thickness": "25 mm"}, {"wall.thickness": "24 mm"}),
        ("allowance_backdated", {"life.as_of": "2000-02-01"}, {"life.as_of": "2000-01-30"}),
    ],
)
def test_where_a_warning_begins(code, raised, quiet):
    """Creep at 370 degC, a wall of a sixth of the diameter, and a month since the records end."""
    keys = {"wall.yield_strength": "250 MPa", "wall.tensile_strength": "400 MPa", "wall.thickness": "8.56 mm"}
    keys |= {"life.start": "2000-01-01", "life.peak_rate": "0.3 mm/year"} if "allow" in code else {}
    keys |= {"wall.yield_strength": "200 MPa"} if code == "hot_wall" else {}
    assert [code in codes(checked(keys | more)) for more in (raised, quiet)] == [True, False]


def test_a_wall_without_pressure_has_no_minimum_to_fall_below():
    assert "below_minimum_wall" not in codes(checked(OLD | {"life.as_of": "2099-01-01", "flow.pressure": "0 bar"}))


def test_the_age_of_the_trim_and_the_wall_of_the_intrados(tmp_path):
    worn = assess_life(elbow(COMPUTED | CHOKE), [scar(0.1, "body"), scar(4.0, "bean", "bean")])
    assert "wears through after 2.5 years" in message(worn, "trim_wears_first")
    read = assess_life(with_readings(tmp_path, [(0, 8.56), (30, 5.56)], CHECK))
    assert "The intrados needs 5.19 mm" in message(read, "side_assumed")
    assert "side_assumed" not in codes(assess_life(with_readings(tmp_path, [(0, 8.56), (30, 5.56)], CHECK | STRAIGHT)))


def test_a_history_that_outlasts_the_design_life(tmp_path):
    keys = write_history(tmp_path, [(0, 10, 10), (15, 10, 10)]) | {"life.as_of": "2021-01-01"}
    result = assess_life(elbow(CHECK | keys, tmp_path))
    assert "The history goes on beyond" in message(result, "design_life_passed")
    assert "is given" in message(result, "design_life_passed")
    assert result.summary["allowed_peak_mm_per_year"] is None


def test_readings_that_leave_no_room_for_any_sand(tmp_path):
    late, spent = (assess_life(with_readings(tmp_path, [(0, 8.56), (10, mm)], CHECK)) for mm in (5.56, 3.9))
    assert "If all that loss is erosion, 5.11 kg/day would do" in message(late, "design_life_out_of_reach")
    assert "Find the cause" in message(spent, "design_life_out_of_reach")
