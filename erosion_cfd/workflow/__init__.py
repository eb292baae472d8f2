"""What Snakemake cannot know: each case's settings, which solves are equal, what a job needs, and how to start it."""

from pathlib import Path
from typing import Any, NamedTuple

from erosion_cfd.files import fingerprint

STATE = Path(".snakemake/erosion-cfd")
"""In the output folder: the lock, the plan, the stamps, and the messages of failed jobs."""

PATTERN = "pattern_"
"""Before `flow` and `impacts`, among the solves of an erosion task: those of a flow pattern's fluid."""


class Task(NamedTuple):
    """One stage of one case, or one shared solve."""

    name: str
    """The case's name, with that of the variant if it is one."""
    source: str
    """What messages call it."""
    settings: dict[str, Any]
    """The stage's record of settings, as the plain data that Snakemake can compare."""
    digest: str
    """Changes with the settings, the user's files that they name, the solves that are read, and the stage's code."""
    cells: int
    """Estimated, for threads, memory and run time."""
    solves: list[dict[str, str]]
    """By CFD stage, the `{case}` whose files it reads: first for the case itself, and then for each variant."""
    files: dict[str, str]
    """The user's files that the stage reads, each with the digest that it had when the case was checked."""
    units: str = "si"
    """Of its progress lines."""


Plan = dict[str, dict[str, Task]]
"""The checked cases, by stage and by the rules' wildcard `{case}`. Each of the user's cases has a `life`."""


def state_of(output: str | Path) -> Path:
    """The folder for the stamp and the failure of the job whose first output this is."""
    return STATE / fingerprint(Path(output).as_posix())
