"""The tracker against exact solutions, and what it must never do."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest
from fluids.drag import Haider_Levenspiel
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from erosion_cfd import store
from erosion_cfd.constants import GRAVITY
from erosion_cfd.mesh.cells import unit
from erosion_cfd.particles import structs, tracking
from erosion_cfd.particles.domain import build_domain
from erosion_cfd.particles.drag import drag_factor, settling_speed
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.particles.sample import Sample, label
from erosion_cfd.particles.surface import _foot, fit_patches
from erosion_cfd.particles.tracking import follow_grains, make_model, track_sand
from tests.mesh.samples import ELBOW, grid_of
from tests.particles.ducts import AIR, DOWN, LENGTH, ROUGH, SAND, SIDE, VACUUM, WATER, duct, fly, stream


@pytest.fixture(scope="module")
def grid():
    return duct()


@pytest.mark.parametrize(("diameter", "sphericity"), [(20e-6, 1), (300e-6, 1), (300e-6, 0.6), (2e-3, 1)])
def test_a_grain_reaches_the_speed_at_which_drag_balances_its_weight(grid, diameter, sphericity):
    still = stream(grid, WATER, 0.0, scale=1e-4)
    grains, _ = fly(grid, still, 20, sizes=[diameter], sphericity=sphericity, gravity=[GRAVITY, 0, 0], inlet_velocity=0)
    speed = grains["velocity"][:, 0]
    drag = 3 * math.pi * 1e-3 * diameter * speed * drag_factor(998 * speed * diameter / 1e-3, sphericity)
    assert drag == pytest.approx(math.pi / 6 * diameter**3 * (2650 - 998) * GRAVITY, rel=2e-3)
    assert speed == pytest.approx(settling_speed(diameter, 2650, sphericity, 998, 1e-3), rel=2e-3)


def test_acceleration_agrees_with_an_independent_integration(grid):
    def motion(_, state):
        slip = air - state[1]
        return state[1], 0.75 * 1.2 / 2650 / 100e-6 * Haider_Levenspiel(1.2 * slip * 100e-6 / 1.8e-5) * slip**2

    grains, _ = fly(grid, stream(grid, AIR, 20.0, k=0.2), 200, sizes=[100e-6], inlet_velocity=2.0, step_scale=0.25)
    core = grains[(np.abs(grains["position"][:, 1:] - SIDE / 2) < SIDE / 5).all(axis=1)]
    air = (core["velocity"] - core["slip"])[:, 0].mean()  # the wall law rounds off a uniform flow on so coarse a mesh
    exact = solve_ivp(motion, (0, 1), (0, 2), events=lambda _, state: state[0] - LENGTH, rtol=1e-9).y_events[0][0, 1]
    assert core["velocity"][:, 0].mean() == pytest.approx(exact, rel=0.02)


def test_the_pressure_gradient_acts_on_the_grain_and_its_added_mass(grid):
    flow = stream(grid, {"density": 998.0, "viscosity": 1e-9}, 1.0)
    pushed = replace(flow, p=-998 * 0.1 * grid.cell_centre[:, 0])
    grains, _ = fly(grid, pushed, 200, sizes=[20e-3], density=1e5, inlet_velocity=1.0, step_scale=0.1)
    core = grains[(np.abs(grains["position"][:, 1:] - SIDE / 2) < SIDE / 5).all(axis=1)]
    gained = 1.5 * 998 / (1e5 + 499) * 0.1 * LENGTH
    unpushed, _ = fly(grid, flow, 200, sizes=[20e-3], density=1e5, inlet_velocity=1.0, step_scale=0.1)
    before = unpushed[(np.abs(unpushed["position"][:, 1:] - SIDE / 2) < SIDE / 5).all(axis=1)]
    assert core["velocity"][:, 0].mean() - before["velocity"][:, 0].mean() == pytest.approx(gained, rel=0.1)


def test_one_rebound_follows_the_parabola(grid):
    flow, radius = stream(grid, VACUUM, 2.0), 2e-3
    sand = replace(SAND, sizes=[2 * radius], gravity=DOWN, inlet_velocity=2.0, particles=200, step_scale=0.05)
    impacts = track_sand(grid, flow, sand)
    _, across, height = (impacts.track_points[impacts.track_start[:-1]] - (0, SIDE / 2, radius)).T
    high = np.flatnonzero((height > 0.01) & (height < 0.025) & (np.abs(across) < SIDE / 4))
    first = np.searchsorted(impacts.particle, high)
    fall = np.sqrt(2 * GRAVITY * height[high])
    assert len(high) > 5
    assert impacts.speed[first] == pytest.approx(np.hypot(2, fall), rel=1e-3)
    assert impacts.angle[first] == pytest.approx(np.arctan(fall / 2), rel=5e-3)
    assert impacts.speed[first + 1] == pytest.approx(0.8 * impacts.speed[first], rel=1e-3)
    assert impacts.angle[first + 1] == pytest.approx(impacts.angle[first], rel=1e-2)


@settings(max_examples=12, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1000),
    layers=st.booleans(),
    warp=st.sampled_from([0, 0.2]),
    diameter=st.sampled_from([1e-6, 1e-4, 3e-3]),
    fluid=st.sampled_from([AIR, WATER]),
)
def test_no_grain_passes_a_wall(seed, layers, warp, diameter, fluid):
    """Warped faces, layers thinner than a grain, and a step that the flow blows straight through."""
    grid = duct(warp=warp, step=True, layers=layers, seed=seed)
    sand = replace(SAND, **ROUGH, sizes=[diameter], gravity=DOWN, seed=seed, particles=200)
    impacts = track_sand(grid, stream(grid, fluid, 5.0, k=1.0), sand)
    summary, (x, y, z), slack = impacts.summary, impacts.track_points.T, 1e-6
    slack += 0.5 * warp * LENGTH / 8  # the planes that stand for warped faces leave slivers this thick
    assert summary["lost"] == 0
    assert summary["escaped"] + summary["deposited"] + summary["unfinished"] == 200
    assert min(y.min(), z.min(), SIDE - y.max(), SIDE - z.max()) > -slack
    assert not ((np.abs(x - LENGTH / 2) < LENGTH / 8 - slack) & (z < SIDE / 2 - slack)).any()


def test_a_grain_touches_one_radius_from_the_wall_through_thin_layers():
    grid = duct(layers=True)
    grains, _ = fly(grid, stream(grid, WATER, 0.0, scale=0.01), 50, sizes=[4e-3], gravity=DOWN)
    assert (grains["fate"] == structs.DEPOSITED).all()
    assert grains["position"][:, 2] == pytest.approx(2e-3, rel=0.01)


def test_sand_that_rests_before_a_step_is_lifted_over_it_whatever_its_size():
    grid = duct(step=True)
    flow, sand = (
        stream(grid, WATER, 0.05),
        replace(SAND, sizes=np.linspace(3e-4, 2e-3, 256), gravity=DOWN, particles=200),
    )
    grains, _ = follow_grains(make_model(grid, flow, sand), build_domain(grid, flow), 0, 200)
    assert (grains["rests"] > 0).all() and (grains["fate"] == structs.ESCAPED).mean() > 0.9
    impacts = track_sand(grid, flow, sand)
    assert impacts.summary["deposited"] == 200 and set(dict(impacts.notices)) == {"sand_bed"}


def test_settled_sand_makes_the_same_few_impacts_at_any_step(grid, monkeypatch):
    monkeypatch.setattr(tracking, "MOST_LIFTS", 0)
    flow = stream(grid, WATER, 0.02)
    runs = [track_sand(grid, flow, replace(SAND, gravity=DOWN, step_scale=scale)) for scale in (1, 0.25)]
    for impacts in runs:
        assert impacts.summary["deposited_share"] > 0.99
        assert impacts.summary["impacts_per_particle"] < 2
        assert "sand_bed" in dict(impacts.notices)
    assert runs[0].speed.sum() == pytest.approx(runs[1].speed.sum(), rel=0.03)


def test_patches_recover_the_curvature_of_a_pipe():
    grid = grid_of(ELBOW, refinement=0.5)
    patches, centre = fit_patches(grid), grid.face_centre[grid.wall]
    straight = centre[:, 0] < -0.1
    assert np.trace(patches.curvature[straight], axis1=1, axis2=2) == pytest.approx(1 / 0.025, rel=0.06)
    assert np.linalg.norm(patches.origin[straight, 1:], axis=1) == pytest.approx(0.025, rel=2e-3)
    assert patches.normal[straight, 1:] == pytest.approx(-unit(centre[straight, 1:]), abs=1e-2)


def test_impacts_depend_on_the_seed_and_not_on_the_threads(grid, monkeypatch, tmp_path):
    flow, sand = stream(grid, AIR, 10.0, k=2.0), replace(SAND, **ROUGH, particles=6000, gravity=DOWN)
    runs = []
    for threads in (1, 3):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        store.save(tmp_path / "impacts.h5", track_sand(grid, flow, sand))
        runs.append(store.load(tmp_path / "impacts.h5", Impacts))
    assert len(runs[0].face) > 500
    for name in ("particle", "face", "speed", "angle", "weight"):
        assert np.array_equal(getattr(runs[0], name), getattr(runs[1], name))
    assert not np.array_equal(track_sand(grid, flow, replace(sand, seed=1)).speed[:100], runs[0].speed[:100])


def test_thinning_bounds_the_impacts_and_keeps_their_sums(grid):
    _, hits = fly(grid, stream(grid, AIR, 10.0, k=2.0), 5000, gravity=DOWN, inlet_velocity=0.5, **ROUGH)
    sample = Sample(most=len(hits) // 3)
    for piece in np.array_split(hits, 10):
        sample.add(piece)
    kept = sample.columns(tracked=1)
    assert len(kept["face"]) <= len(hits) // 3
    assert kept["weight"] @ kept["speed"] == pytest.approx(hits["speed"].sum(), rel=0.06)


def test_the_grains_that_go_on_stand_for_those_that_rest():
    """In a steady state all sand leaves, so the wall behind a pocket is struck by all of it."""
    grains = np.zeros(10, structs.GRAIN)
    grains["impacts"], grains["fate"] = 1, [structs.DEPOSITED] * 8 + [structs.ESCAPED] * 2
    grains["rests"] = [17] * 8 + [3, 0]
    sample = Sample()
    sample.add(label(0, grains, np.zeros(10 * structs.HITS_PER_GRAIN, structs.HIT)))
    assert sample.columns(tracked=10, stranded=8)["weight"] == pytest.approx([0.1] * 8 + [0.5] * 2)


def test_a_grain_with_more_impacts_than_slots_keeps_a_fair_sample(grid):
    sand = {"gravity": [0, 0, -300], "inlet_velocity": 0.1, "restitution": 1.0, "particles": 50, "step_scale": 0.5}
    impacts = track_sand(grid, stream(grid, VACUUM, 0.1), replace(SAND, **sand))
    assert impacts.summary["impacts_per_particle"] > 1.5 * structs.HITS_PER_GRAIN
    assert np.bincount(impacts.particle).max() == structs.HITS_PER_GRAIN
    grains, hits = fly(grid, stream(grid, VACUUM, 0.1), 50, **sand)
    sample = Sample()
    sample.add(hits)
    assert sample.columns(tracked=1)["weight"].sum() == pytest.approx(grains["impacts"].sum(), rel=0.06)


@pytest.mark.parametrize(
    ("code", "speed", "sand"),
    [
        ("sand_falls_back", 0.01, {"gravity": [-GRAVITY, 0, 0]}),  # grains sink at 0.04 m/s
        ("sand_creeps", 0.1, {"gravity": [7, 0, -7], "sizes": [2e-3]}),  # a slope steeper than friction holds
        ("sand_stranded", 0.0, {"gravity": DOWN}),
        ("particles_unfinished", 1e-4, {"inlet_velocity": 0.0}),
    ],
)
def test_sand_that_does_not_fly_through_is_reported(grid, code, speed, sand):
    flow = stream(grid, WATER, speed, scale=max(speed, 0.01))
    assert code in dict(track_sand(grid, flow, replace(SAND, particles=50, **sand)).notices)


def test_sand_that_flies_through_raises_no_doubt_and_a_broken_field_loses_it(grid):
    flow, sand = stream(grid, AIR, 10.0), replace(SAND, particles=50)
    assert track_sand(grid, flow, sand).notices == []
    broken = replace(flow, p=np.where(grid.cell_centre[:, 0] > LENGTH / 2, np.nan, 0.0))
    assert dict(track_sand(grid, broken, sand).notices)["particles_lost"].startswith("50 grains")


def test_a_thin_cell_s_distance_from_a_warped_face_is_its_height():
    """A saddle whose corners rise and fall by far more than the point above its middle."""
    corners = np.array([[[0, 0, 0.01], [1, 0, -0.01], [1, 1, 0.01], [0, 1, -0.01]]], float)
    assert _foot(corners, 0, (0.5, 0.5, 0.002)) == pytest.approx((0.5, 0.5, 0.0))


def test_a_family_enters_at_different_places_and_the_sizes_are_sampled_evenly(grid):
    sizes = tuple(np.linspace(100e-6, 500e-6, structs.SIZE_POINTS))
    grains, _ = fly(grid, stream(grid, AIR, 10.0, k=2.0), 1005, sizes=sizes, gravity=DOWN, **ROUGH)
    assert (grains["fate"] == structs.ESCAPED).all()
    assert len(np.unique(grains["position"][:, 1])) == len(grains)
    assert not np.ptp(grains["diameter"][:1000].reshape(-1, structs.FAMILY), axis=1).any()
    assert grains["diameter"].mean() == pytest.approx(300e-6, rel=0.01)  # a hundred at random would scatter by 4 %


def test_a_grain_s_path_does_not_depend_on_those_beside_it(grid):
    few, many = (fly(grid, stream(grid, WATER, 2.0, k=0.05), count, gravity=DOWN)[0] for count in (20, 300))
    assert np.array_equal(few["position"], many["position"][:20])
