"""The momentum equations: linear-upwind convection and the full viscous stress, relaxed by a pseudo-time step."""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.gas import MACH
from erosion_cfd.flow.state import PRESSURE, FlowState
from erosion_cfd.flow.stencil import AREA, CHUNKS, REACH, SLOTS, SPAN, WEIGHT, Stencil, chunk, mirrored_axis
from erosion_cfd.flow.transport import Transport
from erosion_cfd.flow.wall import DRAG, WallFunctions
from erosion_cfd.jit import inline, kernel, prange, serial
from erosion_cfd.vectors import Vector, between, dot, minus, plus, row, times

SIMPLEC, RHIE_CHOW = 0, 1
"""Columns of `Momentum.response`: velocity per pressure gradient, in the correction and in the Rhie-Chow term."""

_DIFFUSION, _EXCHANGE = 3, 4
"""A face's terms: the momentum flow that upwinding and two-point diffusion miss (three columns), the coefficient of
that diffusion, and the face's share of a cell's diagonal."""

# A limiter that follows its target at once, and for ever, sets up limit cycles. This one follows at a rate, and once
# the flow has settled it only falls.
_LIMITER_RATE = 0.25
_SHOCKS_ABOVE = 0.9
"""The Mach number from which hexahedra are limited too."""


@inline
def _along(gradient: Array, c: int, direction: Vector) -> Vector:
    """The change of velocity over a displacement."""
    return dot(row(gradient, c, 0), direction), dot(row(gradient, c, 3), direction), dot(row(gradient, c, 6), direction)


@inline
def _credible(change: Vector, most: float) -> Vector:
    """A change of velocity that a gradient predicts, faded out where its square exceeds `most`.

    Where thin wall cells turn a corner, a step along one cell leaves the layer of the next, and the steep gradient
    across that layer would give many times the speed.
    """
    squared = dot(change, change)
    return times(most / squared, change) if squared > most else change


@kernel
def _face_terms(
    owner: Array, neighbour: Array, first_wall: int, geometry: Array, conductance: Array, flux: Array, velocity: Array,
    gradient: Array, eddy_viscosity: Array, viscosity: float, limited: Array, settled: bool, sharpness: float,
    credible: float, density: Array, limiter: Array, terms: Array, skew_flux: Array,
) -> None:  # fmt: skip
    for f in prange(first_wall):
        c, other = owner[f], neighbour[f]
        share = np.float64(geometry[f, WEIGHT])
        nu = viscosity + eddy_viscosity[c] + share * (eddy_viscosity[other] - eddy_viscosity[c])
        area, span, reach = row(geometry, f, AREA), row(geometry, f, SPAN), row(geometry, f, REACH)
        inside = other < len(gradient)
        far = other if inside else c
        here, there = row(velocity, c, 0), row(velocity, far, 0)
        of_u = between(row(gradient, c, 0), row(gradient, far, 0), share)
        of_v = between(row(gradient, c, 3), row(gradient, far, 3), share)
        of_w = between(row(gradient, c, 6), row(gradient, far, 6), share)
        transposed = plus(plus(times(area[0], of_u), area[1], of_v), area[2], of_w)
        out = times(viscosity - nu, transposed)
        heavy = 1.0
        if len(density):
            heavy = 0.5 * (density[c] + density[far])
            out = plus(out, 2 / 3 * (nu - viscosity) * (of_u[0] + of_v[1] + of_w[2]), area)
        skew = plus(reach, -share, span)
        most = credible**2 * (dot(here, here) + dot(there, there) + 1e-20)
        skew_flux[f] = dot(_credible((dot(of_u, skew), dot(of_v, skew), dot(of_w, skew)), most), area)
        if conductance[f] > 0:
            askew = plus(area, -np.float64(conductance[f]), span)
            out = plus(out, -nu, (dot(of_u, askew), dot(of_v, askew), dot(of_w, askew)))
        else:  # the outlet
            out = plus(out, max(flux[f], 0.0), _along(gradient, c, skew))
        if inside:
            forward = flux[f] >= 0
            upwind, to_face = c if forward else other, plus(reach, 0.0 if forward else -1.0, span)
            if limited[f]:
                kink = plus(_along(gradient, upwind, span), -1.0, minus(there, here))
                speed = dot(row(velocity, upwind, 0), row(velocity, upwind, 0)) + 1e-20
                gap = speed / (speed + sharpness * dot(kink, kink)) - limiter[f]
                limiter[f] += _LIMITER_RATE * (min(gap, 0.0) if settled else gap)
                # The face's gradient: four neighbours alone give a tetrahedron one that feeds disturbances.
                change = dot(of_u, to_face), dot(of_v, to_face), dot(of_w, to_face)
                out = plus(out, limiter[f] * flux[f], _credible(change, most))
            else:
                out = plus(out, flux[f], _credible(_along(gradient, upwind, to_face), most))
        terms[f, 0], terms[f, 1], terms[f, 2] = out
        terms[f, _DIFFUSION] = nu * conductance[f]
        # From the velocities, since a Rhie-Chow term that depended on the fluxes it sets would oscillate.
        terms[f, _EXCHANGE] = nu * conductance[f] + 0.25 * heavy * (abs(dot(here, area)) + abs(dot(there, area)))


