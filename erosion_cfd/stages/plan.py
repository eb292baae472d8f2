"""The jobs that a set of cases needs, and what became of them."""

import json
import os
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from erosion_cfd.assets import Asset, Outcome
from erosion_cfd.files import PARTIAL, write_text
from erosion_cfd.problems import InputError
from erosion_cfd.stages.job import NEEDS, OUTPUTS, STATE, VERDICTS, Job, fingerprint, outputs_of

SHARED = "_shared"
"""The folder, under meshes/, results/ and logs/, of solves that are named after their settings."""

# Snakemake reads braces in a path as wildcards, and commas and quotes confuse its cluster jobs.
_PLAIN_NAME = re.compile(r"\w[\w .+-]*")


class _Entry(NamedTuple):
    source: str
    case: str
    """The rules' wildcard: the name, or a plain alias of it."""
    jobs: list[Job]
    """Upstream first."""


class Plan:
    """Cases to run in one output folder."""

    def __init__(self, out: str | Path = ".") -> None:
        self.out = Path(out)
        self._entries: dict[str, _Entry] = {}
        self._jobs: dict[tuple[str, str], Job] = {}

    def add(self, asset: Asset, share: bool = False, until: str | None = None) -> None:
        """Check a case and plan its jobs, as far as the stage `until`.

        With `share`, its CFD stages are named after their settings, so that equal ones are run once.
        """
        from erosion_cfd.stages.chain import jobs_for  # a stored plan is read without the case model

        name = asset.name
        if name in self._entries:
            other = self._entries[name].source
            raise InputError(f"{asset.source}: would write to results/{name}, as {other} does. Rename one of them.")
        if name in (SHARED, ".", "..") or "/" in name:
            raise InputError(f"{asset.source}: '{name}' cannot name a folder of results. Rename it.")
        case = name if _PLAIN_NAME.fullmatch(name) else f"{SHARED}/name-{fingerprint(name)}"
        self._enter(name, _Entry(asset.source, case, jobs_for(asset, case, share, until)))

    def add_shared(self, assets: Iterable[Asset]) -> dict[str, Outcome]:
        """Add a register's rows, and return those that are refused."""
        refused = {}
        for asset in assets:
            try:
                self.add(asset, share=True)
            except InputError as error:
                refused[asset.name] = Outcome(2, str(error), None, self.out / "results" / asset.name)
        return refused

    def add_files(
        self, paths: Iterable[Path], overrides: Sequence[str] = (), until: str | None = None, lenient: bool = False
    ) -> None:
        """Add case files, and raise the faults of all at once. With `lenient`, a case without sand ends at the flow."""
        from erosion_cfd.case.load import read_keys

        faults = []
        for path in {os.path.abspath(path): path for path in paths}.values():
            try:
                keys = read_keys(path, overrides)
                flow_only = lenient and not keys.keys() & {"sand", "life"}
                self.add(Asset(path.stem, keys, path.parent, str(path)), until="flow" if flow_only else until)
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(dict.fromkeys(faults)))

    def _enter(self, name: str, entry: _Entry) -> None:
        jobs = [self._jobs.setdefault((job.stage, job.case), job) for job in entry.jobs]
        self._entries[name] = entry._replace(jobs=jobs)

    def job(self, stage: str, case: str) -> Job:
        if (stage, case) not in self._jobs:
            raise InputError(f"no case named '{case}' has a {stage} stage.")
        return self._jobs[stage, case]

    def targets(self) -> list[str]:
        """Every file that the plan makes, relative to the output folder."""
        return [path for job in self._jobs.values() for path in job.outputs.values()]

    def write_job(self, job: Job) -> str:
        """Return the job's file, which is its rule's input: it is new whenever the job is."""
        if not (self.out / job.file).exists():
            write_text(self.out / job.file, json.dumps(asdict(job), indent=1))
        return str(job.file)

    def save(self) -> Path:
        """Store the plan for Snakemake, and return its path relative to the output folder."""
        path = STATE / "plan.json"
        entries = {name: [e.source, e.case, list(map(asdict, e.jobs))] for name, e in self._entries.items()}
        write_text(self.out / path, json.dumps(entries))
        return path

    @classmethod
    def load(cls, path: str | Path) -> "Plan":
        """Read what `save` wrote, from within the output folder."""
        plan = cls()
        for name, (source, case, jobs) in json.loads(Path(path).read_text(encoding="utf-8")).items():
            plan._enter(name, _Entry(source, case, [Job(**job) for job in jobs]))
        return plan

    def prepare(self) -> None:
        """Lead each alias to its case's folder, and drop links to shared solves where a case now has its own."""
        for name, entry in self._entries.items():
            for top in ("results", "logs") if entry.case != name else ():
                alias = self.out / top / entry.case
                (self.out / top / name).mkdir(parents=True, exist_ok=True)
                if not alias.is_symlink():
                    alias.parent.mkdir(exist_ok=True)
                    alias.symlink_to(Path("..", name))
        for path in self.targets():
            if (self.out / path).is_symlink():
                (self.out / path).unlink()

    def discard(self, due: Collection[tuple[str, str]]) -> None:
        """Delete what the jobs about to run, each given as (stage, case), make stale.

        Snakemake would keep a job's old outputs until it starts, and so for ever if one before it fails.
        """
        for name, entry in self._entries.items():
            stale = {job.stage for job in entry.jobs if (job.stage, job.case) in due and job.case == entry.case}
            for stage, needs in NEEDS.items():
                if stale.intersection(needs):
                    stale.add(stage)
            self._unlink(path for stage in stale for path in outputs_of(stage, name).values())
            if "life" in stale:
                paths = (path for stage in OUTPUTS for path in outputs_of(stage, name).values())
                self._unlink(path for path in paths if (self.out / path).is_symlink())
        for job in (self._jobs[key] for key in due if key in self._jobs):
            self._unlink([job.log, *job.outputs.values()])
            for folder in {(self.out / path).parent for path in job.outputs.values()}:
                for partial in folder.glob(f"{PARTIAL}*"):
                    partial.unlink(missing_ok=True)

    def _unlink(self, paths: Iterable[str]) -> None:
        for path in paths:
            (self.out / path).unlink(missing_ok=True)

    def outcomes(self, wanted: Collection[tuple[str, str]] | None = None) -> dict[str, Outcome]:
        """What became of each case, by name, once the workflow has ended. It may have `wanted` only some jobs."""
        found = {}
        for name, entry in self._entries.items():
            jobs = [job for job in entry.jobs if wanted is None or (job.stage, job.case) in wanted]
            failed = next((job for job in jobs if not self._is_done(job)), None)
            folder = self.out / "results" / name
            if failed:
                status, message = self._verdict(failed)
                source = failed.label if failed.label.startswith(f"{name} (") else entry.source
                found[name] = Outcome(status, f"{source}: " + message.replace("\n", f"\n{source}: "), None, folder)
            elif any(job.stage == "life" for job in jobs):
                found[name] = Outcome(0, "", json.loads((folder / "summary.json").read_bytes()), folder)
        return found

    def _is_done(self, job: Job) -> bool:
        return all((self.out / path).exists() for path in job.outputs.values())

    def _verdict(self, job: Job) -> tuple[int, str]:
        log = self.out / job.log
        if not log.exists():
            return 1, f"the {job.stage} stage was not run."
        text = log.read_text(encoding="utf-8", errors="replace")
        for status, verdict in VERDICTS.items():
            if verdict in text:
                return status, text.partition(verdict)[2].strip()
        return 1, f"the {job.stage} stage was stopped, perhaps for lack of memory or time. See {log}."
