"""Life against one input."""

from pathlib import Path

import pytest

from erosion_cfd.case.load import read_keys
from erosion_cfd.fleet.base import Base
from erosion_cfd.fleet.register import read_register
from erosion_cfd.fleet.sweep import run_sweep, single, spaced
from erosion_cfd.problems import InputError
from tests.fleet.conftest import BASE
from tests.fleet.test_system import HANSEN, HANSEN_BASE


def test_a_sweep_of_one_well_leaves_the_other_alone_and_changes_what_fails_first():
    base = Base(read_keys(HANSEN_BASE), Path())
    sweep = run_sweep(read_register(HANSEN), base, "fluid.liquid.rate", *spaced("0.1 m^3/s", "500 L/s", 3), ["Choke 1"])
    assert sweep.values == [0.1, 0.3, 0.5]
    assert sweep.lives(1) == sorted(sweep.lives(1), reverse=True)
    assert len(set(sweep.lives(2))) == 1
    assert [sweep.first_to_fail(step).entry.name for step in (0, 2)] == ["Elbow 2", "Elbow 1"]


@pytest.mark.parametrize(
    ("key", "start", "stop", "rows", "message"),
    [
        ("sand.rate", "lots", "1 kg/s", [], "--from: 'lots' is not a number"),
        ("sand.rate", "1 kg/s", "2 m", [], "--to: .* same unit"),
        ("sand.rat", "1 kg/s", "2 kg/s", [], "Did you mean 'rate'"),
        ("sand.rate", "1 kg/s", "2 kg/s", ["choke 1"], "Did you mean 'Choke 1'"),
    ],
)
def test_a_sweeps_faults_are_named(key, start, stop, rows, message):
    with pytest.raises(InputError, match=message):
        run_sweep(read_register(HANSEN), Base(read_keys(HANSEN_BASE), Path()), key, *spaced(start, stop, 2), rows)


def swept(files, key, start, stop, more="life: {peak_rate: 1 mm/year}", base=BASE):
    _, case = files([{"name": "unused"}], base + more)
    return run_sweep(single(case), Base(read_keys(case), Path()), key, *spaced(start, stop, 2), ())


@pytest.mark.parametrize(
    ("key", "start", "stop", "years"),
    [
        ("sand.rate", "0.005 kg/s", "0.02 kg/s", [10, 2.5]),
        ("flow.velocity", "5 m/s", "10 m/s", [5, 5 / 2**2.6]),
        ("life.peak_rate", "2 mm/year", "4 mm/year", [2.5, 1.25]),
    ],
)
def test_a_given_rate_follows_the_swept_sand_and_speed(files, key, start, stop, years):
    sweep = swept(files, key, start, stop)
    assert (sweep.lives(0), sweep.notices) == (pytest.approx(years), [])


def test_a_sweep_that_cannot_change_a_life_says_so(files):
    assert swept(files, "sand.diameter", "100 um", "200 um").notices[0].code == "sweep_without_effect"
    with pytest.raises(InputError, match=r"sand\.rate: is needed, above zero"):
        swept(files, "sand.rate", "1 g/s", "2 g/s", base=BASE.replace("0.01 kg/s", "0 kg/s"))


@pytest.mark.parametrize("more", ["", ", peak_rate: 0.1 mm/year"])
def test_a_sweep_leaves_the_readings_to_the_duty_that_caused_them(files, tmp_path, more):
    """1 mm in four years; then three times the sand takes the other 4 mm in 5.33 years, and less gets no credit."""
    (tmp_path / "ut.csv").write_text("date,thickness\n2020-01-01,5 mm\n2024-01-01,4 mm")
    life = f"life: {{readings: '{tmp_path / 'ut.csv'}', reading_error: 0.001 mm{more}}}"
    assert swept(files, "sand.rate", "0.005 kg/s", "0.03 kg/s", life).lives(0) == pytest.approx(
        [20, 4 + 16 / 3], rel=2e-3
    )


def test_the_ends_of_a_sweep_may_be_in_different_units_but_not_of_different_kinds():
    assert spaced("300 K", "126.85 degC", 3) == ([300, 350, 400], "K")
    for ends in (("1", "2 m"), ("1 m", "2")):
        with pytest.raises(InputError, match="same unit"):
            spaced(*ends, 2)


def test_a_sweep_past_a_million_cases_is_refused_at_once():
    with pytest.raises(InputError, match="200001 steps of 5 rows exceed 1,000,000 cases"):
        run_sweep(read_register(HANSEN), None, "sand.rate", [1.0] * 200_001, "kg/s", ())


def test_a_single_cases_fault_names_its_file_and_the_first_value(files):
    with pytest.raises(InputError, match=r"base\.yaml: wall\.thickness: must be greater"):
        swept(files, "wall.thickness", "-2 mm", "-1 mm")
    with pytest.raises(InputError, match="greater than zero"):
        swept(files, "geometry.bore", "-2 mm", "500 mm")


def test_a_swept_flow_replaces_the_rows_own_and_another_key_leaves_it(files):
    """The rate of 1 mm/year holds at the row's own 10 m/s."""
    rows = [{"name": "a", "flow.rate": "19.635 kg/s", "wall.thickness": "8 mm"}]
    register, path = files(rows, BASE + "life: {peak_rate: 1 mm/year}")
    given = read_register(register), Base(read_keys(path), Path())
    assert run_sweep(*given, "flow.velocity", [5.0], "m/s", ()).lives(0) == pytest.approx([8 * 2**2.6], rel=1e-4)
    assert run_sweep(*given, "wall.thickness", [4.0], "mm", ()).lives(0) == pytest.approx([4])


def test_of_two_rows_that_have_failed_the_earlier_is_first(files):
    rows = [{"name": name, "life.peak_rate [mm/year]": rate} for name, rate in (("late", 1), ("early", 2))]
    register, path = files(rows, BASE + "life: {start: 2000-01-01, as_of: 2020-01-01}")
    sweep = run_sweep(read_register(register), Base(read_keys(path), Path()), "wall.thickness", [5.0], "mm", ())
    assert (sweep.first_to_fail(0).entry.name, sweep.notices) == ("early", [])


def test_a_key_that_changes_only_the_allowed_sand_is_without_effect_on_the_life(files):
    assert [notice.code for notice in swept(files, "life.design_life", "5 year", "9 year").notices] == [
        "sweep_without_effect"
    ]
