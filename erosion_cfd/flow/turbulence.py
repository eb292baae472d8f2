"""The standard (Launder and Spalding) and realizable (Shih et al.) k-epsilon models, with upwind convection."""

import math
from typing import Protocol

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import C_MU
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.models import KEpsilon
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import CHUNKS, SLOTS, WEIGHT, chunk
from erosion_cfd.flow.transport import Transport
from erosion_cfd.flow.wall import DISSIPATION, PRODUCTION, WallFunctions
from erosion_cfd.jit import inline, kernel, prange
from erosion_cfd.lanes import packed, store

_REALIZABLE_A0 = 4.04
_FLOOR = 1e-12
_MOST_EDDY_VISCOSITY = 10.0  # bulk velocities times bores; only a wild iterate gets near it


@inline
def _strain(gradient: Array, c: int) -> tuple[float, float, float, float, float, float]:
    """The rate of strain: xx, yy, zz, xy, xz, yz."""
    return (
        np.float64(gradient[c, 0, 0]), np.float64(gradient[c, 1, 1]), np.float64(gradient[c, 2, 2]),
        0.5 * (gradient[c, 1, 0] + gradient[c, 0, 1]), 0.5 * (gradient[c, 2, 0] + gradient[c, 0, 2]),
        0.5 * (gradient[c, 2, 1] + gradient[c, 1, 2]),
    )  # fmt: skip


@inline
def _strain_squared(gradient: Array, c: int) -> float:
    """2 S:S"""
    xx, yy, zz, xy, xz, yz = _strain(gradient, c)
    return 2 * (xx * xx + yy * yy + zz * zz) + 4 * (xy * xy + xz * xz + yz * yz)


