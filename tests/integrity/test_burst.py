"""Burst formulas against published values. They hold in any consistent units, so most are checked in the source's."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from erosion_cfd.integrity.roots import falling_root
from erosion_cfd.integrity.strength import burst, codes
from erosion_cfd.integrity.strength.burst import Defect, Pipe


@pytest.mark.parametrize(
    ("diameter", "wall", "smys", "factor", "depth", "length", "design", "safe"),
    [
        (30, 0.438, 52000, 0.72, 0.1, 7.5, 1093, 1093),
        (20, 0.25, 35000, 0.5, 0.18, 10, 438, 284),
        (24, 0.432, 52000, 0.72, 0.13, 30, 1348, 1037),
        (24, 0.432, 52000, 0.72, 0.3, 30, 1348, 453),
        (24, 0.281, 52000, 0.72, 0.08, 15, 877, 690),
        (36, 0.5, 52000, 0.72, 0.41, 100, 1040, 206),
        (12.625, 0.5, 35000, 0.4, 0.035, 3, 1109, 1109),
        (24, 0.5, 42000, 0.5, 0.125, 12, 875, 845),
    ],
)
def test_the_worked_examples_of_b31g_1991(diameter, wall, smys, factor, depth, length, design, safe):
    """Appendix A, in inch and psi, as quoted by the pipenostics package. The standard rounds the design pressure."""
    pipe = Pipe(diameter, wall, smys, None)
    intact = burst.b31g_safe_pressure(pipe, Defect(0.0, length), factor)
    assert intact == pytest.approx(design, abs=0.501)
    assert burst.b31g_safe_pressure(pipe, Defect(depth, length), factor) * design / intact == pytest.approx(
        safe, abs=0.5
    )


@pytest.mark.parametrize(
    ("pipe", "defect", "dnv", "pcorrc"),
    [
        (Pipe(812.8, 19.1, None, 530.9), Defect(13.4, 203.2), 15.8663, 16.4680),
        (Pipe(219, 14.5, None, 455.1), Defect(9, 200), 34.0118, 33.2642),
    ],
)
def test_dnv_and_pcorrc(pipe, defect, dnv, pcorrc):
    """In mm and MPa. DNV's values are from pipenostics; PCORRC's are an independent evaluation with 0.157."""
    assert burst.dnv_f101(pipe, defect) == pytest.approx(dnv, abs=1e-4)
    assert burst.pcorrc(pipe, defect) == pytest.approx(pcorrc, abs=1e-4)


def test_one_depth_profile_by_the_three_b31g_methods():
    """Against an independent evaluation of the equations."""
    distance, depth = np.arange(9) * 0.025, np.array([0, 1, 2, 5, 6, 4, 2, 1, 0]) * 1e-3
    pipe, defect = (
        Pipe(0.61, 0.0095, 359e6, None),
        Defect(0.006, 0.2, profile=burst.depth_profile(distance, depth, 0.2)),
    )
    assert burst.effective_area(pipe, defect) == pytest.approx(10.686e6, abs=1e3)
    assert burst.b31g(pipe, defect) == pytest.approx(8.527e6, abs=1e3)
    assert burst.modified_b31g(pipe, defect) == pytest.approx(8.082e6, abs=1e3)


@pytest.mark.parametrize("seed", range(5))
def test_effective_area_equals_a_search_of_every_stretch(seed):
    random = np.random.default_rng(seed)
    distance, depth = np.cumsum(random.uniform(0.005, 0.02, 50)), random.uniform(0, 0.008, 50)
    pipe, pressures = Pipe(0.3, 0.01, 360e6, None), []
    for start in range(50):
        for end in range(start + 1, 50):
            length = distance[end] - distance[start]
            share = np.trapezoid(depth[start : end + 1], distance[start : end + 1]) / length / 0.01
            pressures.append(2 * 0.01 * 428.95e6 / 0.3 * (1 - share) / (1 - share / burst.folias(length**2 / 0.003)))
    defect = Defect(depth.max(), 0.5, profile=burst.depth_profile(distance, depth, 0.5))
    assert burst.effective_area(pipe, defect) == pytest.approx(min(pressures), rel=1e-3)


def test_the_folias_factor_on_both_branches():
    assert burst.folias(np.array([0, 13.827, 50, 50.001, 1e4])) == pytest.approx(
        [1, 3.0052, 4.893, 4.9, 323.3], abs=1e-3
    )


@pytest.mark.parametrize(("side", "factor", "wall"), [(-1, 1.060, 10.146), (1, 0.951, 9.132)])
def test_b31_3_minimum_wall_of_a_bend(side, factor, wall):
    """A published calculation sheet, in mm and MPa."""
    bend = burst.lorenz_factor(1270, 273.2 / 2, side)
    assert bend == pytest.approx(factor, abs=6e-4)
    assert codes.minimum_wall("b31.3", 5.82, 273.2, 82.68 * 0.975, bend) == pytest.approx(wall, abs=1e-3)


def test_weak_steel_gets_no_more_from_csa_than_from_either_published_form():
    pipe, defect = Pipe(0.1, 0.005, 205e6, 515e6), Defect(np.linspace(0, 0.005, 20), 0.1, 0.5)
    capped = burst.csa_z662(pipe._replace(low_yield=True), defect)
    assert np.all(capped < np.minimum(burst.csa_z662(pipe, defect), burst.kiefner(pipe, defect)))


def test_roots_of_smooth_jumping_and_rootless_functions():
    levels = np.array([-1.0, 0.0, 0.001, 0.3, 1.0, 7.9, 9.0])
    expected = np.cbrt(levels.clip(0, 8))
    assert falling_root(lambda x: levels - x**3, 2.0) == pytest.approx(expected, abs=1e-8)
    assert [falling_root(lambda x, c=c: c - x**3, 2.0) for c in levels] == pytest.approx(expected, abs=1e-8)
    jumps = np.array([0.2, 0.5, 1.7])
    assert falling_root(lambda x: 5 - x - 30 * (x > jumps), 2.0) == pytest.approx(jumps, abs=1e-7)
    assert falling_root(lambda x: 5 - x - 30 * (x > 0.7), 2.0) == pytest.approx(0.7, abs=1e-7)


def test_the_script_behind_the_table_of_burst_tests(tmp_path, monkeypatch, capsys):
    """Invented tests that burst at 0.9 and 1.3 times pipenostics' DNV pressure; a doubtful third is left out."""
    header = "outer_diameter_mm,wall_thickness_mm,yield_strength_MPa,tensile_strength_MPa,defect_depth_mm,"
    header += "defect_length_mm,burst_pressure_MPa,defect_kind_code,quality_code"
    rows = [f"219,14.5,400,455.1,9,200,{34.0118 * ratio},1,{doubt}" for ratio, doubt in ((0.9, 0), (1.3, 1), (9, 2))]
    (tmp_path / "tests.csv").write_text("\n".join([header, *rows]))
    monkeypatch.setattr("sys.argv", ["burst_tests.py", str(tmp_path / "tests.csv")])
    runpy.run_path(str(Path(__file__).parents[2] / "scripts/burst_tests.py"), run_name="__main__")
    assert "| `dnv-f101` | 1.10 | 0.26 | 0.90 | 1 |" in capsys.readouterr().out
