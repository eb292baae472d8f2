"""The linear system of a transported quantity, and Gauss-Seidel sweeps that give the same answer on any threads.

Residuals are summed in double precision and only the change is solved for, so single precision costs no accuracy.
"""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.stencil import SLOTS, Stencil
from erosion_cfd.jit import inline, kernel, prange
from erosion_cfd.lanes import load, packed, store

_FEW_SLABS, _MOST_SLABS = 8, 64
_FEWEST_ROWS, _USUAL_ROWS = 500, 2000
"""Of a slab. Below the first it is not worth a thread. Thinner slabs carry news less far in a sweep."""


def slab_bounds(rows: int, bandwidth: int) -> Array:
    """Cut rows into slabs that touch only the next one, so that every other slab can be swept at once."""
    room = min(rows // max(bandwidth, _FEWEST_ROWS), max(rows // _USUAL_ROWS, _FEW_SLABS), _MOST_SLABS)
    slabs = 2 ** int(np.log2(room)) if room >= 4 else 1
    return np.linspace(0, rows, slabs + 1).astype(np.uint32)


@inline
def slab_row(bounds: Array, slab: int, step: int, backward: bool) -> np.uint32:
    """The row that a sweep visits at this step."""
    return np.uint32(bounds[slab + 1] - 1 - step if backward else bounds[slab] + step)


@kernel
def _sweep(
    bounds: Array, cell_neighbour: Array, coupling: Array, inverse: Array, residual: Array, sweeps: int, change: Array
) -> None:
    for c in prange(len(inverse)):
        store(change, 4 * c, packed((0, 0, 0, 0)))
    for stage in range(2 * sweeps):
        backward = stage // 2 % 2 == 1
        colour = 1 - stage % 2 if backward else stage % 2
        for pair in prange((len(bounds) - colour) // 2):
            slab = 2 * pair + colour
            for step in range(bounds[slab + 1] - bounds[slab]):
                c = slab_row(bounds, slab, step, backward)
                odd, even = load(residual, 4 * c, 4), packed((0, 0, 0, 0))  # two sums do not wait for each other
                for j in range(0, SLOTS, 2):
                    odd = odd + coupling[c, j] * load(change, 4 * cell_neighbour[c, j], 4)
                    even = even + coupling[c, j + 1] * load(change, 4 * cell_neighbour[c, j + 1], 4)
                store(change, 4 * c, (odd + even) * load(inverse, 4 * c, 4))


class Transport:
    """Up to three equations that differ in their diagonals only: change/inverse - Σ coupling change = residual.

    Each has a lane, and the fourth stays zero.
    """

    def __init__(self, stencil: Stencil) -> None:
        cells, interior = stencil.cells, slice(stencil.first_inlet)
        self._neighbour = stencil.cell_neighbour
        self._bounds = slab_bounds(cells, int((stencil.neighbour[interior] - stencil.owner[interior]).max(initial=1)))
        self.conductance = stencil.conductance_without(stencil.outlet, stencil.wall)
        self.coupling = np.zeros((cells, SLOTS), np.float32)
        self.inverse = np.zeros((cells, 4), np.float32)
        self.residual = np.zeros((cells, 4), np.float32)
        self.change = np.zeros((stencil.values, 4), np.float32)

    def solve(self, sweeps: int) -> None:
        """Sweep downstream and upstream in turn, from a change of zero."""
        _sweep(self._bounds, self._neighbour, self.coupling, self.inverse, self.residual, sweeps, self.change)
