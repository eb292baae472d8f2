"""The workflow from end to end on a small elbow. Expected values follow from the inputs, as each test says."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista

from erosion_cfd import store
from erosion_cfd.flow.field import FlowField

ROOT = Path(__file__).parents[2]
NAME = "P-1 <b> 'n' \"q\" {x} $y 엘보"
FILES = ("flow.h5", "impacts.h5", "flow.vtu", "wall.vtp", "tracks.vtp", "summary.json", "pictures.json", "report.html")


class Study:
    """A case file and its output folder."""

    def __init__(self, folder, command):
        self.folder, self.command = folder, command
        self.case, self.out = folder / f"{NAME}.yaml", folder / "out {dir}'s"
        self.results = self.out / "results" / NAME

    def run(self, *options, **keywords):
        return self.command("run", self.case.name, "--out", self.out.name, *options, cwd=self.folder, **keywords)

    def times(self):
        return {name: (self.results / name).stat().st_mtime_ns for name in FILES if (self.results / name).exists()}

    def summary(self):
        return json.loads((self.results / "summary.json").read_text(), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def first(tmp_path_factory, command, small_elbow):
    study = Study(tmp_path_factory.mktemp("first"), command)
    study.case.write_text(small_elbow)
    study.done = study.run()
    return study


@pytest.fixture
def study(first, tmp_path, command):
    """A finished run, moved to another folder."""
    shutil.copytree(first.folder, tmp_path / "moved", symlinks=True)
    return Study(tmp_path / "moved", command)


def test_a_run_writes_every_file_and_shows_progress_and_results(first):
    assert set(first.times()) == set(FILES)
    assert (first.out / f"meshes/{NAME}.msh").read_bytes().startswith(b"$MeshFormat\n4.1")
    assert all((first.out / f"logs/{NAME}/flow.{end}").stat().st_size for end in ("log", "tsv"))
    assert "iteration 1," in first.done.stderr
    assert len(first.done.stderr.splitlines()) < 15 and "\x1b" not in first.done.stderr
    assert f"results/{NAME}/report.html" in first.done.stdout


def test_the_summary_is_whole_and_consistent(first):
    summary = first.summary()
    assert list(summary) == [
        "format",
        "mesh",
        "flow",
        "particles",
        "erosion",
        "life",
        "screening",
        "limits",
        "warnings",
    ]
    assert summary["flow"]["reynolds"] == pytest.approx(1.2 * 20 * 0.05 / 1.8e-5)
    assert sum(summary["particles"][fate] for fate in ("escaped", "deposited", "unfinished", "lost")) == 2000
    assert summary["erosion"]["peak_mm_per_year"] == pytest.approx(summary["erosion"]["peak_mm_per_kg"] * 100 * 365.25)
    assert summary["life"]["leak_years"] == pytest.approx(6 / summary["erosion"]["peak_mm_per_year"])


def test_the_vtk_files_hold_the_summarys_fields(first):
    summary = first.summary()
    flow, wall, tracks = (pyvista.read(first.results / name) for name in ("flow.vtu", "wall.vtp", "tracks.vtp"))
    assert set(flow.cell_data) == {"U", "p", "k", "epsilon", "nut", "volume"}
    pressure = store.load(first.results / "flow.h5", FlowField).p
    assert (flow["p"] == pressure).all() and (meshio.read(first.results / "flow.vtu").cell_data["p"] == pressure).all()
    assert flow.n_cells == summary["mesh"]["cells"]
    assert flow.volume == pytest.approx(np.pi * 0.025**2 * (0.4 + 0.075 * np.pi / 2), rel=0.05)
    assert wall["erosion_mm_per_year"].max() == pytest.approx(summary["erosion"]["peak_mm_per_year"])
    assert wall["years_to_leak"].min() == pytest.approx(summary["life"]["leak_years"])
    assert all(np.isfinite(array).all() for array in wall.cell_data.values())
    assert {"y_plus", "wall_shear_pa", "impact_speed_m_s", "impact_angle_deg"} <= set(wall.cell_data)
    assert tracks.n_lines >= 100


def test_the_report_leads_with_the_life_and_shows_every_warning_and_picture(first):
    page, warnings = (first.results / "report.html").read_text(), first.summary()["warnings"]
    assert page.index("Leaks after") < page.index('id="warnings"') < page.index("<img")
    assert warnings and all(warning["code"] in page and warning["code"] in first.done.stdout for warning in warnings)
    assert "P-1 &lt;b&gt;" in page
    assert "could not be drawn" not in page
    assert page.count("<img") == page.count('src="data:image/png') >= 6


def test_a_second_run_does_nothing_even_after_a_new_comment(study):
    before = study.times()
    study.case.write_text(study.case.read_text() + "# checked\n")
    assert "Nothing to be done" in study.run().stderr
    assert study.times() == before


def test_a_new_thickness_draws_no_picture_of_the_cfd_again(study):
    before, life = study.times(), study.summary()["life"]["leak_years"]
    study.run("--set", "wall.thickness=12 mm")
    changed = {name for name, time in study.times().items() if time != before[name]}
    assert changed == {"summary.json", "wall.vtp", "report.html"}
    assert pyvista.read(study.results / "wall.vtp")["years_to_leak"].min() == pytest.approx(2 * life)
    assert (study.results / "report.html").read_text().count("<img") >= 6


def test_a_new_wall_and_sand_rate_reuse_flow_and_impacts(study):
    before, life = study.times(), study.summary()["life"]["leak_years"]
    done = study.run("--set", "wall.thickness=12 mm", "--set", "sand.rate=25 kg/day", "--units", "us")
    changed = {name for name, time in study.times().items() if time != before[name]}
    assert changed == {"summary.json", "wall.vtp", "pictures.json", "report.html"}
    assert study.summary()["life"]["leak_years"] == pytest.approx(8 * life)
    assert "Peak mpy" in done.stdout and "Loss, mpy" in (study.results / "report.html").read_text()
    (shown,) = re.findall(r"erosion: peak (\S+) mpy", done.stderr)  # a mil is 0.0254 mm
    assert float(shown) == pytest.approx(study.summary()["erosion"]["peak_mm_per_year"] / 0.0254, rel=0.01)


def test_a_failed_solve_leaves_no_old_result_and_stops_no_other_case(study):
    other = ROOT / "config/cases/nam2018-published.yaml"
    done = study.run(other, "--set", "flow.max_iterations=2", status=1)
    assert f"{NAME}.yaml: " in done.stderr.splitlines()[-1] and "converge" in done.stderr.splitlines()[-1]
    assert study.times() == {}
    assert (study.out / "results/nam2018-published/report.html").exists()


@pytest.mark.validation
def test_a_case_and_a_registers_row_of_one_name_never_take_each_others_solve(tmp_path, command, small_elbow):
    (tmp_path / "a.yaml").write_text(small_elbow)
    (tmp_path / "rows.csv").write_text("name,flow.velocity [m/s]\na,10\n")
    own, row = ["run", "a.yaml", "--until", "flow"], ["fleet", "rows.csv", "--base", "a.yaml"]
    for arguments, velocity in ((own, 20), (row, 10), (own, 20)):
        command(*arguments, cwd=tmp_path)
        assert store.load(tmp_path / "results/a/flow.h5", FlowField).settings.velocity == velocity
    assert not (tmp_path / "results/a/report.html").exists()


def test_a_fault_in_the_file_loses_nothing(study):
    before = study.times()
    assert "wall.thickness: 12 has no unit" in study.run("--set", "wall.thickness=12", status=2).stderr
    assert study.times() == before


def test_a_killed_run_is_started_again_and_stops_where_it_is_told(study):
    options = ["--until", "flow", "--set", "flow.velocity=10 m/s"]
    line = [sys.executable, "-m", "erosion_cfd", "run", study.case, "--out", study.out, *options]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        next(line for line in process.stderr if "flow: solving" in line)
        os.killpg(process.pid, signal.SIGKILL)
    assert study.times() == {}

    assert "mesh:" not in study.run(*options).stderr
    assert set(study.times()) == {"flow.h5", "flow.vtu", "summary.json"}
    assert list(study.summary()) == ["format", "mesh", "flow", "warnings"]
    assert study.summary()["flow"]["reynolds"] == pytest.approx(1.2 * 10 * 0.05 / 1.8e-5)
