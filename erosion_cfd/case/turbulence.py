"""The turbulence models that `flow.turbulence` may name. The flow's process reads this too, so it needs no pydantic."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from erosion_cfd.registry import Registry


@dataclass(frozen=True)
class TurbulenceModel:
    description: str
    """Its row in the case file reference."""
    closure: Callable[..., Any] | None
    """Makes a `flow.turbulence.Closure` from the wall functions, the linear system and the viscosity.

    With None the flow is laminar.
    """

    @property
    def is_laminar(self) -> bool:
        return self.closure is None


TURBULENCE_MODELS: Registry[TurbulenceModel] = Registry("erosion_cfd.flow.models")
LAMINAR = "laminar"
"""The model that is used below the transition, whatever the case asks for."""
