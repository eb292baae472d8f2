"""Flow and sand through coarse tees. Expected values follow from conservation and from symmetry."""

import numpy as np
import pytest

from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.particles.sources import SandSource, portions
from erosion_cfd.particles.structs import FAMILY
from erosion_cfd.particles.tracking import track_sand
from tests.case.test_legs import DIVIDING, tee

COARSE = {"mesh.refinement": 0.3, "tracking.particles": 1000, "geometry.orientation": "weightless"}


def solved(changes):
    case = tee(COARSE | changes)
    grid = make_mesh(mesh_settings(case))
    flow = solve_flow(grid, flow_settings(case))
    return {row["name"]: row for row in flow.summary["openings"]}, flow, track_sand(grid, flow, tracking_settings(case))


def test_streams_that_meet_head_on_keep_their_own_speeds_directions_and_sand():
    inlets = {"run1": {"velocity": "4 m/s", "sand_rate": "1 g/s"}, "run2": {"velocity": "8 m/s", "sand_rate": "3 g/s"}}
    legs, flow, impacts = solved({"geometry.inlet": ["run1", "run2"], "flow.inlets": inlets})
    assert [legs[name]["flow_share"] for name in ("run1", "run2", "branch")] == pytest.approx([1 / 3, 2 / 3, 1], 1e-4)
    assert legs["run2"]["total_pressure_pa"] > legs["branch"]["total_pressure_pa"]
    assert 1 < flow.summary["pressure_drop_pa"] / (20 * legs["branch"]["velocity_m_s"] ** 2) < 2.5
    first = impacts.track_points[impacts.track_start[:-1]]
    step = impacts.track_points[impacts.track_start[:-1] + 1] - first
    assert np.mean(first[:, 0] > 0) == pytest.approx(0.75, abs=0.01)
    assert np.median(-np.sign(first[:, 0]) * step[:, 0] / np.linalg.norm(step, axis=1)) > 0.99
    assert impacts.summary["outlets"] == [{"name": "branch", "sand_share": 1.0}]


def test_a_dividing_tee_meters_the_flow_and_heavy_sand_flies_on():
    legs, flow, impacts = solved(DIVIDING | {"flow.outlets": {"branch": {"share": "40 %"}}})
    assert (legs["run2"]["flow_share"], legs["branch"]["flow_share"]) == pytest.approx((0.6, 0.4), rel=1e-4)
    assert flow.summary["mass_imbalance"] < 1e-5
    assert legs["branch"]["pressure_pa"] < legs["run1"]["pressure_pa"] < legs["run2"]["pressure_pa"]
    sand = {row["name"]: row["sand_share"] for row in impacts.summary["outlets"]}
    assert sum(sand.values()) == pytest.approx(1) and 0 < sand["branch"] < 0.3


def test_a_small_share_of_the_sand_gets_its_grains_in_the_long_run():
    sources = [SandSource(None, None, share) for share in (0.0001, 0.9999)]
    blocks = [portions(sources, first, 2500) for first in range(0, 1_000_000 * FAMILY, 2500)]
    assert all(sum(count for _, _, count in block) == 2500 for block in blocks)
    assert sum(n / FAMILY for block in blocks for source, _, n in block if source is sources[0]) == pytest.approx(
        100, abs=2
    )
