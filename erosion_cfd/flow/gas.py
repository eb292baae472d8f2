"""Variable density: the gas's state in each cell, and what it adds to the pressure correction.

The walls are adiabatic and the Prandtl number is taken as 1, so the total enthalpy is the same everywhere and no
energy equation is solved.
"""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.state import PRESSURE, FlowState, pressure_slope
from erosion_cfd.flow.stencil import REACH, SLOTS, SPAN
from erosion_cfd.jit import inline, kernel, prange
from erosion_cfd.vectors import dot, minus, row

THROTTLED, ISENTROPIC, ABSOLUTE, MACH, VISCOSITY = range(5)
"""Columns of `FlowState.gas`: ∂ ln ρ/∂p at constant enthalpy and at constant entropy, the pressure above vacuum, the
Mach number, and the viscosity over the inlet's."""

_SHOCK = 0.03
"""The second difference, as a share of the pressure, at which a face's density is half way to the upwind cell's."""
_MOST_CHANGE = 0.3
"""Of the density, from a cell's centre to its face."""


@inline
def _place(value: float, first: float, step: float, count: int) -> tuple[np.uint32, float]:
    place = (value - first) / step
    place = min(place, count - 1.000001) if place > 0 else 0.0
    return np.uint32(place), place - np.uint32(place)


@inline
def _look_up(table: Array, i: int, j: int, x: float, y: float, column: int) -> float:
    low = table[i, j, column] + y * (table[i, j + 1, column] - table[i, j, column])
    return low + x * (table[i + 1, j, column] + y * (table[i + 1, j + 1, column] - table[i + 1, j, column]) - low)


@kernel
def update_states(
    table: Array, log_pressures: tuple[float, float], enthalpies: tuple[float, float], outlet: float,
    inlet_density: float, speed: float, flow: Array, density: Array, gas: Array,
) -> None:  # fmt: skip
    """The first six arguments are in SI."""
    dynamic, lowest = inlet_density * speed * speed, math.exp(log_pressures[0])
    for c in prange(len(gas)):
        flow[c, PRESSURE] = max(flow[c, PRESSURE], (lowest - outlet) / dynamic)
        absolute, squared = outlet + dynamic * flow[c, PRESSURE], dot(row(flow, c, 0), row(flow, c, 0))
        i, x = _place(math.log(absolute), log_pressures[0], log_pressures[1], table.shape[0])
        j, y = _place(speed * speed * (1 - squared) / 2, enthalpies[0], enthalpies[1], table.shape[1])
        work, exponent = _look_up(table, i, j, x, y, 0), _look_up(table, i, j, x, y, 2)
        density[c] = absolute / (work * inlet_density)
        gas[c, THROTTLED] = _look_up(table, i, j, x, y, 1) * dynamic / absolute
        gas[c, ISENTROPIC], gas[c, ABSOLUTE] = dynamic / (exponent * absolute), absolute / dynamic
        gas[c, MACH] = speed * math.sqrt(squared / (exponent * work))
        gas[c, VISCOSITY] = _look_up(table, i, j, x, y, 4)


@kernel
def _weigh(
    owner: Array, neighbour: Array, first_wall: int, geometry: Array, conductance: Array, flow: Array,
    gradient: Array, density: Array, gas: Array, flux: Array, mobility: Array, carried: Array,
) -> None:  # fmt: skip
    for f in prange(first_wall):
        if conductance[f] == 0:
            continue
        c, other = owner[f], neighbour[f]
        forward = flux[f] >= 0 or other >= len(gradient)
        upwind, span = c if forward else other, row(geometry, f, SPAN)
        to_face = row(geometry, f, REACH) if forward else minus(row(geometry, f, REACH), span)
        slope = pressure_slope(gradient, upwind)
        kink = (dot(slope, span) - flow[other, PRESSURE] + flow[c, PRESSURE]) / (_SHOCK * gas[upwind, ABSOLUTE])
        change = gas[upwind, ISENTROPIC] * dot(slope, to_face) / (1 + kink * kink)
        on_face = density[upwind] * (1 + min(max(change, -_MOST_CHANGE), _MOST_CHANGE))
        flux[f] *= on_face
        mobility[f] *= on_face
        carried[f] = flux[f] * gas[upwind, THROTTLED] if flux[f] >= 0 or not forward else 0.0


@kernel
def _add_convection(cell_face: Array, cell_neighbour: Array, carried: Array, coupling: Array, row_sum: Array) -> None:
    for c in prange(len(row_sum)):
        net = 0.0
        for j in range(SLOTS):
            outward = carried[cell_face[c, j]] if cell_neighbour[c, j] > c else -carried[cell_face[c, j]]
            coupling[c, j] += max(-outward, 0.0)
            net += outward
        row_sum[c] += net


@kernel
def _correct_density(owner: Array, neighbour: Array, carried: Array, correction: Array, flux: Array) -> None:
    for f in prange(len(owner)):
        flux[f] += carried[f] * correction[owner[f] if carried[f] >= 0 else neighbour[f]]


class Compression:
    """A face's mass flux answers a pressure correction by its density too, which is that of the upwind cell."""

    def __init__(self, state: FlowState) -> None:
        self._state = state
        self._carried = np.zeros(state.stencil.faces + 1, np.float32)

    def weigh(self, conductance: Array, mobility: Array) -> None:
        """Turn the predicted volume fluxes into mass fluxes."""
        state, s = self._state, self._state.stencil
        _weigh(
            s.owner, s.neighbour, s.first_wall, s.geometry, conductance, state.flow, state.gradient, state.density,
            state.gas, state.flux, mobility, self._carried,
        )  # fmt: skip

    def add_to(self, coupling: Array, row_sum: Array) -> None:
        s = self._state.stencil
        _add_convection(s.cell_face, s.cell_neighbour, self._carried, coupling, row_sum)

    def correct(self, correction: Array) -> None:
        s = self._state.stencil
        _correct_density(s.owner, s.neighbour, self._carried, correction, self._state.flux)
