"""Keeps the output folder true while Snakemake works in it: one run at a time, and no file that a run makes stale."""

import atexit
import contextlib
import json
import shutil
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import apply_wildcards
from snakemake.utils import available_cpu_count

from erosion_cfd.files import PARTIAL, mirror, remove, write_text
from erosion_cfd.machine import usable_cores, usable_memory
from erosion_cfd.records import from_plain, to_plain
from erosion_cfd.stages import CFD, STAGES
from erosion_cfd.workflow import PATTERN, Plan, state_of
from erosion_cfd.workflow.launch import FAILURES, lock, outcome
from erosion_cfd.workflow.workers import DueJob, Workers


class Folder:
    """`store` is where other processes will find the plan. It is None under `erosion-cfd`, which holds the lock."""

    def __init__(self, workflow: Any, plan: Plan, store: Path | None) -> None:
        self.plan, self._workflow, self._store, self._claimed = plan, workflow, store, False
        self.rules: dict[str, Any] = {}
        self.workers = Workers()
        self._named: set[Path] = set()

    def learn(self, rules: Any) -> None:
        """Take each stage's paths from its rule, which knows a module's prefix."""
        self.rules = self.rules or {stage: getattr(rules, stage).rule for stage in (*STAGES, "ranking")}

    def files(self, stage: str, case: str, logs: bool = False) -> list[Path]:
        rule = self.rules[stage]
        patterns = [*rule.output, *([*rule.log, rule.benchmark] if logs else [])]
        return [Path(apply_wildcards(pattern, {"case": case})) for pattern in patterns]

    def claim(self) -> None:
        """Called as Snakemake builds its graph: only then is it known whether jobs will run, and where."""
        workflow = self._workflow
        executes = workflow.executor_plugin and workflow.is_main_process and not (workflow.dryrun or workflow.touch)
        if self._claimed or not executes:
            return
        self._claimed = True
        if self._store:
            held = contextlib.ExitStack()
            held.enter_context(lock(Path()))
            atexit.register(held.close)
            workflow.iocache.clear()  # what it saw before the wait
            write_text(self._store, json.dumps(to_plain(self.plan)))
        if workflow.local_exec and not {"mem", "mem_mb", "mem_mib"} & workflow.global_resources.keys():
            workflow.register_resource("mem_mb", usable_memory() // 10**6)
        if workflow.local_exec and workflow.cores == available_cpu_count():  # `all`, which overlooks a CPU quota
            workflow.register_resource("_cores", usable_cores())
        # Snakemake drops the handlers that a module declares, so ours are added to those of the main Snakefile.
        # `--no-hooks` silences only those, since without ours a failure would leave old results.
        silent, workflow.execution_settings.no_hooks = workflow.execution_settings.no_hooks, False
        workflow.onstart(_then(silent, workflow._onstart, self._discard))
        workflow.onsuccess(_then(silent, workflow._onsuccess, self._conclude))
        workflow.onerror(_then(silent, workflow._onerror, self._conclude))
        self._publish()

    def mind_edits(self, stamp: Path, output: Path) -> None:
        """`--touch` and `--report` take results as they are, and would pass on those of other settings."""
        workflow = self._workflow
        if workflow.executor_plugin and not workflow.touch:
            return
        if (
            output.exists()
            and len(list(stamp.parent.glob("*.stamp"))) > 1
            and stamp.stat().st_mtime > output.stat().st_mtime
        ):
            if workflow.executor_plugin:
                sys.exit(f"{output} was made with other settings, so --touch would make it wrong. Run without it.")
            if output not in self._named:
                print(f"Warning: {output} was made with other settings. Run the workflow first.", file=sys.stderr)
            self._named.add(output)

    def _discard(self) -> None:
        """Snakemake would keep a job's old outputs until it starts, and so for ever if one before it fails."""
        jobs = [job for job in self._workflow.dag.needrun_jobs() if "stamp" in dict(job.input.items())]
        due = {Path(path) for job in jobs for path in job.output}
        stale = due | {state_of(job.output[0]) / "failure.json" for job in jobs}
        for case in self.plan.get("life", ()):
            changed = [stage for stage in (*CFD, "life") if self.files(stage, case)[0] in due]
            for stage in STAGES[STAGES.index(changed[0]) :] if changed else ():
                stale.update(self.files(stage, case))
        for folder in {path.parent for path in due}:
            stale.update(folder.glob(f"{PARTIAL}*"))
        for path in stale:
            remove(path)
        self._publish()
        if self._workflow.local_exec:
            stages = {self.files(stage, case)[0]: stage for stage in STAGES for case in self.plan.get(stage, ())}
            threads = {Path(job.output[0]): min(job.threads, usable_cores()) for job in jobs}
            self.workers.expect({path: DueJob(stages[path], threads[path]) for path in threads.keys() & stages})

    def _publish(self) -> None:
        """Put a case's shared solves, and all files of a case with an alias, where it would have its own."""
        for own, life in self.plan.get("life", {}).items():
            for stage, case in (dict.fromkeys(STAGES, own) | life.solves[0]).items():
                sources, targets = (self.files(stage, each, logs=case == own) for each in (case, life.name))
                if case != life.name and sum(map(mirror, sources, targets)):
                    shutil.rmtree(state_of(targets[0]), ignore_errors=True)  # the stamp of a solve of its own

    def _steps(self, solve: dict[str, str]) -> list[tuple[str, str]]:
        """A solve's stages in their order, with those of its flow patterns before the erosion that reads them."""
        patterns = self.plan["erosion"][solve["erosion"]].solves[1:] if "erosion" in solve else []
        further = [(stage.removeprefix(PATTERN), case) for each in patterns for stage, case in each.items()]
        steps = list(solve.items())
        return [*steps[: CFD.index("erosion")], *further, *steps[CFD.index("erosion") :]]

    def _conclude(self) -> None:
        """Tell what became of each case that the run was asked for."""
        self.workers.dismiss()
        self._publish()
        wanted = {Path(path) for job in self._workflow.dag.jobs for path in job.output}
        outcomes = {}
        for own, life in self.plan.get("life", {}).items():
            steps = [*(step for solve in life.solves for step in self._steps(solve)), *((s, own) for s in STAGES)]
            first = {step: path for step in steps if (path := self.files(*step)[0]) in wanted}
            summary = self.files("life", life.name)[0]
            for (stage, case), path in first.items():
                if not path.exists():
                    status, message = _failure(state_of(path) / "failure.json", stage)
                    task = self.plan[stage][case]  # a shared solve is named after the first row that needs it
                    source = task.source if task.name.startswith(f"{life.name} (") else life.source
                    outcomes[life.name] = outcome(summary, status, textwrap.indent(message, f"{source}: "))
                    break
            if ("life", own) in first and life.name not in outcomes:
                outcomes[life.name] = outcome(summary)
        if not self._store:
            write_text(FAILURES, json.dumps({name: found[:2] for name, found in outcomes.items() if found.status}))
        elif "ranking" not in self.plan:
            from erosion_cfd.output.terminal import print_outcomes
            from erosion_cfd.output.units import SI, shown_in

            with shown_in(next((task.settings["units"] for task in self.plan.get("report", {}).values()), SI)):
                print_outcomes(outcomes)
        elif (paths := self.files("ranking", ""))[0] in wanted:
            from erosion_cfd.stages.ranking import RankingSettings, conclude

            conclude(from_plain(RankingSettings, self.plan["ranking"][""].settings), outcomes, paths)


def _then(silent: bool, theirs: Callable[[Any], object], ours: Callable[[], object]) -> Callable[[Any], object]:
    return lambda log: (silent or theirs(log), ours())


def _failure(record: Path, stage: str) -> tuple[int, str]:
    lost = 1, f"the {stage} stage was not run, or its cluster job was lost. See Snakemake's log."
    return json.loads(record.read_bytes()) if record.exists() else lost
