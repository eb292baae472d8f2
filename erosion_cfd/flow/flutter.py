"""A few cells, mostly thin ones at an edge, may swing for ever. They alone get more damping, which moves no answer."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import CHUNKS, SLOTS, chunk
from erosion_cfd.jit import kernel, prange, serial
from erosion_cfd.vectors import dot, minus, put, row

_OUTLIER = 5.0
"""A cell flutters if it turns back by this many times the root-mean-square change."""
_FIRST, _GROWTH, _MOST = 0.05, 1.5, 2.0


@kernel
def _measure(flow: Array, before: Array, change: Array, swing: Array, sums: Array) -> None:
    for part in prange(CHUNKS):
        first, last = chunk(part, len(swing))
        total = 0.0
        for c in range(first, last):
            latest = minus(row(flow, c, 0), row(before, c, 0))
            swing[c] = -dot(latest, row(change, c, 0))
            put(change[c], latest)
            total += dot(latest, latest)
        sums[part] = total


@serial
def _damp(fluttering: Array, cell_neighbour: Array, damping: Array, first: float, growth: float, most: float) -> None:
    for c in fluttering:
        damping[c] = min(max(growth * damping[c], first), most)
    for c in fluttering:
        for j in range(SLOTS):
            if cell_neighbour[c, j] < len(damping):
                damping[cell_neighbour[c, j]] = max(damping[cell_neighbour[c, j]], 0.5 * damping[c])


class Flutter:
    def __init__(self, state: FlowState) -> None:
        self._state, cells = state, state.stencil.cells
        self._before = state.velocity[:cells].astype(np.float32)
        self._change, self._swing = np.zeros((cells, 3), np.float32), np.zeros(cells, np.float32)

    def damp(self) -> None:
        """Call after each stretch of plain iterations."""
        state, sums = self._state, np.empty(CHUNKS)
        _measure(state.flow, self._before, self._change, self._swing, sums)
        self._before[:] = state.velocity[: state.stencil.cells]
        fluttering = np.flatnonzero(self._swing > _OUTLIER**2 * sums.sum() / len(self._swing))
        _damp(fluttering, state.stencil.cell_neighbour, state.damping, _FIRST, _GROWTH, _MOST)
