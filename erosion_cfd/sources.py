"""Fingerprints of our own code, so that compiled kernels and stage results go stale when it changes."""

import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?: +.*\n|\n)*", re.MULTILINE)
_IMPORT = re.compile(r"^ *(?:from (erosion_cfd[\w.]*) import (\([^)]*\)|.*)|import (erosion_cfd[\w.]*))", re.MULTILINE)
_QUOTED = re.compile(r'"(erosion_cfd\.[\w.]+)"')


@cache
def _path(module: str) -> Path | None:
    stem = _PACKAGE.parent.joinpath(*module.split("."))
    return next((path for path in (stem.with_suffix(".py"), stem / "__init__.py") if path.is_file()), None)


@cache
def _read(module: str) -> tuple[bytes, set[str], set[str]]:
    """A hash of a module, the modules that it imports anywhere, and those that it names in quotes."""
    path = _path(module)
    text = path.read_text(encoding="utf-8") if path else ""
    imported = {module.rpartition(".")[0]}
    for parent, names, whole in _IMPORT.findall(_FOR_TYPES.sub("", text)):
        imported |= {whole, parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))}
    named = set(_QUOTED.findall(text))
    if path and path.name == "__init__.py":
        text += "".join(page.read_text(encoding="utf-8") for page in sorted(path.parent.glob("templates/*.html")))
    found, quoted = ({name for name in names if name and _path(name)} for names in (imported, named))
    return hashlib.sha256(text.encode()).digest(), found, quoted


@cache
def source_hash(module: str) -> str:
    """Hash a module and all of ours that it can import, early or late, with their packages' page templates.

    A module that a registry loads by name counts if any other of its package does. So the case model, which knows the
    registries of every package, does not tie the flow to the burst models.
    """
    seen: set[str] = set()
    waiting = {module}
    while waiting:
        seen |= waiting
        quoted = {name for each in seen for name in _read(each)[2] if ".".join(name.split(".")[:2]) in seen}
        waiting = quoted.union(*(_read(each)[1] for each in waiting)) - seen
    return hashlib.sha256(b"".join(_read(each)[0] for each in sorted(seen))).hexdigest()[:16]
