"""Any closed shape: prism layers over tetrahedra, both sized for the local speed."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import INLET, OUTLET, WALL, Cells, find_faces, padded, unit
from erosion_cfd.mesh.estimate import coarsening, unstructured_cells
from erosion_cfd.mesh.layers import grow_layers, limit_slope
from erosion_cfd.mesh.memory import refuse_too_large
from erosion_cfd.mesh.potential import potential_flow
from erosion_cfd.mesh.rays import depth
from erosion_cfd.mesh.sizing import SIDE, MeshSettings, first_centre, growth
from erosion_cfd.mesh.surface import Surface, compact, sides_of
from erosion_cfd.mesh.triangulate import GRADING, Sizes, Triangulator, fill


class Draft(NamedTuple):
    """A rough surface, whose face numbers are patch numbers, and what potential flow says of it."""

    surface: Surface
    width: Array
    """Per node, the distance to the opposite wall, m."""
    speed: Array
    """Per node, over the inlet's."""
    throat: float
    """The smallest flow area over the inlet's."""


def draft(triangulate: Triangulator, bore: float) -> Draft:
    rough = triangulate(Sizes(bore / 5, 12))
    sides = limit_slope(rough.points, rough.triangles, np.clip(_width(rough, bore) / 4, bore / 40, bore / 5), 0.5)
    surface = triangulate(Sizes(bore / 5, 12, rough.points, sides))
    ends = (surface.triangles[surface.face == patch].ravel() for patch in (INLET, OUTLET))
    speed, throat = potential_flow(*fill(surface.points, surface.triangles), *ends)
    inlet = surface.sizes[surface.face == INLET].sum()
    return Draft(surface, _width(surface, bore), inlet * speed[: len(surface.points)], float(throat / inlet))


def _width(surface: Surface, bore: float) -> Array:
    """Per node, the distance across the fluid, averaged over its triangles so that one stray ray counts for little."""
    wall = surface.triangles[surface.face >= WALL]
    across = depth(surface.points, wall, surface.centres, -unit(surface.areas), 3 * bore)
    node = surface.triangles.ravel()
    return np.exp(np.bincount(node, np.repeat(np.log(across), 3)) / np.bincount(node))


def build(settings: MeshSettings, triangulate: Triangulator, rough: Draft) -> Cells:
    """Mesh the volume inside a surface whose face numbers are patch numbers."""
    surface = triangulate(_sizes(settings, rough))
    # Potential flow misses jets and eddies, so slow corners are sized as if the fluid still moved there.
    first = 2 * first_centre(settings, np.minimum(rough.width, 2 * settings.bore), np.maximum(rough.speed, 0.6))
    first = limit_slope(rough.surface.points, rough.surface.triangles, first, 0.05)
    first = first[KDTree(rough.surface.points).query(surface.points, 3)[1]].mean(axis=1)
    levels = grow_layers(surface, surface.face >= WALL, first, growth(settings, 1.35))
    return _assemble(settings, surface, levels)


def _sizes(settings: MeshSettings, rough: Draft) -> Sizes:
    """Sides in proportion to the bore of a pipe with the local speed, coarsened where a large shape needs it."""
    bore, surface = settings.bore, rough.surface
    sides = np.minimum(SIDE * bore / np.sqrt(np.maximum(rough.speed, 0.75)), rough.width / 4).clip(bore / 150)
    sides = limit_slope(surface.points, surface.triangles, sides, GRADING)
    node = surface.triangles.ravel()
    area = np.bincount(node, np.repeat(surface.sizes / 3, 3))

    def cells(scale: float) -> int:
        return unstructured_cells(area, area * np.minimum(rough.width, bore) / 4, scale * sides)

    scale = coarsening(cells(1.0)) / settings.refinement
    refuse_too_large(cells(scale))
    sides = np.minimum(scale * sides, np.maximum(rough.width / 2.5, sides))
    return Sizes(float(sides.max()), max(16 / scale, 10), surface.points, sides)


def _assemble(settings: MeshSettings, surface: Surface, levels: Array) -> Cells:
    """Stack prisms between the levels, fill what they enclose, and name the boundary."""
    count, is_wall = len(surface.points), surface.face >= WALL
    core, tetrahedra = fill(levels[-1], surface.triangles)
    if len(core) < 1.05 * count:
        # gmsh puts no nodes inside so thin a core, and the flow diverges on the slivers that span it.
        core, tetrahedra = fill(levels[-1], surface.triangles, finer=True)
    top = count * (len(levels) - 1)
    floors = np.arange(0, top, count)[:, None, None]
    wall, ends = surface.triangles[is_wall], surface.triangles[~is_wall]
    prisms = np.concatenate([floors + count + wall, floors + wall], axis=-1).reshape(-1, 6)

    # Where the layers meet an inlet or outlet, their sides are part of it.
    sides = sides_of(ends)
    on_rim = find_faces(sides, sides_of(wall)) >= 0
    rim = sides[on_rim]
    collar = np.concatenate([floors + rim, floors + count + rim[:, ::-1]], axis=-1).reshape(-1, 4)
    collar_patch = np.tile(np.repeat(surface.face[~is_wall], 3)[on_rim], len(floors))

    blocks = [padded(block, 8) for block in (prisms, top + tetrahedra, wall, top + ends, collar)]
    points, rows = compact(np.vstack([*levels[:-1], core]), np.concatenate(blocks))
    cells = len(prisms) + len(tetrahedra)
    patch = np.concatenate([surface.face[is_wall], surface.face[~is_wall], collar_patch])
    return Cells(points, rows[:cells], rows[cells:, :4], patch, settings.regions)
