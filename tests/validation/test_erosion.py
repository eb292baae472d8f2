"""Erosion against measurements, and the peak against the mesh, the step, the number of grains and the seed."""

import numpy as np
import pytest

from erosion_cfd.erosion.parts import wall_parts
from erosion_cfd.integrity.probability.scatter import MEASURED_OVER_COMPUTED
from erosion_cfd.particles.domain import build_domain
from erosion_cfd.particles.settings import sand_preview, tracking_settings
from erosion_cfd.particles.tracking import follow_grains, make_model
from tests.validation.runs import change, solved, worn

pytestmark = pytest.mark.validation

MEASURED = {11: 1.608e-4, 15: 2.754e-4, 23: 9.692e-4}
"""mm/kg by the air's speed: Vieira et al. (2016), as quoted by Khan et al. (2023)."""
REPEATS = (3.55e-4, 3.93e-4)
"""Two more tests at 15 m/s, compiled by Zahedi et al. (2018)."""
NOISY = pytest.mark.xfail(strict=True, reason="a noisy map's maximum is too high; see docs/validation/erosion.md")


def vieira(speed):
    return worn("vieira", flow__velocity=f"{speed} m/s", tracking__particles=300_000)[0]


@pytest.mark.parametrize("speed", MEASURED)
def test_vieira_2016_at_three_speeds(speed):
    found = vieira(speed)
    ratios = {law: round(peak / MEASURED[speed], 2) for law, peak in found["by_law"].items()}
    print(speed, ratios)
    assert 0.67 < ratios["auto"] < 2 and 1 / 1.5 < ratios["ecrc"] < 1.5
    assert 35 < found["peak_angle_deg"] < 60
    assert (found["lost"], found["escaped"]) == (0, 300_000)


def test_the_life_s_scatter_is_that_of_these_comparisons():
    tests = sorted([*MEASURED.items(), *((15, peak) for peak in REPEATS)])
    ratios = [peak / vieira(speed)["peak_mm_per_kg"] for speed, peak in tests]
    print(np.round(ratios, 2))
    assert ratios == pytest.approx(MEASURED_OVER_COMPUTED, rel=0.04)


@pytest.mark.parametrize("name", ["vieira", "water"])
def test_auto_reaches_three_percent(name):
    assert worn(name)[0]["peak_relative_error"] <= 0.03


@pytest.mark.parametrize("name", ["vieira", "water"])
def test_the_peak_on_a_mesh_twice_as_fine(name):
    assert abs(change(worn(name)[0], worn(name, mesh__refinement=2)[0])[0]) <= 0.10


@pytest.mark.parametrize(("name", "more"), [("vieira", {"tracking__particles": 300_000}), ("water", {})])
def test_the_peak_with_a_quarter_of_the_step(name, more):
    """In air, the few grains of `auto` would leave as much noise as the step's whole effect."""
    moved, error = change(worn(name, **more)[0], worn(name, **more, tracking__step_scale=0.25)[0])
    assert abs(moved) <= 0.05 + error


@pytest.mark.parametrize(("name", "particles"), [("vieira", 100_000), pytest.param("water", 100_000, marks=NOISY)])
def test_the_peak_with_ten_times_the_grains(name, particles):
    few, many = (
        worn(name, tracking__particles=particles, tracking__seed=1),
        worn(name, tracking__particles=10 * particles),
    )
    moved, error = change(few[0], many[0])
    assert abs(moved) <= 0.05 + error


@pytest.mark.parametrize(("name", "particles"), [("vieira", 10_000), ("water", 20_000)])
def test_twenty_seeds_scatter_as_stated(name, particles):
    runs = [worn(name, tracking__particles=particles, tracking__seed=seed)[0] for seed in range(20)]
    peaks, stated = [run["peak_mm_per_kg"] for run in runs], np.mean([run["peak_relative_error"] for run in runs])
    scatter = np.std(peaks, ddof=1) / np.mean(peaks)
    print(name, "scatter", scatter, "stated", stated, "mean", np.mean(peaks))
    assert 0.5 < scatter / stated < 1.4


