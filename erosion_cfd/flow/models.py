"""Declares the turbulence models. Reading a case imports this module, so it loads no kernel until one is solved."""

from typing import TYPE_CHECKING, NamedTuple

from erosion_cfd.case.turbulence import LAMINAR, TURBULENCE_MODELS, TurbulenceModel

if TYPE_CHECKING:
    from erosion_cfd.flow.transport import Transport
    from erosion_cfd.flow.turbulence import Closure
    from erosion_cfd.flow.wall import WallFunctions


class KEpsilon(NamedTuple):
    """The constants of a k-epsilon model. σk is 1, and Cμ is the wall functions' unless the model is realizable."""

    c1: float
    """In the realizable model, its least value."""
    c2: float
    sigma_epsilon: float
    """At least 1, since epsilon is swept with the couplings of k."""
    realizable: bool = False
    """Whether Cμ and the sources of epsilon follow the strain, as in Shih et al."""

    def closure(self, wall: "WallFunctions", system: "Transport", viscosity: float) -> "Closure":
        from erosion_cfd.flow.turbulence import KEpsilonClosure

        return KEpsilonClosure(wall, system, viscosity, self)


TURBULENCE_MODELS.declare(
    "k-epsilon", TurbulenceModel("The standard model of Launder and Spalding.", KEpsilon(1.44, 1.92, 1.3).closure)
)
TURBULENCE_MODELS.declare(
    "realizable-k-epsilon",
    TurbulenceModel("Shih et al.'s model, whose Cμ falls with the strain.", KEpsilon(0.43, 1.9, 1.2, True).closure),
)
TURBULENCE_MODELS.declare(LAMINAR, TurbulenceModel("No turbulence, and no wall functions.", None))
