"""How the solver iterates, from its fastest settings to its safest."""

import math
from typing import NamedTuple


class Controls(NamedTuple):
    """The defaults are the fastest settings."""

    damping: float = 0.05
    """Share by which the diagonal of momentum is enlarged."""
    time_step: float = 10.0
    """Pseudo-time step of momentum, in bores over the bulk velocity."""
    turbulence_damping: float = 0.01
    stiffness: float = 1.0
    """Pseudo-time steps of k and epsilon in the life of an eddy."""
    sweeps: int = 4
    pressure_boost: float = 0.2
    """Share taken of the convection and diffusion of the pressure correction, which SIMPLEC leaves out."""
    scale_relaxation: float = 0.5
    """Of the rate or the outlet's pressure, whichever is a result."""
    settled: bool = False
    """Whether the first, large changes are over."""

    # These change the converged answer, so the solver says when it has altered them.
    limit_hexahedra: bool = False
    kink: float = 0.05
    """The second difference, as a share of the speed, at which the limiter halves second-order convection."""
    credible: float = math.inf
    """The most that velocity changes from a cell to its face, as a share of the speeds on both sides."""
    slack: float = 1.0
    """Multiplies the tolerance: a stronger limiter moves the answer by much more than iterating on would."""
    spared: float = 0.0
    """The share of the cells that need not settle, as slivers in the corners of a cage's ports may never do."""
    pace: float = 1.0
    """How fast the flow settles, against the first settings. A slow change is not taken for a small one."""

    def finer(self, fineness: float) -> "Controls":
        """For cells that many times smaller: diffusion swells their diagonals, and each sweep reaches less far."""
        return self._replace(
            damping=self.damping / fineness**2,
            turbulence_damping=self.turbulence_damping / fineness**3,
            pressure_boost=self.pressure_boost / fineness,
            sweeps=2 * round(self.sweeps * fineness**1.25 / 2),
        )


def fineness_of(cells: int, inlet_faces: int) -> float:
    """How many times finer a mesh is than the default elbow's, for which the controls are set."""
    return float(min(max(min((cells / 50_000) ** (1 / 3), (inlet_faces / 480) ** 0.5), 1.0), 3.0))


_CAREFUL = Controls(
    damping=0.1, turbulence_damping=0.1, stiffness=2.0, limit_hexahedra=True, kink=0.015, credible=0.5, slack=4.0
)
FIRST_ORDER = 1e-12

_DAMPED = _CAREFUL._replace(
    kink=FIRST_ORDER, damping=0.4, time_step=0.5, turbulence_damping=0.4, pressure_boost=0.0, spared=1e-3, pace=0.125
)

LADDER = (
    Controls(),
    _CAREFUL,
    _CAREFUL._replace(kink=FIRST_ORDER),
    _DAMPED,
    _DAMPED._replace(credible=0.0),
    _DAMPED._replace(credible=0.0, damping=2.0),
)
"""The solver starts with the first, and takes the next whenever it stalls or diverges."""
LAST_FOR_STALLS = LADDER.index(_DAMPED)
"""The later ones are for badly skewed cells, on which the iteration diverges."""

GAS_LADDER = (
    Controls(damping=0.1, turbulence_damping=0.03, pressure_boost=0.0, credible=_CAREFUL.credible, slack=4.0),
    *(controls._replace(damping=max(controls.damping, 0.15), pressure_boost=0.0) for controls in LADDER[1:]),
)
"""The same for a gas that expands. Its jets are fast, and its answer moves far less than the slack allows."""
FINEST_FOR_GAS = 2.0
"""With the little damping of a finer mesh, a gas's first shocks would set off a divergence."""
