"""Gas chokes in the summary, the commands, a register and a sweep. No flow is solved."""

from dataclasses import replace

import numpy as np
import pytest

import erosion_cfd
from erosion_cfd.case.load import read_keys, validate_case
from erosion_cfd.flow.field import FlowField
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.integrity.prediction import by_cfd, without_cfd
from erosion_cfd.output.report_tables import duty
from erosion_cfd.problems import InputError
from erosion_cfd.screening.table import screen
from erosion_cfd.stages.findings import Solve, summarise
from erosion_cfd.stages.formula_gap import below_formula
from tests.case.test_throttling import bean, codes
from tests.integrity.cases import scar
from tests.output.walls import STORED, stored, worn

_BEHIND = 0.075
"""m: the y at which the stored elbow's bend ends."""


def throttled_elbow(*overrides, drop=70e5, before=0.01, part=0):
    """The stored elbow at 100 bar, as if a choke behind its bend took `drop`. The wall there wears 1 mm a year."""
    grid, flow = stored(), stored("flow", FlowField)
    keys = read_keys(STORED / "elbow.yaml", ["life.samples=100", "flow.pressure=100 bar", *overrides])
    figures = {"pressure_drop_pa": drop, "min_wall_temperature_k": 280.0, "choked": drop > 1}
    pressure = np.where(grid.cell_centre[:, 1] > _BEHIND, 0.0, drop)
    flow = replace(flow, p=pressure, rho=np.ones(grid.cells), summary=flow.summary | figures)
    loss = worn(np.where(pressure[grid.owner[grid.wall]] > 0, before, 1.0))
    return summarise(Solve(validate_case(keys, STORED, "elbow"), grid, flow, None, loss), {}, {}, with_life=True)[part]


def test_the_rate_that_was_found_is_applied_once_however_often_the_solve_is_copied():
    keys = read_keys(STORED.parents[2] / "erosion_cfd/case/templates/gas-choke.yaml")
    solve = Solve(validate_case(keys, STORED, "choke"), flow=replace(stored("flow", FlowField), rate_ratio=1.2))
    guess, found, copied = (flow_settings(case).velocity for case in (solve.given, solve.case, replace(solve).case))
    assert found == copied == pytest.approx(1.2 * guess)


def test_the_wall_behind_a_choke_is_assessed_at_its_own_pressure():
    """As the same wall is in a case that has that pressure throughout."""
    relieved, low, full = (
        throttled_elbow(),
        *(throttled_elbow(f"flow.pressure={bar} bar", drop=1.0) for bar in (30, 100)),
    )
    assert "pressure_relieved" in codes(relieved) and "pressure_relieved" not in codes(full)
    assert any("its own 30 barg" in warning["message"] for warning in relieved["warnings"])
    years = [found["life"]["retirement_years"] for found in (relieved, low, full)]
    assert years[0] == pytest.approx(years[1], rel=0.01) and years[0] > 1.1 * years[2]


def test_a_design_pressure_holds_behind_a_choke_and_the_wall_before_it_keeps_its_own():
    for overrides, before in ((["life.design_pressure=100 bar"], 0.01), ([], 1.0)):
        found, full = (throttled_elbow(*overrides, drop=drop, before=before)["life"] for drop in (70e5, 1.0))
        assert found["retirement_years"] == pytest.approx(full["retirement_years"], rel=0.01)


def test_the_peak_behind_a_critical_choke_has_a_wider_mesh_error():
    critical, plain = throttled_elbow(), throttled_elbow(drop=1.0)
    assert "mesh_dependent" in codes(critical)
    assert critical["erosion"]["mesh_error"] == pytest.approx(15 / 8 * plain["erosion"]["mesh_error"])


def test_a_run_says_that_it_is_critical_and_its_report_has_both_pressures():
    assert "choke_critical" in codes(throttled_elbow()) and "choke_critical" not in codes(throttled_elbow(drop=1.0))
    curves = throttled_elbow("flow.velocity=null", "flow.outlet_pressure=99.99 bar", part=1)
    assert curves["pressure"]["downstream"] == pytest.approx(30e5)
    assert ["Outlet pressure", "99.99 barg"] in duty(curves["duty"], {})


def wear(case):
    return erosion_cfd.screen(case)["screening"]["dnv"]["mm_per_kg"]


@pytest.mark.parametrize("fluid", [{"name": "methane"}, {"gravity": 0.7}])
def test_a_dense_gas_is_critical_below_its_sonic_pressure(fluid):
    """On CoolProp's isentrope, methane from 400 bar is sonic at 0.43 of that."""
    state = {"fluid": fluid | {"temperature": "60 degC"}, "flow__pressure": "400 bara"}
    found = [erosion_cfd.screen(bean(**state, flow__outlet_pressure=f"{bar} bara")) for bar in (240, 100)]
    assert [summary["flow"]["choked"] for summary in found] == [False, True]


