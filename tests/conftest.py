"""Fixtures for tests that use the product as its users do."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from erosion_cfd.machine import usable_cores, usable_memory

ROOT = Path(__file__).parents[1]
MOST_WORKERS, BYTES_A_WORKER = 8, 3 * 10**9

SMALL_ELBOW = """\
format: 1
geometry: {kind: elbow, bore: 50 mm, bend_radius: 75 mm, upstream_length: 250 mm, downstream_length: 150 mm}
fluid: {density: 1.2 kg/m^3, viscosity: 1.8e-5 Pa*s}
flow: {velocity: 20 m/s, pressure: 0.2 bar}
sand: {diameter: 300 um, rate: 100 kg/day}
wall: {material: carbon-steel, thickness: 6 mm}
mesh: {refinement: 0.3}
tracking: {particles: 2000}
life: {samples: 2000}
"""


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """pytest-xdist would overlook a container's limits."""
    return max(1, min(usable_cores(), usable_memory() // BYTES_A_WORKER, MOST_WORKERS))


def pytest_configure(config):
    """Workers share the cores. A validation keeps all its threads, since a long file may be the last to end."""
    if worker := getattr(config, "workerinput", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        os.environ.setdefault("OMP_WAIT_POLICY", "passive")
        os.environ.setdefault("GOMP_SPINCOUNT", "0")  # a thread that spins holds up the one that it waits for
        if config.option.markexpr != "validation":
            os.environ.setdefault("NUMBA_NUM_THREADS", str(max(1, usable_cores() // worker["workercount"])))


def pytest_collection_modifyitems(config, items):
    # Interpreted kernels are a thousand times slower, so only the small tests run on them.
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        items[:] = [item for item in items if item.get_closest_marker("kernel")]
    # Files that start the command are the long ones. They go first, so that the workers end together.
    if hasattr(config, "workerinput") and config.option.markexpr != "validation":
        long = {item.path for item in items if {"command", "snakemake"} & set(item.fixturenames)}
        items.sort(key=lambda item: item.path not in long)


@pytest.fixture(scope="session")
def small_elbow():
    """The text of a case that runs through every stage in seconds."""
    return SMALL_ELBOW


@pytest.fixture(scope="session")
def command():
    """Runs `erosion-cfd` in a process of its own, and checks its exit status and that no traceback is shown."""

    def run(*arguments, status=0, cwd=ROOT, env=None):
        line = [sys.executable, "-m", "erosion_cfd", *map(str, arguments)]
        done = subprocess.run(line, cwd=cwd, env=env, capture_output=True, text=True, timeout=3600)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def snakemake():
    """Runs a bare `snakemake` in a folder, checks its exit status, and returns all that it printed."""

    def run(folder, *options, status=0, env=None):
        line = [sys.executable, "-m", "snakemake", *map(str, options)]
        done = subprocess.run(line, cwd=folder, env=env, capture_output=True, text=True, timeout=600)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run
