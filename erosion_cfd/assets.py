"""What is handed to the workflow, and what comes back from it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Asset:
    """A case as the user wrote it."""

    name: str
    """What its folder under results/ is named after."""
    keys: dict[str, Any]
    folder: Path
    """Where the files that it names are sought."""
    source: str
    """What messages call it."""


class Outcome(NamedTuple):
    """What became of one case."""

    status: int
    """0 if it finished, 2 after bad input and 1 after a failed computation."""
    message: str
    summary: dict[str, Any] | None
    folder: Path
