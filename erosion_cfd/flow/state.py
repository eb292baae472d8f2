"""The unknowns, and the arrays that the equations share. Speeds and densities are over those at the inlet."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.stencil import SLOTS, Stencil, mirrored_axis
from erosion_cfd.jit import inline, kernel, prange, serial
from erosion_cfd.lanes import Lanes, load, packed, single, store
from erosion_cfd.vectors import Vector

PRESSURE = 3
"""The lane of the pressure, after those of the velocity, in `FlowState.flow` and `FlowState.gradient`."""

Gradient = tuple[Lanes, Lanes, Lanes]


@inline
def gradient_at(gradient: Array, c: int) -> Gradient:
    return load(gradient, 12 * c, 4), load(gradient, 12 * c + 4, 4), load(gradient, 12 * c + 8, 4)


@inline
def pressure_slope(gradient: Array, c: int) -> Vector:
    return gradient[c, 0, PRESSURE], gradient[c, 1, PRESSURE], gradient[c, 2, PRESSURE]


class FlowState:
    """Fields with their ghosts. All unknowns are views of one vector, `unknowns`."""

    def __init__(self, stencil: Stencil) -> None:
        size = stencil.values
        self.stencil = stencil
        self.unknowns = np.zeros(6 * size + stencil.faces + 1)
        self.flow = self.unknowns[: 4 * size].reshape(size, 4)
        self.velocity, self.pressure = self.flow[:, :PRESSURE], self.flow[:, PRESSURE]
        self.turbulence = self.unknowns[4 * size : 6 * size].reshape(size, 2)
        """k and epsilon."""
        self.flux = self.unknowns[6 * size :]
        self.limiter = np.ones(stencil.faces + 1, np.float32)
        """Per face, the share of momentum's second-order convection that is kept."""
        self.damping = np.zeros(stencil.cells, np.float32)
        """Per cell, beside that of the controls."""
        self.eddy_viscosity = np.zeros(size, np.float32)
        self.gradient = np.zeros((stencil.cells, 3, 4), np.float32)
        """Of `flow`, along each axis."""
        self.density, self.gas = np.ones(0), np.zeros((0, 5), np.float32)
        """Per cell, and empty while the flow is incompressible. Fluxes and the eddy viscosity include the density."""

    def update_gradients(self) -> None:
        """Bring the ghosts, and then the gradients, into line with the cells."""
        s = self.stencil
        _fill_ghosts(
            s.owner, s.neighbour, s.first_inlet, s.first_outlet, s.first_wall, self.flux,
            self.flow, self.turbulence,
        )  # fmt: skip
        _reflect(s.owner, s.neighbour, s.first_mirror, s.geometry, self.flow)
        _gradients(s.cell_neighbour, s.gradient_weight, self.flow, self.gradient)


@serial
def _fill_ghosts(
    owner: Array, neighbour: Array, first_inlet: int, first_outlet: int, first_wall: int, flux: Array,
    flow: Array, turbulence: Array,
) -> None:  # fmt: skip
    """Copy cell values to where the slope is zero. The other ghosts hold fixed values."""
    for f in range(first_inlet, len(owner)):
        c, ghost = owner[f], neighbour[f]
        if first_outlet <= f < first_wall:
            turbulence[ghost, 0], turbulence[ghost, 1] = turbulence[c, 0], turbulence[c, 1]
            for i in range(3):
                # Fluid that flows back in brings no momentum, or it would feed itself.
                flow[ghost, i] = flow[c, i] if flux[f] >= 0 else 0.0
        else:
            flow[ghost, PRESSURE] = flow[c, PRESSURE]


@serial
def _reflect(owner: Array, neighbour: Array, first_mirror: int, geometry: Array, velocity: Array) -> None:
    for f in range(first_mirror, len(owner)):
        axis = mirrored_axis(geometry, f)
        for i in range(3):
            velocity[neighbour[f], i] = -velocity[owner[f], i] if i == axis else velocity[owner[f], i]


@kernel
def _gradients(cell_neighbour: Array, weight: Array, flow: Array, gradient: Array) -> None:
    for c in prange(len(gradient)):
        here = load(flow, 4 * c, 4)
        x = y = z = packed((0, 0, 0, 0))
        for j in range(SLOTS):
            rise = single(load(flow, 4 * cell_neighbour[c, j], 4) - here)
            x, y, z = x + weight[c, j, 0] * rise, y + weight[c, j, 1] * rise, z + weight[c, j, 2] * rise
        store(gradient, 12 * c, x)
        store(gradient, 12 * c + 4, y)
        store(gradient, 12 * c + 8, z)
