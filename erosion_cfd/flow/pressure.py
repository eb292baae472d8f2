"""The SIMPLEC pressure correction, with Rhie-Chow fluxes whose converged values do not depend on the relaxation."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.aggregation import Matrix
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.gas import Compression
from erosion_cfd.flow.momentum import RHIE_CHOW, SIMPLEC, Momentum
from erosion_cfd.flow.multigrid import Multigrid
from erosion_cfd.flow.state import PRESSURE, FlowState, pressure_slope
from erosion_cfd.flow.stencil import AREA, COLUMNS, SLOTS, SPAN, WEIGHT, Stencil
from erosion_cfd.jit import kernel, prange
from erosion_cfd.lanes import double, load
from erosion_cfd.vectors import between, dot, plus, row

_REDUCTION, _MOST_CYCLES = 0.2, 8  # of each iteration's solve; a closer one saves no iterations


@kernel
def _predict_flux(
    owner: Array, neighbour: Array, first_wall: int, geometry: Array, conductance: Array, flow: Array,
    gradient: Array, response: Array, skew_flux: Array, flux: Array, mobility: Array,
) -> None:  # fmt: skip
    for f in prange(first_wall):
        if conductance[f] == 0:  # the inlet's flux is given
            continue
        c, other = owner[f], neighbour[f]
        far = other if other < len(gradient) else c
        share, here, there = geometry[f, WEIGHT], load(flow, 4 * c, 4), load(flow, 4 * far, 4)
        slope = between(pressure_slope(gradient, c), pressure_slope(gradient, far), share)
        span = geometry[f, SPAN], geometry[f, SPAN + 1], geometry[f, SPAN + 2]
        # The Rhie-Chow term acts on the part of the pressure's rise that the cells' gradients do not see.
        unseen_rise = flow[other, PRESSURE] - here[PRESSURE] - dot(slope, span)
        rhie_chow_response = response[c, RHIE_CHOW] + share * (response[far, RHIE_CHOW] - response[c, RHIE_CHOW])
        through = (here + share * (there - here)) * double(load(geometry, COLUMNS * f + AREA, 4))
        rhie_chow = rhie_chow_response * conductance[f] * unseen_rise
        flux[f] = through[0] + through[1] + through[2] + skew_flux[f] - rhie_chow
        step = response[c, SIMPLEC] + share * (response[far, SIMPLEC] - response[c, SIMPLEC])
        mobility[f] = conductance[f] * max(step, rhie_chow_response)


@kernel
def _assemble(
    cell_face: Array, cell_neighbour: Array, flux: Array, mobility: Array, coupling: Array, row_sum: Array, right: Array
) -> None:
    for c in prange(len(right)):
        inflow = outlet = 0.0
        for j in range(SLOTS):
            f, other = cell_face[c, j], cell_neighbour[c, j]
            inflow += -flux[f] if other > c else flux[f]
            inside = other < len(right)
            coupling[c, j] = mobility[f] if inside else 0.0
            outlet += 0.0 if inside else mobility[f]
        row_sum[c], right[c] = outlet, inflow


@kernel
def _correct_flux(owner: Array, neighbour: Array, mobility: Array, correction: Array, flux: Array) -> None:
    for f in prange(len(owner)):
        flux[f] -= mobility[f] * (correction[neighbour[f]] - correction[owner[f]])


@kernel
def _correct_cells(
    cell_face: Array, cell_neighbour: Array, weight: Array, mobility: Array, response: Array, correction: Array,
    transport: Array, volume: Array, boost: float, flow: Array,
) -> None:  # fmt: skip
    for c in prange(len(response)):
        slope, carried = (0.0, 0.0, 0.0), 0.0
        for j in range(SLOTS):
            rise = correction[cell_neighbour[c, j]] - correction[c] if mobility[cell_face[c, j]] > 0 else 0.0
            slope = plus(slope, rise, (weight[c, j, 0], weight[c, j, 1], weight[c, j, 2]))
            carried -= transport[c, j] * rise
        flow[c, 0], flow[c, 1], flow[c, 2] = plus(row(flow, c, 0), -response[c, SIMPLEC], slope)
        flow[c, PRESSURE] += correction[c] + boost * carried * response[c, SIMPLEC] / volume[c]


class PressureCorrection:
    """Makes the fluxes conserve mass."""

    def __init__(self, stencil: Stencil, *metered: Array) -> None:
        """The flow through the `metered` faces is given, as an inlet's is."""
        cells = stencil.cells
        self._stencil = stencil
        self._conductance = stencil.conductance_without(stencil.inlet, stencil.wall, *metered)
        self._mobility = self._conductance.copy()
        self._coupling, self._row_sum = np.zeros((cells, SLOTS), np.float32), np.zeros(cells, np.float32)
        self.correction = np.zeros(stencil.values)
        self.compression: Compression | None = None
        self._assemble(np.zeros(stencil.faces + 1), np.empty(cells, np.float32))
        column = np.where(
            stencil.cell_neighbour < cells, stencil.cell_neighbour, np.arange(cells, dtype=np.uint32)[:, None]
        )
        start = SLOTS * np.arange(cells + 1, dtype=np.uint32)
        self.multigrid = Multigrid(Matrix(start, column.ravel(), self._coupling.ravel(), self._row_sum))

    def _assemble(self, flux: Array, right: Array) -> None:
        s = self._stencil
        _assemble(s.cell_face, s.cell_neighbour, flux, self._mobility, self._coupling, self._row_sum, right)

    def balance(self, flux: Array, reduction: float, most_cycles: int) -> float:
        """Correct the fluxes alone; return the sum of the cells' imbalances before."""
        s = self._stencil
        self._assemble(flux, self.multigrid.right)
        self.multigrid.update()
        imbalance = self.multigrid.solve(reduction, most_cycles, self.correction)
        _correct_flux(s.owner, s.neighbour, self._mobility, self.correction, flux)
        return imbalance

    def _balance_gas(self, flux: Array, compression: Compression) -> float:
        s = self._stencil
        compression.weigh(self._conductance, self._mobility)
        self._assemble(flux, self.multigrid.right)
        compression.add_to(self._coupling, self._row_sum)
        self.multigrid.update()
        imbalance = self.multigrid.solve_unsymmetric(_REDUCTION, _MOST_CYCLES, self.correction)
        _correct_flux(s.owner, s.neighbour, self._mobility, self.correction, flux)
        compression.correct(self.correction)
        return imbalance

    def correct(self, state: FlowState, momentum: Momentum, controls: Controls) -> float:
        """Correct fluxes, velocity and pressure; return the sum of the cells' imbalances before."""
        s = self._stencil
        _predict_flux(
            s.owner, s.neighbour, s.first_wall, s.geometry, self._conductance, state.flow,
            state.gradient, momentum.response, momentum.skew_flux, state.flux, self._mobility,
        )  # fmt: skip
        if self.compression:
            imbalance = self._balance_gas(state.flux, self.compression)
        else:
            imbalance = self.balance(state.flux, _REDUCTION, _MOST_CYCLES)
        _correct_cells(
            s.cell_face, s.cell_neighbour, s.gradient_weight, self._mobility, momentum.response, self.correction,
            momentum.system.coupling, s.volume, controls.pressure_boost, state.flow,
        )  # fmt: skip
        return imbalance