@serial
def _mirror_terms(
    owner: Array, first_mirror: int, geometry: Array, conductance: Array, velocity: Array, gradient: Array,
    eddy_viscosity: Array, viscosity: float, density: Array, terms: Array,
) -> None:  # fmt: skip
    """What `_face_terms` would find between a cell and its image: only the normal stress is left."""
    for f in range(first_mirror, len(owner)):
        c, axis = owner[f], mirrored_axis(geometry, f)
        area, speed, stretch = geometry[f, AREA + axis], velocity[c, axis], gradient[c, 4 * axis]
        diffusion, heavy = (viscosity + eddy_viscosity[c]) * conductance[f], 1.0
        if len(density):
            heavy, stretch = density[c], stretch - 2 / 3 * (gradient[c, 0] + gradient[c, 4] + gradient[c, 8])
        terms[f, axis] = 2 * diffusion * speed - eddy_viscosity[c] * area * stretch
        terms[f, _EXCHANGE] = diffusion + 0.5 * heavy * abs(speed * area)


@serial
def _hold_at_mirrors(owner: Array, first_mirror: int, geometry: Array, terms: Array, inverse: Array) -> None:
    """That stress holds back only the component across the plane."""
    for f in range(first_mirror, len(owner)):
        c, axis = owner[f], mirrored_axis(geometry, f)
        inverse[c, axis] /= 1 + 2 * terms[f, _EXCHANGE] * inverse[c, axis]


@kernel
def _assemble(
    cell_face: Array, cell_neighbour: Array, volume: Array, flux: Array, terms: Array,
    velocity: Array, gradient: Array, wall: Array, damping: float, time_step: float,
    coupling: Array, inverse: Array, residual: Array, response: Array, sums: Array,
) -> None:  # fmt: skip
    for part in prange(CHUNKS):
        first, last = chunk(part, len(volume))
        imbalance = scale = 0.0
        for c in range(first, last):
            here = row(velocity, c, 0)
            held = np.float64(wall[c, DRAG])
            force = plus(times(-volume[c], row(gradient, c, PRESSURE)), -held, here)
            linked = exchange = 0.0
            for j in range(SLOTS):
                f, other = cell_face[c, j], cell_neighbour[c, j]
                inward = -1.0 if other > c else 1.0
                a = terms[f, _DIFFUSION] + max(inward * flux[f], 0.0)
                coupling[c, j] = a
                linked += a
                exchange += terms[f, _EXCHANGE]
                force = plus(plus(force, a, minus(row(velocity, other, 0), here)), inward, row(terms, f, 0))
            diagonal = linked + held
            inertia = damping * max(diagonal, exchange + held) + volume[c] / time_step
            inverse[c, 0] = inverse[c, 1] = inverse[c, 2] = 1.0 / (diagonal + inertia)
            residual[c, 0], residual[c, 1], residual[c, 2] = force
            response[c, SIMPLEC], response[c, RHIE_CHOW] = volume[c] / (inertia + held), volume[c] / (exchange + held)
            imbalance += math.sqrt(dot(force, force))
            scale += diagonal
        sums[part, 0], sums[part, 1] = imbalance, scale


@kernel
def _advance(change: Array, velocity: Array, cells: int) -> None:
    for c in prange(cells):
        for i in range(3):
            velocity[c, i] += change[c, i]


class Momentum:
    """Predicts the velocity for the present pressure."""

    def __init__(self, stencil: Stencil, wall: WallFunctions, system: Transport) -> None:
        self._wall, self.system = wall, system
        self._terms = np.zeros((stencil.faces + 1, _EXCHANGE + 1), np.float32)
        # Plain linear upwinding is stable between hexahedra only.
        self._limited = np.zeros(stencil.faces + 1, bool)
        self._limited[stencil.cell_face[(stencil.cell_face == stencil.faces).any(axis=1)]] = True
        self.skew_flux = np.zeros(stencil.faces + 1, np.float32)
        """Per face, the flow missed by interpolating along the line between the centres."""
        self.response = np.zeros((stencil.cells, 2), np.float32)

    def assemble(self, state: FlowState, controls: Controls) -> float:
        """Set up the equations, and return their scaled residual."""
        s, system, sums = state.stencil, self.system, np.empty((CHUNKS, 2))
        if controls.limit_hexahedra:
            self._limited.fill(True)
        elif len(state.density):
            self._limited[s.cell_face[state.gas[:, MACH] > _SHOCKS_ABOVE]] = True
        _face_terms(
            s.owner, s.neighbour, s.first_wall, s.geometry, system.conductance, state.flux, state.velocity,
            state.gradient, state.eddy_viscosity, self._wall.viscosity, self._limited, controls.settled,
            controls.kink**-2, controls.credible, state.density, state.limiter, self._terms, self.skew_flux,
        )  # fmt: skip
        _mirror_terms(
            s.owner, s.first_mirror, s.geometry, s.conductance, state.velocity, state.gradient, state.eddy_viscosity,
            self._wall.viscosity, state.density, self._terms,
        )  # fmt: skip
        _assemble(
            s.cell_face, s.cell_neighbour, s.volume, state.flux, self._terms, state.velocity,
            state.gradient, self._wall.terms, controls.damping, controls.time_step,
            system.coupling, system.inverse, system.residual, self.response, sums,
        )  # fmt: skip
        _hold_at_mirrors(s.owner, s.first_mirror, s.geometry, self._terms, system.inverse)
        imbalance, scale = sums.sum(axis=0)
        return float(imbalance / scale)

    def solve(self, state: FlowState, controls: Controls) -> None:
        self.system.solve(controls.sweeps)
        _advance(self.system.change, state.velocity, state.stencil.cells)
