"""The grid and the flow, rearranged so that all that a grain needs of a cell lies in one record."""

import inspect
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from erosion_cfd.arrays import Array
from erosion_cfd.constants import C_MU
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.cells import corner_count, face_keys, padded, unit
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.facets import four_corners
from erosion_cfd.particles.fluid import reichardt_law
from erosion_cfd.particles.structs import CELL, FACES, INLET_TRIANGLE, NODE_COLUMNS, TO_INLET, TO_OUTLET, TO_WALL
from erosion_cfd.particles.surface import Nearest, fit_patches, nearest_wall
from erosion_cfd.problems import InputError

_LAGRANGIAN_TIME = 0.15
"""Lagrangian time scale over k / epsilon. Tracers then spread with the eddy viscosity over a Schmidt number of 0.9."""
_FRICTION_PER_ROOT_K = C_MU**0.25
_LAMINAR_WALL_UNITS = 60
"""Per bore. Any value reproduces the cells' velocities; this one is close to a parabola between them."""
_uncompiled_law = inspect.unwrap(reichardt_law)
"""numpy takes whole arrays, and needs no further compilation."""
_NEVER = 1e30
_PIECE = 8192
"""Cells handled at once, to bound the memory and stay in the cache."""

# Every cell is read as a hexahedron with some corners merged. Corner 4 z + 2 y + x lies where the functions 0, 2 and 4
# are x, y and z. Each function is given by the corners of the face where it vanishes. Where that face has shrunk to an
# edge or a point, function 3 is the sum of 0 and 1, and function 5 is one less function 4.
_CORNERS = {
    8: (0, 1, 3, 2, 4, 5, 7, 6),
    6: (0, 1, 2, 2, 3, 4, 5, 5),
    5: (0, 1, 3, 2, 4, 4, 4, 4),
    4: (0, 1, 2, 2, 3, 3, 3, 3),
}
_FACES = {
    8: ((0, 3, 7, 4), (1, 2, 6, 5), (0, 1, 5, 4), (3, 2, 6, 7), (0, 1, 2, 3), (4, 5, 6, 7)),
    6: ((0, 2, 5, 3), (1, 2, 5, 4), (0, 1, 4, 3), None, (0, 1, 2), (3, 4, 5)),
    5: ((0, 3, 4), (1, 2, 4), (0, 1, 4), (3, 2, 4), (0, 1, 2, 3), None),
    4: ((0, 2, 3), (1, 2, 3), (0, 1, 3), None, (0, 1, 2), None),
}


class Domain(NamedTuple):
    cells: Array
    nodes: Array
    inlet: Array


def build_domain(grid: Grid, flow: FlowField) -> Domain:
    if not len(grid.wall_region):
        raise InputError("geometry: has no wall, so nothing can wear. Check the inlet and the outlet.")
    cells = np.zeros(grid.cells, CELL)
    cells["centre"] = grid.cell_centre
    patches = fit_patches(grid)
    behind = np.concatenate(
        [
            np.full(grid.inlet_faces, TO_INLET),
            np.full(grid.outlet_faces, TO_OUTLET),
            TO_WALL - np.arange(len(patches.bulge)),
        ]
    )
    slack = np.concatenate([np.zeros(grid.wall.start), patches.bulge])
    corners, normals = corner_count(grid.cell_nodes), unit(grid.face_area)
    for count in _CORNERS:
        chosen = np.flatnonzero(corners == count)
        for start in range(0, len(chosen), _PIECE):
            _describe(grid, chosen[start : start + _PIECE], count, normals, behind, slack, cells)
    nearest = nearest_wall(grid, patches, np.ascontiguousarray(cells["beyond"][:, :6]))
    cells["face"] = nearest.face
    cells["layer"] = 2 * (nearest.distance[grid.owner[grid.wall]] + patches.bulge)[nearest.face]
    for start in range(0, grid.cells, _PIECE):
        piece = slice(start, start + _PIECE)
        _measure(grid, cells[piece], Nearest(*(array[piece] for array in nearest)), patches.bulge, flow.U[piece])
    return Domain(cells, _carry_flow(grid, flow, nearest.distance, cells), inlet_triangles(grid, flow, grid.inlet))


