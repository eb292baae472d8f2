"""What the rules call: look-ups in the plan, and the start of a stage's process."""

import json
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.io import local

from erosion_cfd.files import digest, fingerprint, write_text
from erosion_cfd.machine import usable_cores
from erosion_cfd.problems import InputError
from erosion_cfd.records import from_plain
from erosion_cfd.stages import Files, Request
from erosion_cfd.workflow import STATE, Plan, Task, resources, state_of
from erosion_cfd.workflow.folder import Folder

_CONFIG_KEYS = ("cases", "skip", "register", "base", "worst", "screen_only", "rank_by", "units")
_opened: dict[Any, Folder] = {}
"""By a module's `rules`, because Snakemake reads the module anew for each `use rule`."""
Lookup = Callable[..., Any]


def _open(workflow: Any, config: Mapping[str, Any]) -> Folder:
    stored = Path(config.get("plan", STATE / f"plan-{fingerprint([str(config.get(key)) for key in _CONFIG_KEYS])}"))
    # A job that Snakemake runs in another process takes the plan as it was, even if a case has been edited since.
    if "plan" in config or not workflow.is_main_process:
        return Folder(workflow, from_plain(Plan, json.loads(stored.read_bytes())), None)
    from erosion_cfd.workflow.planning import plan_config

    try:
        return Folder(workflow, plan_config(config), stored)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)


class Cases:
    """The cases that the configuration names, checked. A method that returns a function gives a rule's look-up."""

    def __init__(self, workflow: Any, rules: Any, config: Mapping[str, Any]) -> None:
        self.folder = _opened[rules] = _opened.get(rules) or _open(workflow, config)
        self._workflow, self._plan = workflow, self.folder.plan

    def _task(self, stage: str, wildcards: Any) -> Task:
        if (case := wildcards.get("case", "")) not in self._plan.get(stage, {}):
            raise InputError(f"no case named '{case}' has a {stage} stage.")
        return self._plan[stage][case]

    def each(self, stage: str, path: str) -> list[str]:
        """The path for every `{case}` that has this stage."""
        return [path.replace("{case}", case) for case in self._plan.get(stage, ())]

    def solved(self, stage: str, by: str, path: str) -> Lookup:
        """For `stage`, the file that the CFD stage `by` made, perhaps as a shared solve, and that of each variant."""
        return lambda wildcards: [
            path.replace("{case}", solve[by]) for solve in self._task(stage, wildcards).solves if by in solve
        ]

    def own(self, stage: str, path: str) -> Lookup:
        """A file of the case itself, if it has this stage."""
        return lambda wildcards: [path] if wildcards.case in self._plan.get(stage, ()) else []

    def settings(self, stage: str) -> Lookup:
        """The stage's settings. A further param of the rule replaces the setting of its name."""
        return lambda wildcards: self._task(stage, wildcards).settings

    def labels(self, wildcards: Any) -> dict[str, str]:
        """For Snakemake's own report."""
        return {"case": self._task("life", wildcards).name}

    def stamp(self, stage: str) -> Lookup:
        """A file that is new whenever the task is, so that its job is due under any of Snakemake's rerun triggers."""

        def stamp(wildcards: Any) -> str:
            self.folder.claim()
            output = self.folder.files(stage, wildcards.get("case", ""))[0]
            path = state_of(output) / f"{self._task(stage, wildcards).digest}.stamp"
            if not path.exists():
                write_text(path, uuid.uuid4().hex)  # Snakemake would pass over a file whose content it knows
            self.folder.mind_edits(path, output)
            return local(path.as_posix())

        return stamp

    def threads(self, stage: str) -> Lookup:
        def threads(wildcards: Any, rulename: str) -> int:
            useful = resources.threads(stage, self._task(stage, wildcards).cells)
            if self._workflow.local_exec or not self._workflow.is_main_process:
                return useful
            partition = self._workflow.get_rule(rulename).resources.get("slurm_partition").raw
            return min(useful, resources.node_cores(partition if isinstance(partition, str) else None))

        return threads

    def resources(self, stage: str) -> dict[str, Lookup]:
        """`mem_mb` and `runtime`, which grow with the mesh and with each attempt."""

        def lookup(name: str) -> Lookup:
            return lambda wildcards, attempt: attempt * resources.cost(name, stage, self._task(stage, wildcards).cells)

        return {name: lookup(name) for name in ("mem_mb", "runtime")}

    def run(self, stage: str, wildcards: Any, inputs: Any, outputs: Any, params: Any, threads: int, log: Any) -> None:
        """Call `run(inputs, outputs, settings)` of erosion_cfd/stages/<stage>.py, in another process."""
        failure, task = state_of(outputs[0]) / "failure.json", self._task(stage, wildcards)
        # A rule that is used with changes may give only some of the settings, and its outputs without their names.
        given = dict(params.items()) | {"settings": task.settings | params.get("settings", {})}
        named = outputs if outputs.keys() else dict(zip(self.folder.rules[stage].output.keys(), outputs, strict=False))
        stopped = f"the {stage} stage was stopped, perhaps for lack of memory or time. See {log[0]}."
        write_text(failure, json.dumps([1, stopped]))  # which the stage replaces if it lives to know better
        files, threads = (_files(inputs), _files(named)), min(threads, usable_cores())
        request = Request(task.name, *files, given, Path(log[0]), failure, stage, threads, task.units)
        _retire_stamps(inputs)
        with _unchanged(task.files, failure):
            if not self.folder.workers.run(Path(outputs[0]), request, task.cells):
                raise RuntimeError(f"{task.name}: {json.loads(failure.read_bytes())[1]}")
        failure.unlink()
        _retire_stamps(inputs)

    def rank(self, inputs: Any, outputs: Any, params: Any) -> None:
        """The ranking runs in this process, which holds the register as it was when the run began."""
        from erosion_cfd.stages import ranking, settings_from

        ranking.run(_files(inputs), _files(outputs), settings_from(ranking.RankingSettings, dict(params.items())))
        _retire_stamps(inputs)


@contextmanager
def _unchanged(files: Mapping[str, str], failure: Path) -> Iterator[None]:
    """Fail a job whose files are not those that its stamp stands for, when it begins or at any time until it ends."""

    def states() -> dict[str, tuple[int, str]]:
        return {name: (path.stat().st_mtime_ns, digest(path)) for name in files if (path := Path(name)).exists()}

    def require(found: Mapping[str, object], expected: Mapping[str, object]) -> None:
        for name in (name for name in files if found.get(name) != expected[name]):
            message = f"{name} changed during the run. Start the run again."
            write_text(failure, json.dumps([1, message]))
            raise RuntimeError(message)

    before = states()
    require({name: state[1] for name, state in before.items()}, files)
    yield
    require(states(), before)


def _retire_stamps(inputs: Any) -> None:
    """Keep only the stamp that the outputs are made by, so that settings that come back get a new one."""
    for stamp in _files(inputs).each("stamp"):
        for other in set(stamp.parent.glob("*.stamp")) - {stamp}:
            other.unlink(missing_ok=True)


def _files(named: Any) -> Files:
    return Files({name: list(map(Path, [paths] if isinstance(paths, str) else paths)) for name, paths in named.items()})
