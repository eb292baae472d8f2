"""The smooth wall that the mesh's facets stand for.

A grain that skims a faceted wall would hit every ridge, and the wear would follow the mesh. So each wall face gets a
quadratic patch through its own corners and those of its neighbours, and each cell gets the patch nearest to it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.mesh.cells import unit as unit_rows
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.facets import CREASE, four_corners
from erosion_cfd.vectors import Vector, across, cross, dot, get, minus, plus, put, unit

_PAST_EDGE = math.cos(math.radians(25))
_OWN_WEIGHT = 30.0
_SMOOTH, _TILTED = 0.003, math.radians(0.3)
"""A face may lie by a crease if the misfit is this share of its half-width, and does if one side tilts it so far."""
_SIDES = 16


class Patches(NamedTuple):
    """Per wall face. The height above the wall at offset r from `origin` is normal . r - r . curvature r / 2."""

    origin: Array
    normal: Array
    curvature: Array
    bulge: Array
    """How far the patch strays from the face's plane."""


class Nearest(NamedTuple):
    """Per cell: its nearest wall face, and the wall there as a patch about the cell's centre."""

    face: Array
    distance: Array
    """To the facets, which is the distance that the flow solver sees."""
    height: Array
    normal: Array
    curvature: Array


def fit_patches(grid: Grid) -> Patches:
    """Fit the wall's height over each face by least squares."""
    nodes, centre = four_corners(grid.face_nodes[grid.wall]), grid.face_centre[grid.wall]
    normal = -unit_rows(grid.face_area[grid.wall])
    sides = grid.points[nodes] - grid.points[np.roll(nodes, 1, axis=1)]
    longest = sides[np.arange(len(nodes)), (sides**2).sum(axis=2).argmax(axis=1)]
    second = unit_rows(np.cross(normal, longest))
    frame = np.stack([np.cross(second, normal), second, normal], axis=1)
    own = (grid.points[nodes] - centre[:, None]) @ frame.mT
    half = np.abs(own[..., :2]).max(axis=1)
    frame[:, :2] /= half[..., None]  # the fit is well conditioned on a face of any shape

    face, node, weight = _stencils(nodes, normal, len(grid.points))
    x, y, z = np.einsum("pij,pj->ip", frame[face], grid.points[node] - centre[face])
    stencil = _Stencil(face, x, y, z, weight / (1 + x**2 + y**2) ** 2)
    fit = _fit_beside_creases(stencil, half, own[..., :2] / half[:, None])

    tangents = frame[:, :2]
    curvature = tangents.mT @ fit[:, [[3, 4], [4, 5]]] @ tangents
    tilted = unit_rows(normal - np.einsum("fi,fij->fj", fit[:, 1:3], tangents))
    bulge = np.abs(fit[:, 0]) + np.abs(own[..., 2]).max(axis=1)
    return Patches(centre + fit[:, :1] * normal, tilted, curvature, bulge)


class _Stencil(NamedTuple):
    """Nodes round each face: x and y in its half-widths, and z above its plane."""

    face: Array
    x: Array
    y: Array
    z: Array
    weight: Array

    def fit(self) -> tuple[Array, Array]:
        """Per face, the coefficients of 1, x, y, x²/2, xy and y²/2, and the root mean square of the misfit."""
        face, x, y, z, weight = self
        terms = np.stack([np.ones_like(x), x, y, x * x / 2, x * y, y * y / 2])
        matrix = np.array([[np.bincount(face, weight * a * b) for a in terms] for b in terms]).T
        matrix += np.diag([0, 0, 0, 1e-4, 1e-4, 1e-4])  # a strip one face wide is flat across
        right = np.array([np.bincount(face, weight * a * z) for a in terms]).T
        fit = np.linalg.solve(matrix, right[..., None])[..., 0]
        misfit = (weight > 0) * (z - np.einsum("kp,pk->p", terms, fit[face])) ** 2 / (1 + x**2 + y**2)
        return fit, np.sqrt(np.bincount(face, misfit) / np.bincount(face, weight > 0))


def _fit_beside_creases(stencil: _Stencil, half: Array, corners: Array) -> Array:
    """A patch that spans a shallow crease is a hump, which catches grains. It is fitted from its flatter side."""
    fit, misfit = stencil.fit()
    doubtful = misfit > _SMOOTH * half.min(axis=1)
    if not doubtful.any():
        return fit
    near = _Stencil(*(column[doubtful[stencil.face]] for column in stencil))
    near = near._replace(face=(np.cumsum(doubtful) - 1)[near.face])
    whole, half, corners = fit[doubtful], half[doubtful], corners[doubtful]
    best, least = whole.copy(), np.full(len(whole), np.inf)
    for angle in np.arange(_SIDES) * 2 * np.pi / _SIDES:
        way = np.array([np.cos(angle), np.sin(angle)])
        beyond = near.x * way[0] + near.y * way[1] > (corners @ way).max(axis=1)[near.face] + 0.05
        trial, left = near._replace(weight=near.weight * ~beyond).fit()
        score = left + 0.1 * np.linalg.norm(trial[:, 3:], axis=1)
        better = (score < least) & (left < misfit[doubtful] / 3)
        best[better], least[better] = trial[better], score[better]
    change, bends = np.abs(best - whole), np.s_[:, [3, 5]]
    tilted = np.linalg.norm(change[:, 1:3] / half, axis=1) > _TILTED
    flattened = (change[bends] > np.maximum(_TILTED * half, np.abs(whole[bends]) / 2)).any(axis=1)
    fit[doubtful] = np.where((tilted | flattened)[:, None], best, whole)
    return fit


