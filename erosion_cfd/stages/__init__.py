"""One module a stage, each with `run(inputs, outputs, settings)`: read the files, compute, write the files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from erosion_cfd.problems import InputError
from erosion_cfd.records import from_plain

Settings = TypeVar("Settings")

CFD = ("mesh", "flow", "impacts", "erosion")
"""The stages that a run can stop after, and that cases can share."""

STAGES = (
    "mesh",
    "flow",
    "flow_vtk",
    "impacts",
    "tracks_vtk",
    "evolution",
    "erosion",
    "pictures",
    "life",
    "wall_vtk",
    "worn_vtk",
    "report",
)
"""The stages of a case. Each rests on every CFD stage before it, and the last three on the life."""


@dataclass(frozen=True)
class Files:
    """A rule's inputs or outputs, by name."""

    paths: dict[str, list[Path]]

    def each(self, name: str) -> list[Path]:
        return self.paths.get(name, [])

    def __contains__(self, name: str) -> bool:
        return bool(self.each(name))

    def __getitem__(self, name: str) -> Path:
        if name not in self:
            raise InputError(f"the rule has no file named '{name}'. Keep that name where you change the rule.")
        return self.paths[name][0]


@dataclass(frozen=True)
class Request:
    """What a rule tells the process of its stage."""

    label: str
    inputs: Files
    outputs: Files
    params: dict[str, Any]
    log: Path
    failure: Path
    """Takes the exit status and the message, if the stage fails."""
    stage: str = ""
    """By default that which the process was started for."""
    threads: int = 0
    """By default all that the process was started with."""
    units: str = "si"
    """Of the progress lines. The log stays in SI."""
    stays: bool = False
    """Whether the process waits for a further job after a success."""


def settings_from(kind: type[Settings], params: Mapping[str, Any]) -> Settings:
    """The record in the param `settings`, in which each further param replaces the field of its name."""
    given = {**params.get("settings", {}), **{name: value for name, value in params.items() if name != "settings"}}
    known = getattr(kind, "__dataclass_fields__", {})
    if unknown := given.keys() - known:
        raise InputError(f"params: '{min(unknown)}' is not a setting. The stage has: {', '.join(known) or 'none'}.")
    return from_plain(kind, given)
