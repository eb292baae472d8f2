import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from erosion_cfd import store
from erosion_cfd.flow import checkpoint, solver, symmetry
from erosion_cfd.flow.controls import LADDER
from erosion_cfd.flow.convergence import Monitor, Verdict
from erosion_cfd.flow.field import FlowField
from erosion_cfd.flow.flutter import Flutter
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import build_stencil
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.ports import inlets_of, outlets_of
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.problems import ComputationError, InputError
from tests.flow.problems import ELBOW, PIPE, developed_pipe, manufactured_error, solved, unit_case


@pytest.fixture(scope="module")
def elbow():
    case = unit_case(ELBOW, 1e5, 0.5)
    grid, flow = solved(case)
    return grid, flow_settings(case), flow


def apart(one, other):
    return np.sqrt(((one.U - other.U) ** 2).sum(axis=1).mean())


def test_laminar_pipe_has_the_exact_parabola_and_friction():
    friction, grid, flow = developed_pipe(500.0)
    radius = np.linalg.norm(grid.cell_centre[:, 1:], axis=1)
    assert friction == pytest.approx(64 / 500, rel=0.01)
    assert np.abs(flow.U[:, 0] - 2 * (1 - 4 * radius**2)).max() < 0.02
    assert flow.wall_shear.mean() == pytest.approx(8 / 500, rel=0.01)
    assert not flow.k.any() and not flow.nut.any()


def test_a_uniform_laminar_inflow_develops_into_the_exact_parabola():
    grid, flow = solved(unit_case(PIPE, 100.0, 0.7))
    end = grid.owner[grid.outlet]
    radius = np.linalg.norm(grid.cell_centre[end, 1:], axis=1)
    assert np.abs(flow.U[end, 0] - 2 * (1 - 4 * radius**2)).max() < 0.04


@pytest.mark.parametrize(("kind", "count"), [("hexahedra", 8), ("prisms", 6), ("tetrahedra", 5), ("pyramids", 4)])
def test_every_cell_type_approaches_a_manufactured_solution(kind, count):
    assert manufactured_error(kind, 2 * count) < manufactured_error(kind, count) / 3


def test_roughness_gives_the_friction_that_nikuradse_measured():
    assert developed_pipe(916_220.0, 0.7, roughness=0.5 / 60)[0] == pytest.approx(0.0359, rel=0.1)


def test_a_developed_inlet_gives_the_answer_of_a_long_pipe():
    def bend(upstream, inlet):
        case = unit_case(ELBOW | {"upstream_length": upstream}, 1e5, 0.5, flow={"inlet": inlet})
        grid, flow = solved(case)
        return flow.U[grid.cell_centre[:, 0] > 0]

    assert np.sqrt(((bend("3 m", "developed") - bend("100 m", "uniform")) ** 2).sum(axis=1).mean()) < 0.005


def test_the_default_tolerance_is_close_to_the_converged_answer(elbow):
    grid, settings, flow = elbow
    converged = solve_flow(grid, replace(settings, tolerance=1e-9))
    assert apart(flow, converged) < 1e-3
    assert flow.summary["pressure_drop_pa"] == pytest.approx(converged.summary["pressure_drop_pa"], rel=5e-3)
    assert flow.summary["mass_imbalance"] < 1e-6
    assert flow.notices == converged.notices == []


def test_results_scale_as_dimensional_analysis_says(elbow):
    grid, settings, flow = elbow
    other = solve_flow(grid, replace(settings, density=800.0, velocity=4.0, viscosity=3200 * settings.viscosity))
    for name, factor in {"U": 4, "p": 12800, "k": 16, "epsilon": 64, "nut": 4, "flux": 4, "y_plus": 1}.items():
        values = factor * getattr(flow, name)
        assert np.abs(getattr(other, name) - values).max() < 1e-3 * np.abs(values).max()


def test_the_realizable_model_gives_another_but_a_similar_answer(elbow):
    grid, settings, flow = elbow
    drop = solve_flow(grid, replace(settings, turbulence="realizable-k-epsilon")).summary["pressure_drop_pa"]
    assert 0.005 < abs(drop / flow.summary["pressure_drop_pa"] - 1) < 0.1


