"""The cores and the memory that this process may use: the machine's, less what a container or SLURM withholds."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path("/")
_MIB = 2**20


def usable_cores() -> int:
    """At least one. A share of a core counts as a whole one."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if quota:
            limits.append(math.ceil(quota[0] / quota[1]))
    return min(limits + _slurm("CPUS_PER_TASK", "CPUS_ON_NODE"))


def usable_memory() -> int:
    """In bytes, whether or not other programs hold some of it now."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for group in _control_groups("memory"):
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    limits += [_MIB * size for size in _slurm("MEM_PER_NODE")]
    limits += [_MIB * size * cores for size in _slurm("MEM_PER_CPU") for cores in _slurm("CPUS_ON_NODE")]
    return int(min(limits))


def _slurm(*names: str) -> list[int]:
    """The values of those of SLURM's variables that are set. Zero means no limit."""
    values = (os.environ.get(f"SLURM_{name}", "") for name in names)
    return [int(value) for value in values if value.isdecimal() and int(value)]


def _numbers(*files: Path) -> list[int]:
    """The whole numbers in these files; none if a file is missing or says `max` or -1, which lift the limit."""
    try:
        words = [word for file in files for word in file.read_text().split()]
    except OSError:
        return []
    return list(map(int, words)) if all(word.isdecimal() and int(word) for word in words) else []


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup, of version 1 or 2, and of those above it, whose limits bind it too."""
    with contextlib.suppress(OSError):
        for line in (_ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                inner = Path(group.lstrip("/"))
                mount = _ROOT / "sys/fs/cgroup" / (controller if controllers else "")
                yield from (mount / folder for folder in (inner, *inner.parents))
