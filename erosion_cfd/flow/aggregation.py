"""Coarse levels for multigrid: rows are paired along their strongest couplings, twice over."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import serial


class Matrix(NamedTuple):
    """Compressed rows of positive couplings. The diagonal is their sum plus `row_sum`, which links to fixed values."""

    start: Array
    column: Array
    coupling: Array
    row_sum: Array


class Transfer(NamedTuple):
    """How a level maps to the next."""

    group: Array
    """Per fine row, its coarse row."""
    member_start: Array
    members: Array
    """The fine rows, sorted by group."""
    target: Array
    """Per fine entry, the coarse entry that it adds to, or -1 within a group."""


@serial
def _pair(start: Array, column: Array, coupling: Array, group: Array) -> int:
    """Number the pairs in row order, which keeps the band narrow. A row left over joins its strongest neighbour."""
    count = 0
    for i in range(len(group)):
        if group[i] >= 0:
            continue
        free = taken = np.int64(-1)
        best_free = best_taken = 0.0
        for j in range(start[i], start[i + 1]):
            if group[column[j]] < 0 and coupling[j] > best_free:
                free, best_free = np.int64(column[j]), coupling[j]
            elif group[column[j]] >= 0 and coupling[j] > best_taken:
                taken, best_taken = np.int64(column[j]), coupling[j]
        if best_free < 0.25 * best_taken:
            group[i] = group[taken]
            continue
        group[i] = count
        if free >= 0:
            group[free] = count
        count += 1
    return count


@serial
def _merge(
    start: Array, column: Array, coupling: Array, group: Array, member_start: Array, members: Array, seen: Array,
    target: Array, coarse_start: Array, coarse_column: Array, coarse_coupling: Array,
) -> None:  # fmt: skip
    entries = 0
    for own in range(len(seen)):
        for member in range(member_start[own], member_start[own + 1]):
            for j in range(start[members[member]], start[members[member] + 1]):
                other = group[column[j]]
                if other == own:
                    target[j] = -1
                    continue
                if seen[other] < coarse_start[own]:
                    seen[other], coarse_column[entries] = entries, other
                    entries += 1
                target[j] = seen[other]
                coarse_coupling[seen[other]] += coupling[j]
        coarse_start[own + 1] = entries


def _collapse(matrix: Matrix, group: Array, count: int) -> tuple[Transfer, Matrix]:
    member_start = np.concatenate([[0], np.cumsum(np.bincount(group, minlength=count))]).astype(np.uint32)
    members = np.argsort(group, kind="stable").astype(np.uint32)
    transfer = Transfer(group.astype(np.uint32), member_start, members, np.empty(len(matrix.column), np.int32))
    start, column, coupling = (
        np.zeros(count + 1, np.uint32),
        np.empty_like(matrix.column),
        np.zeros_like(matrix.coupling),
    )
    _merge(*matrix[:3], *transfer[:3], np.full(count, -1), transfer.target, start, column, coupling)
    row_sum = np.bincount(group, matrix.row_sum, count).astype(np.float32)
    return transfer, Matrix(start, column[: start[-1]].copy(), coupling[: start[-1]].copy(), row_sum)


def coarsen(matrix: Matrix) -> tuple[Transfer, Matrix]:
    """The next level, with about a quarter of the rows."""
    pairs = np.full(len(matrix.row_sum), -1)
    paired = _collapse(matrix, pairs, _pair(*matrix[:3], pairs))[1]
    fours = np.full(len(paired.row_sum), -1)
    count = _pair(*paired[:3], fours)
    return _collapse(matrix, fours[pairs], count)
