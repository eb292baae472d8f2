"""Wall readings, against API 570's arithmetic."""

import numpy as np
import pytest

from erosion_cfd.output.life_curves import life_curves
from erosion_cfd.problems import InputError
from tests.integrity.cases import (
    COMPUTED,
    after,
    assess_life,
    assessed,
    codes,
    elbow,
    scar,
    with_readings,
    write_history,
)

ALONE = {"life.peak_rate": None, "sand": None}
SLOW = {"life.peak_rate": "0.1 mm/year"}


def from_table(folder, text, keys=()):
    (folder / "ut.csv").write_text(text)
    return assess_life(elbow({"life.readings": "ut.csv", "life.as_of": "2024-01-01"} | SLOW | dict(keys), folder))


@pytest.mark.parametrize("keys", [ALONE, SLOW, ALONE | {"life.start": None}])
def test_the_worked_example_of_api_570(tmp_path, keys):
    """8.56, 7.4 and 6.5 mm at 0, 7 and 10 years: 0.206 and 0.300 mm/year, 8.23 years to 4.03 mm, so 4.12."""
    wall = {"wall.thickness": "8.56 mm", "life.retirement_thickness": "4.03 mm"}
    life = assess_life(with_readings(tmp_path, [(0, 8.56), (7, 7.4), (10, 6.5)], wall | keys)).summary
    assert (life["long_term_mm_per_year"], life["short_term_mm_per_year"]) == pytest.approx((0.206, 0.3), rel=1e-3)
    assert life["remaining_to_retirement_years"] == pytest.approx(8.23, abs=0.01)
    assert life["next_inspection_years"] == pytest.approx(10 + 4.12, abs=0.01)
    assert (life["readings"]["governing"], life["readings"]["dates"]) == ("short-term", 3)
    assert life["basis"] == ("given rate" if keys is SLOW else "readings")
    assert life["readings"]["rate_factor"] == (pytest.approx(3, rel=1e-3) if keys is SLOW else None)


@pytest.mark.parametrize(
    ("rows", "rate", "governing"),
    [
        ([(0, 10), (4, 8.4), (8, 8.2)], 0.225, "long-term"),
        ([(4, 8.0), (8, 8.0)], 0.25, "since new"),
        ([(4, 8.0)], 0.5, "long-term"),
        ([(0.2, 9.0), (4.2, 8.0)], 0.25, "long-term"),
        ([(0.3, 9.0), (4, 8.0)], 0.5, "since new"),
        ([(0.2, 8.6), (4.2, 7.6)], 0.25, "long-term"),
        ([(0.2, 8.5), (4, 8.0)], 0.5, "since new"),
        ([(0, 7.0), (4, 6.0)], 0.25, "long-term"),
    ],
)
def test_the_fastest_span_governs_and_only_an_early_reading_is_the_wall_as_built(tmp_path, rows, rate, governing):
    life = assess_life(with_readings(tmp_path, rows, ALONE)).summary
    assert (life["peak_mm_per_year"], life["readings"]["governing"]) == (pytest.approx(rate, rel=2e-3), governing)
    assert life["leak_years"] == pytest.approx(rows[-1][0] + rows[-1][1] / rate, rel=2e-3)


def test_a_faster_prediction_governs_as_far_as_the_readings_allow(tmp_path):
    rows = [(0, 10), (1, 10)]
    vague, precise = (
        assess_life(with_readings(tmp_path, rows, {"life.reading_error": f"{mm} mm"})).summary for mm in (5, 0.01)
    )
    assert (vague["readings"]["governing"], vague["peak_mm_per_year"]) == ("updated", pytest.approx(1, rel=0.02))
    assert 0 == precise["short_term_mm_per_year"] < precise["peak_mm_per_year"] < 0.1
    assert "readings_disagree" in codes(assess_life(with_readings(tmp_path, rows, {"life.reading_error": "0.01 mm"})))


