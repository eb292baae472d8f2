"""Starts Snakemake on a plan, from a checkout or from an installed package."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from erosion_cfd import child
from erosion_cfd.assets import Outcome
from erosion_cfd.files import write_text
from erosion_cfd.locks import locked
from erosion_cfd.machine import usable_cores
from erosion_cfd.problems import ComputationError, InputError
from erosion_cfd.records import to_plain
from erosion_cfd.workflow import STATE, Plan

FAILURES = STATE / "failures.json"
"""The status and message of each case that failed, by name. The workflow writes it when its jobs have ended."""

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_workflow" if child.INSTALLED else _PACKAGE.parent
_CORES_A_CLUSTER_JOB = 8
_SECONDS_TO_STOP = 20


def lock(out: Path) -> contextlib.AbstractContextManager[None]:
    """Keeps other runs out of the folder. Unlike Snakemake's lock, it makes them wait, and ends with its process."""
    try:
        write_text(out / STATE / ".gitignore", "*\n")
    except OSError as error:
        raise InputError(f"{out}: cannot be written to ({error.strerror}). Choose another folder with --out.") from None
    return locked(out.resolve() / STATE / "lock", f"Waiting for another run in {out.resolve()} to end.")


@contextlib.contextmanager
def snakemake(slurm: bool) -> Iterator[child.Child]:
    """A Snakemake for `run_plan`, which loads while the caller checks the cases. Progress goes to standard error."""
    process = child.start("erosion_cfd.workflow", "slurm" if slurm else "local", stdout=2)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def run_plan(process: child.Child, plan: Plan, out: Path, cores: int | None, slurm: bool) -> dict[str, Outcome]:
    """Bring every case of the plan up to date. One that fails does not stop the others."""
    log, config = out / "logs/snakemake.log", STATE / "plan.json"
    arguments = ["--snakefile", str(_ROOT / "Snakefile"), *_placement(cores, slurm), "--quiet", "host"]
    with lock(out):
        write_text(out / config, json.dumps(to_plain(plan)))
        (out / FAILURES).unlink(missing_ok=True)
        log.parent.mkdir(exist_ok=True)
        if slurm:
            print(f"Submitting to SLURM. {log} follows the jobs, and logs/<case>/ each stage.", file=sys.stderr)
        child.send(process, str(log), [str(out), [*arguments, "--config", f"plan={config.as_posix()}"]])
        try:
            status = process.wait()
        except KeyboardInterrupt:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_SECONDS_TO_STOP)
            raise
        ended = (out / FAILURES).exists()
        failures = json.loads((out / FAILURES).read_bytes()) if ended else {}
        if status and not failures:
            reason = "\n".join(log.read_text(errors="replace").strip().splitlines()[-6:])
            raise ComputationError(f"The workflow stopped before its jobs ended. {log} ends:\n{reason}")
        if not ended:
            print("Nothing to be done: every case's results are up to date.", file=sys.stderr)
        names = (task.name for task in plan["life"].values())
        return {name: outcome(out / "results" / name / "summary.json", *failures.get(name, ())) for name in names}


def outcome(summary: Path, status: int = 0, message: str = "") -> Outcome:
    return Outcome(status, message, None if status else json.loads(summary.read_bytes()), summary.parent)


def _placement(cores: int | None, slurm: bool) -> list[str]:
    profile = ["--workflow-profile", str(_ROOT / "workflow/profiles" / ("slurm" if slurm else "default"))]
    if not slurm:  # and a user's own profile, which may name a cluster or a dry run, has no say
        return [*profile, "--profile", "none", "--cores", str(cores or usable_cores())]
    if not shutil.which("sbatch"):
        raise InputError("--slurm: there is no sbatch on this machine. Run on a login node, or leave the option out.")
    # The plugin would overrule SLURM's own variables with its guesses.
    site = {key: os.environ.get(f"SBATCH_{key.upper()}") for key in ("partition", "account")}
    resources = [f"slurm_{key}={value!r}" for key, value in site.items() if value]
    threads = ["--max-threads", str(cores or _CORES_A_CLUSTER_JOB)]
    return [*profile, *threads, *(["--default-resources", *resources] if resources else [])]
