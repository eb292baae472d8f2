"""Keeps the output folder true while Snakemake works in it: one run at a time, and no file that a run makes stale."""

import atexit
import contextlib
import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import apply_wildcards
from snakemake.utils import available_cpu_count

from erosion_cfd import child
from erosion_cfd.assets import Outcome
from erosion_cfd.files import PARTIAL, mirror, write_text
from erosion_cfd.machine import usable_cores, usable_memory
from erosion_cfd.records import from_plain, to_plain
from erosion_cfd.stages import CFD, STAGES
from erosion_cfd.stages.settings import RankingSettings
from erosion_cfd.workflow import state_of
from erosion_cfd.workflow.launch import FAILURES, lock, outcome
from erosion_cfd.workflow.plan import Plan


class Folder:
    """`store` is where other processes will find the plan. It is None under `erosion-cfd`, which holds the lock."""

    def __init__(self, workflow: Any, plan: Plan, store: Path | None) -> None:
        self.plan, self._workflow, self._store, self._claimed = plan, workflow, store, False
        self._rules: dict[str, Any] = {}
        self.loading: dict[str, child.Child] = {}
        """By stage, a process that was started ahead of its job."""

    def learn(self, rules: Any) -> None:
        """Take each stage's paths from its rule, which knows a module's prefix."""
        self._rules = self._rules or {stage: getattr(rules, stage).rule for stage in (*STAGES, "ranking")}

    def files(self, stage: str, case: str, logs: bool = False) -> list[Path]:
        rule = self._rules[stage]
        patterns = [*rule.output, *([*rule.log, rule.benchmark] if logs else [])]
        return [Path(apply_wildcards(pattern, {"case": case})) for pattern in patterns]

    def claim(self) -> None:
        """Called as Snakemake builds its graph: only then is it known whether jobs will run, and where."""
        workflow = self._workflow
        if self._claimed or not workflow.executor_plugin or workflow.dryrun or workflow.touch:
            return
        self._claimed = True
        if not workflow.is_main_process:
            return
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
        workflow.onstart(_then(workflow._onstart, self._discard))
        workflow.onsuccess(_then(workflow._onsuccess, self._conclude))
        workflow.onerror(_then(workflow._onerror, self._conclude))
        self._publish()

    def _discard(self) -> None:
        """Snakemake would keep a job's old outputs until it starts, and so for ever if one before it fails."""
        jobs = [job for job in self._workflow.dag.needrun_jobs() if "stamp" in dict(job.input.items())]
        due = {Path(path) for job in jobs for path in job.output}
        stale = due | {state_of(job.output[0]) / "failure.json" for job in jobs}
        for entry in self.plan.entries.values():
            changed = [stage for stage in (*CFD, "life") if self.files(stage, entry.case)[0] in due]
            for stage in STAGES[STAGES.index(changed[0]) :] if changed else ():
                stale.update(self.files(stage, entry.case))
        for folder in {path.parent for path in due}:
            stale.update(folder.glob(f"{PARTIAL}*"))
        for path in stale:
            path.unlink(missing_ok=True)
        self._publish()
        # In a run without CFD most of the wait is for imports, so the report makes its own while the life is found.
        stages = {job.rule.name for job in jobs}
        if stages >= {"life", "report"} and stages.isdisjoint(CFD) and self._workflow.local_exec:
            self.loading["report"] = child.start("erosion_cfd.stages", "report", "1")

    def _publish(self) -> None:
        """Put a case's shared solves, and all files of a case with an alias, where it would have its own."""
        for name, entry in self.plan.entries.items():
            aliased = dict.fromkeys(STAGES, entry.case) if entry.case != name else {}
            for stage, case in (aliased | self.plan.task("life", entry.case).solves).items():
                sources, targets = (self.files(stage, each, logs=case == entry.case) for each in (case, name))
                if case != name and sum(map(mirror, sources, targets)):
                    shutil.rmtree(state_of(targets[0]), ignore_errors=True)  # the stamp of a solve of its own

    def _conclude(self) -> None:
        """Tell what became of each case that the run was asked for."""
        self._publish()
        wanted = {Path(path) for job in self._workflow.dag.jobs for path in job.output}
        outcomes: dict[str, Outcome] = {}
        for name, entry in self.plan.entries.items():
            steps = [step for step in entry.steps if self.files(*step)[0] in wanted]
            summary = self.files("life", name)[0]
            if failed := next((step for step in steps if not self.files(*step)[0].exists()), None):
                record, label = state_of(self.files(*failed)[0]) / "failure.json", self.plan.task(*failed).label
                status, message = json.loads(record.read_bytes()) if record.exists() else _not_run(failed[0])
                source = label if label.startswith(f"{name} (") else entry.source
                outcomes[name] = outcome(summary, status, f"{source}: " + message.replace("\n", f"\n{source}: "))
            elif ("life", entry.case) in steps:
                outcomes[name] = outcome(summary)
        if not self._store:
            write_text(FAILURES, json.dumps({name: found[:2] for name, found in outcomes.items() if found.status}))
        elif "ranking" not in self.plan.tasks:
            from erosion_cfd.output.terminal import print_outcomes

            print_outcomes(outcomes)
        elif self.files("ranking", "")[0] in wanted:
            from erosion_cfd.stages.ranking import conclude

            settings = from_plain(RankingSettings, self.plan.task("ranking", "").settings)
            if status := conclude(settings, outcomes, self.files("ranking", "")):
                sys.exit(status)


def _then(theirs: Callable[[Any], object], ours: Callable[[], object]) -> Callable[[Any], object]:
    return lambda log: (theirs(log), ours())


def _not_run(stage: str) -> tuple[int, str]:
    return 1, f"the {stage} stage was not run, or its cluster job was lost. See Snakemake's log."