def test_a_baseline_alone_sets_the_wall_and_leaves_the_prediction(tmp_path):
    life = assess_life(with_readings(tmp_path, [(0, 10.5)], {"life.corrosion_rate": "0.5 mm/year"})).summary
    assert (life["leak_years"], life["readings"]["initial_thickness_m"]) == pytest.approx((7, 0.0105))
    assert (life["long_term_mm_per_year"], life["readings"]["governing"], life["readings"]["rate_factor"]) == (
        None,
        "predicted",
        1,
    )


def test_a_tolerance_does_not_excuse_a_thin_reading(tmp_path):
    plain, tolerant = (
        assess_life(
            with_readings(tmp_path, [(4, 8.0)], SLOW | {"wall.tolerance": share, "wall.corrosion_allowance": "3 mm"})
        ).summary
        for share in (0, 0.125)
    )
    assert plain["retirement_years"] == pytest.approx(tolerant["retirement_years"]) == pytest.approx(6, rel=1e-3)
    assert tolerant["burst_years"] < plain["burst_years"]


def test_existing_wear_is_part_of_what_is_read(tmp_path):
    life = assess_life(with_readings(tmp_path, [(4, 6.0)], SLOW | {"life.existing_wear": "2 mm"})).summary
    assert (life["peak_mm_per_year"], life["leak_years"]) == pytest.approx((0.5, 16), rel=1e-3)
    same = assess_life(elbow({"life.peak_rate": "0.5 mm/year", "life.existing_wear": "2 mm"})).summary
    assert life["burst_years"] == pytest.approx(same["burst_years"], rel=1e-3)


@pytest.mark.parametrize(
    ("erosion", "corrosion", "even"),
    [(0, 0.01, 0.5), (0.4, 0.1, 0.3), (0.1, 0.2, 0.5), (0.4, 0, 0), (0.0009, 0.01, 0.5), (0.0011, 0.01, 0.03)],
)
def test_up_to_three_times_the_predicted_corrosion_counts_as_even_loss(tmp_path, erosion, corrosion, even):
    def rates(erosion, corrosion):
        return {"life.peak_rate": f"{erosion} mm/year", "life.corrosion_rate": f"{corrosion} mm/year"}

    keys = rates(erosion, corrosion) | {"life.reading_error": "0.001 mm"}
    read, told = (
        assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], keys)).summary,
        assess_life(elbow(rates(0.5 - even, even))).summary,
    )
    for key in ("leak_years", "burst_years", "retirement_years"):
        assert read[key] == pytest.approx(told[key], rel=1e-3)
    assert (read["erosion_mm_per_year"], read["corrosion_mm_per_year"]) == pytest.approx(
        (0.5 - corrosion, corrosion), rel=1e-3
    )


def test_a_harsher_future_scales_the_measured_loss_and_a_milder_one_gets_no_credit(tmp_path):
    """Four years at half and at twice the case's sand each took 2 mm."""
    rates = []
    for sand in (5, 20):
        keys = SLOW | write_history(tmp_path, [(0, 10, sand), (2, 10, sand)])
        rates.append(assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], keys)).summary["peak_mm_per_year"])
    assert rates == pytest.approx([1.0, 0.5], rel=1e-3)


def test_a_history_that_goes_on_after_the_last_reading_adds_what_it_exceeds(tmp_path):
    keys = SLOW | write_history(tmp_path, [(0, 10, 10), (4, 10, 30), (5, 0, 0), (6, 10, 10)]) | {"life.as_of": after(7)}
    life = assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], keys)).summary
    assert 1000 * life["thinnest_wall_m"] == pytest.approx(8 - 1.5 - 0.5 - 0.5, rel=1e-3)


def test_a_trace_of_sand_explains_only_so_much(tmp_path):
    """0.004 mm were predicted, a 25th of the reading's error, so the erosion may rise by ten 25ths."""
    keys = write_history(tmp_path, [(0, 10, 0.01), (2, 10, 0.01)])
    life = assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], keys)).summary
    assert life["peak_mm_per_year"] == pytest.approx(0.5 + 1.4 * 0.999, rel=1e-3)


