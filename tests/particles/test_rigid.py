"""The rebound of a rigid grain, and the wall beside an edge."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from erosion_cfd.constants import GRAVITY
from erosion_cfd.mesh.cells import unit
from erosion_cfd.particles import rigid, structs
from erosion_cfd.particles.domain import build_domain
from erosion_cfd.particles.settings import sand_preview, tracking_settings
from erosion_cfd.particles.surface import fit_patches
from erosion_cfd.particles.tracking import follow_grains, make_model, track_sand
from tests.mesh.samples import ELBOW, case_of, grid_of
from tests.particles.ducts import AIR, DOWN, SAND, VACUUM, WATER, duct, stream

UP, STILL = (0.0, 0.0, 1.0), (0.0, 0.0, 0.0)
SHARP = {"rebound": "frictional", "sphericity": 0.66, "roughness_angle": math.radians(2)}


@pytest.fixture(scope="module")
def grid():
    return duct()


def grain_in(grid, fluid, **sand):
    grain = np.zeros(1, structs.GRAIN)[0]
    grain.diameter = 300e-6
    return make_model(grid, stream(grid, fluid, 1.0), replace(SAND, **sand)), grain


def towards_wall(speed, degrees):
    return speed * math.cos(math.radians(degrees)), 0.0, -speed * math.sin(math.radians(degrees))


@pytest.mark.parametrize(("degrees", "expected"), [(10, (8.910, 1.389, 15_630)), (45, (5.051, 5.657, 33_670))])
def test_a_sphere_slides_or_rolls_as_tsuji_has_it(degrees, expected):
    """By hand, for 300 um at 10 m/s with a restitution of 0.8 and a friction of 0.3."""
    velocity, whirl = rigid.touch(towards_wall(10, degrees), STILL, (0.0, 0.0, -1.0), UP, 0.8, 0.3, STILL)
    assert (velocity[0], velocity[2], whirl[1] / 150e-6) == pytest.approx(expected, rel=5e-4)


def test_sharp_sand_rebounds_as_grant_and_tabakoff_measured(grid):
    """Their means and deviations of both components, as shares of the impact speed. The model is fitted to them."""
    model, grain = grain_in(grid, VACUUM, **SHARP)
    errors = []
    for degrees in (10, 20, 30, 40):
        a = math.radians(degrees)
        after = np.array([rigid.bounce(model, grain, towards_wall(1, degrees), UP)[0] for _ in range(1500)])
        normal = np.polyval([-0.49, 1.56, -1.76, 0.993], a), np.polyval([-1.085, 4.05, -5.02, 2.15, 0], a)
        along = np.polyval([-0.67, 2.11, -1.66, 0.988], a), np.polyval([0.089, -0.535, 0.62, -0.0005], a)
        for ours, measured, part in ((after[:, 2], normal, math.sin(a)), (after[:, 0], along, math.cos(a))):
            errors += [ours.mean() - part * measured[0], ours.std() - part * measured[1]]
    assert np.sqrt(np.mean(np.square(errors))) < 0.035


@pytest.mark.parametrize("seed", range(4))
def test_any_grain_leaves_the_wall_and_gains_no_energy(grid, seed):
    random = np.random.default_rng(seed)
    shape = {"sphericity": random.uniform(0.3, 1), "roughness_angle": random.uniform(0, 0.3)}
    model, grain = grain_in(grid, (AIR, WATER)[seed % 2], **SHARP | shape)
    for _ in range(300):
        before, grain.whirl = towards_wall(10 ** random.uniform(-3, 2), random.uniform(0, 90)), random.normal(size=3)
        velocity, whirl = np.array(rigid.bounce(model, grain, before, UP))
        assert velocity[2] >= -1e-12
        assert (
            velocity @ velocity + 0.4 * whirl @ whirl
            <= (np.dot(before, before) + 0.4 * grain.whirl @ grain.whirl) * 1.000001
        )


@pytest.mark.parametrize(("speed", "share"), [(1.0, 0.717), (0.1, math.exp(-35 / 10.5))])
def test_water_damps_the_rebound_as_legendre_has_it(grid, speed, share):
    model, grain = grain_in(grid, WATER, rebound="frictional")
    assert rigid.bounce(model, grain, (0.0, 0.0, -speed), UP)[0][2] == pytest.approx(0.8 * share * speed, rel=0.01)


def test_spin_decays_as_its_torque_integrates(grid):
    model, grain = grain_in(grid, AIR)
    grain.whirl, grain.coasted = (0.0, 5.0, 0.0), 0.05

    def slowing(_, spin):
        reynolds = 1.2 * spin * 300e-6**2 / 1.8e-5
        torque = 0.6 * 150e-6**5 * (12.9 / np.sqrt(reynolds) + 128.4 / reynolds) * spin**2
        return -torque / (2650 * math.pi / 60 * 300e-6**5)

    left = solve_ivp(slowing, (0, 0.05), [5 / 150e-6], rtol=1e-8).y[0, -1]
    assert rigid.spin_left(model, grain) == pytest.approx(left * 150e-6 / 5, rel=1e-4)


def test_a_sliding_grain_s_load_is_its_weight(grid, monkeypatch):
    """One that water drags along the floor presses with its weight less its buoyancy. A few also graze a side."""
    monkeypatch.setattr("erosion_cfd.particles.tracking.MOST_LIFTS", 0)
    flow, sand = stream(grid, WATER, 0.3), replace(SAND, sizes=(2e-3,), gravity=DOWN, particles=1)
    domain, loads = build_domain(grid, flow), []
    for seed in range(9):
        crept = follow_grains(make_model(grid, flow, replace(sand, seed=seed)), domain, 0, 1)[0]["crept"][0]
        loads += (
            [track_sand(grid, flow, replace(sand, seed=seed), domain=domain).rubbing.sum() / crept] if crept else []
        )
    assert np.median(loads) == pytest.approx(GRAVITY * (1 - 998 / 2650), rel=0.01)


def test_the_faces_beside_a_shallow_kink_are_no_hump():
    """A cone and a pipe are straight along the flow, so neither bulges into it."""
    grid = grid_of("{kind: reducer, bore: 75 mm, outlet_bore: 50 mm, angle: 15 deg}", refinement=0.6)
    patches = fit_patches(grid)
    assert np.abs(np.linalg.eigvalsh(patches.curvature)).min(axis=1).max() < 0.5
    assert patches.normal == pytest.approx(-unit(grid.face_area[grid.wall]), abs=0.01)


@pytest.mark.parametrize(("given", "sphericity"), [({}, 0.66), ({"sharpness": 0.2}, 1.0), ({"sphericity": 0.9}, 0.9)])
def test_the_drag_follows_the_grains_shape(given, sphericity):
    settings = tracking_settings(case_of(ELBOW, sand={"diameter": "300 um", "rate": "1 g/s", **given}))
    assert (settings.sphericity, settings.rebound) == (pytest.approx(sphericity), "frictional")


@pytest.mark.parametrize(("loading", "number", "warned"), [(0.01, 0.30, True), (0.002, 0.060, False)])
def test_collisions_count_by_the_grains_met_and_not_by_their_mass(loading, number, warned):
    """By hand: 6 D/d times the share by volume, for 300 um in gas of 40 kg/m³ in 100 mm."""
    sand = {"diameter": "300 um", "rate": f"{loading * 40 * 10 * math.pi / 400} kg/s"}
    gas = {"fluid": {"density": "40 kg/m^3", "viscosity": "1.3e-5 Pa*s"}, "flow": {"velocity": "10 m/s"}}
    figures, notices = sand_preview(case_of("{kind: elbow, bore: 100 mm, bend_radius: 150 mm}", sand=sand, **gas))
    assert figures["collision_number"] == pytest.approx(number, rel=0.01)
    assert [notice.code for notice in notices] == ["grains_collide"] * warned
