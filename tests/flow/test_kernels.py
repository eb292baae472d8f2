import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from erosion_cfd.flow.convergence import WINDOW, Monitor, Verdict
from erosion_cfd.flow.pressure import PressureCorrection
from erosion_cfd.flow.stencil import SPAN, build_stencil
from erosion_cfd.flow.transport import slab_bounds
from erosion_cfd.flow.wall import SUBLAYER, log_law
from tests.flow.problems import CELL_KINDS, distorted_cube

seeded = settings(derandomize=True, deadline=None, max_examples=12)


@seeded
@given(st.sampled_from(CELL_KINDS), st.integers(0, 1000))
def test_gradients_are_exact_for_linear_fields(kind, seed):
    grid = distorted_cube(kind, 5, 0.1, seed)
    stencil, slope = build_stencil(grid, 1.0), np.random.default_rng(seed).normal(size=3)
    boundary = slice(stencil.first_inlet, stencil.faces)
    ghosts = grid.cell_centre[grid.owner[boundary]] + stencil.geometry[boundary, SPAN : SPAN + 3]
    field = np.vstack([grid.cell_centre, ghosts]) @ slope
    rises = field[stencil.cell_neighbour] - field[: grid.cells, None]
    assert np.abs(np.einsum("cj,cji->ci", rises, stencil.gradient_weight) - slope).max() < 1e-4


@seeded
@given(st.sampled_from(CELL_KINDS), st.integers(2, 8))
def test_multigrid_agrees_with_a_direct_solver(kind, count):
    grid = distorted_cube(kind, count)
    stencil = build_stencil(grid, 1.0)
    flux = np.append(np.random.default_rng(count).normal(size=stencil.faces), 0.0)
    faces = np.arange(stencil.faces)
    signs = np.r_[np.ones(stencil.faces), -np.ones(stencil.first_inlet)]
    outflow = coo_array((signs, (np.r_[grid.owner, grid.neighbour], np.r_[faces, faces[grid.interior]]))).tocsr()
    conductance = stencil.conductance_without(stencil.inlet, stencil.wall)[:-1]
    expected = spsolve(((outflow * conductance) @ outflow.T).tocsc(), -outflow @ flux[:-1])
    pressure = PressureCorrection(stencil)
    pressure.balance(flux, 1e-6, 25)
    assert np.abs(pressure.correction[: grid.cells] - expected).max() < 1e-4 * np.abs(expected).max()
    assert np.abs(outflow @ flux[:-1]).max() < 1e-3


@given(st.integers(1, 10**7), st.integers(0, 10**5))
@settings(derandomize=True)
def test_slabs_of_one_colour_never_touch(rows, bandwidth):
    bounds = slab_bounds(rows, bandwidth).astype(int)
    assert (bounds[0], bounds[-1]) == (0, rows)
    assert len(bounds) == 2 or np.diff(bounds).min() >= bandwidth


def test_the_log_law_meets_the_sublayer_and_nikuradses_fully_rough_law():
    assert log_law(SUBLAYER, 0.0) == pytest.approx(SUBLAYER, abs=0.01)
    assert log_law(500.0, 500.0) == pytest.approx(8.5)
    assert log_law(500.0, 89.999) == pytest.approx(log_law(500.0, 90.001), abs=1e-3)


def verdict_on(errors):
    """The monitor's verdict on a velocity with these errors, window by window, and the error then."""
    velocity, history = np.ones((10, 3)), np.tile([0, 0, 0, 0, 1.0, 1.0], (2 * WINDOW, 1))
    monitor = Monitor(velocity, 1e-3)
    for error in errors:
        velocity[:, 0] = 1 + error
        if (verdict := monitor.judge(history)) is not Verdict.GOING:
            break
    return verdict, error


@given(st.floats(0.1, 0.9))
@settings(derandomize=True)
def test_a_geometric_approach_stops_within_the_tolerance(ratio):
    verdict, error = verdict_on(ratio ** np.arange(500))
    assert verdict is Verdict.CONVERGED and error < 1.001e-3


def test_a_limit_cycle_stalls_and_a_nan_diverges():
    assert verdict_on(0.01 * np.sin(np.arange(500)))[0] is Verdict.STALLED
    assert verdict_on([0.1, np.nan])[0] is Verdict.DIVERGED