def test_readings_alone_follow_a_history(tmp_path):
    keys = {"life.peak_rate": None, "sand.diameter": None} | write_history(tmp_path, [(0, 10, 5), (2, 10, 5)])
    life = assess_life(with_readings(tmp_path, [(0, 10), (4, 9)], keys)).summary
    assert (life["basis"], life["peak_mm_per_year"]) == ("readings", pytest.approx(0.5, rel=1e-3))
    write_history(tmp_path, [(0, 10, 0), (2, 10, 0)])
    with pytest.raises(InputError, match="no sand flowed between the readings"):
        assess_life(with_readings(tmp_path, [(0, 10), (4, 9)], keys))


def test_one_reading_without_a_start_or_a_rate_is_refused(tmp_path):
    with pytest.raises(InputError, match="gives no rate"):
        assess_life(with_readings(tmp_path, [(4, 8)], ALONE | {"life.start": None}))
    corroding = ALONE | {"life.start": None, "life.corrosion_rate": "1 mm/year"}
    assert assess_life(with_readings(tmp_path, [(4, 8)], corroding)).summary["leak_years"] == pytest.approx(8)


def test_the_allowed_sand_after_readings_returns_the_design_life_or_is_none(tmp_path):
    """8 mm less the limit of 4 leave 0.25 mm/year for 16 years."""
    keys = SLOW | write_history(tmp_path, [(0, 10, 10), (2, 10, 10)]) | {"life.retirement_thickness": "4 mm"}
    slow = assess_life(with_readings(tmp_path, [(0, 8.8), (4, 8)], keys)).summary
    assert slow["allowed_sand_to_retirement_kg_per_s"] * 86400 == pytest.approx(12.5, rel=1e-3)
    fast = assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], keys))
    assert (
        fast.summary["allowed_sand_to_retirement_kg_per_s"] == fast.summary["allowed_velocity_to_retirement_m_s"] == 0
    )
    assert fast.summary["allowed_peak_to_retirement_mm_per_year"] == pytest.approx(0.25, rel=1e-3)
    assert "5 kg/day would do" in dict(fast.notices)["design_life_out_of_reach"]
    late = assess_life(with_readings(tmp_path, [(0, 10), (21, 8)], SLOW))
    assert (late.summary["allowed_sand_kg_per_s"], late.summary["allowed_velocity_m_s"]) == (None, None)
    assert "is given" in dict(late.notices)["design_life_passed"]


@pytest.mark.parametrize("header", ["location", "CML", "TML No.", "Measuring point", "CML ID"])
def test_locations_are_kept_apart(tmp_path, header):
    """B is the thicker, but it wears five times as fast. Mixed, the thinnest of each day would hide that."""
    rows = ["2016-01-01,A 1,8.0", "2016-01-01,B,12.2", "2020-01-01,a1,7.6", "2020-01-01,B,10.2", "2024-01-01,B,8.2"]
    result = from_table(tmp_path, "\n".join([f"date,{header},thickness [mm]", *rows]))
    life, (first, second) = result.summary, result.summary["readings"]["locations"]
    assert (life["readings"]["location"], life["short_term_mm_per_year"]) == ("B", pytest.approx(0.5))
    assert (first["location"], first["last_date"], first["long_term_mm_per_year"]) == (
        "A 1",
        "2020-01-01",
        pytest.approx(0.1),
    )
    assert life["retirement_date"] == second["retirement_date"] < first["retirement_date"]
    assert 1000 * life["thinnest_wall_m"] == pytest.approx(7.2, abs=0.03)
    assert life["next_inspection_date"] == "2024-12-31"  # five years after A was last read
    assert not {"columns_unused", "readings_rise"} & set(codes(result))


