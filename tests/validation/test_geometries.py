"""Every kind of geometry through the solver and the tracker. `pytest -s` prints the figures that the docs quote."""

import math

import numpy as np
import pytest
from fluids import contraction_sharp, diffuser_sharp, friction_factor
from scipy.spatial.transform import Rotation

from erosion_cfd.erosion.peak import grains_needed
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.particles.tracking import track_sand
from tests.mesh.samples import as_meshio, case_of, draw_elbow, write_cad

pytestmark = pytest.mark.validation
SAND = {"diameter": "300 um", "rate": "50 kg/day"}
AIR = {"density": "1.2 kg/m^3", "viscosity": "1.8e-5 Pa*s"}
GAS = {"density": "60 kg/m^3", "viscosity": "1.4e-5 Pa*s"}


def solve(geometry, velocity=3.0, **sections):
    flow = {"velocity": f"{velocity} m/s", "inlet": "developed"}
    case = case_of(geometry, refinement=1, flow=flow, sand=SAND, **sections)
    grid = make_mesh(mesh_settings(case))
    return case, grid, solve_flow(grid, flow_settings(case))


def loss_coefficient(grid, flow):
    """Total pressure lost from inlet to outlet, over the inlet's dynamic pressure. The profiles count as flat."""
    widening = grid.face_area[grid.outlet, 0].sum() / -grid.face_area[grid.inlet, 0].sum()
    dynamic = flow.settings.density * flow.settings.velocity**2 / 2
    return flow.summary["pressure_drop_pa"] / dynamic + 1 - widening**-2


def test_one_elbow_as_elbow_step_and_rotated_mesh(tmp_path):
    def answer(geometry):
        case, grid, flow = solve(geometry | {"orientation": "weightless"}, 15.0, fluid=AIR)
        impacts = track_sand(grid, flow, tracking_settings(case), grains_needed(grid))
        peak = assess_wall(grid, impacts, erosion_settings(case)).summary["peak_mm_per_kg"]
        print(geometry["kind"], grid.cells, f"{flow.summary['pressure_drop_pa']:.2f} Pa, {peak:.3g} mm/kg")
        assert impacts.summary["lost"] == 0
        return grid, flow.summary["pressure_drop_pa"], peak

    straights = {"upstream_length": "228.6 mm", "downstream_length": "228.6 mm"}
    grid, drop, peak = answer({"kind": "elbow", "bore": "76.2 mm", "bend_radius": "114.3 mm", **straights})
    step = write_cad(tmp_path / "elbow.step", lambda occ: draw_elbow(occ, 76.2, 114.3, 228.6, 228.6))
    turn = Rotation.from_rotvec([0.3, -1.1, 2.0]).as_matrix()
    as_meshio(grid, lambda points: 1000 * points @ turn + 700).write(tmp_path / "elbow.vtu")
    for geometry in (
        {"kind": "cad", "file": str(step), "inlet": ["-228.6 mm", 0, 0], "outlet": ["114.3 mm", "342.9 mm", 0]},
        {"kind": "mesh", "file": str(tmp_path / "elbow.vtu"), "unit": "mm", "inlet": 1, "outlet": 2},
    ):
        assert answer(geometry)[1:] == (pytest.approx(drop, rel=0.08), pytest.approx(peak, rel=0.25))


def test_sudden_expansion_against_borda_carnot_and_ercoftac_case_13():
    """Its near-wall velocity changes sign 8.9 step heights downstream, at Reynolds 4e5."""
    small, large, velocity = 0.0783, 0.1524, 4e5 / 998e3 / 0.0783
    _, grid, flow = solve("{kind: reducer, bore: 78.3 mm, outlet_bore: 152.4 mm, angle: 90 deg}", velocity)
    friction = 3 * friction_factor(4e5) + 10 * friction_factor(4e5 * small / large) * (small / large) ** 4
    loss, borda_carnot = loss_coefficient(grid, flow) - friction, (1 - (small / large) ** 2) ** 2

    x, y, z = grid.cell_centre.T
    radius = np.hypot(y, z)
    stations = np.unique(x[x > 0].round(7))
    rings = [np.flatnonzero(np.abs(x - station) < 1e-6) for station in stations]
    rings = [ring[np.argsort(radius[ring])] for ring in rings]
    speed = np.array([np.interp(0.477 * large, radius[ring], flow.U[ring, 0]) for ring in rings])
    last = np.flatnonzero(speed < 0)[-1]
    reattachment = np.interp(0, speed[last : last + 2], stations[last : last + 2]) / ((large - small) / 2)
    print(f"loss {loss:.3f} against {borda_carnot:.3f}; reattaches after {reattachment:.2f} step heights")
    assert loss == pytest.approx(borda_carnot, rel=0.1)
    assert reattachment == pytest.approx(8.9, rel=0.2)


