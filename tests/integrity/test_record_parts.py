"""Edges of the histories, the readings and the rates that follow from them. Expected values are arithmetic."""

import math

import numpy as np
import pytest

from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.prediction import by_cfd, without_cfd
from erosion_cfd.integrity.records.bayes import Evidence, posterior
from erosion_cfd.integrity.records.clock import corrosion_pace
from erosion_cfd.integrity.records.history import History, case_velocity, padded, read_history
from erosion_cfd.integrity.records.response import Response
from erosion_cfd.integrity.records.trend import measured_spans
from erosion_cfd.problems import InputError
from tests.integrity.cases import (
    COMPUTED,
    HEADER,
    MM_PER_YEAR,
    after,
    assess_life,
    assessed,
    codes,
    elbow,
    scar,
    with_readings,
    write_history,
)
from tests.integrity.test_readings import ALONE, SLOW, from_table
from tests.integrity.test_retirement import CHOKE, message
from tests.integrity.test_service import AT_10_M_S, GAS, STATE, with_history, with_states


def test_the_cases_velocity_without_a_fluid():
    flows = ({"rate": f"{math.pi / 40} m^3/s"}, {"rate": "1 kg/s"}, {})
    assert [case_velocity(elbow({"fluid": None, "flow": flow})) for flow in flows] == [pytest.approx(10), None, None]


@pytest.mark.parametrize("keys", [{"sand.rate": "0 kg/s"}, {"sand": None}, {"flow.velocity": None}])
def test_a_history_needs_the_cases_own_duty(tmp_path, keys):
    with pytest.raises(InputError, match="is scaled from the case's operating point"):
        read_history(with_history(tmp_path, [(0, 10, 10), (1, 10, 10)], keys))


def test_gaps_at_either_end_and_a_rows_own_unit(tmp_path):
    rows = [(3, "", ""), (0, "", "No Data"), (1, "20 m/s", 0.5), (2, f"{math.pi / 40} m^3/s", 3)]
    history = read_history(with_history(tmp_path, rows, header="date,flow,sand [kg/day]"))
    assert (history.velocity, history.sand_rate * 86400) == (
        pytest.approx([20, 20, 10, 10]),
        pytest.approx([0.5, 0.5, 3, 3]),
    )
    assert "has no value in 2 of 4 rows, first in row 2" in history.notices[0].message
    with pytest.raises(InputError, match="'sand rate' has no values"):
        read_history(with_history(tmp_path, [(0, 10, ""), (1, 10, "")]))


@pytest.mark.parametrize(
    ("pressure", "temperature"), [("P", "T"), ("Pres", "Temp"), ("Line pressure", "Inlet temperature")]
)
def test_short_names_of_the_state(tmp_path, pressure, temperature):
    header = f"{HEADER},{pressure} [bara],{temperature}"
    history = read_history(with_history(tmp_path, [(0, 10, "1,0.5,300 K"), (1, 10, "1,2,310 K")], header=header))
    assert (history.pressure + 101325, history.temperature) == (pytest.approx([5e4, 2e5]), pytest.approx([300, 310]))


def test_either_state_alone_moves_a_mass_rate(tmp_path):
    by_heat = with_states(tmp_path, ["600", "300"], header=GAS.replace("pressure [bara],", ""))
    by_pressure = with_states(tmp_path, ["50", "100"], header=GAS.replace(",temperature [K]", ""))
    assert [result.summary["history"]["eroded_mm"] for result in (by_heat, by_pressure)] == pytest.approx([5, 5])


def test_the_last_row_lasts_the_median_step_and_a_repeat_is_named_by_its_row(tmp_path):
    history = read_history(with_history(tmp_path, [(age, 10, 10) for age in (0, 1, 3, 3, 7, 15, 31)]))
    assert history.durations / YEAR == pytest.approx([1, 2, 0, 4, 8, 16, 4])
    assert "row 5, column 'date': repeats a date" in history.notices[0].message


@pytest.mark.parametrize(("velocity", "sand", "years"), [(20, 2.4, 1), (20, 2.6, 8), (5, 39, 1), (5, 41, 8)])
def test_a_last_row_is_milder_by_its_sand_times_its_speed_squared(tmp_path, velocity, sand, years):
    history = read_history(with_history(tmp_path, [(0, 10, 10), (8, velocity, sand)], {"life.as_of": after(8)}))
    assert history.durations[-1] / YEAR == pytest.approx(years, abs=0.005)


