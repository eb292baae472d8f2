"""Rows that feed one another, the valve equation, and sweeps."""

import math
from pathlib import Path

import pytest

from erosion_cfd.case.load import read_keys
from erosion_cfd.case.stream import stream_of
from erosion_cfd.fleet.base import Base
from erosion_cfd.fleet.plant import Plant
from erosion_cfd.fleet.register import read_register
from erosion_cfd.fleet.sweep import run_sweep, spaced
from erosion_cfd.fleet.system import resolve
from erosion_cfd.problems import InputError

HANSEN = Path(__file__).parents[2] / "config/registers/hansen2016.csv"
HANSEN_BASE = HANSEN.with_suffix(".yaml")
CAGE = {"geometry.kind": "choke", "geometry.style": "cage", "geometry.ports": 4, "geometry.port_diameter": "20 mm"}
METHANE = {"fluid.name": "methane", "fluid.temperature": "300 K"}


@pytest.fixture
def resolved(files):
    def cases(rows):
        register, base = files(rows)
        return {entry.name: found for entry, found in resolve(read_register(register), Base(read_keys(base), Path()))}

    return cases


def test_hansen2016_rates_with_the_slips_removed():
    """From an independent recomputation of the thesis's case study, whose year is 0.07 % shorter."""
    rates = {c.entry.name: c.outlook.erosion_mm_per_year for c in Plant.screened(HANSEN, HANSEN_BASE).components}
    expected = {"Elbow 2": 278.2, "Elbow 3": 227.3, "Elbow 1": 143.3, "Choke 1": 47.84, "Choke 2": 24.38}
    assert set(list(rates)[:3]) == {"Elbow 1", "Elbow 2", "Elbow 3"}
    assert rates == pytest.approx(expected, rel=1e-3)


def test_a_junction_conserves_each_phase_and_the_sand(resolved):
    rows = [
        {"name": "header"},
        {"name": "water", "feeds": "header", "flow.rate": "2 kg/s", "sand.rate": "1 g/s", "sand.diameter": "100 um"},
        {"name": "oil", "feeds": "Header", "flow.rate": "4 kg/s", "fluid.density": "800 kg/m^3", "sand.rate": "3 g/s"},
        {"name": "gas", "feeds": "header", "flow.rate": "0.5 kg/s", "fluid.density": "20 kg/m^3", "sand.rate": "0 g/s"},
    ]
    case = resolved(rows)["header"].case
    mixture = stream_of(case, 0.05).mixture
    assert (mixture.liquid_rate, mixture.liquid.density, mixture.gas_rate) == pytest.approx((0.007, 6 / 0.007, 0.025))
    assert (case.sand.rate, case.sand.diameter) == pytest.approx((0.004, 250e-6))


@pytest.mark.parametrize("opening", [0.25, 1.0])
def test_the_valve_equation_sets_the_flow_and_the_pressure_downstream(resolved, opening):
    valve = {"geometry.opening": opening, "valve.pressure_drop [bar]": 5, "valve.discharge_coefficient": 0.7}
    after = resolved([{"name": "choke", "feeds": "elbow"} | CAGE | valve, {"name": "elbow"}])["elbow"].case
    by_hand = 0.7 * opening * math.pi * 0.02**2 * math.sqrt(2 * 1000 * 5e5)
    assert (after.flow.rate.value, after.flow.pressure) == pytest.approx((by_hand, 15e5))


def test_a_named_gas_expands_after_a_choke(resolved):
    well = {"name": "choke", "feeds": "elbow", "valve.pressure_drop": "7 bar", "flow.pressure": "21 bara"}
    found = resolved([well | CAGE | METHANE, {"name": "elbow"}])
    before, after = (stream_of(found[name].case, 0.05).velocity for name in ("choke", "elbow"))
    assert after / before == pytest.approx(21 / 14, rel=0.02)  # an ideal gas
    assert found["choke"].notices[0].code == "valve_expansion"


def test_faults_travel_downstream_only(screened):
    found = screened(
        [
            {"name": "well", "feeds": "broken"},
            {"name": "broken", "feeds": "after", "geometry.bore": "wide"},
            {"name": "after"},
            {"name": "lost", "feeds": "nowhere"},
            {"name": "hen", "feeds": "egg"},
            {"name": "egg", "feeds": "hen"},
            {"name": "source", "feeds": "stubborn"},
            {"name": "stubborn", "sand.rate": "1 g/s"},
            {"name": "shut", "feeds": "source", "geometry.opening": 0.05} | CAGE,
            {"name": "other", "feeds": "own"},
            {"name": "own", "flow.velocity": "1 m/s"},
        ]
    )
    assert [name for name, component in found.items() if component.status == "ok"] == ["well", "other"]
    assert "because 'broken' in row 3 has a fault" in found["after"].reason
    assert "no row is named 'nowhere'" in found["lost"].reason
    assert "back to this row" in found["hen"].reason
    assert "Open it further" in found["shut"].reason
    assert "flow.velocity: comes from the rows that feed" in found["own"].reason


def test_a_long_line_carries_its_flow_to_the_end(screened):
    found = screened([{"name": f"n{i}", "feeds": f"n{i - 1}" if i else ""} for i in range(1100)])
    assert found["n0"].outlook.years == pytest.approx(found["n1099"].outlook.years)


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
