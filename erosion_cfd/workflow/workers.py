"""The processes that run the stages. Most of a small job is imports, so a process stays for the later jobs of a run."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from erosion_cfd import child
from erosion_cfd.records import to_plain
from erosion_cfd.stages import STAGES, Request

_SOLVING = {"flow", "impacts", "evolution", "erosion", "life", "wall_vtk", "worn_vtk"}
"""These follow each other in one process. A second makes the mesh, and draws while the first finds the life."""
_MOST_CELLS = 500_000
"""After a larger mesh a process ends, since the memory that it may hold counts for more than its imports."""


class DueJob(NamedTuple):
    stage: str
    threads: int


class _Worker(NamedTuple):
    process: child.Child
    solves: bool
    threads: int

    def suits(self, job: DueJob) -> bool:
        """gmsh keeps state between its sessions, so each mesh gets a new process."""
        return self.solves == (job.stage in _SOLVING) and self.threads >= job.threads and job.stage != "mesh"


class Workers:
    """Where no jobs are expected, as on a cluster's node, each job has a process that ends with it."""

    def __init__(self) -> None:
        self._due: dict[Path, DueJob] = {}
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []
        self._lock = threading.Lock()

    def expect(self, jobs: Mapping[Path, DueJob]) -> None:
        """The jobs of this run, by their first output."""
        self._due = dict(jobs)

    def run(self, output: Path, request: Request, cells: int) -> bool:
        """Whether the job succeeded. A process in which one has failed is not used again."""
        job, succeeded = DueJob(request.stage, request.threads), False
        with self._lock:
            self._due.pop(output, None)
            waiting = (worker for worker in reversed(self._idle) if worker.suits(job) and worker.process.poll() is None)
            if worker := next(waiting, None):
                self._idle.remove(worker)
            self._busy.append(worker := worker or self._start(job))
            stays = cells <= _MOST_CELLS and any(map(worker.suits, self._due.values()))
            child.send(worker.process, str(request.log), to_plain(replace(request, stays=stays)))
            if job.stage != "flow":  # whose threads all wait for any one that must share its core
                self._prepare()
        try:
            succeeded = child.replied(worker.process) or (not stays and worker.process.wait() == 0)
        finally:
            with self._lock:
                self._busy.remove(worker)
                others = sum(other.solves == worker.solves for other in self._idle)
                if stays := stays and succeeded and sum(map(worker.suits, self._due.values())) > others:
                    self._idle.append(worker)
            if not stays:
                child.stop(worker.process)
        return succeeded

    def dismiss(self) -> None:
        """End the processes that wait for jobs which a failure has made needless."""
        with self._lock:
            self._due = {}
            while self._idle:
                child.stop(self._idle.pop().process)

    def _start(self, job: DueJob) -> _Worker:
        solves = job.stage in _SOLVING
        later = [each for each in self._due.values() if (each.stage in _SOLVING) == solves and each.stage != "mesh"]
        threads = max(each.threads for each in (job, *later))
        stages = sorted({each.stage for each in later}, key=STAGES.index)
        process = child.start("erosion_cfd.stages", job.stage, str(threads), *stages, replies=True)
        return _Worker(process, solves, threads)

    def _prepare(self) -> None:
        """Let the waiting processes make their imports meanwhile, and start one of the other kind if there is none."""
        for worker in self._idle:
            child.prepare(worker.process)
        present = {worker.solves for worker in self._idle + self._busy}
        lacking = [job for job in self._due.values() if (job.stage in _SOLVING) not in present and job.stage != "mesh"]
        if lacking:
            self._idle.append(self._start(min(lacking, key=lambda job: STAGES.index(job.stage))))
