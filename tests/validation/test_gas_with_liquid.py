"""Gas with liquid by CFD, and lives along paths through the map of patterns.

Nothing here is measured. Each expected value is the product's own answer for one fluid, or for a neighbouring rate.
"""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from erosion_cfd.case.load import validate_case, with_overrides
from erosion_cfd.erosion.peak import grains_needed
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.integrity.assessment import assess
from erosion_cfd.integrity.prediction import without_cfd
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.particles.tracking import track_sand
from erosion_cfd.screening.duty import duty_of
from erosion_cfd.screening.patterns.borders import PATTERNS
from erosion_cfd.screening.patterns.pipes import pipes_of
from erosion_cfd.stages.derive import CFD_SETTINGS, pattern_settings
from erosion_cfd.stages.findings import Solve, summarise
from erosion_cfd.stages.patterns import pattern_solves
from tests.stages.test_gas_with_liquid import DOWN, LEVEL, keys_of

pytestmark = pytest.mark.validation

COARSE = {"mesh.refinement": 0.4, "flow.inlet": "developed", "tracking.particles": 20_000, "sand.rate": "100 kg/day"}
FIELD = {"fluid.gas.density": "40 kg/m^3", "flow.pressure": "50 bar"}


def case_of(keys):
    return validate_case(keys, Path(), "case")


@cache
def _solved(text):
    keys = json.loads(text)
    settings = {stage: derive(case := case_of(keys)) for stage, derive in CFD_SETTINGS.items()}
    grid = make_mesh(settings["mesh"])

    def tracked(own):
        flow = solve_flow(grid, own["flow"])
        return flow, track_sand(grid, flow, own["impacts"], grains_needed(grid))

    flow, impacts = tracked(settings)
    further = [
        tracked(pattern_settings(case_of(with_overrides(keys, overrides)), run))[1]
        for run, overrides, _ in pattern_solves(case)
        if overrides
    ]
    loss = assess_wall(grid, impacts, settings["erosion"], further)
    summary = summarise(Solve(case, grid, flow, impacts, loss), {}, {}, with_life=True)[0]
    rows = summary["erosion"].get("patterns", [summary["erosion"]])
    print({row.get("pattern"): f"{row['peak_mm_per_kg']:.3g}" for row in rows}, summary["life"]["years"])
    mixed = assess_wall(grid, impacts, erosion_settings(case))
    return summary, summarise(Solve(case, grid, flow, impacts, mixed), {}, {}, with_life=True)[0]


def solved(keys, patterns=True):
    return _solved(json.dumps(with_overrides(keys, COARSE)))[not patterns]


def as_one_fluid(keys):
    stream = duty_of(case_of(keys)).stream
    fluid = {"density": f"{stream.fluid.density} kg/m^3", "viscosity": f"{stream.fluid.viscosity} Pa*s"}
    return with_overrides(keys, {"fluid": fluid, "flow.velocity": f"{stream.velocity} m/s"})


@pytest.mark.parametrize(
    ("liquid", "gas", "more"),
    [(6e-4, 30, {}), (3e-3, 15, FIELD), (3e-3, 15, FIELD | LEVEL), (4, 4e-5, LEVEL), (4, 2e-3, LEVEL)],
)
def test_a_trace_of_either_phase_leaves_the_peak_of_the_other(liquid, gas, more):
    """The traces above 0.01 % have their patterns solved."""
    both = solved(keys_of(liquid, gas, more))["erosion"]
    alone = solved(as_one_fluid(keys_of(liquid * (liquid > gas), gas * (gas > liquid), more)))["erosion"]
    print(f"trace {min(liquid, gas) / (liquid + gas):.1g}: {both['peak_mm_per_kg'] / alone['peak_mm_per_kg'] - 1:+.1%}")
    assert ("patterns" in both) == (min(liquid, gas) > 1e-4 * (liquid + gas))
    assert both["peak_mm_per_kg"] == pytest.approx(alone["peak_mm_per_kg"], rel=0.1)


