"""A volume mesh as meshers and file readers hand it over, and the faces of its four cell types."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.problems import InputError

INLET, OUTLET, WALL = 0, 1, 2
"""Patch numbers. Wall region i is WALL + i."""
_FACES_AT_ONCE = 2_000
"""So few that their corners stay in the processor's cache."""


class CellType(NamedTuple):
    name: str
    gmsh: int
    faces: tuple[tuple[int, int, int, int], ...]
    """Corners of each face, anticlockwise seen from outside; a triangle ends with -1."""
    mirror: tuple[int, ...]
    """The order of corners that turns the cell inside out."""


CELL_TYPES = {
    4: CellType("tetrahedra", 4, ((0, 2, 1, -1), (0, 1, 3, -1), (0, 3, 2, -1), (1, 2, 3, -1)), (0, 2, 1, 3)),
    5: CellType(
        "pyramids", 7, ((0, 3, 2, 1), (0, 1, 4, -1), (1, 2, 4, -1), (2, 3, 4, -1), (3, 0, 4, -1)), (0, 3, 2, 1, 4)
    ),
    6: CellType(
        "prisms", 6, ((0, 2, 1, -1), (3, 4, 5, -1), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)), (3, 4, 5, 0, 1, 2)
    ),
    8: CellType(
        "hexahedra",
        5,
        ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
        (4, 5, 6, 7, 0, 1, 2, 3),
    ),
}
"""By number of corners, in gmsh's order."""


class Cells(NamedTuple):
    """Cells in metres with their named boundary. A boundary face that is not listed is wall, of the first region."""

    points: Array
    nodes: Array
    """(cells, 8), padded with -1."""
    faces: Array
    """(listed boundary faces, 4), padded with -1, either way round."""
    patch: Array
    """Per listed face: INLET, OUTLET, or WALL + its region."""
    regions: tuple[str, ...] = ("body",)


def padded(nodes: Array, width: int) -> Array:
    """Fill each row of node numbers up to `width` with -1."""
    return np.pad(nodes.astype(np.int32), ((0, 0), (0, width - nodes.shape[1])), constant_values=-1)


def corner_count(nodes: Array) -> Array:
    return (nodes >= 0).sum(axis=1)


def faces_of(nodes: Array) -> tuple[Array, Array]:
    """Every face of every cell, pointing outwards, and the cell that it came from."""
    corners = corner_count(nodes)
    faces, cells = [], []
    for count, kind in CELL_TYPES.items():
        chosen = np.flatnonzero(corners == count).astype(np.int32)
        faces.append(padded(nodes[chosen], 9)[:, np.array(kind.faces)].reshape(-1, 4))
        cells.append(np.repeat(chosen, len(kind.faces)))
    return np.concatenate(faces), np.concatenate(cells)


def face_keys(faces: Array) -> Array:
    """A 64-bit hash of each face's set of nodes, which sorts several times faster than the rows themselves."""
    keys = np.zeros(len(faces), np.uint64)
    for column in faces.T:
        mixed = (column + 2).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
        keys += mixed ^ (mixed >> np.uint64(29))
    return keys


def pair_faces(points: Array, faces: Array) -> tuple[Array, Array, Array]:
    """Rows of `faces`: one side and the other of each shared face, and those on the boundary."""
    keys = face_keys(faces)
    order = np.argsort(keys).astype(np.int32)
    keys = keys[order]
    same = keys[1:] == keys[:-1]
    crowded = same[1:] & same[:-1]
    if crowded.any():
        raise InputError(
            f"geometry.file: more than two cells share a face at {place(points[faces[order[crowded.argmax()], 0]])}. "
            "Remove the doubled or overlapping cells. MSH 2.2 doubles a volume that is in two groups; MSH 4.1 does not."
        )
    shared = np.append(same, False) | np.append(False, same)
    one, other = order[:-1][same], order[1:][same]
    return np.minimum(one, other), np.maximum(one, other), order[~shared]


def boundary_of(points: Array, nodes: Array) -> Array:
    """The faces that belong to one cell only, pointing outwards."""
    faces = faces_of(nodes)[0]
    return faces[np.sort(pair_faces(points, faces)[2])]


def find_faces(faces: Array, among: Array) -> Array:
    """The row of `among` that has the nodes of each face, or -1."""
    if not len(among):
        return np.full(len(faces), -1)
    keys, known = face_keys(faces), face_keys(among)
    order = np.argsort(known, kind="stable")
    found = order[np.searchsorted(known[order], keys).clip(max=len(known) - 1)]
    return np.where(known[found] == keys, found, -1)


def face_geometry(points: Array, faces: Array) -> tuple[Array, Array]:
    """Centroids and area vectors. A warped quadrangle counts as four triangles round its mean corner."""
    centre, area = np.empty((len(faces), 3)), np.empty((len(faces), 3))
    for start in range(0, len(faces), _FACES_AT_ONCE):
        part = slice(start, start + _FACES_AT_ONCE)
        nodes = np.where(faces[part] < 0, faces[part, :1], faces[part])
        corners = points.take(nodes.T, axis=0).transpose(0, 2, 1).copy()  # by corner, axis and face
        middle = corners.mean(axis=0)
        corners -= middle
        following = np.roll(corners, -1, axis=0)
        (x, y, z), (u, v, w) = corners.swapaxes(0, 1), following.swapaxes(0, 1)
        pieces = 0.5 * np.stack([y * w - z * v, z * u - x * w, x * v - y * u], axis=1)
        whole = pieces.sum(axis=0)
        weight = np.einsum("ijf,jf->if", pieces, whole)
        total = np.maximum(weight.sum(axis=0), 1e-300)
        area[part], centre[part] = (
            whole.T,
            (middle + np.einsum("if,ijf->jf", weight, corners + following) / (3 * total)).T,
        )
    return centre, area


def signed_volumes(points: Array, block: Array) -> Array:
    """Of cells of one type; negative for one that is inside out."""
    volume = np.empty(len(block))
    for start in range(0, len(block), 50_000):
        part = block[start : start + 50_000]
        faces, cell = faces_of(padded(part, 8))
        centre, area = face_geometry(points, faces)
        volume[start : start + 50_000] = np.bincount(cell, dot(centre - points[part[cell, 0]], area)) / 3
    return volume


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Sum the rows of `values` that share an index."""
    return np.stack([np.bincount(index, column, size) for column in values.T], axis=1)


def dot(left: Array, right: Array) -> Array:
    return np.einsum("...i,...i->...", left, right)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def place(point: Array) -> str:
    """A position for a message."""
    return "({:g}, {:g}, {:g}) mm".format(*(np.round(1000 * np.asarray(point), 2) + 0.0))