def _stencils(nodes: Array, normal: Array, points: int) -> tuple[Array, Array, Array]:
    """Each face with the nodes of the faces that touch it on the same side of any edge, and their weights."""
    count = len(nodes)
    corners = csr_array((np.ones(nodes.size), (np.repeat(np.arange(count), 4), nodes.ravel())), shape=(count, points))
    touching = (corners @ corners.T).tocoo()
    kept = np.einsum("ij,ij->i", normal[touching.row], normal[touching.col]) > CREASE
    smooth = csr_array((np.ones(kept.sum()), (touching.row[kept], touching.col[kept])), shape=(count, count))
    weights = ((smooth @ corners).sign() + _OWN_WEIGHT * corners.sign()).tocoo()
    return weights.row, weights.col, weights.data


def nearest_wall(grid: Grid, patches: Patches, neighbours: Array) -> Nearest:
    """`neighbours` is (cells, 6), negative at the boundary."""
    owners = grid.owner[grid.wall].astype(np.int64)
    face, foot = np.full(grid.cells, -1), np.zeros((grid.cells, 3))
    corners = grid.points[four_corners(grid.face_nodes[grid.wall])]
    work = np.full(grid.cells, np.inf), np.empty(grid.cells, np.int64), *np.zeros((2, grid.cells), bool)
    _spread(corners, owners, grid.cell_centre, neighbours, face, foot, *work)
    away = grid.cell_centre - foot
    distance = np.linalg.norm(away, axis=1)

    offset, curvature = grid.cell_centre - patches.origin[face], patches.curvature[face]
    turn = np.einsum("cij,cj->ci", curvature, offset)
    height = np.einsum("ci,ci->c", patches.normal[face] - turn / 2, offset)
    normal = patches.normal[face] - turn
    # Beyond a sharp outer edge the wall is that edge, and a grain meets the plane that touches it.
    past = np.einsum("ci,ci->c", patches.normal[face], away) < _PAST_EDGE * distance
    past[owners] = False
    height[past], normal[past], curvature[past] = distance[past], unit_rows(away[past]), 0
    return Nearest(face, distance, height, normal, curvature)


@inline
def _foot(corners: Array, face: int, point: Vector) -> Vector:
    """The point of a face that is nearest to this one."""
    first = get(corners[face, 0])
    normal = unit(cross(minus(get(corners[face, 2]), first), minus(get(corners[face, 3]), get(corners[face, 1]))))
    # A warped face's plane lies halfway between its diagonals. One through a corner may pass a thin cell's centre.
    middle = plus(first, 0.5, minus(get(corners[face, 1]), first))
    best, least = plus(middle, 1.0, across(minus(point, middle), normal)), np.inf
    for k in range(4):
        start = get(corners[face, k])
        side, arm = minus(get(corners[face, (k + 1) % 4]), start), minus(point, start)
        if dot(cross(side, arm), normal) < 0:
            on_side = plus(start, min(max(dot(arm, side) / dot(side, side), 0.0), 1.0), side)
            gap = minus(point, on_side)
            if dot(gap, gap) < least:
                best, least = on_side, dot(gap, gap)
    return best


@serial
def _spread(
    corners: Array, owners: Array, centres: Array, neighbours: Array, face: Array, foot: Array,
    least: Array, queue: Array, waiting: Array, fixed: Array,
) -> None:  # fmt: skip
    """Offer each cell's nearest face to its neighbours until none finds a nearer one. Wall cells keep their own."""
    count = len(centres)
    seed = head = tail = 0
    while seed < len(owners) or head < tail:
        seeding = seed < len(owners)
        source = 0 if seeding else queue[head % count]
        offer = seed if seeding else face[source]
        for j in range(1 if seeding else 6):
            c = owners[seed] if seeding else neighbours[source, j]
            if c < 0 or face[c] == offer or (fixed[c] and not seeding):
                continue
            point = _foot(corners, offer, get(centres[c]))
            gap = minus(get(centres[c]), point)
            if dot(gap, gap) < 0.999 * least[c]:
                least[c], face[c], fixed[c] = dot(gap, gap), offer, seeding
                put(foot[c], point)
                if not waiting[c]:
                    waiting[c], queue[tail % count] = True, c
                    tail += 1
        if seeding:
            seed += 1
        else:
            waiting[source] = False
            head += 1
