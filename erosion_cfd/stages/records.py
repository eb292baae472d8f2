"""What the stages after the CFD read: the case, and the stored results of one run."""

from pathlib import Path
from typing import Any

from erosion_cfd import store
from erosion_cfd.case.load import validate_case, with_overrides
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.stages.findings import Solve
from erosion_cfd.stages.job import Job


def solve_of(job: Job, variant: int | None = None) -> Solve:
    """The job's own case, or its variant of this number."""
    settings, suffix = job.settings, "" if variant is None else f"_{variant}"
    overrides = {} if variant is None else settings["variants"][variant]["overrides"]
    case = validate_case(with_overrides(settings["keys"], overrides), Path(settings["folder"]), "case")
    found: dict[str, Any] = {}
    for name, kind in (("grid", Grid), ("flow", FlowField), ("impacts", Impacts), ("wall_loss", WallLoss)):
        if name + suffix in job.inputs and (name != "impacts" or variant is None):
            found[name] = store.load(job.path(name + suffix), kind, found["grid"].mesh_hash if found else None)
    return Solve(case, **found)
