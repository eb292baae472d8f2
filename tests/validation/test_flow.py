"""The flow solver against exact solutions, measurements and OpenFOAM; see docs/validation/flow.md."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import openfoam
from erosion_cfd.flow.solver import solve_flow
from tests.flow.problems import solved, unit_case
from tests.validation import flow_comparisons as compared
from tests.validation.runs import ROOT
from tests.validation.runs import solved as example

pytestmark = pytest.mark.validation


def largest_error(rows):
    return np.abs(rows[:, 1] / rows[:, 2] - 1).max()


@pytest.mark.parametrize(
    ("kind", "shake", "order"),
    [("hexahedra", 0, 1.8), ("hexahedra", 0.12, 1.8), ("prisms", 0, 1.8), ("tetrahedra", 0, 1.6)],
)
def test_order_on_a_manufactured_solution(kind, shake, order):
    _, errors, fitted = compared.manufactured(kind, shake)
    assert fitted >= order and errors[-1] < 0.01


def test_mckeon2004_smooth_friction():
    assert largest_error(compared.smooth_friction()) < 0.06


def test_nikuradse_rough_friction():
    assert largest_error(compared.rough_friction()) < 0.1


def test_el_khoury2013_profile():
    assert largest_error(compared.pipe_profile()) < 0.06


def test_miller1990_bend_losses():
    assert largest_error(compared.bend_losses()) < 0.2


def test_ptb_bend_profiles():
    """A published k-omega SST result (Ekat et al., 2023) is 0.050 to 0.109 from the full profiles."""
    errors = compared.ptb_profiles()
    print(errors)
    assert max(errors.values()) < 0.12


def test_sudo1998_bend_beside_openfoam(tmp_path):
    grid, flow = compared.sudo_bend()
    peer = openfoam.solve(tmp_path, grid, flow.settings, cores=1, iterations=170)
    velocity, drop = openfoam.errors(flow.U, flow.summary["pressure_drop_pa"], peer.velocity, peer.pressure_drop, 8.7)
    assert peer.settled and velocity < 0.02 and drop < 0.04
    ours, theirs = (np.sqrt(np.mean(np.diff(compared.bend_exit(grid, u)[:, 1:]) ** 2)) for u in (flow.U, peer.velocity))
    assert ours <= theirs


def test_on_tetrahedra_openfoam_s_two_gradients_lie_on_either_side(tmp_path):
    """Its plain Gauss gradient is not exact for linear fields there, while its least squares and ours are."""
    step = {
        "kind": "cad",
        "file": str(ROOT / "erosion_cfd/mesh/examples/elbow.step"),
        "inlet": "inlet",
        "outlet": "outlet",
    }
    straights = {"geometry__upstream_length": "150 mm", "geometry__downstream_length": "150 mm"}
    _, grid, flow = example("elbow", flow__inlet="uniform", geometry=step)
    ours, hexahedra = (
        each.summary["pressure_drop_pa"] for each in (flow, example("elbow", flow__inlet="uniform", **straights)[2])
    )
    gauss, fitted = (
        openfoam.solve(tmp_path / str(i), grid, flow.settings, 1, 200, 0.9, gradient).pressure_drop
        for i, gradient in enumerate(("Gauss linear", "pointCellsLeastSquares"))
    )
    print("Pa on tetrahedra", ours, "by OpenFOAM", gauss, fitted, "on hexahedra", hexahedra)
    assert fitted < ours < gauss and ours == pytest.approx(hexahedra, rel=0.08)


def seeded_elbow(seed):
    """The first eight take the corners of the range. Odd seeds are gases."""
    random = np.random.default_rng(seed)
    radius, angle, reynolds = [seed >> bit & 1 for bit in range(3)] if seed < 8 else random.random(3)
    bore, reynolds = 0.01 * 100 ** random.random(), float(1e4 * 1000**reynolds)
    density, viscosity = (random.uniform(1, 150), 1.5e-5) if seed % 2 else (random.uniform(600, 1100), 5e-4)
    shape = {"kind": "elbow", "bore": f"{bore} m", "angle": f"{15 + 165 * angle} deg"}
    shape["bend_radius"] = f"{bore * 0.75 * (10 / 0.75) ** radius} m"
    fluid = {"density": f"{density} kg/m^3", "viscosity": f"{viscosity} Pa*s"}
    return unit_case(shape, reynolds, fluid=fluid, flow={"velocity": f"{reynolds * viscosity / density / bore} m/s"})


@pytest.mark.parametrize("seed", range(40))
def test_defaults_converge_on_any_elbow(seed):
    grid, flow = solved(seeded_elbow(seed))
    print(grid.cells, flow.summary["iterations"], [notice.code for notice in flow.notices])
    assert flow.summary["mass_imbalance"] < 1e-6
    assert flow.fallbacks == 0  # second order throughout
    if seed % 4 == 2:
        exact = solve_flow(grid, replace(flow.settings, tolerance=1e-5))
        drops = [field.summary["pressure_drop_pa"] for field in (flow, exact)]
        velocity, drop = openfoam.errors(flow.U, drops[0], exact.U, drops[1], flow.settings.velocity)
        print(velocity, drop)
        assert velocity < 1e-3 and drop < 5e-3