@pytest.mark.parametrize("outlet", [90, 60, 30])
def test_a_trace_of_liquid_leaves_a_bean_as_it_is_in_dry_gas(outlet):
    phases = {"gas": {"name": "methane", "rate": "1 kg/s"}, "liquid": {"name": "water", "rate": "1 g/s"}}
    dry, wet = (
        bean(flow__outlet_pressure=f"{outlet} bara", **more)
        for more in ({}, {"fluid": phases | {"temperature": "330 K"}})
    )
    rates = [erosion_cfd.check(case)["flow"]["mass_rate_kg_per_s"] for case in (dry, wet)]
    assert rates[1] == pytest.approx(rates[0], rel=0.002) and wear(wet) == pytest.approx(wear(dry), rel=0.02)


def test_a_rate_just_below_the_critical_one_is_doubted():
    most = erosion_cfd.check(bean())["flow"]["mass_rate_kg_per_s"]
    assert "rate_near_critical" in codes(
        erosion_cfd.screen(bean(flow__outlet_pressure=None, flow__rate=f"{0.97 * most} kg/s"))
    )


_OIL = {"liquid": {"api": 35, "rate": "2000 STB/day"}, "gas": {"gravity": 0.7}, "gor": "200 scf/STB"}
_FROTH = {"gas": {"name": "methane", "rate": "0.01 m^3/s"}, "liquid": {"name": "water", "rate": "0.005 m^3/s"}}


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("gas_condenses", {"fluid__name": "CO2", "flow__pressure": "50 bar", "flow__outlet_pressure": "10 bar"}),
        ("gas_breaks_out", {"fluid": _OIL | {"temperature": "60 degC"}}),
        ("gas_taken_as_liquid", {"fluid": {"density": "290 kg/m^3", "viscosity": "0.035 cP"}}),
        ("compressible", {"fluid": _FROTH | {"temperature": "60 degC"}}),
    ],
)
def test_screen_names_what_its_formula_leaves_out(code, changes):
    propane = bean(fluid={"density": "490 kg/m^3", "viscosity": "0.1 cP"})
    assert code in codes(erosion_cfd.screen(bean(**changes))) and code not in codes(erosion_cfd.screen(propane))


def test_the_little_gas_in_a_condensate_is_no_doubt():
    fluid = {"gas": {"gravity": 0.7, "rate": "20 MMscf/d"}, "liquid": {"api": 55, "rate": "200 STB/d"}}
    found = erosion_cfd.check(bean(fluid=fluid | {"temperature": "60 degC"}))
    assert "gas_breaks_out" not in codes(found) and found["flow"]["mach"] == 1


def test_an_outlet_above_the_inlet_is_refused_with_both_in_one_unit():
    with pytest.raises(InputError, match=r"is 10.51 bara, .* which is 10 bara"):
        bean(flow__pressure="10 bara", flow__outlet_pressure="9.5 bar")


def test_a_slower_row_of_a_history_keeps_the_jet_of_two_pressures():
    """A meter that reads a tenth low does not make a critical choke gentle, so the wear falls by the power law."""
    assert without_cfd(bean()).response("bean").factor(0.9) == pytest.approx(0.9**2.6, rel=1e-3)
    slower = bean(flow__outlet_pressure=None, flow__velocity=f"{bean().flow.velocity / 1.5} m/s")
    for share, expected in ((0.01, 1.5**-2.6), (0.5, 0.5)):
        found = by_cfd(bean(), [scar(1.0)], [(slower, [scar(share)])])
        assert found.response(found.sites[0].part).factor(1 / 1.5) == pytest.approx(expected)


@pytest.mark.parametrize(("share", "noted"), [(0.5, False), (0.01, True)])
def test_a_bean_that_wears_far_less_than_its_formula_is_noted_beside_a_wall_that_wears_more(share, noted):
    case, loss = bean(), worn(np.full(3, 1e12))
    loss = replace(loss, summary={"regions": {"bean": {"peak_mm_per_kg": share * wear(case)}}})
    found = below_formula(case, loss, screen(case))
    assert ["100 times the CFD's peak in 'bean'" in notice.message for notice in found] == [True] * noted
    assert [notice.code for notice in found] == ["trim_below_formula"] * noted


@pytest.mark.parametrize(("location", "thin"), [("Outlet spool", False), ("CML 4", True)])
def test_a_reading_has_the_full_pressure_unless_it_is_named_as_downstream(tmp_path, location, thin):
    """B31.3 asks for about 1.9 mm at 100 bar and 0.6 mm at 30 bar: p D / (2 S + 0.8 p) with S = 138 MPa, on a bend."""
    (file := tmp_path / "read.csv").write_text(
        f"date,location,thickness [mm]\n2020-01-01,{location},6\n2024-01-01,{location},1.4"
    )
    assert ("below_minimum_wall" in codes(throttled_elbow(f"life.readings={file}", "life.as_of=2024-01-01"))) == thin
