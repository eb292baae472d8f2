"""The peak of every generated shape on the default mesh and a finer one: the table of docs/validation/geometries.md."""

import pytest

from erosion_cfd.erosion.convergence import estimated_error
from tests.mesh.samples import draw_elbow, write_cad
from tests.validation.runs import EXAMPLES, GAS, change, solved, worn

pytestmark = pytest.mark.validation
WATER_IN_TEE = {"fluid__density": "998 kg/m^3", "fluid__viscosity": "1 cP"}
WATER_IN_TEE |= {"flow__inlets__run1__velocity": "3 m/s", "flow__inlets__branch__velocity": "5 m/s"}


def assert_within_15_percent_or_warned(name, keys, reference):
    case, grid, _ = solved(name, **keys)
    (moved, noise), (estimate, notices) = change(worn(name, **keys)[0], reference), estimated_error(case, grid)
    print(f"TABLE {name} {case.fluid.density} kg/m3 {moved:+.0%} +- {noise:.0%},", estimate)
    assert abs(moved) <= (estimate.size + 2 * noise if notices else 0.15)


@pytest.mark.parametrize("fluid", [{}, GAS], ids=["water", "gas"])
@pytest.mark.parametrize("name", [*EXAMPLES, "long-pipe"])
def test_refinement_1_5(name, fluid):
    assert_within_15_percent_or_warned(name, fluid, worn(name, **fluid, mesh__refinement=1.5)[0])


@pytest.mark.parametrize("fluid", [WATER_IN_TEE, {}], ids=["water", "gas"])
def test_refinement_1_5_of_a_tee(fluid):
    assert_within_15_percent_or_warned("tee", fluid, worn("tee", **fluid, mesh__refinement=1.5)[0])


def test_refinement_1_5_of_a_coned_gas_bean():
    assert_within_15_percent_or_warned("gas-choke", {}, worn("gas-choke", mesh__refinement=1.5)[0])


def test_a_step_elbow_in_water(tmp_path):
    """With the straights of `elbow`: 3 bores before the bend and 6 behind."""
    path = write_cad(tmp_path / "elbow.step", lambda occ: draw_elbow(occ, 50, 75, 150, 300))
    shape = {"kind": "cad", "file": str(path)}
    keys = {f"geometry__{key}": None for key in ("bore", "bend_radius", "angle")}
    keys |= {f"geometry__{key}": value for key, value in shape.items()}
    keys |= {"geometry__inlet": ("-150 mm", 0, 0), "geometry__outlet": ("75 mm", "375 mm", 0)}
    assert_within_15_percent_or_warned("elbow", keys, worn("elbow")[0])
