"""Compressible flow against exact solutions and measurements, and gas chokes from case to peak."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.optimize import brentq

from erosion_cfd.case.load import validate_case, with_overrides
from erosion_cfd.case.stream import given_drop
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.particles.tracking import track_sand
from tests.flow import nozzles
from tests.flow.nozzles import AIR, PRESSURE, K, discharge, nozzle, smooth_contour, through, total_pressure
from tests.validation.runs import CASES, ROOT, change, worn

pytestmark = pytest.mark.validation


def test_the_critical_flux_is_exact_and_stays_as_the_outlet_s_pressure_falls():
    x, radius = smooth_contour(75, 5.0, 1.3)
    grid = nozzle(x, radius, 0.002)
    found = [discharge(through(grid, radius, outlet, 1.8e-6), radius) for outlet in (0.7, 0.4, 0.2)]
    print("of the critical flux", found)
    assert found == pytest.approx([1, 1, 1], abs=0.015) and np.ptp(found) < 0.005


def test_a_normal_shock_stands_where_theory_has_it():
    """The theory is inviscid, so the wall is given next to no friction."""
    x, radius = smooth_contour(150)
    grid = nozzle(x, radius, 0.05)
    flow = through(grid, radius, 0.75, 1e-9, turbulence="laminar")
    area = nozzles.shock_area(2.0, 0.75 * PRESSURE / total_pressure(flow))
    section = np.searchsorted(x, grid.cell_centre[:, 0]) - 1
    pressure = np.bincount(section, flow.p * grid.volume) / np.bincount(section, grid.volume)
    found, exact = x[1 + np.diff(pressure).argmax()] / 0.1, (math.sqrt(area) - 1) / (math.sqrt(2) - 1)
    print("the shock, along the diffuser", found, exact, "Mach", flow.summary["max_mach"])
    assert found == pytest.approx(exact, abs=0.05)


def test_fanno_flow():
    """With the friction factor of the same mesh in incompressible flow at the same Reynolds number."""
    x, radius = np.linspace(0, 6, 151), np.full(151, 0.01)
    grid = nozzle(x, radius, 0.01)
    flow = through(grid, radius, 0.6241, inlet="developed", velocity=100.0)
    plain = solve_flow(grid, replace(flow.settings, gas=None, pressure_drop=None))
    friction = plain.summary["pressure_drop_pa"] / (AIR.density * flow.settings.velocity**2 / 2)

    def to_sonic(mach):
        return (1 - mach**2) / (K * mach**2) + (K + 1) / (2 * K) * math.log((K + 1) * mach**2 / (2 + 0.4 * mach**2))

    def excess(mach):
        after = brentq(lambda m: mach * math.sqrt((2 + 0.4 * mach**2) / (2 + 0.4 * m**2)) / m - 0.6241, mach, 2)
        return to_sonic(mach) - to_sonic(after) - friction

    found, exact = flow.settings.velocity / math.sqrt(K * PRESSURE / AIR.density), brentq(excess, 0.1, 0.55)
    print("Mach at the inlet", found, exact, "fL/D", friction)
    assert found == pytest.approx(exact, rel=0.03)


def test_the_wall_pressures_of_back_massier_and_gier():
    """JPL TR 32-654, in inches. Every other point of the digitisation by AeroFlowSim, as shares of the total."""
    measured = {1.195: 0.9965, 1.746: 0.9893, 2.098: 0.9492, 2.239: 0.8669, 2.457: 0.5304, 2.643: 0.2281}
    measured |= {2.828: 0.1984, 3.124: 0.1866, 3.609: 0.1299, 4.603: 0.0588, 5.987: 0.023}
    z = np.interp(np.arange(141), [0, 10, 40, 90, 140], [-3, 0.3, 2.1, 3.0, 7.285])
    arcs = 1.7 + np.sqrt(np.maximum(0.64 - (z - 0.31) ** 2, 0)), 1.3 - np.sqrt(np.maximum(0.25 - (z - 2.554) ** 2, 0))
    cones = 2.2657 - (z - 0.876) * 1.3193 / 1.324, 0.817 + (z - 2.683) * math.tan(math.radians(15))
    stretches = [z < 0.31, z < 0.876, z < 2.2, z < 2.683]
    radius = 0.0254 * np.select(stretches, [2.5, arcs[0], cones[0], arcs[1]], cones[1])
    grid, hot = nozzle(0.0254 * z, radius, 0.004, 0.75), replace(AIR, temperature=833.0, density=1e6 / (287.05 * 833))
    flow = through(grid, radius, 0.015, 3.8e-5, hot)
    section = np.searchsorted(0.0254 * z, grid.face_centre[grid.wall][:, 0]) - 1
    wall = np.bincount(section, flow.p[grid.owner[grid.wall]]) / np.bincount(section) + 0.015 * PRESSURE
    found = np.interp(list(measured), (z[1:] + z[:-1]) / 2, wall / total_pressure(flow))
    error = np.sqrt(np.mean((found - list(measured.values())) ** 2))
    print("Back et al.", found.round(3), "rms", error, "discharge", discharge(flow, radius))
    assert error < 0.03


def test_the_discharge_coefficient_of_iso_9300():
    """Its toroidal nozzle: an arc of two throat bores, and a diffuser of 4 degrees."""
    x = np.concatenate([np.linspace(-8, -3.2, 8, endpoint=False), np.linspace(-3.2, 2, 53), np.linspace(2.2, 8, 25)])
    touch = 4 * math.sin(math.radians(4))
    arc = 5 - np.sqrt(16 - np.clip(x, -3.2, touch) ** 2)
    radius = 0.01 * (arc + np.maximum(x - touch, 0) * math.tan(math.radians(4)))
    flow = through(nozzle(0.01 * x, radius, 0.002, 0.75), radius, 0.5)
    reynolds = flow.settings.reynolds * radius[0] / radius.min()
    print("ISO 9300", discharge(flow, radius), 0.9959 - 2.72 / math.sqrt(reynolds), reynolds)
    assert discharge(flow, radius) == pytest.approx(0.9959 - 2.72 / math.sqrt(reynolds), rel=0.01)


def drawn_choke(seed):
    """Beans and cages in turn, with the pressure ratio falling from 0.95 to 0.2 over the twenty seeds."""
    draw = random.Random(seed)
    bore, pressure = draw.uniform(40, 150), draw.uniform(20, 250)
    shape = {"style": "cage", "ports": draw.randint(2, 6), "opening": draw.uniform(0.25, 1)}
    if seed % 2:
        bean, cones = bore * draw.uniform(0.2, 0.6), [f"{draw.choice([15, 30, 60, 90])} deg" for _ in range(2)]
        shape = {"bean_bore": f"{bean} mm", "bean_length": f"{bean * draw.uniform(0.5, 8)} mm"}
        shape |= dict(zip(("inlet_angle", "outlet_angle"), cones, strict=True))
    gas = draw.choice(
        [{"name": "methane"}, {"gravity": 0.7}, {"name": "nitrogen"}, {"composition": {"C1": 90, "C2": 10}}]
    )
    return {
        "geometry": {"kind": "choke", "bore": f"{bore} mm", **shape},
        "fluid": gas | {"temperature": f"{draw.uniform(40, 110)} degC"},
        "flow.pressure": f"{pressure} bara",
        "flow.outlet_pressure": f"{pressure * (0.95 - 0.75 * seed / 19)} bara",
        "wall.regions": None,
        "mesh.refinement": 0.5,
    }


@pytest.mark.parametrize("seed", range(20))
def test_a_seeded_choke_converges_unattended(seed):
    case = validate_case(with_overrides(CASES["gas-choke"], drawn_choke(seed)), ROOT, "choke")
    grid = make_mesh(mesh_settings(case))
    flow = solve_flow(grid, flow_settings(case))
    found = {key: flow.summary.get(key) for key in ("iterations", "max_mach", "choked", "mass_imbalance")}
    print(seed, case.geometry.style, grid.cells, found, flow.fallbacks, "over the formula's rate", flow.rate_ratio)
    assert flow.summary["pressure_drop_pa"] == pytest.approx(given_drop(case), rel=0.005)
    assert flow.summary["mass_imbalance"] < 1e-4 and 0.6 < flow.rate_ratio < 1.4
    assert track_sand(grid, flow, replace(tracking_settings(case), particles=1000)).summary["lost"] == 0


def test_methane_from_200_to_60_bar_on_the_default_mesh_and_a_finer_one(command, tmp_path):
    (tmp_path / "choke.yaml").write_text(yaml.safe_dump(CASES["critical"]))
    command("run", "choke.yaml", cwd=tmp_path)
    summary = json.loads((tmp_path / "results/choke/summary.json").read_text())
    fine = worn("critical", mesh__refinement=1.5, tracking__particles=300_000)[0]
    print(summary["flow"], summary["life"]["trim_years"], change(fine, summary["erosion"]))
    print(summary["particles"], summary["erosion"]["regions"], fine["regions"], summary["warnings"])
    assert summary["flow"]["choked"] and summary["life"]["trim_years"] > 0
    assert summary["particles"]["lost"] == fine["lost"] == 0
    assert abs(change(*(found["regions"]["bean"] for found in (fine, summary["erosion"])))[0]) < 0.2
    assert abs(change(fine, summary["erosion"])[0]) < 0.2