def _describe(grid: Grid, chosen: Array, count: int, normals: Array, behind: Array, slack: Array, cells: Array) -> None:
    """Fill in the faces of cells with `count` corners."""
    nodes, faces, centre = grid.cell_nodes[chosen, :count], grid.cell_faces[chosen], grid.cell_centre[chosen]
    keys = face_keys(grid.face_nodes[faces.ravel()]).reshape(faces.shape)
    offsets = grid.points[nodes] - centre[:, None]
    slope, level = np.zeros((len(chosen), FACES, 3)), np.zeros((len(chosen), FACES))
    margin, beyond = np.full_like(level, _NEVER), np.full(level.shape, TO_INLET)
    for j, on_face in enumerate(_FACES[count]):
        if on_face is None:
            slope[:, j] = slope[:, 0] + slope[:, 1] if j == 3 else -slope[:, 4]
            level[:, j] = level[:, 0] + level[:, 1] if j == 3 else 1 - level[:, 4]
            continue
        slot = (keys == face_keys(padded(nodes[:, on_face], 4))[:, None]).argmax(axis=1)
        face = faces[np.arange(len(chosen)), slot]
        owned = grid.owner[face] == chosen
        inward = normals[face] * np.where(owned, -1.0, 1.0)[:, None]
        height = np.einsum("ci,ci->c", inward, centre - grid.face_centre[face])
        far = np.einsum("ci,ci->c", inward, np.delete(offsets, on_face, axis=1).mean(axis=1)) + height
        scale = 1 / np.maximum(np.maximum(far, height), 1e-6 * np.cbrt(grid.volume[chosen]))
        slope[:, j], level[:, j] = inward * scale[:, None], height * scale
        margin[:, j] = (height + 1.5 * slack[face]) * scale
        inner = face < len(grid.neighbour)
        beyond[~inner, j] = behind[face[~inner] - len(grid.neighbour)]
        beyond[inner, j] = np.where(owned[inner], grid.neighbour[face[inner]], grid.owner[face[inner]])
    for name, values in (("slope", slope.mT), ("level", level), ("margin", margin), ("beyond", beyond)):
        cells[name][chosen] = values
    cells["corner"][chosen] = nodes[:, _CORNERS[count]]


