"""The inlet's values and the first guess: potential flow, shaped by the developed profile."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import C_MU
from erosion_cfd.flow.developed import InletProfile
from erosion_cfd.flow.ends import Ends, meter_outflow
from erosion_cfd.flow.field import FlowField
from erosion_cfd.flow.pressure import PressureCorrection
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import REACH, SLOTS, SPAN
from erosion_cfd.flow.wall_distance import wall_distance
from erosion_cfd.jit import kernel, prange
from erosion_cfd.vectors import minus, plus, row

_INTENSITY, _EDDY_SIZE = 0.05, 0.07  # of a uniform inlet, in bulk velocities and bores
_SLOWEST = 0.5  # dead corners start with the turbulence of this speed


def set_inlet(
    state: FlowState, profile: InletProfile | None, faces: Array | None = None, mean: float = 1.0, stirring: float = 1.0
) -> None:
    """Fix the inflow: the developed profile, or with None a uniform one.

    For one of several inlets, `mean` is its speed and `stirring` that which sets its turbulence.
    """
    s = state.stencil
    chosen = s.inlet if faces is None else faces
    area, ghosts = s.area(chosen), s.neighbour[chosen]
    size = np.linalg.norm(area, axis=1)
    speed = mean * (profile.speed if profile else np.ones(len(size)))
    k, bore = 1.5 * _INTENSITY**2, np.sqrt(size.sum() / np.linalg.norm(s.area(s.inlet), axis=1).sum())
    turbulence = profile.turbulence if profile else np.array((k, C_MU**0.75 * k**1.5 / (_EDDY_SIZE * bore)))
    state.velocity[ghosts] = -area * (speed / size)[:, None]
    state.turbulence[ghosts] = turbulence * (stirring**2, stirring**3)
    state.flux[chosen] = -speed * size


@kernel
def _velocity_of(
    cell_face: Array, cell_neighbour: Array, geometry: Array, volume: Array, flux: Array, out: Array
) -> None:
    for c in prange(len(volume)):
        total = (0.0, 0.0, 0.0)
        for j in range(SLOTS):
            f = cell_face[c, j]
            if cell_neighbour[c, j] > c:
                total = plus(total, flux[f] / volume[c], row(geometry, f, REACH))
            else:
                total = plus(total, -flux[f] / volume[c], minus(row(geometry, f, REACH), row(geometry, f, SPAN)))
        out[c, 0], out[c, 1], out[c, 2] = total


def restart(state: FlowState, field: FlowField) -> None:
    """Fill the cells and faces from the flow on the same cells in another shape. The inlet must be set."""
    cells, speed, bore = state.stencil.cells, field.settings.velocity, field.settings.bore
    state.velocity[:cells] = field.U / speed
    state.pressure[:cells] = field.p / (field.settings.density * speed**2)
    state.flux[:-1] = field.flux / (speed * bore**2)
    if field.k.any():
        state.turbulence[:cells, 0], state.turbulence[:cells, 1] = field.k / speed**2, field.epsilon * bore / speed**3


def guess(state: FlowState, pressure: PressureCorrection, profile: InletProfile, ends: Ends) -> None:
    """Fill the cells and inner faces. The inlet must be set, and `pressure` unused."""
    s, cells = state.stencil, state.stencil.cells
    inflow = state.flux[s.inlet].copy()
    state.flux.fill(0.0)
    for end, speed in zip(ends.inlets, ends.speeds, strict=True):
        state.flux[end.faces] = -speed * np.linalg.norm(s.area(end.faces), axis=1)
    state.velocity[:cells] = 0.0
    meter_outflow(state, ends.metered)
    pressure.balance(state.flux, 1e-3, 50)
    velocity = state.velocity[:cells]
    _velocity_of(s.cell_face, s.cell_neighbour, s.geometry, s.volume, state.flux, state.flow)
    squared = np.einsum("ij,ij->i", velocity, velocity)
    head = (squared[s.owner[s.outlet]].mean() - squared) / 2
    state.pressure[:cells] = profile.pressure_slope * pressure.correction[:cells] + head

    # The profile is a function of wall distance only on the whole, so it is averaged over rings.
    _, ring = np.unique(np.round(8 * np.log(profile.wall_distance)), return_inverse=True)
    known, *values = (
        np.bincount(ring, column) / np.bincount(ring)
        for column in (profile.wall_distance, profile.speed, *profile.turbulence.T)
    )
    distance = wall_distance(s)
    shape, k, epsilon = (np.interp(distance, known, column) for column in values)
    squared = np.maximum(squared, _SLOWEST**2)
    state.turbulence[:cells, 0], state.turbulence[:cells, 1] = k * squared, epsilon * squared * np.sqrt(squared)
    velocity *= shape[:, None]
    state.flux[: s.faces] *= shape[s.owner]
    state.flux[s.inlet] = inflow
    meter_outflow(state, ends.metered)
    pressure.balance(state.flux, 1e-2, 50)