@pytest.mark.parametrize("ratio", [0.5, 0.25])
def test_stepped_bean_against_the_handbook_sum(ratio):
    """Contraction, friction and expansion from the `fluids` library, by Crane's formula and by Rennels and Hudson's."""
    bean = {"kind": "choke", "bore": "50 mm", "bean_bore": f"{50 * ratio} mm", "bean_length": f"{200 * ratio} mm"}
    _, grid, flow = solve(bean)
    reynolds = flow.summary["reynolds"]
    loss = (loss_coefficient(grid, flow) - 13 * friction_factor(reynolds)) * ratio**4
    rest = 4 * friction_factor(reynolds / ratio) + diffuser_sharp(ratio, 1)
    sums = [rest + contraction_sharp(1, ratio, method=method) for method in ("Crane", "Rennels")]
    print(f"{grid.cells} cells, {flow.summary['iterations']} iterations: loss {loss:.3f} against", np.round(sums, 3))
    assert sums == pytest.approx([loss, loss], rel=0.2)


def draw_shape(kind, random, folder):
    """A seeded shape of this kind."""
    bore = math.exp(random.uniform(math.log(25), math.log(200)))

    def size(least, most):
        return f"{bore * random.uniform(least, most):.4g} mm"

    def angle(least, most):
        return f"{random.uniform(least, most):.3g} deg"

    def bend():
        return {"bend": angle(30, 90), "radius": size(1, 3), "plane": angle(0, 360)}

    if kind == "cad":
        radius = bore * random.uniform(1, 3)
        path = write_cad(folder / "bend.step", lambda occ: draw_elbow(occ, bore, radius, before=0))
        return {"kind": kind, "file": str(path), "inlet": [0, 0, 0], "outlet": [f"{radius} mm", f"{radius} mm", 0]}
    cones = {"inlet_angle": angle(15, 90), "outlet_angle": angle(7, 90)}
    keys = {
        "pipe": {"length": size(5, 50)},
        "reducer": {"outlet_bore": size(0.4, 0.9), "angle": angle(7, 90)},
        "expander": {"kind": "reducer", "outlet_bore": size(1.1, 2.5), "angle": angle(5, 90)},
        "bean": {"kind": "choke", "bean_bore": size(0.25, 0.7), "bean_length": size(0.3, 3), **cones},
        "route": {"segments": [bend(), {"straight": size(0.5, 4)}, bend(), bend()]},
        "blind-tee": {"blind_length": size(0.3, 3)},
        "cage": {
            "kind": "choke",
            "style": "cage",
            "opening": random.uniform(0.2, 1),
            "ports": int(random.integers(2, 7)),
        },
    }
    return {"kind": kind, "bore": f"{bore:.4g} mm", **keys[kind]}


def assert_converges_and_keeps_its_sand(geometry, velocity, **sections):
    case, grid, flow = solve(geometry, velocity, tracking={"particles": 2000}, **sections)
    grains = track_sand(grid, flow, tracking_settings(case)).summary
    angle, codes = grid.summary["max_non_orthogonality_deg"], [notice.code for notice in grid.notices + flow.notices]
    print(geometry, f"Re {flow.summary['reynolds']:.2g}, {grid.cells} cells, {angle:.0f} deg,", end=" ")
    print(f"{flow.summary['iterations']} iterations, y+ {flow.summary['y_plus_median']:.0f}", codes)
    assert flow.summary["mass_imbalance"] < 1e-6
    assert grid.summary["wall_layer_coverage"] >= 0.9
    assert (grains["tracked"], grains["lost"]) == (2000, 0)


@pytest.mark.parametrize("kind", ["pipe", "reducer", "expander", "bean", "route", "blind-tee", "cad", "cage"])
@pytest.mark.parametrize("seed", range(2))
def test_sweep(kind, seed, tmp_path):
    """Even seeds carry water, and odd ones a dense gas."""
    random = np.random.default_rng([seed, *kind.encode()])
    geometry = draw_shape(kind, random, tmp_path)
    assert_converges_and_keeps_its_sand(geometry, random.uniform(2, 6), **({"fluid": GAS} if seed % 2 else {}))


@pytest.mark.parametrize(
    "geometry",
    [
        "{kind: choke, style: bean, bore: 50 mm, bean_bore: 12.5 mm, bean_length: 25 mm}",
        "{kind: choke, style: cage, bore: 50 mm, opening: 20 %}",
    ],
    ids=["bean", "cage"],
)
def test_tightest_chokes(geometry):
    assert_converges_and_keeps_its_sand(geometry, 3.0)
