"""Runs on machines that lack something, and runs that meet or are stopped. A life here is a thickness over a rate."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
WORN = "geometry: {kind: pipe, bore: 100 mm, length: 1 m}\nflow: {pressure: 1 bar}\nwall: {thickness: 8 mm}\n"
WORN += "life: {peak_rate: 2 mm/year, samples: 2000}\n"
LIKE_WINDOWS = """
import os, subprocess, sys
import psutil  # its half for Linux needs `resource`, and its half for Windows does not
sys.modules.update(fcntl=None, resource=None)
del os.sched_getaffinity, os.sched_setaffinity, os.killpg

def refuse(*_, **__):
    raise OSError(1, "Operation not permitted")

os.symlink = os.link = refuse
start = subprocess.Popen.__init__

def plain_start(self, *arguments, **options):
    assert not options.get("pass_fds") and not options.get("shell")
    start(self, *arguments, **options)

subprocess.Popen.__init__ = plain_start
"""
WITHOUT_LOCKS = """
import errno, fcntl

def refuse(*_):
    raise OSError(errno.{}, "No locks available")

fcntl.flock = fcntl.lockf = refuse
"""
SLOW_SOLVE = """
import sys, time
if sys.orig_argv[3:5] == ["erosion_cfd.stages", "flow"]:
    from erosion_cfd.stages import progress
    progress.advance = lambda *said, advance=progress.advance: (advance(*said), time.sleep(10))
"""


def under(site, folder, **variables):
    """The environment in which every Python process first runs the code `site`."""
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(site)
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder / "site"), str(ROOT)]), **variables}


def start(folder, *arguments, **options):
    line = [sys.executable, "-m", "erosion_cfd", "run", *arguments]
    return subprocess.Popen(line, cwd=folder, **{"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL} | options)


def leak_years(folder):
    return json.loads((folder / "summary.json").read_text())["life"]["leak_years"]


def test_a_register_runs_through_cfd_without_the_calls_and_names_that_windows_lacks(command, small_elbow, tmp_path):
    (tmp_path / "base.yaml").write_text(small_elbow)
    (tmp_path / "rows.csv").write_text('name\n"6"" bend? (north)"\n')
    command("fleet", "rows.csv", "--base", "base.yaml", cwd=tmp_path, env=under(LIKE_WINDOWS, tmp_path))
    (row,) = (tmp_path / "results").glob("6*")
    assert {"flow.h5", "wall.vtp", "summary.json", "report.html"} <= set(os.listdir(row))
    assert "could not be drawn" not in (row / "report.html").read_text()
    assert not [path for path in tmp_path.rglob("*") if path.is_symlink() or set(path.name) & set('<>:"|?*')]


def test_no_home_is_needed(command, snakemake, tmp_path):
    (tmp_path / "a.yaml").write_text(WORN)
    env = {name: value for name, value in os.environ.items() if not re.match("XDG_|NUMBA_CACHE|MPLCONFIG", name)}
    env |= {"HOME": str(tmp_path / "a.yaml/home"), "TMPDIR": str(tmp_path)}  # not even root can write beneath a file
    (tmp_path / "config.yaml").write_text("dry-run: true\n")  # a profile of the user's, which the command ignores
    command("run", "a.yaml", cwd=tmp_path, env=env | {"SNAKEMAKE_PROFILE": str(tmp_path)})
    assert leak_years(tmp_path / "results/a") == pytest.approx(4)
    assert "Nothing to be done" in snakemake(tmp_path, "-s", ROOT / "Snakefile", "--config", "cases=a.yaml", env=env)
    code = "from erosion_cfd.files import cache_folder; print(cache_folder())"
    caches = {subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env, text=True) for _ in range(2)}
    assert len(caches) == 1 and caches.pop().startswith(str(tmp_path))  # so kernels are compiled once


@pytest.mark.parametrize("site", ["", WITHOUT_LOCKS.format("ENOLCK"), WITHOUT_LOCKS.format("ENOSYS")], ids=range(3))
def test_a_lock_keeps_another_process_waiting_until_its_holder_is_killed(site, tmp_path):
    code = "import pathlib, sys; from erosion_cfd.locks import locked\n"
    code += "with locked(pathlib.Path('lock'), 'waiting'): print('held', file=sys.stderr, flush=True); input()"
    options = {"cwd": tmp_path, "env": under(site, tmp_path), "stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **options) as first:
        assert first.stderr.readline() == b"held\n"
        with subprocess.Popen([sys.executable, "-c", code], **options) as second:
            assert second.stderr.readline().startswith(b"waiting")
            first.kill()
            first.wait()
            assert second.communicate(b"\n", timeout=60)[1] == b"held\n"


def test_two_runs_in_one_folder_take_turns_without_locks_and_within_the_memory(tmp_path):
    (tmp_path / "a.yaml").write_text(WORN)
    env = under(WITHOUT_LOCKS.format("ENOLCK"), tmp_path, SLURM_MEM_PER_NODE="3000", SLURM_CPUS_PER_TASK="1")
    runs = {mm: start(tmp_path, "a.yaml", "--set", f"wall.thickness={mm} mm", env=env, stdout=-1) for mm in (6, 10)}
    for mm, run in runs.items():
        assert f" {mm // 2} years" in run.communicate()[0].decode() and run.returncode == 0
    log = (tmp_path / "logs/snakemake.log").read_text()
    assert re.search(f"Provided resources: mem_mb=.*{3000 * 2**20 // 10**6}", log) and "Provided cores: 1" in log


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_solve_shows_a_live_bar_keeps_all_its_cores_and_ends_with_the_command(stop, small_elbow, tmp_path):
    (tmp_path / "a.yaml").write_text(small_elbow.replace("refinement: 0.3", "refinement: 0.6"))
    screen, terminal = pty.openpty()
    with start(tmp_path, "a.yaml", "--until", "flow", env=under(SLOW_SOLVE, tmp_path), stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        while len(re.findall(rb"a  flow \S{20,} +\d+ % \d+ s  iteration [^\r\n]*\r(?!\n)", shown)) < 2:
            shown += os.read(screen, 4096)
        family = psutil.Process(run.pid).children(recursive=True)
        cores = {frozenset(os.sched_getaffinity(thread.id)) for each in family for thread in each.threads()}
        run.send_signal(stop)
    deadline = time.monotonic() + 30
    while (alive := list(filter(_works, family))) and time.monotonic() < deadline:
        time.sleep(0.05)
    os.close(screen)
    assert len(family) == 3 and alive == []  # Snakemake, the solve, and the mesher that waits to write flow.vtu
    assert cores == {frozenset(os.sched_getaffinity(0))}


def _works(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
