"""Anderson acceleration: the next iterate combines the last few so as to cancel their remaining changes."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import CHUNKS, chunk
from erosion_cfd.jit import kernel, prange

_DEPTH = 6  # earlier iterates


@kernel
def _measure(flow: Array, before: Array, slot: int, count: int, changes: Array, sums: Array) -> None:
    """Record the velocity's change, and its products with the earlier ones."""
    cells = len(before)
    for part in prange(CHUNKS):
        first, last = chunk(part, cells)
        for c in range(first, last):
            for i in range(3):
                changes[slot, c, i] = flow[c, i] - before[c, i]
        for other in range(count):
            x = y = z = 0.0
            for c in range(first, last):
                x += changes[slot, c, 0] * changes[other, c, 0]
                y += changes[slot, c, 1] * changes[other, c, 1]
                z += changes[slot, c, 2] * changes[other, c, 2]
            sums[part, other] = x + y + z


@kernel
def _combine(weights: Array, slot: int, positive: tuple[int, int], last_output: Array, steps: Array, x: Array) -> None:
    """Record the step from the last output to x, then go back along the recorded steps by their weights."""
    for i in prange(len(x)):
        steps[slot, i], last_output[i] = x[i] - last_output[i], x[i]
        shift = np.float32(0.0)
        for other in range(len(weights)):
            shift -= weights[other] * steps[other, i]
        x[i] += min(max(shift, -0.5 * x[i]), x[i]) if positive[0] <= i < positive[1] else shift


class Anderson:
    """Call `mix` after each stretch of plain iterations."""

    def __init__(self, state: FlowState) -> None:
        self._state, self._calls = state, 0
        self._velocity = state.velocity[: state.stencil.cells]
        self._before = self._velocity.copy()
        self._changes = np.zeros((_DEPTH + 1, *self._velocity.shape), np.float32)
        self._products = np.zeros((_DEPTH + 1, _DEPTH + 1))
        self._last_output = state.unknowns.copy()
        self._steps = np.zeros((_DEPTH, len(state.unknowns)), np.float32)

    def mix(self) -> None:
        call, ring = self._calls, _DEPTH + 1
        count, sums = min(call + 1, ring), np.empty((CHUNKS, ring))
        _measure(self._state.flow, self._before, call % ring, count, self._changes, sums)
        self._products[call % ring, :count] = self._products[:count, call % ring] = sums[:, :count].sum(axis=0)
        recent = np.arange(call + 1 - count, call + 1)
        products = self._products[np.ix_(recent % ring, recent % ring)]
        weights = np.zeros(_DEPTH, np.float32)
        if count > 1 and np.isfinite(products).all() and products.diagonal().all():
            shares = np.linalg.solve(products + 1e-4 * np.diag(products.diagonal()), np.ones(count))
            weights[recent[1:] % _DEPTH] = np.cumsum(shares / shares.sum())[:-1]
        size = self._state.stencil.values
        _combine(weights, call % _DEPTH, (4 * size, 6 * size), self._last_output, self._steps, self._state.unknowns)
        self._before[:] = self._velocity
        self._calls += 1