@pytest.mark.parametrize(
    ("header", "outcome"),
    [
        ("Nominal thickness [mm],thickness [mm]", "columns_unused"),
        ("t min [mm],UT [mm]", "columns_unused"),
        ("Wall thickness [mm],Actual thickness [mm]", "columns_unused"),
        ("Inspector,Thk [mm]", "columns_unused"),
        ("Notes,Reading [mm]", None),
        ("Wall thickness [mm],Minimum thickness [mm]", InputError),
        ("Measured thickness [mm],Minimum thickness [mm]", InputError),
        ("UT 1 [mm],UT 2 [mm]", InputError),
        ("Avg thickness [mm],Min [mm]", InputError),
        ("Max [mm],thickness [mm]", "columns_unused"),
        (",thickness [mm]", "columns_unused"),
    ],
)
def test_of_two_thickness_columns_none_is_chosen_in_silence(tmp_path, header, outcome):
    text = f"date,{header}\n2024-01-01,10,8\n2020-01-01,10,10.2"
    if outcome is InputError:
        with pytest.raises(InputError, match=" and ".join(f"'{name[:-5]}'" for name in header.split(","))):
            from_table(tmp_path, text)
        return
    result = from_table(tmp_path, text)
    assert result.summary["thinnest_wall_m"] == pytest.approx(0.008)
    assert [code for code in codes(result) if "column" in code] == [outcome] * bool(outcome)


@pytest.mark.parametrize(
    ("walls", "wall", "found"),
    [
        ([10, 7, 10, 9.5], 9.5, ["part_replaced"]),
        ([10, 8, 7, 10], 5.5, ["readings_rise"]),
        ([10, 7, 10, 6.5], 6.5, ["readings_rise"]),
        ([10, 7, 8.6, 8.5], 1.0, ["readings_rise"]),
        ([10, 9, 10.2, 10], 7.0, ["readings_rise"]),
        ([10, 9, 9.4, 9.1], 9.1, []),
    ],
)
def test_a_rise_is_a_new_part_only_if_it_is_clear_and_lasts(tmp_path, walls, wall, found):
    result = assess_life(with_readings(tmp_path, zip((0, 4, 8, 12), walls, strict=True), ALONE))
    assert 1000 * result.summary["thinnest_wall_m"] == pytest.approx(wall)
    assert [code for code in codes(result) if code in ("part_replaced", "readings_rise")] == found


def test_a_reading_after_the_day_of_the_assessment_is_believed_and_named(tmp_path):
    result = assess_life(with_readings(tmp_path, [(0, 10), (4, 8)], {"life.as_of": "2022-01-01"}))
    assert (result.summary["assessed_date"], "readings_ahead" in codes(result)) == ("2024-01-01", True)


def test_scatter_and_a_short_term_rate_within_the_error_are_named(tmp_path):
    rough = assess_life(with_readings(tmp_path, [(0, 10), (1, 8.6), (2, 8.4), (3, 6.6), (4, 6.0)]))
    assert "scatter 4.6 times" in dict(rough.notices)["readings_scatter"]
    smooth = assess_life(with_readings(tmp_path, [(0, 10), (1, 9), (2, 8), (3, 7), (4, 6)]))
    assert not {"readings_scatter", "readings_disagree", "wear_accelerating"} & set(codes(smooth))
    close = assess_life(with_readings(tmp_path, [(0, 10), (4, 9.6), (4.5, 9.45)], SLOW))
    assert "within the readings' error" in dict(close.notices)["wear_accelerating"]


def test_wear_that_has_sped_up_is_less_certain(tmp_path):
    """The short-term rate of 1 exceeds the long-term one by 0.5, which at 3.09 deviations adds 0.515 mm/year."""
    keys = {"life.reading_error": "0.001 mm", "flow.pressure": None}
    life = assess_life(with_readings(tmp_path, [(0, 10), (4, 10), (8, 6)], keys)).summary
    assert life["target_years"] == pytest.approx(8 + 6 / 1.515, rel=2e-3)


def test_the_readings_speak_for_the_whole_wall_or_for_the_part_that_was_read(tmp_path):
    scars, precise = [scar(1.0, "bend-1"), scar(0.5, "bend-2")], COMPUTED | {"life.reading_error": "0.001 mm"}

    def rates(wall, part):
        case = with_readings(tmp_path, [(0, 10), (4, wall)], precise | {"life.readings_part": part})
        return [entry["peak_mm_per_year"] for entry in assess_life(case, scars).summary["parts"].values()]

    assert rates(9, None) == pytest.approx([0.25, 0.125], rel=2e-3)
    assert rates(9, "bend-1") == pytest.approx([0.25, 0.5], rel=2e-3)
    assert sorted(rates(6, "bend-2")) == pytest.approx([1, 2], rel=2e-3)
    with pytest.raises(InputError, match="no part 'bend-3'"):
        rates(9, "bend-3")