def test_padding_fills_both_ends_with_the_steady_duty(tmp_path):
    old = read_history(with_history(tmp_path, [(1, 20, "1,50"), (2, 30, "2,60")], header=f"{HEADER},pressure [bar]"))
    new, bare = (padded(history, after(0), after(5), 7.0, 3.0) for history in (old, None))
    assert (new.durations / YEAR, new.velocity.tolist()) == (pytest.approx([1, 1, 1, 2]), [7, 20, 30, 7])
    assert (new.pressure.tolist(), new.temperature) == ([50e5, 50e5, 60e5, 60e5], None)
    assert padded(old, after(1.5), after(2), 7.0, 3.0).durations / YEAR == pytest.approx([0, 1, 1, 0])
    assert (bare.durations / YEAR, bare.sand_rate.tolist()) == (pytest.approx([0, 5]), [3, 3])


def history_of(velocity, pressure=None, temperature=None):
    return History([], np.ones(len(velocity)), np.array(velocity, float), None, pressure, temperature, [])


def test_corrosion_runs_at_the_usual_speed_at_least_and_at_the_last_state_that_flowed():
    history = history_of([0, 0.5, 4, 0, 8], np.array([1.0, 20, 30, 1, 50]))
    assert corrosion_pace(history, lambda speed, pressure, heat: speed + pressure + (heat or 0)).tolist() == [
        24,
        24,
        34,
        34,
        58,
    ]
    assert corrosion_pace(history_of([0, 0]), None).tolist() == [1, 1]


@pytest.mark.parametrize(("place", "most"), [(0, 0.0203 * 10), (1, 1e5), (2, 1)])
def test_a_long_historys_states_are_rounded_up_and_not_far(place, most):
    """By 2 % of the speed, a bar and a kelvin. A short one's are exact."""
    for count, least_error, greatest_error in ((2048, 0, 0), (2049, 0.9 * most, most)):
        states = np.full(count, 9.7771), np.linspace(1e6, 2e6, count), np.linspace(300, 330, count)
        error = corrosion_pace(history_of(*states), lambda *state: state[place]) - states[place]
        assert error.min() >= 0
        assert least_error <= error.max() <= greatest_error


@pytest.mark.parametrize(("sand", "words"), [(0.25, ""), (0.3, "11 % of the history's wear comes from velocities")])
def test_a_tenth_of_the_wear_may_lie_beyond_the_runs(tmp_path, sand, words):
    found = message(assess_life(with_history(tmp_path, [(0, 20, sand), (1, 10, 10)])), "history_extrapolated")
    assert (found[: len(words)], bool(found)) == (words, bool(words))


def test_what_a_historys_warnings_say(tmp_path):
    late = assess_life(with_history(tmp_path, [(0, 10, 10), (1, 10, 10)], {"life.start": "2019-12-31"}))
    assert "begins 1 days after" in message(late, "history_gaps")
    assert "history_gaps" not in codes(assess_life(with_history(tmp_path, [(0, 10, 10), (1, 10, 10)])))
    rising = [(0, 10, 900), (0.125, 10, 20), (0.25, 10, 40), (0.375, 0, 0)]
    assert "erodes 3 times as fast" in message(assess_life(with_history(tmp_path, rising)), "future_milder")
    above = [with_states(tmp_path, ["120,300"] * 2, {"life.design_pressure": f"{bar} bar"}) for bar in (110, 130)]
    assert ["the design pressure" in message(result, "history_above_case") for result in above] == [True, False]
    hot = [with_states(tmp_path, [f"100,{kelvin}"] * 2, {"fluid.temperature": "450 K"}) for kelvin in (454.5, 455.5)]
    assert ["history_above_case" in codes(result) for result in hot] == [False, True]


def test_a_response_between_beyond_and_back():
    response = Response(2.0, [0.5, 1.0, 2.0], [0.125, 1.0, 8.0])
    assert response.factor(np.array([0, 0.25, 0.75, 4])) == pytest.approx([0, 0.125 / 4, 0.75**3, 64])
    assert [response.ratio(factor) for factor in (0, 0.125 / 4, 64, math.inf)] == pytest.approx([0, 0.25, 4, math.inf])
    assert response.spans(np.array([0.45, 0.46, 2.19, 2.21])).tolist() == [False, True, True, False]
    assert Response(2.0, [0.5, 1.0], [2.0, 1.0]).factor(0.1) == pytest.approx(2)


def test_a_formula_gives_its_own_response_to_the_velocity():
    """Salama's goes with the square, unless the case says otherwise."""
    keys = COMPUTED | {"screening.model": "salama"}
    own, told = (without_cfd(elbow(keys | more)).response("body") for more in ({}, {"life.velocity_exponent": 3}))
    assert (own.factor(np.array([1 / 16, 0.7, 16])), told.factor(2.0)) == (
        pytest.approx([1 / 256, 0.49, 256]),
        pytest.approx(8),
    )
    assert own.spans(np.array([1 / 18, 1 / 17.5, 17.5, 18])).tolist() == [False, True, True, False]


