"""The allowed velocity where modelled corrosion follows it, and the figures of an assessment with several sites."""

import pytest

from erosion_cfd.constants import YEAR
from tests.integrity.cases import (
    COMPUTED,
    MM_PER_YEAR,
    assess_life,
    assessed,
    elbow,
    scar,
    with_readings,
    write_history,
)

WET = COMPUTED | {
    "fluid": {"density": "1000 kg/m^3", "viscosity": "1 cP", "temperature": "40 degC"},
    "flow": {"velocity": "3 m/s", "pressure": "20 bar"},
    "screening.corrosion": {"co2_pressure": "0.05 bar", "ph": 5.5},
    "life.samples": 2000,
}


@pytest.mark.parametrize("wall", [6, 9, 14])
def test_the_allowed_velocity_returns_the_design_life_with_the_corrosion_that_it_causes(wall):
    keys = WET | {"wall.thickness": f"{wall} mm"}
    allowed = assessed(elbow(keys)).allowed(to_retirement=True).velocity.velocity
    again = assessed(elbow(keys | {"flow.velocity": f"{allowed} m/s"}))
    assert again.retiring.retirement / YEAR == pytest.approx(20, rel=5e-3)
    assert again.corrosion != pytest.approx(assessed(elbow(keys)).corrosion, rel=0.01)


def test_no_velocity_is_slow_enough_for_a_wall_at_its_minimum_and_none_too_fast_for_a_clean_one():
    assert assessed(elbow(WET | {"wall.thickness": "0.5 mm"})).allowed(to_retirement=True).velocity.velocity == 0
    clean = WET | {"sand.rate": "0 kg/s", "screening.corrosion.co2_pressure": "0.001 bar", "wall.thickness": "30 mm"}
    assert assessed(elbow(clean)).allowed(to_retirement=True).velocity is None


def test_a_wall_that_does_not_erode_is_allowed_the_erosion_that_its_corrosion_leaves_room_for():
    """10 mm in 20 years are 0.5 mm a year."""
    keys = {"life.peak_rate": "0 mm/year", "flow.pressure": None}
    found = [assess_life(elbow(keys | {"life.corrosion_rate": f"{mm} mm/year"})).summary for mm in (0, 0.2, 0.6)]
    assert [life["allowed_peak_mm_per_year"] for life in found] == pytest.approx([0.5, 0.3, 0])
    assert [life["allowed_sand_kg_per_s"] for life in found] == [None, None, 0]


def test_measured_loss_beyond_the_corrosion_is_the_erosion(tmp_path):
    keys = {"life.peak_rate": "0.01 mm/year", "life.corrosion_rate": "0.2 mm/year"}
    found = assessed(with_readings(tmp_path, [(0, 10), (4, 8)], keys))
    assert (found.erosion, found.corrosion) == pytest.approx((0.3 * MM_PER_YEAR, 0.2 * MM_PER_YEAR), rel=1e-3, abs=0)
    slow = assessed(with_readings(tmp_path, [(0, 10), (10, 9.5)], keys))
    assert (slow.erosion, slow.corrosion) == (0, slow.peak_rate)


def test_each_part_needs_the_wall_that_its_own_scar_takes():
    parts = assessed(
        elbow(COMPUTED | {"flow.pressure": "1 bar", "life.retirement_thickness": "3 mm"}),
        [scar(1.0, "a"), scar(0.5, "b")],
    ).parts
    assert [1000 * part.needed_thickness for part in parts.values()] == pytest.approx([20, 10], rel=1e-6)


def test_the_history_is_reported_for_the_part_that_it_wore_most(tmp_path):
    """At 15 m/s the slower part wears six times as fast as at 10, and the other twice."""
    case = elbow(
        COMPUTED | write_history(tmp_path, [(0, 15, 10), (1, 15, 10)]) | {"life.as_of": "2021-01-01"}, tmp_path
    )
    run = elbow({"flow.velocity": "15 m/s"}), [scar(2.0, "a"), scar(3.0, "b")]
    history = assess_life(case, [scar(1.0, "a"), scar(0.5, "b")], [run]).summary["history"]
    assert (history["eroded_mm"], history["run_velocities_m_s"]) == (pytest.approx(6), pytest.approx([10, 15]))
    given = elbow(write_history(tmp_path, [(0, 15, 10), (1, 15, 10)]), tmp_path)
    assert assess_life(given).summary["history"]["run_velocities_m_s"] == [10]
