"""The momentum equations: linear-upwind convection and the full viscous stress, relaxed by a pseudo-time step."""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.gas import MACH
from erosion_cfd.flow.state import FlowState, Gradient, gradient_at, pressure_slope
from erosion_cfd.flow.stencil import AREA, CHUNKS, COLUMNS, REACH, SLOTS, SPAN, WEIGHT, Stencil, chunk, mirrored_axis
from erosion_cfd.flow.transport import Transport
from erosion_cfd.flow.wall import DRAG, WallFunctions
from erosion_cfd.jit import inline, kernel, prange, serial
from erosion_cfd.lanes import Lanes, double, load, packed, single, store
from erosion_cfd.vectors import between

SIMPLEC, RHIE_CHOW = 0, 1
"""Columns of `Momentum.response`: velocity per pressure gradient, in the correction and in the Rhie-Chow term."""

_DIFFUSION, _EXCHANGE, _TERMS = 3, 4, 5
"""A face's terms: the momentum flow that upwinding and two-point diffusion miss (three columns), the coefficient of
that diffusion, and the face's share of a cell's diagonal."""

# A limiter that follows its target at once, and for ever, sets up limit cycles. This one follows at a rate, and once
# the flow has settled it only falls.
_LIMITER_RATE = 0.25
_SHOCKS_ABOVE = 0.9
"""The Mach number from which hexahedra are limited too."""


@inline
def _along(gradient: Gradient, direction: Lanes) -> Lanes:
    """The change over a displacement."""
    return direction[0] * gradient[0] + direction[1] * gradient[1] + direction[2] * gradient[2]


@inline
def _inner(a: Lanes, b: Lanes) -> float:
    """Of the vectors in the first three lanes."""
    products = a * b
    return products[0] + products[1] + products[2]


@inline
def _credible(change: Lanes, most: float) -> Lanes:
    """A change of velocity that a gradient predicts, faded out where its square exceeds `most`.

    Where thin wall cells turn a corner, a step along one cell leaves the layer of the next, and the steep gradient
    across that layer would give many times the speed.
    """
    squared = _inner(change, change) if most < np.inf else 0.0
    return most / squared * change if squared > most else change


@kernel
def _face_terms(
    owner: Array, neighbour: Array, first_wall: int, geometry: Array, conductance: Array, flux: Array, flow: Array,
    gradient: Array, eddy_viscosity: Array, viscosity: float, limited: Array, settled: bool, sharpness: float,
    credible: float, density: Array, limiter: Array, terms: Array, skew_flux: Array,
) -> None:  # fmt: skip
    for f in prange(first_wall):
        c, other, share, carried = owner[f], neighbour[f], geometry[f, WEIGHT], np.float32(flux[f])
        eddies = eddy_viscosity[c] + share * (eddy_viscosity[other] - eddy_viscosity[c])
        nu, first = np.float32(viscosity) + eddies, COLUMNS * f
        area, span = load(geometry, first + AREA, 4), load(geometry, first + SPAN, 4)
        reach, inside = load(geometry, first + REACH, 4), other < len(gradient)
        far = other if inside else c
        here, there = single(load(flow, 4 * c, 4)), single(load(flow, 4 * far, 4))
        on_face = between(gradient_at(gradient, c), gradient_at(gradient, far), share)
        out = -eddies * packed((_inner(on_face[0], area), _inner(on_face[1], area), _inner(on_face[2], area), 0))
        heavy = np.float32(0.25)
        if len(density):
            heavy = np.float32(0.125 * (density[c] + density[far]))
            out = out + 2 / 3 * eddies * (on_face[0][0] + on_face[1][1] + on_face[2][2]) * area
        skew, most = reach - share * span, np.inf
        if credible < np.inf:
            most = credible**2 * (_inner(here, here) + _inner(there, there) + 1e-20)
        skew_flux[f] = _inner(_credible(_along(on_face, skew), most), area)
        if conductance[f] > 0:
            out = out - nu * _along(on_face, area - conductance[f] * span)
        else:  # the outlet
            out = out + max(carried, 0.0) * _along(on_face, skew)
        if inside:
            upwind, to_face = c if carried >= 0 else other, reach - np.float32(carried < 0) * span
            if limited[f]:
                kink, own = _along(gradient_at(gradient, upwind), span) - (there - here), load(flow, 4 * upwind, 4)
                speed = _inner(own, own) + 1e-20
                gap = speed / (speed + sharpness * _inner(kink, kink)) - limiter[f]
                limiter[f] += _LIMITER_RATE * (min(gap, 0.0) if settled else gap)
                # The face's gradient: four neighbours alone give a tetrahedron one that feeds disturbances.
                out = out + limiter[f] * carried * _credible(_along(on_face, to_face), most)
            else:
                out = out + carried * _credible(_along(gradient_at(gradient, upwind), to_face), most)
        store(terms, _TERMS * f, out)
        terms[f, _DIFFUSION] = nu * conductance[f]
        # From the velocities, since a Rhie-Chow term that depended on the fluxes it sets would oscillate.
        terms[f, _EXCHANGE] = nu * conductance[f] + heavy * (abs(_inner(here, area)) + abs(_inner(there, area)))