def test_the_plotted_wall_passes_through_the_readings(tmp_path):
    wall = life_curves(assessed(with_readings(tmp_path, [(0, 10), (4, 9.5), (8, 6)])))["wall"]
    assert np.interp(wall["reading_years"], wall["years"], wall["thickness"]) == pytest.approx([0.01, 0.0095, 0.006])


def rate_from(folder, rows, keys=ALONE):
    return assess_life(with_readings(folder, rows, keys)).summary["peak_mm_per_year"]


@pytest.mark.parametrize(
    ("last", "rate"),
    [
        ([(4.01, 9.55)], 0.45 / 4.01),
        ([(4.01, 9.15)], 0.45 / (3 / 365.25)),
        ([(4.25, 9.45)], 0.55 / 4.25),
        ([(4.25, 9.42)], 0.18 / 0.25),
        ([(4.5, 9.5)], 0.2),
        ([(6, 7.6), (6.02, 7.6)], 2 / 2.02),
    ],
)
def test_the_short_term_rate_needs_a_span_that_resolves_it(tmp_path, last, rate):
    """Noise over a few days is no rate, and a second shot does not cancel one."""
    assert rate_from(tmp_path, [(0, 10), (4, 9.6), *last]) == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize(
    ("new", "rate"),
    [([(8.2, 10), (8.45, 10)], 0.6), ([(8.2, 10), (12.2, 9.8)], 0.15), ([(10, 9), (14, 9)], 1 / 6)],
)
def test_a_new_part_wears_as_the_old_one_did_until_its_readings_rule_that_out(tmp_path, new, rate):
    """The third was at most six years old at its last reading."""
    assert rate_from(tmp_path, [(0, 10), (4, 8.4), (8, 6), *new]) == pytest.approx(rate, rel=0.01)


def test_a_wall_that_may_have_been_heavy_earns_no_credit(tmp_path):
    keys = {"life.peak_rate": "0.6 mm/year"}
    assert rate_from(tmp_path, [(1.5, 10.3)], keys) == pytest.approx(0.6, rel=0.05)
    assert rate_from(tmp_path, [(10, 9.0)], keys) == pytest.approx(0.24, rel=0.1)  # (11.25 - 9) / 10, and the prior


def test_a_location_named_intrados_has_that_sides_minimum(tmp_path):
    def at(name, wall):
        keys = {"wall.yield_strength": "240 MPa", "wall.tensile_strength": "414 MPa", "life.peak_rate": "0 mm/year"}
        keys["life.start"] = "1924-01-01"
        return codes(from_table(tmp_path, f"date,location,thickness\n2024-01-01,{name},{wall} mm", keys))

    # B31.3 asks 4.23 mm of the extrados and 5.59 mm of the intrados. Some 0.4 mm go before the next inspection.
    assert [
        {"below_minimum_wall", "side_assumed"} & set(at(*row))
        for row in (("Intrados 1", 5.5), ("A", 5.5), ("A", 6.1), ("A", 4))
    ] == [
        {"below_minimum_wall"},
        {"side_assumed"},
        set(),
        {"below_minimum_wall"},
    ]


@pytest.mark.parametrize(
    ("code", "raised", "quiet", "keys"),
    [
        ("start_unknown", [(4, 8.5)], [(4, 8.6)], {"life.start": None}),
        ("loss_unresolved", [(0, 10), (2, 9.81)], [(0, 10), (2, 9.79)], ALONE),
        ("thin_from_new", [(2, 8), (4, 7.3)], [(2, 8), (4, 6.6)], {}),
        ("readings_milder", [(0, 10), (8, 6.4)], [(0, 10), (8, 5.6)], {}),
        ("inputs_disagree", [(0, 8.4)], [(0, 8.2)], {"life.existing_wear": "2 mm"}),
    ],
)
def test_what_the_readings_leave_open_is_named(tmp_path, code, raised, quiet, keys):
    assert [code in codes(assess_life(with_readings(tmp_path, rows, keys))) for rows in (raised, quiet)] == [
        True,
        False,
    ]
