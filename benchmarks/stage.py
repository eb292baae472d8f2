"""Times a stage as the workflow runs it: a whole process, with its imports, reading and writing."""

import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from erosion_cfd import child, store
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.records import to_plain
from erosion_cfd.stages import Files, Request
from erosion_cfd.workflow.planning import plan_files

ROOT = Path(__file__).parents[1]


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


class Stages:
    """One case in one output folder."""

    def __init__(self, out: Path, case: Path, overrides: Sequence[str] = (), until: str = "flow") -> None:
        self._plan, self._name, self._out = plan_files([case], overrides, until), case.stem, out
        names = {"msh": "mesh.msh", "grid": "mesh.h5", "flow": "flow.h5", "impacts": "impacts.h5"}
        self._files = Files({key: [out / name] for key, name in names.items()})
        out.mkdir(parents=True, exist_ok=True)

    def run(self, stage: str, cores: int = 2, **environment: str) -> Cost:
        params, log = {"settings": self._plan[stage][self._name].settings}, self._out / f"{stage}.log"
        request = Request(self._name, self._files, self._files, params, log, self._out / "failure.json")
        start = time.perf_counter()
        with mock.patch.dict(os.environ, environment):
            process = child.start("erosion_cfd.stages", stage, str(cores), stdout=subprocess.DEVNULL)
        child.send(process, str(log), to_plain(request))
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(log.read_text()[-1000:])
        return Cost(time.perf_counter() - start, 1024 * usage.ru_maxrss)

    def grid(self) -> Grid:
        return store.load(self._files["grid"], Grid)

    def flow(self) -> FlowField:
        return store.load(self._files["flow"], FlowField)
