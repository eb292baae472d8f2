"""Which process runs which job. The rules are those of docs/architecture.md, and the stages are stand-ins."""

from pathlib import Path

import psutil
import pytest

from erosion_cfd.stages import Files, Request
from erosion_cfd.workflow.workers import DueJob, Workers

STAND_INS = """
import os, sys, types
from erosion_cfd.problems import InputError

def run(inputs, outputs, settings: None):
    print(os.getpid(), file=sys.stderr)
    if "fault" in inputs:
        raise InputError("refused")
    if "crash" in inputs:
        os._exit(9)

for stage in ("mesh", "flow", "impacts", "life", "report"):
    sys.modules[f"erosion_cfd.stages.{stage}"] = types.SimpleNamespace(run=run, __spec__=None)
"""


@pytest.fixture
def workers(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(STAND_INS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    yield (workers := Workers())
    workers.dismiss()


def expect(workers, *stages):
    workers.expect({Path(str(number)): DueJob(stage, 1) for number, stage in enumerate(stages)})


def run(workers, number, stage, trouble="", cells=0):
    """The process that ran the job, as the job's own log names it."""
    log, inputs = Path(f"{number}.log"), Files({trouble: [Path()]})
    request = Request("a", inputs, Files({}), {}, log, Path("failure.json"), stage, 1)
    assert workers.run(Path(str(number)), request, cells) == (not trouble)
    title, process, *_ = log.read_text().splitlines()
    assert title == f"a  {stage}, threads: 1"
    return int(process)


def test_two_processes_serve_a_case_and_end_with_their_last_job(workers):
    expect(workers, *(stages := ("mesh", "flow", "impacts", "life", "report")))
    mesh, flow, impacts, life, report = (run(workers, *job) for job in enumerate(stages))
    assert mesh == report != flow == impacts == life
    assert not psutil.pid_exists(mesh) and not psutil.pid_exists(flow)


def test_each_mesh_has_a_new_process_and_a_failure_leaves_none_waiting(workers):
    expect(workers, "mesh", "mesh", "report")
    used = {run(workers, 0, "mesh"), run(workers, 1, "mesh")}
    workers.dismiss()
    assert len(used) == 2 and not any(map(psutil.pid_exists, used))


@pytest.mark.parametrize(("trouble", "cells"), [("fault", 0), ("crash", 0), ("", 10**6)])
def test_a_process_is_not_used_again_after_a_failure_or_a_large_mesh(workers, trouble, cells):
    expect(workers, "flow", "flow")
    assert not psutil.pid_exists(first := run(workers, 0, "flow", trouble, cells))
    assert run(workers, 1, "flow") != first


def test_a_job_that_was_not_expected_has_a_process_that_ends_with_it(workers):
    assert not psutil.pid_exists(run(workers, 0, "flow"))
