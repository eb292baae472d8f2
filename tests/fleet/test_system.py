"""Rows that feed one another, the valve equation, and sweeps."""

import math
from pathlib import Path

import pytest

from erosion_cfd.case.load import read_keys
from erosion_cfd.case.stream import stream_of
from erosion_cfd.fleet.base import Base
from erosion_cfd.fleet.plant import Plant
from erosion_cfd.fleet.register import read_register
from erosion_cfd.fleet.sweep import run_sweep, single, spaced
from erosion_cfd.fleet.system import resolve
from erosion_cfd.problems import InputError
from tests.fleet.conftest import BASE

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


WELL = {"feeds": "header", "flow.rate": "1 kg/s", "flow.pressure": "100 bara"}


def test_unlike_gases_each_keep_their_law_along_a_line(resolved):
    """Against each gas alone at the last pressure."""
    wells = [{"name": name} | WELL | METHANE | {"fluid.name": name} for name in ("methane", "nitrogen")]
    alone = [well | {"name": f"{well['name']} alone", "feeds": "", "flow.pressure": "10 bara"} for well in wells]
    found = resolved(
        [*wells, *alone, {"name": "header", "feeds": "last"}, {"name": "last", "flow.pressure": "10 bara"}]
    )
    speeds = {name: stream_of(row.case, 0.05).velocity for name, row in found.items()}
    assert speeds["last"] == pytest.approx(speeds["methane alone"] + speeds["nitrogen alone"])
    assert speeds["header"] == pytest.approx(speeds["methane"] + speeds["nitrogen"])


@pytest.mark.parametrize(("pressure", "density"), [("25 bara", 20), ("", 80), ("200 bara", 80)])
def test_a_gas_given_by_its_density_expands_to_a_rows_own_pressure(resolved, pressure, density):
    gas = {"name": "well", "fluid.density": "80 kg/m^3", "fluid.speed_of_sound": "400 m/s"} | WELL
    fluid = resolved([gas, {"name": "header", "flow.pressure": pressure}])["header"].case.fluid
    assert (fluid.density, fluid.speed_of_sound) == pytest.approx((density, 400))


def test_a_junction_mixes_temperatures_and_keeps_like_grains_and_a_rows_own_fluid(resolved):
    graded = {"sand.distribution": "log-normal", "sand.spread": 1.5}
    wells = [
        {"name": "a", "fluid.temperature": "300 K", "sand.diameter": "300 um"} | WELL | graded,
        {"name": "b", "fluid.temperature": "340 K", "sand.diameter": "0.3 mm"}
        | WELL
        | graded
        | {"flow.rate": "3 kg/s"},
    ]
    found = resolved([*wells, {"name": "header", "feeds": "last", "fluid.density": "900 kg/m^3"}, {"name": "last"}])
    case = found["last"].case
    assert (case.fluid.temperature, case.fluid.density, case.flow.rate.value) == pytest.approx((330, 900, 4))
    assert (case.sand.spread, case.sand.rate) == pytest.approx((1.5, 0.02))


def test_the_worst_of_each_corrosive_is_carried_on_as_a_share_of_the_pressure(resolved):
    def water(**cells):
        return {f"screening.corrosion.{name}": value for name, value in cells.items()}

    rows = [
        {"name": "a"} | WELL | water(co2_pressure="2 bar", ph=5, glycol=0.5, model="de-waard"),
        {"name": "b"} | WELL | water(co2_pressure="1 bar", ph=4, h2s_pressure="0.1 bar", oxygen="1 mg/L", glycol=0.2),
        {"name": "clean"} | WELL,
        {"name": "header", "feeds": "last", "flow.pressure": "50 bara"},
        {"name": "last"} | water(ph=6),
    ]
    header, last = (resolved(rows)[name].case.screening.corrosion for name in ("header", "last"))
    assert (header.co2_pressure, header.h2s_pressure, header.oxygen) == pytest.approx((1e5, 5e3, 1e-3))
    assert (header.ph, header.glycol, header.model, last.ph, last.co2_pressure) == (
        4,
        0.2,
        "de-waard",
        6,
        pytest.approx(1e5),
    )


def test_the_bases_corrosion_holds_downstream_too(files):
    base = BASE.replace("1 cP", "1 cP, temperature: 300 K") + "screening: {corrosion: {co2_pressure: 1 bar}}"
    register, path = files([{"name": "well"} | WELL, {"name": "header", "flow.pressure": "10 bara"}], base)
    _, (_, header) = resolve(read_register(register), Base(read_keys(path), Path()))
    assert header.case.screening.corrosion.co2_pressure == 1e5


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


def test_what_cannot_be_carried_downstream_is_named(resolved):
    rate = {"life.corrosion_rate": "1 mm/year"}
    rows = [
        {"name": "well", "feeds": "a"} | rate,
        {"name": "a", "feeds": "b"},
        {"name": "b", "feeds": "c"},
        {"name": "c"} | rate,
    ]
    notices = {name: dict(row.notices).get("not_carried", "")[:6] for name, row in resolved(rows).items()}
    assert notices == {"well": "", "a": "'well'", "b": "'well'", "c": ""}


@pytest.mark.parametrize(("ph", "kept"), [(6.5, None), (3.5, 3.5)])
def test_one_streams_ph_is_used_for_another_without_one_only_if_that_corrodes_faster(resolved, ph, kept):
    sweet = WELL | {"screening.corrosion.co2_pressure": "1 bar", "fluid.temperature": "60 degC", "flow.rate": "5 kg/s"}
    rows = [{"name": "a"} | sweet, {"name": "b", "screening.corrosion.ph": ph} | sweet, {"name": "header"}]
    assert resolved(rows)["header"].case.screening.corrosion.ph == kept
