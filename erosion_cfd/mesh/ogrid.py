"""The O-grid of a round cross-section: a rounded square of quadrangles inside rings that thin towards the wall."""

import math
from functools import cache

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.session import model_points, session
from erosion_cfd.mesh.sizing import MeshSettings, graded, growth

_CORE = 0.57
"""The core's mean radius, as a share of the section's."""
_CORNER = 0.64


class OGrid:
    """One topology for all sections of a shape. Nodes come core first, then ring by ring outwards."""

    def __init__(self, settings: MeshSettings, side: int, thinnest: float) -> None:
        """`side` cells span a quarter of the wall at refinement 1; `thinnest` is the least first centre, in radii."""
        self.side = max(3, round(side * settings.refinement))
        self.around = 4 * self.side
        self.ratio = growth(settings, 1.25)
        self.spacing = 0.9 / self.side
        self.rings = len(self._depths(thinnest, None)) - 1
        self.cells = self.side**2 + self.rings * self.around

    def _depths(self, centre: float, count: int | None) -> Array:
        # The centroid of a cell between two chords lies a little outside the middle of the layer.
        first = 2 * centre / math.cos(math.pi / self.around) * (1 + centre / (3 * (1 - centre)))
        return graded(1 - _CORE, first, None, self.spacing, self.ratio, count)

    def circle(self) -> Array:
        """The directions of the nodes round a ring."""
        angle = np.pi / 4 + 2 * np.pi * np.arange(self.around) / self.around
        return np.stack([np.cos(angle), np.sin(angle)], axis=1)

    def points(self, centre: float) -> Array:
        """The nodes in a circle of radius 1 whose first cell centres lie `centre` from the wall."""
        core, _, rim = _core(self.side)
        depth = self._depths(centre, self.rings)[-2::-1]
        blend = (np.maximum(depth - depth[-2], 0) / (1 - _CORE - depth[-2])) ** 1.5
        circle = self.circle()
        rings = (1 - depth)[:, None, None] * circle + blend[:, None, None] * (core[rim] - _CORE * circle)
        return np.concatenate([core, rings.reshape(-1, 2)])

    def quads(self) -> Array:
        """The cells, anticlockwise."""
        core, quads, rim = _core(self.side)
        rings = len(core) + np.arange(self.rings * self.around).reshape(self.rings, self.around)
        return np.concatenate([quads, ring_quads(np.vstack([rim, rings]))])


def ring_quads(rings: Array) -> Array:
    """The quadrangles between closed rings of nodes, shape (rings, around); anticlockwise if the rings widen."""
    following = np.roll(rings, -1, axis=1)
    return np.stack([rings[:-1], rings[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)


def hexahedra(quads: Array, nodes: Array) -> Array:
    """Join the same quadrangles in successive sections. `nodes` numbers each section's nodes, one row a section."""
    return np.concatenate([nodes[:-1, quads], nodes[1:, quads]], axis=-1).reshape(-1, 8)


@cache
def _core(side: int) -> tuple[Array, Array, Array]:
    """The core's nodes, quadrangles and rim. Its arcs meet at 120 degrees, which shares the skew among three cells."""
    half = _CORNER / math.sqrt(2)
    behind = half / math.tan(math.radians(15)) - half
    with session() as gmsh:
        geo = gmsh.model.geo
        corners = [geo.addPoint(half * y, half * z, 0) for y, z in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
        centres = [geo.addPoint(behind * y, behind * z, 0) for y, z in ((0, -1), (1, 0), (0, 1), (-1, 0))]
        arcs = [geo.addCircleArc(corners[i], centres[i], corners[(i + 1) % 4]) for i in range(4)]
        surface = geo.addPlaneSurface([geo.addCurveLoop(arcs)])
        for arc in arcs:
            geo.mesh.setTransfiniteCurve(arc, side + 1)
        geo.mesh.setTransfiniteSurface(surface)
        geo.mesh.setRecombine(2, surface)
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        points, row = model_points(gmsh)
        used, quads = np.unique(row[gmsh.model.mesh.getElementsByType(3)[1]], return_inverse=True)
    points = points[used, :2]
    rim = np.flatnonzero(np.bincount(quads) < 4)
    angle = (np.arctan2(points[rim, 1], points[rim, 0]) - np.pi / 4 + 1e-6) % (2 * np.pi)
    return points, quads.reshape(-1, 4), rim[np.argsort(angle)]
