"""The checked cases, as the values that the rules look up by their wildcard `{case}`."""

from dataclasses import dataclass, field
from typing import Any

from erosion_cfd.problems import InputError


@dataclass(frozen=True)
class Task:
    """One stage of one case, or one shared solve."""

    label: str
    """The name shown in the terminal."""
    settings: dict[str, Any]
    """The stage's record of settings, as the plain data that Snakemake can compare."""
    digest: str
    """Changes with the settings, the user's files that they name, the solves that are read, and the stage's code."""
    cells: int = 0
    """Estimated, for threads, memory and run time."""
    solves: dict[str, str] = field(default_factory=dict)
    """By CFD stage, the `{case}` whose files it reads."""
    variants: list[dict[str, str]] = field(default_factory=list)
    """The same for each of the case's variants."""


@dataclass(frozen=True)
class Entry:
    """One of the user's cases."""

    source: str
    case: str
    """Its wildcard: its name, or a plain alias of that."""
    steps: list[tuple[str, str]]
    """The stage and wildcard of each task that it needs, upstream first."""


@dataclass(frozen=True)
class Plan:
    """Entries by name, and tasks by stage and wildcard."""

    entries: dict[str, Entry] = field(default_factory=dict)
    tasks: dict[str, dict[str, Task]] = field(default_factory=dict)

    def task(self, stage: str, case: str) -> Task:
        if case not in self.tasks.get(stage, {}):
            raise InputError(f"no case named '{case}' has a {stage} stage.")
        return self.tasks[stage][case]