def test_a_part_that_one_run_misses_follows_the_power_law():
    run = elbow({"flow.velocity": "20 m/s"}), [scar(8.0, "a"), scar(5.0, "c")]
    prediction = by_cfd(elbow(COMPUTED), [scar(1.0, "a"), scar(1.0, "b")], [run], by_law=2.0)
    assert [prediction.response(part).factor(2.0) for part in "abc"] == pytest.approx([8, 4, 4])


def test_a_formula_wears_its_own_region_and_corrodes_only_carbon_steel():
    keys = (
        COMPUTED
        | CHOKE
        | STATE
        | {"screening.corrosion.co2_pressure": "1 bar", "wall.regions.bean.material": "zirconia"}
    )
    prediction = without_cfd(elbow(keys))
    assert [(site.region, site.erosion > 0, site.corrosion > 0, site.limiting) for site in prediction.sites] == [
        ("bean", True, False, True),
        ("body", False, True, True),
    ]
    assert "trim_not_assessed" not in dict(prediction.notices)


def test_the_weight_of_the_readings_and_the_factor_that_they_give():
    """One reading is weighed against a new wall that is as uncertain; several against least squares."""
    one = Evidence(np.array([8.0]), 0.5, 10.0, 0.5)
    assert (one.trust, *one.fit(np.array([4.0]))) == pytest.approx((0.5, 0.5, math.hypot(0.5, 0.5) / 4))
    walls, loss = np.array([9.7, 9.1, 7.9]), np.array([0.0, 1.0, 3.0])
    design = np.array([[2, 0], [5, 0], [5, -5], [5, -15]])
    (_, factor), error = np.linalg.lstsq(design, np.r_[20, 5 * walls])[0], np.linalg.inv(design.T @ design)[1, 1] ** 0.5
    assert Evidence(walls, 0.2, 10.0, 0.5).fit(loss) == pytest.approx((factor, error))
    assert posterior(one, np.zeros(1), 0.4) == (1, 0.4)
    assert posterior(one, np.array([1e-9]), 0.4) == pytest.approx((1, 0.4), rel=1e-3)
    assert posterior(one._replace(error=1e-3, built_error=1e-3), np.array([4.0]), 0.4) == pytest.approx(
        (0.5, 7.071e-4), rel=1e-3
    )


@pytest.mark.parametrize(
    ("days", "lost", "resolved"), [(150, 0, True), (149, 0, False), (75, 0.21, True), (75, 0.19, False)]
)
def test_a_span_resolves_a_rate_by_its_length_or_its_loss(days, lost, resolved):
    spans = measured_spans(np.array([0, days * 86400.0]), np.array([10, 10 - lost]), 0.1)
    assert bool(spans) == resolved


@pytest.mark.parametrize(("mm", "fits"), [(0, False), (0.01, True), (19.9, True), (20, False)])
def test_a_reading_lies_between_nothing_and_twice_the_wall(tmp_path, mm, fits):
    case = with_readings(tmp_path, [(4, mm)])
    if fits:
        assert assessed(case).location.trend.wall == pytest.approx(mm / 1000)
    else:
        with pytest.raises(InputError, match=f"{mm} mm does not fit a wall of 10 mm"):
            assessed(case)


def test_an_earlier_reading_holds_the_wall_down_to_within_twice_its_error(tmp_path):
    walls = [assessed(with_readings(tmp_path, [(0, 10), (2, 8), (4, mm)])).location.trend.wall for mm in (8.1, 8.4)]
    assert walls == pytest.approx([8.1e-3, 8.2e-3])


@pytest.mark.parametrize(
    ("rows", "keys", "code", "words"),
    [
        ([(4, 8.4)], {"life.start": None}, "start_unknown", "begin 1.6 mm below"),
        ([(4, 4.0)], {"life.start": None}, "start_unknown", "begin 6 mm below"),
        ([(0, 10), (4, 6)], SLOW, "readings_disagree", "give 1 mm/year where 0.1 mm/year was predicted"),
        (
            [(0, 10), (4, 9.6), (6, 8.6)],
            ALONE,
            "wear_accelerating",
            "0.5 mm/year, which governs, against 0.233 mm/year",
        ),
        ([(0, 10), (4, 9.6), (6, 8.6)], ALONE, "wear_accelerating", "Wear is speeding up"),
        ([(0, 10), (2, 9.9)], ALONE, "loss_unresolved", "up to 0.1 mm/year"),
        ([(0, 10), (4, 6), (5, 9.9), (7, 9)], {}, "part_replaced", "rises from 6 to 9.9 mm on 2024-12-31"),
        ([(0, 10), (4, 6), (5, 6.51)], {}, "readings_rise", "rises from 6 to 6.51 mm"),
    ],
)
def test_what_a_doubt_of_the_readings_says(tmp_path, rows, keys, code, words):
    assert words in message(assess_life(with_readings(tmp_path, rows, keys)), code)


