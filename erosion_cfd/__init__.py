"""Sand erosion and remaining life of piping components.

The names in `__all__` are the public interface, and all else is internal. They load on first use, so that each stage's
process pays only for what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from erosion_cfd.api import check, life, run, screen
    from erosion_cfd.assets import Outcome
    from erosion_cfd.case.load import load_case
    from erosion_cfd.case.model import Case
    from erosion_cfd.problems import ComputationError, InputError

__version__ = "0.1.0"
__all__ = ["Case", "ComputationError", "InputError", "Outcome", "check", "life", "load_case", "run", "screen"]

_HOMES = {
    "case.load": ("load_case",),
    "case.model": ("Case",),
    "problems": ("ComputationError", "InputError"),
    "api": ("check", "life", "run", "screen"),
    "assets": ("Outcome",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