def test_the_answer_does_not_depend_on_the_threads():
    script = (
        "import hashlib; from tests.flow.problems import *;"
        "print(hashlib.md5(solved(unit_case(ELBOW, 1e5, 0.6))[1].U.tobytes()).hexdigest())"
    )
    hashes = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"NUMBA_NUM_THREADS": threads})
        for threads in ("1", "3")
    }
    assert len(hashes) == 1


def test_a_solve_that_stops_short_yields_nothing(elbow):
    grid, settings, _ = elbow
    with pytest.raises(ComputationError, match="did not converge in 12 iterations"):
        solve_flow(grid, replace(settings, max_iterations=12))


def test_divergence_falls_back_and_says_so(elbow, monkeypatch):
    grid, settings, flow = elbow
    reckless = LADDER[0]._replace(pressure_boost=30.0)
    monkeypatch.setattr(solver, "LADDER", (reckless, LADDER[1]))
    rescued = solve_flow(grid, settings)
    assert [notice.code for notice in rescued.notices] == ["solver_fallback"]
    assert rescued.summary["pressure_drop_pa"] == pytest.approx(flow.summary["pressure_drop_pa"], rel=0.05)
    monkeypatch.setattr(solver, "LADDER", (reckless,))
    with pytest.raises(ComputationError, match="diverged"):
        solve_flow(grid, settings)


def test_a_killed_solve_resumes_from_its_checkpoint_and_no_other_does(elbow, tmp_path, monkeypatch):
    grid, settings, flow = elbow
    monkeypatch.setattr(checkpoint, "INTERVAL", 0.0)
    path = tmp_path / "checkpoint.h5"

    def kill(iteration, row):
        if iteration == 23:
            raise KeyboardInterrupt

    def first_iteration_after_kill(grid_then, settings_then):
        with pytest.raises(KeyboardInterrupt):
            solve_flow(grid, settings, kill, path)
        with pytest.raises(InputError, match="not an erosion-cfd FlowField"):
            store.load(path, FlowField)
        seen = []
        resumed = solve_flow(grid_then, settings_then, lambda iteration, row: seen.append(iteration), path)
        assert apart(resumed, flow) < 1e-3 and not path.exists()
        return seen[0]

    assert first_iteration_after_kill(grid, settings) == 21
    assert first_iteration_after_kill(replace(grid, mesh_hash="another"), settings) == 1
    assert first_iteration_after_kill(grid, replace(settings, roughness=1e-9)) == 1


def test_stored_fields_open_whole_on_their_own_mesh_only(elbow, tmp_path):
    grid, _, flow = elbow
    store.save(tmp_path / "flow.h5", flow)
    stored = store.load(tmp_path / "flow.h5", FlowField, grid.mesh_hash)
    assert stored.summary == flow.summary and (stored.U == flow.U).all()
    with pytest.raises(InputError, match="another mesh"):
        store.load(tmp_path / "flow.h5", FlowField, "another")


def test_first_cells_in_the_sublayer_warn_and_still_give_a_fair_friction():
    case = unit_case(PIPE, 1e5, 0.5, flow={"inlet": "developed"}, mesh={"y_plus": 3})
    flow = solve_flow(make_mesh(mesh_settings(case)), flow_settings(case))
    assert [notice.code for notice in flow.notices] == ["y_plus_out_of_range"]
    assert 8 * flow.wall_shear.mean() == pytest.approx(0.0180, rel=0.15)  # Colebrook


def test_an_outlet_that_cuts_through_an_eddy_warns():
    """The eddy behind a step reattaches some eight step heights on, which here is at 4 m."""
    step = {"kind": "reducer", "bore": "1 m", "outlet_bore": "2 m", "angle": "90 deg", "upstream_length": "2 m"}
    for length, expected in (("2 m", True), ("12 m", False)):
        _, flow = solved(unit_case(step | {"downstream_length": length}, 1e5, 0.3, flow={"tolerance": 5e-3}))
        assert ("outlet_backflow" in dict(flow.notices)) == expected


@pytest.mark.parametrize(("spared", "verdict"), [(0.0, Verdict.GOING), (1e-3, Verdict.CONVERGED)])
def test_only_the_safest_settings_overlook_one_flickering_cell(spared, verdict):
    velocity, history = np.ones((2000, 3)), np.zeros((20, 6))
    monitor = Monitor(velocity, 5e-4, spared)
    for window in range(6):
        velocity[0] = (-1) ** window
        found = monitor.judge(history)
    assert found is verdict and [controls.spared > 0 for controls in LADDER[:4]] == [False, False, False, True]


