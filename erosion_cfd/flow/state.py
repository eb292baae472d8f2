"""The unknowns, and the arrays that the equations share. Speeds and densities are over those at the inlet."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.stencil import SLOTS, Stencil, mirrored_axis
from erosion_cfd.jit import kernel, prange, serial
from erosion_cfd.vectors import plus, row

PRESSURE = 9
"""`FlowState.gradient` holds those of the three velocity components, and from this column that of pressure."""


class FlowState:
    """Fields with their ghosts. All unknowns are views of one vector, `unknowns`."""

    def __init__(self, stencil: Stencil) -> None:
        size = stencil.values
        self.stencil = stencil
        self.unknowns = np.zeros(6 * size + stencil.faces + 1)
        self.velocity = self.unknowns[: 3 * size].reshape(size, 3)
        self.pressure = self.unknowns[3 * size : 4 * size]
        self.turbulence = self.unknowns[4 * size : 6 * size].reshape(size, 2)
        """k and epsilon."""
        self.flux = self.unknowns[6 * size :]
        self.limiter = np.ones(stencil.faces + 1, np.float32)
        """Per face, the share of momentum's second-order convection that is kept."""
        self.eddy_viscosity = np.zeros(size, np.float32)
        self.gradient = np.zeros((stencil.cells, 12), np.float32)
        self.density, self.gas = np.ones(0), np.zeros((0, 5), np.float32)
        """Per cell, and empty while the flow is incompressible. Fluxes and the eddy viscosity include the density."""

    def update_gradients(self) -> None:
        """Bring the ghosts, and then the gradients, into line with the cells."""
        s = self.stencil
        _fill_ghosts(
            s.owner, s.neighbour, s.first_inlet, s.first_outlet, s.first_wall, self.flux,
            self.velocity, self.pressure, self.turbulence,
        )  # fmt: skip
        _reflect(s.owner, s.neighbour, s.first_mirror, s.geometry, self.velocity)
        _gradients(s.cell_neighbour, s.gradient_weight, self.velocity, self.pressure, self.gradient)


@serial
def _fill_ghosts(
    owner: Array, neighbour: Array, first_inlet: int, first_outlet: int, first_wall: int, flux: Array,
    velocity: Array, pressure: Array, turbulence: Array,
) -> None:  # fmt: skip
    """Copy cell values to where the slope is zero. The other ghosts hold fixed values."""
    for f in range(first_inlet, len(owner)):
        c, ghost = owner[f], neighbour[f]
        if first_outlet <= f < first_wall:
            turbulence[ghost, 0], turbulence[ghost, 1] = turbulence[c, 0], turbulence[c, 1]
            for i in range(3):
                # Fluid that flows back in brings no momentum, or it would feed itself.
                velocity[ghost, i] = velocity[c, i] if flux[f] >= 0 else 0.0
        else:
            pressure[ghost] = pressure[c]


@serial
def _reflect(owner: Array, neighbour: Array, first_mirror: int, geometry: Array, velocity: Array) -> None:
    for f in range(first_mirror, len(owner)):
        axis = mirrored_axis(geometry, f)
        for i in range(3):
            velocity[neighbour[f], i] = -velocity[owner[f], i] if i == axis else velocity[owner[f], i]


@kernel
def _gradients(cell_neighbour: Array, weight: Array, velocity: Array, pressure: Array, gradient: Array) -> None:
    for c in prange(len(gradient)):
        here, p = row(velocity, c, 0), pressure[c]
        of_u = of_v = of_w = of_p = (0.0, 0.0, 0.0)
        for j in range(SLOTS):
            other = cell_neighbour[c, j]
            direction = np.float64(weight[c, j, 0]), np.float64(weight[c, j, 1]), np.float64(weight[c, j, 2])
            of_u = plus(of_u, velocity[other, 0] - here[0], direction)
            of_v = plus(of_v, velocity[other, 1] - here[1], direction)
            of_w = plus(of_w, velocity[other, 2] - here[2], direction)
            of_p = plus(of_p, pressure[other] - p, direction)
        gradient[c, 0], gradient[c, 1], gradient[c, 2] = of_u
        gradient[c, 3], gradient[c, 4], gradient[c, 5] = of_v
        gradient[c, 6], gradient[c, 7], gradient[c, 8] = of_w
        gradient[c, 9], gradient[c, 10], gradient[c, 11] = of_p
