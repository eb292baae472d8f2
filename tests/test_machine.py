"""Limits on cores and memory, on a made-up machine of 32 cores. The files are laid out as Linux documents them."""

import os

import psutil
import pytest

from erosion_cfd import machine

GIB = 2**30


@pytest.fixture
def limits(tmp_path, monkeypatch):
    def limits(groups=None, files=(), **variables):
        for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files}}.items():
            if text:
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_text(f"{text}\n")
        monkeypatch.setattr(os, "environ", variables)
        return machine.usable_cores(), machine.usable_memory()

    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(32), raising=False)
    return limits


def test_without_a_limit_the_whole_machine_is_usable(limits):
    unlimited = [("cpu.max", "max 100000"), ("memory.max", "max")]
    assert limits() == limits("0::/", unlimited, SLURM_MEM_PER_NODE="0") == (32, psutil.virtual_memory().total)


def test_a_parent_groups_limit_binds(limits):
    files = [("job/cpu.max", "250000 100000"), ("job/memory.max", GIB), ("job/step/memory.max", "max")]
    assert limits("0::/job/step", files) == (3, GIB)


def test_a_container_of_version_1_sees_its_group_at_the_top(limits):
    files = [("cpu/cpu.cfs_quota_us", 50000), ("cpu/cpu.cfs_period_us", 100000), ("memory/memory.limit_in_bytes", GIB)]
    assert limits("4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/", files) == (1, GIB)


def test_a_slurm_allocation_binds(limits):
    assert limits(SLURM_CPUS_PER_TASK="4", SLURM_CPUS_ON_NODE="8", SLURM_MEM_PER_NODE="1024") == (4, GIB)
    assert limits(SLURM_CPUS_ON_NODE="8", SLURM_MEM_PER_CPU="128") == (8, GIB)


def test_a_system_without_affinities_counts_its_cores(limits, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    assert limits()[0] == os.cpu_count()
