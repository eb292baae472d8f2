"""Threads, memory and run time of a job, estimated from its mesh. They are requests to a cluster, so they err high."""

import math
import os
import subprocess
from functools import cache
from typing import NamedTuple

_CELLS_A_THREAD = 4_000
_MOST_THREADS = 64


class _Cost(NamedTuple):
    """A fixed part, which covers imports and compilation, and a part for every million cells."""

    fixed_mb: int
    million_mb: int
    fixed_minutes: int
    million_minutes: int


_COSTS = {
    "mesh": _Cost(700, 4000, 5, 20),
    "flow": _Cost(1200, 2500, 10, 120),
    "impacts": _Cost(2200, 2500, 30, 30),
    "erosion": _Cost(2200, 1500, 10, 10),
}
_OTHER = _Cost(2200, 2500, 10, 10)


@cache
def node_cores(partition: str | None) -> int:
    """The cores that every node of a SLURM partition has, since a job that asks for more may wait for ever."""
    try:
        listed = subprocess.run(["sinfo", "--noheader", "--exact", "--format=%P %c"], capture_output=True, text=True)
    except OSError:  # a cluster of another kind
        return _MOST_THREADS
    named = (partition or os.environ.get("SBATCH_PARTITION", "")).strip("'\"")
    nodes = [line.split() for line in listed.stdout.splitlines() if len(line.split()) == 2]
    used = [cores for name, cores in nodes if (name.rstrip("*") in named.split(",") if named else name.endswith("*"))]
    return min((int(cores.rstrip("+")) for cores in used), default=_MOST_THREADS)


def threads(stage: str, cells: int) -> int:
    """The most threads that a job can keep busy. Snakemake gives it fewer where there are fewer cores."""
    return max(1, min({"flow": cells // _CELLS_A_THREAD, "impacts": _MOST_THREADS}.get(stage, 1), _MOST_THREADS))


def memory_mb(stage: str, cells: int) -> int:
    cost = _COSTS.get(stage, _OTHER)
    return math.ceil(cost.fixed_mb + cost.million_mb * cells / 1e6)


def minutes(stage: str, cells: int) -> int:
    """On one core, so that the limit holds however many the job is given."""
    cost = _COSTS.get(stage, _OTHER)
    return math.ceil(cost.fixed_minutes + cost.million_minutes * cells / 1e6)
