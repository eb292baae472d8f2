"""The life stage, which also gathers summary.json. A run that stops early gets a summary of what is known so far."""

import contextlib
import os

from erosion_cfd.files import write_text
from erosion_cfd.output.summary import to_json
from erosion_cfd.output.wording import verdict
from erosion_cfd.stages.findings import Solve, summarise
from erosion_cfd.stages.job import OUTPUTS, Job, outputs_of
from erosion_cfd.stages.progress import announce
from erosion_cfd.stages.records import solve_of


def run(job: Job) -> None:
    with_life = job.settings["until"] is None
    summary, curves = summarise(solve_of(job), _variants(job, "mesh"), _variants(job, "history"), with_life)
    if with_life:
        announce(job, verdict(summary["life"]).lower())
    _link_shared(job)
    write_text(job.path("curves"), to_json(curves, indent=None))
    write_text(job.path("summary"), to_json(summary))


def _variants(job: Job, purpose: str) -> dict[str, Solve]:
    listed = enumerate(job.settings["variants"])
    return {variant["label"]: solve_of(job, number) for number, variant in listed if variant["purpose"] == purpose}


def _link_shared(job: Job) -> None:
    """Put a link to each shared or aliased solve where the case would have its own."""
    for stage in OUTPUTS:
        for name, path in outputs_of(stage, job.settings["name"]).items():
            if name in job.inputs and os.path.realpath(job.inputs[name]) != os.path.realpath(path):
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(path)
                with contextlib.suppress(OSError):  # a file system without links only loses this convenience
                    target = os.path.realpath(job.inputs[name])
                    os.symlink(os.path.relpath(target, os.path.realpath(os.path.dirname(path))), path)