@pytest.mark.parametrize(
    ("code", "raised", "quiet", "keys"),
    [
        ("wear_accelerating", [(0, 10), (4, 9), (8, 7.3)], [(0, 10), (4, 9), (8, 7.36)], ALONE),
        ("readings_rise", [(0, 10), (4, 6), (5, 6.51)], [(0, 10), (4, 6), (5, 6.49)], {}),
        # The prediction's three deviations reach 3.69 times its 1 mm, and down to 0.217 times its 10 mm.
        ("readings_disagree", [(0, 10), (10, 6.28)], [(0, 10), (10, 6.34)], SLOW),
        ("readings_disagree", [(0, 10), (10, 7.95)], [(0, 10), (10, 7.8)], {}),
        ("readings_disagree", [(0, 10), (1, 9.68)], [(0, 10), (1, 9.7)], {"life.peak_rate": "0.01 mm/year"}),
    ],
)
def test_where_a_doubt_of_the_readings_begins(tmp_path, code, raised, quiet, keys):
    assert [code in codes(assess_life(with_readings(tmp_path, rows, keys))) for rows in (raised, quiet)] == [
        True,
        False,
    ]


def test_scatter_is_that_about_a_fitted_line(tmp_path):
    """Residuals of 0.3 mm in four readings, with two degrees of freedom left."""
    rows = [(0, 10.0), (1, 8.4), (2, 7.4), (3, 7.0), (4, 5.7)]
    found = assessed(with_readings(tmp_path, rows))
    assert found.location.trend.scatter == pytest.approx(0.3e-3 * math.sqrt(2))
    assert "scatter 4.2 times" in dict(found.notices)["readings_scatter"]


def test_a_rate_that_has_sped_up_may_do_so_by_as_much_again(tmp_path):
    measured = assessed(with_readings(tmp_path, [(0, 10), (8, 9.2), (10, 8.0)], ALONE)).location.site.measured
    assert np.divide((measured.rate, measured.drift), MM_PER_YEAR) == pytest.approx((0.6, 0.4 / 3), rel=2e-3)


def test_columns_without_a_header_are_named_up_to_three(tmp_path):
    found = message(from_table(tmp_path, "date,thickness,,,,,notes\n2020-01-01,10 mm,a,b,c,d,e"), "columns_unused")
    assert [f"column {number}," in found for number in range(2, 8)] == [False, True, True, True, False, False]


def test_a_wall_that_is_thin_at_its_first_reading_has_that_loss_at_age_zero(tmp_path):
    site = assessed(with_readings(tmp_path, [(0, 7)])).location.site
    assert (site.thickness - site.existing_wear, site.measured.loss) == (pytest.approx(0.007), 0)
    worn = assessed(with_readings(tmp_path, [(0, 7)], {"life.existing_wear": "1 mm"})).location.site
    assert (worn.thickness, worn.existing_wear) == pytest.approx((0.008, 0.001))


def test_a_trickle_expands_like_any_other_mass_rate(tmp_path):
    rows = [(0, AT_10_M_S / 100, "10,50,300"), (1, 0, "0,1,1")]
    assert read_history(with_history(tmp_path, rows, STATE, GAS)).velocity == pytest.approx([0.2, 0])


@pytest.mark.parametrize("wear", [0, 1])
def test_the_wall_passes_through_its_readings_and_then_loses_what_a_harsher_duty_adds(tmp_path, wear):
    """Twice the sand from the fifth year to the seventh doubles the measured 0.5 mm a year for that time."""
    keys = write_history(tmp_path, [(0, 10, 10), (4, 10, 20), (6, 10, 1), (8, 10, 10)]) | SLOW
    rows = [(0, 10 - wear), (2, 8.5 - wear), (4, 8 - wear)]
    found = assessed(with_readings(tmp_path, rows, keys | {"life.existing_wear": f"{wear} mm"}))
    walls = 1000 * found.thinnest_wall(np.array([0, 1, 2, 3, 4, 6, 8, 12]) * YEAR)
    assert walls + wear == pytest.approx([10, 9.25, 8.5, 8.25, 8, 6, 5, 3], abs=0.005)