@inline
def _realizable_c_mu(gradient: Array, c: int, lifetime: float) -> float:
    xx, yy, zz, xy, xz, yz = _strain(gradient, c)
    cubed = 3 * (xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz))  # traceless S
    shape = math.sqrt(6.0) * cubed / ((0.5 * _strain_squared(gradient, c)) ** 1.5 + _FLOOR)
    strain_and_spin = 0.0
    for i in range(9):
        strain_and_spin += gradient[c, i // 3, i % 3] ** 2
    slope = math.sqrt(6.0) * math.cos(math.acos(min(max(shape, -1.0), 1.0)) / 3)
    return 1 / (_REALIZABLE_A0 + slope * math.sqrt(strain_and_spin) * lifetime)


@kernel
def _advance(
    change: Array, step: float, gradient: Array, realizable: bool, density: Array, turbulence: Array, eddy: Array
) -> None:
    """Add `step` times the change, within a factor that keeps the values positive, and set the eddy viscosity."""
    for c in prange(len(gradient)):
        k, epsilon = turbulence[c, 0], turbulence[c, 1]
        k = max(min(k + step * change[c, 0], 4 * k), 0.25 * k, _FLOOR)
        epsilon = max(min(epsilon + step * change[c, 1], 8 * epsilon), 0.125 * epsilon, _FLOOR)
        c_mu = _realizable_c_mu(gradient, c, k / epsilon) if realizable else C_MU
        turbulence[c, 0], turbulence[c, 1] = k, epsilon
        eddy[c] = min(c_mu * k * k / epsilon, _MOST_EDDY_VISCOSITY) * (density[c] if len(density) else 1.0)


@kernel
def _assemble(
    cell_face: Array, cell_neighbour: Array, volume: Array, geometry: Array, conductance: Array, flux: Array,
    gradient: Array, turbulence: Array, eddy: Array, wall: Array, viscosity: float, model: KEpsilon,
    density: Array, local: Array, damping: float, stiffness: float,
    coupling: Array, inverse: Array, residual: Array, sums: Array,
) -> None:  # fmt: skip
    """Both equations are swept with the couplings of k, which bound those of epsilon."""
    c1, c2, diffusivity, realizable = model.c1, model.c2, 1 / model.sigma_epsilon, model.realizable
    for part in prange(CHUNKS):
        first, last = chunk(part, len(volume))
        k_imbalance = k_scale = epsilon_imbalance = epsilon_scale = 0.0
        for c in range(first, last):
            k, epsilon = turbulence[c, 0], turbulence[c, 1]
            k_gain = epsilon_gain = linked = 0.0
            for j in range(SLOTS):
                f, other = cell_face[c, j], cell_neighbour[c, j]
                inward, share = (-1.0, geometry[f, WEIGHT] + 0.0) if other > c else (1.0, 1.0 - geometry[f, WEIGHT])
                eddies = conductance[f] * (eddy[c] + share * (eddy[other] - eddy[c]))
                rest = conductance[f] * viscosity + max(inward * flux[f], 0.0)
                coupling[c, j] = rest + eddies
                linked += rest + eddies
                k_gain += (rest + eddies) * (turbulence[other, 0] - k)
                neighbour = turbulence[other, 1]
                if other < len(volume) and wall[other, DISSIPATION] > 0:
                    neighbour = np.float64(wall[other, DISSIPATION])
                epsilon_gain += (rest + diffusivity * eddies) * (neighbour - epsilon)
            at_wall = wall[c, DISSIPATION] > 0
            strain = _strain_squared(gradient, c)
            mass, stirring = volume[c], np.float64(eddy[c])
            if len(density):  # expansion alone makes no turbulence
                strain = max(strain - 2 / 3 * (gradient[c, 0, 0] + gradient[c, 1, 1] + gradient[c, 2, 2]) ** 2, 0.0)
                mass, stirring = mass * density[c], stirring / density[c]
            production = np.float64(wall[c, PRODUCTION]) if at_wall else stirring * strain
            dissipation = np.float64(wall[c, DISSIPATION]) if at_wall else epsilon
            rate = dissipation / k
            if realizable:
                shear = math.sqrt(strain)
                source = max(c1, shear / (shear + 5 * rate)) * shear * epsilon
                source -= c2 * epsilon * epsilon / (k + math.sqrt(viscosity * epsilon))
            else:
                source = rate * (c1 * production - c2 * epsilon)
            # The pseudo-time step is an eddy's life, and half of it where no transport steadies the sources.
            inertia = stiffness * mass * max(rate, production / k)
            diagonal = (1 + damping + local[c]) * linked + inertia * (1 + inertia / (inertia + linked))
            k_gain += mass * (production - dissipation)
            epsilon_gain = 0.0 if at_wall else epsilon_gain + mass * source
            store(residual, 4 * c, packed((k_gain, epsilon_gain, 0, 0)))
            inverse[c, 0], inverse[c, 1] = 1 / diagonal, 0.0 if at_wall else 1 / diagonal
            k_imbalance, k_scale = k_imbalance + abs(k_gain), k_scale + diagonal * k
            epsilon_imbalance, epsilon_scale = epsilon_imbalance + abs(epsilon_gain), epsilon_scale + diagonal * epsilon
        sums[part, 0], sums[part, 1] = k_imbalance, epsilon_imbalance
        sums[part, 2], sums[part, 3] = k_scale, epsilon_scale


@kernel
def _follow_wall(wall: Array, turbulence: Array, change: Array) -> None:
    """Beside the wall, epsilon is the wall function's value for the new k."""
    for c in prange(len(wall)):
        if wall[c, DISSIPATION] > 0:
            growth = min(max(1 + change[c, 0] / turbulence[c, 0], 0.25), 4.0)
            change[c, 1] = wall[c, DISSIPATION] * growth * math.sqrt(growth) - turbulence[c, 1]


class Closure(Protocol):
    """What the solver asks of a turbulence model. The wall functions and the sand read k and epsilon from the state."""

    def advance(self, state: FlowState, controls: Controls) -> tuple[float, float]:
        """Take one step in k, epsilon and the eddy viscosity; return the scaled residuals of the two before it."""


class KEpsilonClosure:
    """Advances k, epsilon and the eddy viscosity."""

    def __init__(self, wall: WallFunctions, system: Transport, viscosity: float, model: KEpsilon) -> None:
        """`viscosity` is the first one. The wall functions have the present one, which follows the rate."""
        self._wall, self._system, self._model = wall, system, model

    def _apply(self, state: FlowState, step: float) -> None:
        s, realizable = state.stencil, self._model.realizable
        change, eddy = self._system.change, state.eddy_viscosity
        _advance(change, step, state.gradient, realizable, state.density, state.turbulence, eddy)
        k, epsilon = state.turbulence[s.ghosts(s.inlet)].T
        state.eddy_viscosity[s.ghosts(s.inlet)] = C_MU * k * k / epsilon
        state.eddy_viscosity[s.ghosts(s.outlet)] = state.eddy_viscosity[s.owner[s.outlet]]

    def advance(self, state: FlowState, controls: Controls) -> tuple[float, float]:
        s, system, sums = state.stencil, self._system, np.empty((CHUNKS, 4))
        self._apply(state, 0.0)  # the unknowns may have been moved since the last step
        _assemble(
            s.cell_face, s.cell_neighbour, s.volume, s.geometry, system.conductance, state.flux, state.gradient,
            state.turbulence, state.eddy_viscosity, self._wall.terms, self._wall.viscosity, self._model, state.density,
            state.damping, controls.turbulence_damping, controls.stiffness,
            system.coupling, system.inverse, system.residual, sums,
        )  # fmt: skip
        system.solve(controls.sweeps)
        _follow_wall(self._wall.terms, state.turbulence, system.change)
        self._apply(state, 1.0)
        total = sums.sum(axis=0)
        return float(total[0] / total[2]), float(total[1] / total[3])