def _measure(grid: Grid, cells: Array, nearest: Nearest, bulge: Array, velocity: Array) -> None:
    """Fill in the cells' sizes and their view of the wall."""
    offsets = grid.points[cells["corner"]] - cells["centre"][:, None]
    heights = np.einsum("cki,cki->ck", nearest.normal[:, None] - offsets @ nearest.curvature / 2, offsets)
    lowest = nearest.height + heights.min(axis=1)
    # No corner of a fluid cell is inside the wall. Where the patch says otherwise, it is used beyond its face.
    cells["height"] = nearest.height - np.minimum(lowest, 0)
    cells["clearance"] = np.maximum(lowest, 0) - 2 * bulge[nearest.face]
    cells["normal"] = nearest.normal
    cells["curvature"] = nearest.curvature[:, (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]
    cells["reach"] = np.sqrt(np.einsum("cki,cki->ck", offsets, offsets).max(axis=1))
    along = np.ptp(np.einsum("cki,ci->ck", offsets, unit(velocity)), axis=1)
    cells["stride"] = np.where(along > 0, np.maximum(along, 0.2 * cells["reach"]), cells["reach"])


def _carry_flow(grid: Grid, flow: FlowField, distance: Array, cells: Array) -> Array:
    """Fill in the cells' gradients, and return the flow at the nodes."""
    given = flow.settings
    turbulent = flow.k.any()
    density, viscosity = (flow.rho, flow.mu) if len(flow.rho) else (given.density, given.viscosity)
    cells["density"], cells["viscosity"] = density / given.density, viscosity / given.viscosity
    slowness = 1 / flow.sound if len(flow.rho) else np.zeros(grid.cells)
    wall_units = np.full(grid.cells, _LAMINAR_WALL_UNITS / given.bore)
    if turbulent:
        friction = _FRICTION_PER_ROOT_K * np.sqrt(flow.k, dtype=float)
        wall_units = np.maximum(wall_units, friction * density / viscosity)
    lagrangian_time = _LAGRANGIAN_TIME * flow.k / np.maximum(flow.epsilon, 1e-30)
    scaled = flow.U / _uncompiled_law(distance * wall_units)[:, None]
    rising = np.einsum("ci,ci->c", scaled, unit(cells["normal"]))
    fields = scaled, np.sqrt(2 / 3 * flow.k), lagrangian_time, wall_units, rising, slowness
    values = _to_nodes(grid) @ np.column_stack(fields)
    values[four_corners(grid.face_nodes[grid.wall]), 4] = 0
    cells["u_rms_slope"], cells["lagrangian_time_slope"] = _mean_slopes(grid, values[:, 3:5])
    cells["acceleration"] = _fitted_slope(grid, cells["beyond"][:, :6], flow.p) / -np.reshape(density, (-1, 1))
    return np.ascontiguousarray(values.reshape(-1, NODE_COLUMNS), np.float32)


def _to_nodes(grid: Grid) -> csr_array:
    """Averages by inverse volume, which interpolate linearly between layers of any thickness."""
    cell, slot = np.nonzero(grid.cell_nodes >= 0)
    node, weight = grid.cell_nodes[cell, slot], 1 / grid.volume[cell]
    weight /= np.bincount(node, weight)[node]
    return csr_array((weight, (node, cell)), shape=(len(grid.points), grid.cells))


def _mean_slopes(grid: Grid, fields: Array) -> list[Array]:
    """The mean gradient in each cell of fields that are interpolated between the nodes."""
    used = grid.face_nodes >= 0
    slopes = []
    for field in fields.T:
        on_face = (field[grid.face_nodes] * used).sum(axis=1) / used.sum(axis=1)
        sums = [
            np.bincount(grid.owner, part, grid.cells) - np.bincount(grid.neighbour, part[grid.interior], grid.cells)
            for part in on_face * grid.face_area.T
        ]
        slopes.append(np.transpose(sums / grid.volume))
    return slopes


def _fitted_slope(grid: Grid, neighbours: Array, field: Array) -> Array:
    """The gradient of a cell field, by least squares weighted for thin cells."""
    slope = np.empty((grid.cells, 3))
    for start in range(0, grid.cells, _PIECE):
        own = np.arange(start, min(start + _PIECE, grid.cells))[:, None]
        other = np.where(neighbours[own[:, 0]] < 0, own, neighbours[own[:, 0]])
        span = grid.cell_centre[other] - grid.cell_centre[own]
        weighted = span.mT / np.maximum(np.einsum("cki,cki->ck", span, span), 1e-300)[:, None]
        rise = weighted @ (field[other] - field[own])[..., None]
        slope[own[:, 0]] = np.linalg.solve(weighted @ span + 1e-3 * np.eye(3), rise)[..., 0]
    return slope


def inlet_triangles(grid: Grid, flow: FlowField, faces: slice | Array) -> Array:
    """An inlet as triangles. Grains start just inside, so that they are in a cell."""
    nodes, owner = four_corners(grid.face_nodes[faces]), grid.owner[faces]
    corners = grid.points[nodes[:, [[0, 1, 2], [0, 2, 3]]]]
    area = np.linalg.norm(np.cross(corners[:, :, 1] - corners[:, :, 0], corners[:, :, 2] - corners[:, :, 0]), axis=2)
    inflow = np.maximum(-flow.flux[faces], 0)
    share = np.cumsum(area * (inflow / area.sum(axis=1) if inflow.any() else np.ones(len(area)))[:, None])
    inward = -unit(grid.face_area[faces])
    depth = 1e-3 * np.einsum("fi,fi->f", grid.cell_centre[owner] - grid.face_centre[faces], inward)
    triangles = np.zeros(len(share), INLET_TRIANGLE)
    triangles["corners"] = (corners + (depth[:, None] * inward)[:, None, None]).reshape(-1, 3, 3)
    triangles["share"], triangles["cell"] = share / share[-1], np.repeat(owner, 2)
    return triangles
