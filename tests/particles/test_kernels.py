"""The tracker's parts, on so few grains that they also run without numba."""

import math
from dataclasses import replace

import numpy as np
import pytest
from fluids.drag import Haider_Levenspiel

from erosion_cfd.constants import GRAVITY
from erosion_cfd.mesh.cells import corner_count
from erosion_cfd.particles import structs
from erosion_cfd.particles.drag import drag_factor, settling_speed
from erosion_cfd.particles.rebound import rebound
from erosion_cfd.particles.rng import uniform
from erosion_cfd.particles.tracking import make_model, track_sand
from tests.particles.ducts import AIR, DOWN, LENGTH, ROUGH, SAND, SIDE, VACUUM, WATER, duct, fly, stream

# The random numbers wrap round by design, and the search for a cell's exit divides by nearly nothing.
pytestmark = [pytest.mark.kernel, pytest.mark.filterwarnings("ignore:overflow encountered")]


@pytest.fixture(scope="module")
def grid():
    return duct()


def test_the_duct_has_every_cell_type(grid):
    assert set(corner_count(grid.cell_nodes)) == {4, 5, 6, 8}


@pytest.mark.parametrize("reynolds", [0.01, 1, 50, 3000])
def test_sphere_drag_agrees_with_the_fluids_library(reynolds):
    assert 24 / reynolds * drag_factor(reynolds, 1.0) == pytest.approx(Haider_Levenspiel(reynolds))


def test_irregular_drag_by_hand():
    # At a sphericity of 0.7: A = 0.3712, B = 0.4860, C = 1.9853, D = 208.5.
    assert 24 / 100 * drag_factor(100, 0.7) == pytest.approx(
        0.24 * (1 + 0.3712 * 100**0.486) + 1.9853 / 3.085, rel=2e-3
    )


def rebounds(grid, angle, count, **sand):
    model, grain = (
        make_model(grid, stream(grid, AIR, 1.0), replace(SAND, **sand)),
        np.zeros(1, structs.GRAIN)[0],
    )
    velocity = (math.cos(angle), 0.0, -math.sin(angle))
    return np.array([rebound(model, grain, velocity, (0.0, 0.0, 1.0)) for _ in range(count)])


@pytest.mark.parametrize(
    ("degrees", "normal", "tangential"), [(15, 0.630, 0.686), (30, 0.429, 0.601), (60, 0.298, 0.794)]
)
def test_grant_and_tabakoff_by_hand(grid, degrees, normal, tangential):
    angle = math.radians(degrees)
    (after,) = rebounds(grid, angle, 1, rebound="grant-tabakoff")
    assert after == pytest.approx([tangential * math.cos(angle), 0, normal * math.sin(angle)], abs=1e-3)


@pytest.mark.parametrize("sand", [ROUGH, {"rebound": "grant-tabakoff-stochastic"}])
@pytest.mark.parametrize("degrees", [0.5, 20, 90])
def test_a_scattered_grain_leaves_the_wall_and_gains_no_energy(grid, sand, degrees):
    after = rebounds(grid, math.radians(degrees), 300, **sand)
    assert after[:, 2].min() >= 0
    assert np.linalg.norm(after, axis=1).max() <= 1 + 1e-9
    assert after[:, 2].std() > 0


def test_the_random_stream_is_splitmix64():
    """Its first outputs from a state of zero, which every implementation shares."""
    grain = np.zeros(1, structs.GRAIN)[0]
    for bits in (0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F):
        assert uniform(grain) == pytest.approx(bits / 2**64, abs=1e-15)


def test_in_a_vacuum_a_grain_keeps_its_speed_and_its_line(grid):
    grains, hits = fly(grid, stream(grid, VACUUM, 2.0), 4, inlet_velocity=2.0)
    assert (grains["fate"] == structs.ESCAPED).all() and not len(hits)
    assert grains["velocity"] == pytest.approx(np.tile([2.0, 0, 0], (4, 1)), abs=1e-3)
    assert grains["position"][:, 0] == pytest.approx(LENGTH)


def test_a_grain_falls_at_its_settling_speed(grid):
    still = stream(grid, WATER, 0.0, scale=1e-4)
    grains, _ = fly(grid, still, 2, gravity=[GRAVITY, 0, 0], inlet_velocity=0)
    assert grains["velocity"][:, 0] == pytest.approx(settling_speed(300e-6, 2650, 1, 998, 1e-3), rel=2e-3)


def test_settled_grains_rest_one_radius_above_the_floor(grid):
    grains, _ = fly(grid, stream(grid, WATER, 0.0, scale=0.01), 6, sizes=[4e-3], gravity=DOWN)
    assert (grains["fate"] == structs.DEPOSITED).all()
    floor = np.abs(grains["position"][:, 1] - SIDE / 2) < SIDE / 4  # a corner's cell knows only one of its walls
    assert floor.any() and grains["position"][floor, 2] == pytest.approx(2e-3, rel=0.01)


def test_grains_in_turbulent_air_strike_a_rough_wall_and_stay_inside(grid):
    sand = replace(SAND, **ROUGH, gravity=[0, 0, -100.0], particles=4)
    impacts = track_sand(grid, stream(grid, AIR, 10.0, k=2.0), sand)
    assert impacts.summary["escaped"] == 4 and len(impacts.face) > 0
    assert np.abs(impacts.track_points[:, 1:] - SIDE / 2).max() < SIDE / 2
    assert impacts.passage == pytest.approx(SIDE, rel=1e-4)