BEAN = {"kind": "choke", "bore": "1 m", "bean_bore": "0.6 m", "bean_length": "1 m", "downstream_length": "5 m"}
TWISTED = {"kind": "route", "bore": "1 m", "segments": [{"bend": "90 deg", "radius": "2 m", "plane": "30 deg"}]}


@pytest.mark.parametrize(
    ("shape", "refinement", "parts"), [(ELBOW, 0.5, 2), (BEAN, 0.5, 4), (ELBOW, 0.4, 1), (TWISTED, 0.5, 1)]
)
def test_only_planes_that_faces_lie_in_fold_a_mesh(shape, refinement, parts):
    grid = make_mesh(mesh_settings(unit_case(shape, 1e5, refinement)))
    assert symmetry.fold(grid, inlets_of(grid) + outlets_of(grid)).sector.cells * parts == grid.cells


def test_a_mesh_with_one_face_out_of_place_is_solved_whole(elbow):
    grid = elbow[0]
    moved = grid.face_centre.copy()
    moved[-1] += 1e-3
    assert symmetry.fold(replace(grid, face_centre=moved), []).sector.cells == grid.cells


@pytest.mark.parametrize("shape", [ELBOW, BEAN], ids=["half", "quarter"])
def test_a_sector_has_the_flow_of_the_whole_mesh(shape, monkeypatch):
    case = unit_case(shape, 1e5, 0.5, flow={"tolerance": 1e-5, "inlet": "developed"})
    grid, folded = solved(case)
    monkeypatch.setattr(symmetry, "_AXES", ())
    whole = solve_flow(grid, flow_settings(case))
    for name in ("U", "p", "k", "flux", "wall_shear", "y_plus"):
        expected = getattr(whole, name)
        assert np.abs(getattr(folded, name) - expected).max() < 2e-3 * np.abs(expected).max(), name


def verdict_after(moved, windows, tolerance=5e-4, **options):
    velocity, history = np.ones((2000, 3)), np.zeros((100, 6))
    monitor = Monitor(velocity, tolerance, **options)
    for window in range(windows):
        velocity[:, 0] = 1 + moved(window)
        if (verdict := monitor.judge(history)) is not Verdict.GOING:
            break
    return verdict, moved(window)


def test_a_heavily_damped_flow_that_still_creeps_has_not_converged():
    """Its error falls by a hundredth in each window, so it is a hundred times the change."""

    def stops(pace):
        return verdict_after(lambda window: 0.004 * 0.99**window, 30, pace=pace)[0] is Verdict.CONVERGED

    assert stops(1.0) and not stops(LADDER[3].pace)


@pytest.mark.parametrize(
    ("size", "verdict"), [(3e-4, Verdict.CONVERGED), (1.5e-3, Verdict.CONVERGED), (1e-2, Verdict.STALLED)]
)
def test_a_flow_that_only_trembles_keeps_its_scheme(size, verdict):
    assert verdict_after(lambda window: size * np.sin(2.0 * window), 200)[0] is verdict


def test_a_tolerance_that_trembling_puts_out_of_reach_is_reported_and_changes_no_scheme(elbow, monkeypatch):
    assert verdict_after(lambda window: 3e-4 * np.sin(2.0 * window), 200, 1e-5)[0] is Verdict.TREMBLES
    monkeypatch.setattr(Monitor, "judge", lambda *_: Verdict.TREMBLES)
    flow = solve_flow(*elbow[:2])
    assert flow.fallbacks == 0 and list(dict(flow.notices)) == ["tolerance_missed"]


def test_only_a_cell_that_swings_gets_more_damping(elbow):
    state = FlowState(build_stencil(elbow[0], 1.0))
    flutter, swinging, moving = Flutter(state), 100, 3000
    for window in range(6):
        state.velocity[swinging], state.velocity[moving] = (-1) ** window, 2 * window
        flutter.damp()
    assert state.damping.argmax() == swinging
    assert set(np.flatnonzero(state.damping)) <= {swinging, *state.stencil.cell_neighbour[swinging]}