@pytest.mark.parametrize(
    ("duty", "pattern"), [((0.04, 40), "annular"), ((0.5, 8, LEVEL), "intermittent"), ((0.5, 0.3, DOWN), "annular")]
)
def test_the_life_is_no_longer_than_in_the_mixed_fluid(duty, pattern):
    found, mixed = solved(keys_of(*duty)), solved(keys_of(*duty), patterns=False)
    erosion = found["erosion"]
    assert found["flow"]["pattern"] == pattern
    assert erosion["patterns"][0]["peak_mm_per_kg"] == pytest.approx(mixed["erosion"]["peak_mm_per_kg"], rel=1e-6)
    assert erosion["peak_mm_per_kg"] == max(row["peak_mm_per_kg"] for row in erosion["patterns"])
    assert erosion["upper_bound_mm_per_kg"] >= erosion["peak_mm_per_kg"]
    for age in ("years", "retirement_years"):
        assert found["life"][age] <= mixed["life"][age] * (1 + 1e-6)


@pytest.mark.parametrize(
    ("path", "name"),
    [
        (lambda step: keys_of(0.5, 3e-5 * 1.02**step, DOWN), "falling film"),
        (lambda step: keys_of(4 / 1.02**step, 0.3, DOWN), "falling film"),
        (lambda step: keys_of(0.5, 6 * 1.02**step, LEVEL), "annular"),
    ],
)
def test_no_life_jumps_where_a_pattern_is_first_solved(path, name):
    first = next(step for step in range(200) if name in [run.name for run, *_ in pattern_solves(case_of(path(step)))])
    before, after = (solved(path(step))["life"]["years"] for step in (first - 1, first))
    print(f"{name}, step {first}: a factor of {before / after:.2f}")
    assert first > 0
    assert 0.5 < before / after < 2


@pytest.mark.parametrize("model", ["mazumder", "dnv"])
def test_no_screened_life_jumps_along_seeded_paths(model):
    """Rates are 2 % apart. Every third path also corrodes."""
    draw, crossed, widest = np.random.default_rng(17), set(), 1.0

    def between(low, high):
        return float(np.exp(draw.uniform(math.log(low), math.log(high))))

    for number in range(24):
        slope = math.radians([0, 90, -90, draw.uniform(-90, 90)][number % 4])
        more = {
            "geometry.orientation": [-math.sin(slope), 0, -math.cos(slope)],
            "fluid.liquid.density": f"{between(700, 1100)} kg/m^3",
            "fluid.liquid.viscosity": f"{between(0.3, 100)} cP",
            "fluid.gas.density": f"{between(1, 150)} kg/m^3",
            "fluid.surface_tension": f"{between(5, 72)} mN/m",
            "fluid.temperature": "60 degC",
            "sand": {"diameter": f"{between(100, 600)} um", "rate": "1000 kg/day"},
            "screening": {"model": model} | ({} if number % 3 else {"corrosion": {"co2_pressure": "0.2 bar", "ph": 6}}),
        }
        steps, held = 1.02 ** np.arange(300), between(0.02, 4)
        rates = [(held, 0.1 * step) if number < 14 else (0.02 * step, 5 * held) for step in steps]
        cases = [case_of(keys_of(liquid, gas, more)) for liquid, gas in rates]
        lives = np.array([assess(case, without_cfd(case)).ending.failure for case in cases])
        lives = np.minimum(lives, 1e5 * 3.15576e7)  # 100,000 years are as good as for ever
        widest = max(widest, float(np.exp(np.abs(np.diff(np.log(lives))).max())))
        crossed |= {pipes_of(duty_of(case))[0].pattern for case in cases[::10]}
    print(f"{model}: the widest step is a factor of {widest:.2f}")
    assert crossed == set(PATTERNS)
    assert widest < 2


def test_the_wet_gas_example_runs_to_a_life(command, tmp_path):
    (tmp_path / "wet-gas.yaml").write_text(command("init", "wet-gas").stdout, encoding="utf-8")
    command("run", "wet-gas.yaml", "--units", "us", "--set", "mesh.refinement=0.5", "--cores", "1", cwd=tmp_path)
    summary = json.loads((tmp_path / "results/wet-gas/summary.json").read_text(encoding="utf-8"))
    life, fluids = summary["life"], [row["pattern"] for row in summary["erosion"]["patterns"]]
    assert (summary["flow"]["pattern"], fluids, life["basis"]) == ("annular", ["mixed", "annular"], "cfd")
    assert life["leak_years"] == pytest.approx(0.337 * 25.4 / summary["erosion"]["peak_mm_per_year"], rel=1e-3)
    assert "gas and liquid together" in life["erosion_scatter"]["basis"]
    assert {"two_phase", "cfd_below_formula"} <= {warning["code"] for warning in summary["warnings"]}
    assert "upper bound" in (tmp_path / "results/wet-gas/report.html").read_text(encoding="utf-8")
