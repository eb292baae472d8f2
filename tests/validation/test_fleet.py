"""A register through CFD, unattended: killed and restarted, edited, and read in a real browser. Meshes are coarse."""

import csv
import html
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

pytestmark = pytest.mark.validation

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "config/registers/platform.csv"
COARSE = "mesh: {refinement: 0.3}\ntracking: {particles: 2000}\nlife: {samples: 2000}\n"
FLEET = ["fleet", "register.csv", "--base", "base.yaml"]
AWKWARD = {"Header 45": '../Header 45/{a}\'s "b" $(c) #1 50%', "Header tee": "=티 <b>1</b>", "Meter run": "-rf"}
PROBE = """<script>addEventListener("load", () => {
  const box = document.getElementById("filter");
  if (box) { box.value = "WELL"; box.dispatchEvent(new Event("input")); }
  document.title = JSON.stringify({
    names: [...document.querySelectorAll("td.name a")].map(link => link.textContent),
    links: [...document.querySelectorAll("td.name a")].map(link => link.href),
    filtered: document.querySelectorAll("#components tr:not([hidden])").length,
    pictures: [...document.images].map(image => image.naturalWidth),
    fetched: [...document.querySelectorAll("[src], link[href]")].filter(e => !/^data:/.test(e.src || e.href)).length,
    overflows: document.documentElement.scrollWidth > innerWidth,
  });
});</script>"""


def ranking(folder):
    with (folder / "results/ranking.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def finished(folder):
    """When each stage last ended, by the benchmark file that Snakemake writes after it."""
    found = (path for path in (folder / "logs").rglob("*.tsv") if path.stem != "ranking")
    return {path.resolve().relative_to(folder.resolve()): path.stat().st_mtime_ns for path in found}


def lay_out(folder):
    with EXAMPLE.open(newline="") as source, (folder / "register.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([AWKWARD.get(name, name), *cells] for name, *cells in csv.reader(source))
    (folder / "base.yaml").write_text(EXAMPLE.with_suffix(".yaml").read_text() + COARSE)
    return folder


@pytest.fixture(scope="module")
def whole(command, tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("whole"))
    command(*FLEET, cwd=folder)
    return folder


def test_ten_mixed_components_run_and_equal_flows_are_solved_once(whole):
    rows = ranking(whole)
    assert [(row["status"], row["basis"]) for row in rows] == [("ok", "cfd")] * 10
    assert len({row["kind"] for row in rows}) == 5
    years = [float(row["remaining_years"]) for row in rows]
    assert years == sorted(years)
    assert sum(path.stem == "flow" for path in finished(whole)) == 8
    rate = {row["name"]: float(row["peak_mm_per_year"]) for row in rows}
    assert rate["Well A elbow"] / rate["Well B elbow"] == pytest.approx(40 / 15, rel=1e-5)


def test_killed_halfway_it_repeats_nothing_and_an_edit_reruns_one_row(command, whole, tmp_path):
    folder, half = lay_out(tmp_path), len(finished(whole)) // 2
    line = [sys.executable, "-m", "erosion_cfd", *FLEET]
    process = subprocess.Popen(line, cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL)

    def wait_for(stages):
        while len(finished(folder)) < stages:
            assert process.poll() is None
            time.sleep(0.2)
        return finished(folder)

    try:
        before = wait_for(half)
        wait_for(len(before) + 2)  # by now Snakemake has recorded those as finished too
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert not (folder / "results/ranking.csv").exists()
    command(*FLEET, cwd=folder)
    assert before.items() <= finished(folder).items()
    assert ranking(folder) == ranking(whole)

    def rerun_after(old, new):
        register, earlier = folder / "register.csv", finished(folder)
        register.write_text(register.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        command(*FLEET, cwd=folder)
        return {path for path, _ in finished(folder).items() - earlier.items()}

    noted = rerun_after("5D bend", "another note")  # which the row's report shows
    assert {path.parent.name for path in noted} == {"Header sweep"}
    assert {path.stem for path in noted} == {"life", "wall_vtk", "report"}
    thinner = rerun_after("18,40,duplex,6,", "18,40,duplex,5,")
    assert {path.parent.name for path in thinner} == {"Well C elbow"}
    faster = rerun_after("18,40,,8.6,First", "19,40,,8.6,First")
    assert {path.parent.name for path in faster if "_shared" not in path.parts} == {"Well A elbow"}
    assert sum(path.stem == "flow" for path in faster) == 1


def test_under_snakemake_a_failed_solve_stops_no_other(small_elbow, tmp_path):
    (tmp_path / "base.yaml").write_text(small_elbow)
    (tmp_path / "register.csv").write_text("name,flow.max_iterations\nstops short,2\nfine,\n")
    line = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "2", "--keep-going"]
    line += ["--config", "register=register.csv", "base=base.yaml"]
    assert subprocess.run(line, cwd=tmp_path, capture_output=True).returncode == 1
    fine, short = ranking(tmp_path)
    assert (fine["status"], fine["basis"], short["status"], short["years"]) == ("ok", "cfd", "failed", "")
    assert "converge" in short["reason"]


def in_browser(page, profile):
    """What Chromium, with every host name made to fail, finds on a page."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")
    probe = page.with_name("probe.html")
    probe.write_text(page.read_text(encoding="utf-8").replace("</body>", f"{PROBE}</body>"), encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--window-size=1280,900"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={profile}", "--enable-logging=stderr"]
    done = subprocess.run([browser, *flags, "--dump-dom", probe.as_uri()], capture_output=True, text=True, timeout=120)
    probe.unlink()
    assert "CONSOLE" not in done.stderr
    found = json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))
    assert all(found["pictures"]) and not found["fetched"] and not found["overflows"]
    return found


def test_the_pages_work_in_a_browser_offline(command, whole, tmp_path):
    found = in_browser(whole / "results/ranking.html", tmp_path)
    assert len(found["names"]) == 10 and set(AWKWARD.values()) < set(found["names"])
    assert found["filtered"] == 4
    for name, link in zip(found["names"], found["links"], strict=True):
        report = Path(unquote(urlparse(link).path))
        assert report.parents[1] == (whole / "results").resolve() and report.is_file()
        if name in AWKWARD.values():
            assert in_browser(report, tmp_path)["pictures"]
    command("sweep", *FLEET[1:], "--vary", "sand.diameter", "--from", "50 um", "--to", "300 um", cwd=whole)
    assert in_browser(whole / "results/sweep.html", tmp_path)["pictures"]