def test_a_short_pipe_gives_the_long_one_s_peak():
    short, _ = worn("vieira", flow__inlet="developed", geometry__upstream_length="auto")
    assert abs(change(worn("vieira")[0], short)[0]) <= 0.10


def test_settled_sand_makes_no_chatter():
    level = {"geometry__orientation": "horizontal", "tracking__particles": 5000}
    coarse, fine = (worn("nam", **level, tracking__step_scale=scale)[0] for scale in (1, 0.25))
    assert "sand_settles" in dict(sand_preview(solved("nam", **level)[0])[1])
    assert coarse["deposited_share"] == 1
    assert coarse["peak_mm_per_year"] < 0.01
    assert abs(change(coarse, fine)[0]) <= 0.05


@pytest.mark.parametrize("velocity", ["0.5 m/s", "20 m/s"])
def test_tracers_stay_well_mixed(velocity):
    """After 40 bores, the concentration in a ring is the number that leave through it over its area and their speed."""
    case, grid, flow = solved("pipe", flow__velocity=velocity, sand__diameter="1 um", sand__density="998 kg/m^3")
    grains, _ = follow_grains(make_model(grid, flow, tracking_settings(case)), build_domain(grid, flow), 0, 40_000)
    edges = 0.025 * np.array([0, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
    radius, dwell = np.linalg.norm(grains["position"][:, 1:], axis=1), 1 / grains["velocity"][:, 0]
    found = np.histogram(radius, edges, weights=dwell)[0]
    concentration = found / found.sum() / np.diff((edges / edges[-1]) ** 2)
    print(velocity, "concentration from the axis outwards", concentration.round(3))
    assert concentration == pytest.approx(1, abs=0.1)


def test_fine_grains_wear_far_less():
    fine, _ = worn("water", sand__diameter="10 um", tracking__particles=50_000)
    assert fine["peak_mm_per_kg"] < 0.1 * worn("water")[0]["peak_mm_per_kg"]


@pytest.mark.parametrize("name", ["choke", "cage"])
def test_no_grain_is_lost_in_a_choke(name):
    assert worn(name, mesh__refinement=0.6, tracking__particles=50_000)[0]["lost"] == 0


def scar_lines(angles, **changes):
    """Depth over the peak depth at these bend angles, on the lines 0, 27 and 45 degrees from the extrados."""
    _, depth = worn("solnordal", tracking__particles=400_000, **changes)
    parts = wall_parts(solved("solnordal")[1])
    on = parts.radius > 0
    along, around = np.degrees(parts.angle[on]), np.degrees(np.arccos(parts.side[on].clip(-1, 1)))
    weights = np.exp(-((along - np.reshape(angles, (-1, 1, 1))) ** 2 + (around - np.c_[[0, 27, 45]]) ** 2) / 12)
    return (weights @ depth[on] / weights.sum(axis=2)).T / depth.max()


def test_the_scar_of_solnordal_2015():
    """Measured: the peak at 57 degrees, and 0.79 and 0.54 of it on the other lines."""
    angles = np.arange(10, 90, 0.5)
    lines = scar_lines(angles)
    print("peaks at", angles[lines.argmax(axis=1)], "of", lines.max(axis=1))
    assert angles[lines[0].argmax()] == pytest.approx(57, abs=15)
    assert 0.65 <= lines[1].max() < 0.9 and 0.2 < lines[2].max() < 0.65
    # Behind a V-shaped scar's point, the wall is deeper beside the extrados than on it.
    assert (lines[1] < lines[0] + 0.05).all()


@pytest.mark.xfail(strict=True, reason="the peak lies at 47 degrees; see docs/validation/erosion.md")
def test_solnordal_s_peak_within_7_degrees():
    angles = np.arange(10, 90, 0.5)
    assert angles[scar_lines(angles)[0].argmax()] == pytest.approx(57, abs=7)