@serial
def _mirror_terms(
    owner: Array, first_mirror: int, geometry: Array, conductance: Array, velocity: Array, gradient: Array,
    eddy_viscosity: Array, viscosity: float, density: Array, terms: Array,
) -> None:  # fmt: skip
    """What `_face_terms` would find between a cell and its image: only the normal stress is left."""
    for f in range(first_mirror, len(owner)):
        c, axis = owner[f], mirrored_axis(geometry, f)
        area, speed, stretch = geometry[f, AREA + axis], velocity[c, axis], gradient[c, axis, axis]
        diffusion, heavy = (viscosity + eddy_viscosity[c]) * conductance[f], 1.0
        if len(density):
            heavy, stretch = density[c], stretch - 2 / 3 * (gradient[c, 0, 0] + gradient[c, 1, 1] + gradient[c, 2, 2])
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
    flow: Array, gradient: Array, wall: Array, local: Array, damping: float, time_step: float,
    coupling: Array, inverse: Array, residual: Array, response: Array, sums: Array,
) -> None:  # fmt: skip
    for part in prange(CHUNKS):
        first, last = chunk(part, len(volume))
        imbalance = scale = 0.0
        for c in range(first, last):
            here, held, slope = load(flow, 4 * c, 4), np.float64(wall[c, DRAG]), pressure_slope(gradient, c)
            force = -volume[c] * double(packed((slope[0], slope[1], slope[2], 0))) - held * here
            linked = exchange = 0.0
            for j in range(SLOTS):
                f, other = cell_face[c, j], cell_neighbour[c, j]
                inward = -1.0 if other > c else 1.0
                a = terms[f, _DIFFUSION] + max(inward * flux[f], 0.0)
                coupling[c, j] = a
                linked += a
                exchange += terms[f, _EXCHANGE]
                force = force + (a * (load(flow, 4 * other, 4) - here) + inward * double(load(terms, _TERMS * f, 4)))
            diagonal = linked + held
            inertia = (damping + local[c]) * max(diagonal, exchange + held) + volume[c] / time_step
            store(inverse, 4 * c, 1 / (diagonal + inertia) * packed((1, 1, 1, 0)))
            store(residual, 4 * c, single(force))
            response[c, SIMPLEC], response[c, RHIE_CHOW] = volume[c] / (inertia + held), volume[c] / (exchange + held)
            imbalance += math.sqrt(_inner(force, force))
            scale += diagonal
        sums[part, 0], sums[part, 1] = imbalance, scale


@kernel
def _advance(change: Array, flow: Array, cells: int) -> None:
    for c in prange(cells):
        store(flow, 4 * c, load(flow, 4 * c, 4) + double(load(change, 4 * c, 4)))


class Momentum:
    """Predicts the velocity for the present pressure."""

    def __init__(self, stencil: Stencil, wall: WallFunctions, system: Transport) -> None:
        self._wall, self.system = wall, system
        self._terms = np.zeros((stencil.faces + 1, _TERMS), np.float32)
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
            s.owner, s.neighbour, s.first_wall, s.geometry, system.conductance, state.flux, state.flow,
            state.gradient, state.eddy_viscosity, self._wall.viscosity, self._limited, controls.settled,
            controls.kink**-2, controls.credible, state.density, state.limiter, self._terms, self.skew_flux,
        )  # fmt: skip
        _mirror_terms(
            s.owner, s.first_mirror, s.geometry, s.conductance, state.flow, state.gradient, state.eddy_viscosity,
            self._wall.viscosity, state.density, self._terms,
        )  # fmt: skip
        _assemble(
            s.cell_face, s.cell_neighbour, s.volume, state.flux, self._terms, state.flow,
            state.gradient, self._wall.terms, state.damping, controls.damping, controls.time_step,
            system.coupling, system.inverse, system.residual, self.response, sums,
        )  # fmt: skip
        _hold_at_mirrors(s.owner, s.first_mirror, s.geometry, self._terms, system.inverse)
        imbalance, scale = sums.sum(axis=0)
        return float(imbalance / scale)

    def solve(self, state: FlowState, controls: Controls) -> None:
        self.system.solve(controls.sweeps)
        _advance(self.system.change, state.flow, state.stencil.cells)
