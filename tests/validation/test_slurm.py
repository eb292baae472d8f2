"""The cluster profile on a real one-node SLURM. The expected results are those of a local run."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.validation
SCRIPT = Path(__file__).parents[2] / "scripts/slurm-loopback.sh"


@pytest.fixture
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slurm")
    subprocess.run(["bash", SCRIPT, "start", folder], check=True)
    yield folder
    subprocess.run(["bash", SCRIPT, "stop", folder], check=True)


def test_a_cluster_run_equals_a_local_one(cluster, command, small_elbow, tmp_path):
    name = "P-1 'north', {a} 엘보"
    case = tmp_path / f"{name}.yaml"
    case.write_text(small_elbow)
    on_cluster = os.environ | {"SLURM_CONF": str(cluster / "slurm.conf"), "PATH": f"{cluster}/bin:{os.environ['PATH']}"}
    on_cluster["SBATCH_PARTITION"] = "local"

    command("run", case, "--out", tmp_path / "local")
    command("run", case, "--out", tmp_path / "cluster", "--slurm", env=on_cluster)

    local, remote = (tmp_path / out / "results" / name for out in ("local", "cluster"))
    assert json.loads((remote / "summary.json").read_text()) == json.loads((local / "summary.json").read_text())
    assert sorted(os.listdir(remote)) == sorted(os.listdir(local))
    jobs = [dict(re.findall(r"(\w+)=([^\s,]*)", line)) for line in (cluster / "jobs.log").read_text().splitlines()]
    assert [job["JobState"] for job in jobs] == ["COMPLETED"] * 10
    assert len({(job["mem"], job["TimeLimit"]) for job in jobs}) >= 4  # each stage asks for its own
    assert max(int(job["ProcCnt"]) for job in jobs) == min(8, len(os.sched_getaffinity(0)))
