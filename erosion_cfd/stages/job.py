"""One run of one stage, and the files that each stage reads and writes.

The flow's process imports this module, so it imports only the standard library.
"""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

OUTPUTS = {
    "mesh": {"msh": "meshes/{case}.msh", "grid": "meshes/{case}.h5"},
    "flow": {"flow": "results/{case}/flow.h5"},
    "impacts": {"impacts": "results/{case}/impacts.h5"},
    "erosion": {"wall_loss": "results/{case}/wall.h5"},
    "life": {"summary": "results/{case}/summary.json", "curves": "results/{case}/curves.json"},
    "flow_vtk": {"flow_vtk": "results/{case}/flow.vtu"},
    "tracks_vtk": {"tracks_vtk": "results/{case}/tracks.vtp"},
    "wall_vtk": {"wall_vtk": "results/{case}/wall.vtp"},
    "report": {"report": "results/{case}/report.html"},
}
"""By stage, upstream first, relative to the output folder."""

NEEDS = {
    "mesh": (),
    "flow": ("mesh",),
    "impacts": ("mesh", "flow"),
    "erosion": ("mesh", "impacts"),
    "life": ("mesh", "flow", "impacts", "erosion"),
    "flow_vtk": ("mesh", "flow"),
    "tracks_vtk": ("impacts",),
    "wall_vtk": ("mesh", "flow", "erosion", "life"),
    "report": ("mesh", "flow", "life", "flow_vtk", "tracks_vtk", "wall_vtk"),
}

LOG = "logs/{case}/{stage}.log"
STATE = Path(".snakemake/erosion-cfd")
VERDICTS = {1: "FAILED: ", 2: "BAD INPUT: "}
"""By exit status, what introduces the message that ends a failed job's log."""


def fingerprint(value: Any) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def outputs_of(stage: str, case: str) -> dict[str, str]:
    """The files that a stage writes for a case."""
    return {name: pattern.format(case=case) for name, pattern in OUTPUTS[stage].items()}


@dataclass(frozen=True)
class Job:
    """All that a stage's process is told. It is stored as JSON, in a file named after what decides its result."""

    stage: str
    case: str
    """The rule's wildcard: a case's name, or a folder of shared solves."""
    label: str
    """The name shown in the terminal."""
    settings: dict[str, Any]
    code: str
    """Fingerprint of the stage's source, and of the user's files that its settings name."""
    inputs: dict[str, str] = field(default_factory=dict)
    cells: int = 0
    """Estimated, for threads, memory and run time."""

    @property
    def outputs(self) -> dict[str, str]:
        return outputs_of(self.stage, self.case)

    @property
    def log(self) -> str:
        return LOG.format(case=self.case, stage=self.stage)

    @property
    def file(self) -> Path:
        return STATE / f"{self.stage}-{fingerprint([self.case, self.settings, self.code, self.inputs])}.json"

    def path(self, name: str) -> Path:
        """The input or output of this name."""
        return Path((self.inputs | self.outputs)[name])
