"""What Snakemake cannot know: each case's settings, which solves are equal, what a job needs, and how to start it."""

from pathlib import Path

from erosion_cfd.files import fingerprint

STATE = Path(".snakemake/erosion-cfd")
"""In the output folder: the lock, the stamps, and the messages of failed jobs."""


def state_of(output: str | Path) -> Path:
    """The folder for the stamp and the failure of the job whose first output this is."""
    return STATE / fingerprint(Path(output).as_posix())
