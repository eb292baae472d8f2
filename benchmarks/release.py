"""The first release, taken from the repository's history, for benchmarks and tests that stand beside it."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "75f7690"


def unpack_release(folder: Path) -> Path:
    """Write the release's files under `folder`, and return the root of that copy."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], stdout=subprocess.PIPE, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / RELEASE, filter="data")
    return folder / RELEASE


def environment_of(root: Path) -> dict[str, str]:
    """The variables with which `python -P -m erosion_cfd` runs the copy at `root`, keeping its bytecode."""
    kept = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return kept | {"PYTHONPATH": str(root)}
