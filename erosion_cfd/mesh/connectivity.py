"""From cells to the faces, numbering and geometry that finite volumes need."""

import hashlib

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import (
    INLET,
    OUTLET,
    WALL,
    Cells,
    corner_count,
    face_geometry,
    faces_of,
    find_faces,
    pair_faces,
    place,
)
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.problems import InputError


def build_grid(cells: Cells) -> Grid:
    """Connect, number and measure the cells. Raises InputError for a mesh that cannot be solved on."""
    faces, source = faces_of(cells.nodes)
    first, second, outer = pair_faces(cells.points, faces)
    patch = np.append(cells.patch, WALL)[find_faces(faces[outer], cells.faces)]
    for number, name in ((INLET, "inlet"), (OUTLET, "outlet")):
        if not (patch == number).any():
            raise InputError(f"geometry.{name}: has no face on the mesh's boundary. Name an open end of the fluid.")

    order = _layers_from_inlet(cells, source[first], source[second], source[outer[patch == INLET]])
    source = np.argsort(order).astype(np.int32)[source]
    swap = source[first] > source[second]
    first, second = np.where(swap, second, first), np.where(swap, first, second)
    inner = np.argsort(source[first].astype(np.int64) << 32 | source[second], kind="stable")
    by_patch = np.lexsort((source[outer], np.minimum(patch, WALL)))
    kept = np.concatenate([first[inner], outer[by_patch]])
    faces, owner, neighbour, patch = faces.take(kept, axis=0), source[kept], source[second[inner]], patch[by_patch]

    nodes = cells.nodes[order].astype(np.int32)
    face_centre, face_area = face_geometry(cells.points, faces)
    cell_centre, volume = cell_geometry(cells.points, nodes, face_centre, face_area, owner, neighbour)
    regions, wall_region = np.unique(patch[patch >= WALL] - WALL, return_inverse=True)
    return Grid(
        points=cells.points,
        cell_nodes=nodes,
        cell_centre=cell_centre,
        volume=volume,
        face_nodes=faces,
        face_centre=face_centre,
        face_area=face_area,
        owner=owner,
        neighbour=neighbour,
        cell_faces=_cell_faces(owner, neighbour, len(nodes)),
        inlet_faces=int((patch == INLET).sum()),
        outlet_faces=int((patch == OUTLET).sum()),
        wall_region=wall_region.astype(np.int32),
        regions=[cells.regions[region] for region in regions],
        mesh_hash=hashlib.sha256(b"".join(a.tobytes() for a in (cells.points, nodes, patch))).hexdigest()[:16],
    )


def _layers_from_inlet(cells: Cells, left: Array, right: Array, seeds: Array) -> Array:
    """Cells in breadth-first order from the whole inlet, which keeps neighbours about one cross-section apart."""
    count = len(cells.nodes)
    rows, columns = np.concatenate([left, right]), np.concatenate([right, left])
    links = np.sort(rows.astype(np.int64) << 32 | columns)
    beside = np.full((count, 6), count, np.int32)  # each cell's neighbours, the lowest first
    beside[np.arange(6) < np.bincount(rows, minlength=count)[:, None]] = links & 0xFFFFFFFF
    is_new, layers, reached = np.arange(count + 1) < count, [], np.sort(seeds)
    while len(reached := reached[is_new[reached]]):
        layers.append(layer := reached[np.sort(np.unique(reached, return_index=True)[1])])
        is_new[layer], reached = False, beside[layer].ravel()
    order = np.concatenate(layers)
    if len(order) < count:
        stray = np.setdiff1d(np.arange(count), order)
        raise InputError(
            f"geometry.file: the mesh is in separate pieces; {len(stray)} cells, one at "
            f"{place(cells.points[cells.nodes[stray[0], 0]])}, share no face with those of the inlet. "
            "Remove them, or join the pieces so that they share their faces."
        )
    return order


def cell_geometry(
    points: Array, nodes: Array, centre: Array, area: Array, owner: Array, neighbour: Array
) -> tuple[Array, Array]:
    """Centroids and volumes, from the pyramids that join each face to its cell's mean corner."""
    count = len(nodes)
    corners, inner = np.ascontiguousarray(nodes.T), len(neighbour)
    with_origin = np.vstack([points, np.zeros(3)]).T.copy()  # the padding then adds nothing
    apex = np.array([axis.take(corners).sum(axis=0) for axis in with_origin]) / corner_count(nodes)
    centre, area = centre.T.copy(), area.T.copy()
    volume, moment = np.zeros(count), np.zeros((3, count))
    for cell, faces, sign in ((owner.astype(np.intp), None, 1.0), (neighbour.astype(np.intp), inner, -1.0)):
        arm = centre[:, :faces] - apex.take(cell, axis=1)
        pyramid = sign / 3 * np.einsum("ij,ij->j", arm, area[:, :faces])
        volume += np.bincount(cell, pyramid, count)
        arm *= 0.75 * pyramid
        moment += [np.bincount(cell, part, count) for part in arm]
    if not (volume > 0).all():
        raise inverted(apex.T[~(volume > 0)])
    return (apex + moment / volume).T.copy(), volume


def inverted(centres: Array) -> InputError:
    """The refusal of the cells at these places."""
    return InputError(
        f"geometry: {len(centres)} cell(s) are inverted or flat, the first at {place(centres[0])}. "
        "Repair the mesh or simplify the shape there."
    )


def _cell_faces(owner: Array, neighbour: Array, count: int) -> Array:
    cell = np.concatenate([neighbour, owner])
    face = np.concatenate([np.arange(len(neighbour), dtype=np.int32), np.arange(len(owner), dtype=np.int32)])
    order = np.argsort(cell, kind="stable")
    table = np.full((count, 6), -1, np.int32)
    table[np.arange(6) < np.bincount(cell, minlength=count)[:, None]] = face[order]
    return table
