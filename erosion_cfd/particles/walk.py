"""Moving a grain along a straight line, from cell to cell, until it meets the wall.

A grain always belongs to a cell and changes it only through a face, so it cannot be lost through a wall. Each face
counts as one plane. Where warped faces leave slivers between cells, the grain may stand just outside its own.
"""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.lanes import Lanes, least, load
from erosion_cfd.particles.structs import FACES, TO_WALL, Struct
from erosion_cfd.vectors import Vector, dot, get, minus, plus, put, size, unit

CLEAR = 0
"""What `walk` met, when it is none of the boundaries in `structs`."""

_STALLED = 12
"""So many crossings without headway mean that the line runs along an edge, and is being handed round it."""
_MOST_CROSSINGS = 100_000


@inline
def bent(cell: Struct, r: Vector) -> Vector:
    """The wall's curvature times a vector."""
    k = cell.curvature
    return (
        k[0] * r[0] + k[3] * r[1] + k[4] * r[2],
        k[3] * r[0] + k[1] * r[1] + k[5] * r[2],
        k[4] * r[0] + k[5] * r[1] + k[2] * r[2],
    )


@inline
def above_wall_at(cell: Struct, r: Vector) -> tuple[float, Vector]:
    """The height above the smooth wall at this offset from the centre, and its gradient, a near unit vector."""
    normal, turn = (cell.normal[0], cell.normal[1], cell.normal[2]), bent(cell, r)
    return cell.height + dot(plus(normal, -0.5, turn), r), minus(normal, turn)


@inline
def above_wall(cell: Struct, position: Vector) -> tuple[float, Vector]:
    return above_wall_at(cell, minus(position, get(cell.centre)))


@inline
def face_slope(cell: Struct, j: int) -> Vector:
    return np.float64(cell.slope[0, j]), np.float64(cell.slope[1, j]), np.float64(cell.slope[2, j])


@inline
def rise(cell: Struct, r: Vector) -> Lanes:
    """The change of each face's function over a displacement."""
    x, y, z = load(cell.slope, 0, FACES), load(cell.slope, FACES, FACES), load(cell.slope, 2 * FACES, FACES)
    return r[0] * x + r[1] * y + r[2] * z


@inline
def is_aloft(cell: Struct, position: Vector, diameter: float) -> bool:
    """Whether a grain is its own radius clear of the smooth wall, and of any other wall of a cell in a corner."""
    r = minus(position, get(cell.centre))
    for j in range(6):
        if cell.beyond[j] <= TO_WALL and cell.beyond[j] != TO_WALL - cell.face:
            slope = face_slope(cell, j)
            if cell.margin[j] + dot(slope, r) < diameter * size(slope):
                return False
    return above_wall(cell, position)[0] > diameter


@inline
def _contact(cell: Struct, position: Vector, path: Vector, radius: float) -> float:
    """The share of the path after which a grain first presses on the smooth wall, or infinity."""
    height, normal = above_wall(cell, position)
    gap, climb, droop = max(height - radius, 0.0), dot(normal, path), dot(path, bent(cell, path))
    square = climb * climb + 2 * droop * gap
    if square < 0:
        return np.inf
    if climb < 0:
        return 2 * gap / (math.sqrt(square) - climb)
    return (math.sqrt(square) + climb) / droop if droop > 0 else np.inf


@inline
def _exit(cell: Struct, r: Vector, path: Vector, behind: float) -> tuple[float, int]:
    """The share of the path, at most 1, after which it leaves the cell, and through which face.

    Inner faces that it has passed by the share `behind` are ignored.
    """
    inside = np.maximum(load(cell.margin, 0, FACES) + rise(cell, r), 1e-20)
    share = np.minimum(inside / np.maximum(-rise(cell, path), 1e-30), 1)
    if behind >= 0:
        share = np.where((share <= behind + 1e-6) & (load(cell.beyond, 0, FACES) >= 0), 1, share)
    return least(share)


@inline
def walk(cells: Array, grain: Struct, path: Vector, radius: float) -> tuple[float, int, Vector]:
    """Move the grain, and return the share of the path done, what it met, and the wall's normal there.

    It meets the smooth wall one radius from it. With an infinitely negative radius only the mesh's faces stop it.
    """
    start, c = get(grain.position), grain.cell
    done, met, normal, stalled = 0.0, CLEAR, (0.0, 0.0, 0.0), 0
    for _ in range(_MOST_CROSSINGS):
        cell = cells[c]
        leaves, through = _exit(cell, minus(start, get(cell.centre)), path, done if stalled >= _STALLED else -1.0)
        stalled = stalled + 1 if leaves <= done + 1e-6 else 0
        leaves = max(leaves, done)
        if cell.clearance < radius:
            touches = done + _contact(cell, plus(start, done, path), path, radius)
            if touches <= leaves:
                done, met = touches, TO_WALL - cell.face
                normal = above_wall(cell, plus(start, done, path))[1]
                break
        done = leaves
        if leaves == 1:
            break
        if cell.beyond[through] < 0:
            met, normal = cell.beyond[through], face_slope(cell, through)
            break
        c = np.uint64(cell.beyond[through])
    put(grain.position, plus(start, done, path))
    grain.cell = c
    return done, met, unit(normal) if met != CLEAR else normal


@serial
def measure_passages(cells: Array, grain: Struct, owners: Array, starts: Array, paths: Array, share: Array) -> None:
    """The share of each path, from a point in a cell, that is free of walls; infinite if it meets none."""
    for i in range(len(share)):
        put(grain.position, get(starts[i]))
        grain.cell = owners[i]
        done, met, _ = walk(cells, grain, get(paths[i]), -np.inf)
        share[i] = done if met <= TO_WALL else np.inf
