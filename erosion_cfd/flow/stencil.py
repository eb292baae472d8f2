"""The grid as the solver's kernels read it: dimensionless, in single precision, six slots a cell.

A field has one value a cell, followed by one "ghost" value a boundary face. A cell with fewer than six faces fills
its slots with itself and a blank last face, so that no kernel needs to know the cell's type.
"""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, kernel, prange
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.vectors import Vector, between, cross, dot, minus, plus, row, times

SLOTS = 6
AREA, SPAN, REACH, WEIGHT, COLUMNS = 0, 3, 6, 9, 10
"""Columns of `Stencil.geometry`: area vector, owner to neighbour, owner to face centre, the neighbour's share."""

CHUNKS = 64
"""Sums run over this many fixed ranges, so that they do not depend on the number of threads."""

_STEEPEST = 0.05  # cosine of the largest non-orthogonality that the implicit part takes at face value
_SLIVER, _SOUND = 0.15, 0.45  # the determinants between which a gradient goes from plain Gauss to the exact one
_THIN = 5.0  # a cell's farthest face over its nearest
_HARMLESS = 0.5  # of a neighbour's difference, the most that the correction of a gradient adds to a face's value


class Stencil(NamedTuple):
    """Lengths are in bores."""

    owner: Array
    neighbour: Array
    """Per face; a ghost at the boundary."""
    geometry: Array
    conductance: Array
    """Per face, area over normal distance."""
    volume: Array
    cell_face: Array
    """(cells, SLOTS)"""
    cell_neighbour: Array
    gradient_weight: Array
    """(cells, SLOTS, 3): a gradient is the sum of these times the differences to the neighbours."""
    first_inlet: int
    first_outlet: int
    first_wall: int
    first_mirror: int
    """The faces from here on lie in planes of symmetry, which are square to an axis."""

    @property
    def cells(self) -> int:
        return len(self.volume)

    @property
    def faces(self) -> int:
        return len(self.owner)

    @property
    def values(self) -> int:
        """The length of a field."""
        return self.cells + self.faces - self.first_inlet

    @property
    def inlet(self) -> slice:
        return slice(self.first_inlet, self.first_outlet)

    @property
    def outlet(self) -> slice:
        return slice(self.first_outlet, self.first_wall)

    @property
    def wall(self) -> slice:
        return slice(self.first_wall, self.first_mirror)

    @property
    def mirror(self) -> slice:
        return slice(self.first_mirror, self.faces)

    def ghosts(self, faces: slice) -> slice:
        """Where a field holds the values of these boundary faces."""
        shift = self.cells - self.first_inlet
        return slice(faces.start + shift, faces.stop + shift)

    def area(self, faces: slice | Array) -> Array:
        """Area vectors."""
        return self.geometry[faces, AREA : AREA + 3].astype(float)

    def conductance_without(self, *closed: slice | Array) -> Array:
        """Conductances with nothing diffusing through the given faces, nor through a mirror."""
        conductance = self.conductance.copy()
        for faces in (*closed, self.mirror):
            conductance[faces] = 0.0
        return conductance


@inline
def chunk(index: int, size: int) -> tuple[np.uint32, np.uint32]:
    """The bounds of one of the CHUNKS ranges. Unsigned, which spares numba its check for negative indices."""
    return np.uint32(index * size // CHUNKS), np.uint32((index + 1) * size // CHUNKS)


@inline
def mirrored_axis(geometry: Array, f: int) -> int:
    x, y, z = abs(geometry[f, AREA]), abs(geometry[f, AREA + 1]), abs(geometry[f, AREA + 2])
    return 0 if x > max(y, z) else 1 if y > z else 2


@kernel
def _face_geometry(
    owner: Array, neighbour: Array, centre: Array, face_centre: Array, face_area: Array, first_outlet: int,
    first_mirror: int, scale: float, geometry: Array, conductance: Array,
) -> None:  # fmt: skip
    for f in prange(len(owner)):
        area, here = row(face_area, f, 0), row(centre, owner[f], 0)
        reach = minus(row(face_centre, f, 0), here)
        squared = dot(area, area)
        if neighbour[f] < len(centre):
            span = minus(row(centre, neighbour[f], 0), here)
            weight = min(max(dot(area, reach) / dot(area, span), 0.02), 0.98)
        elif f < first_outlet:
            span, weight = reach, 1.0
        else:
            # These ghosts sit at the foot of the normal, where both a fixed value and a zero slope are exact.
            height = max(dot(area, reach), _STEEPEST**2 * np.sqrt(squared * dot(reach, reach)))
            weight = 1.0 if f < first_mirror else 0.5  # a mirror's ghost is the cell's image
            span = times(height / (weight * squared), area)
        conductance[f] = scale * squared / max(dot(area, span), _STEEPEST * np.sqrt(squared * dot(span, span)))
        geometry[f, WEIGHT] = weight
        for i in range(3):
            geometry[f, AREA + i] = area[i] * scale * scale
            geometry[f, SPAN + i] = span[i] * scale
            geometry[f, REACH + i] = reach[i] * scale


@inline
def _gauss_weight(geometry: Array, f: int, mine: bool, volume: float) -> Vector:
    return times((geometry[f, WEIGHT] if mine else geometry[f, WEIGHT] - 1.0) / volume, row(geometry, f, AREA))


@inline
def _reach(geometry: Array, f: int, mine: bool) -> Vector:
    return plus(row(geometry, f, REACH), 0.0 if mine else -1.0, row(geometry, f, SPAN))


@kernel
def _link_cells(
    cell_faces: Array, owner: Array, neighbour: Array, geometry: Array, volume: Array,
    cell_face: Array, cell_neighbour: Array, weight: Array,
) -> None:  # fmt: skip
    """Fill the slots, with Gauss's gradient corrected to be exact for linear fields on any cell."""
    for c in prange(len(volume)):
        mx = my = mz = (0.0, 0.0, 0.0)
        for j in range(SLOTS):
            f = cell_faces[c, j]
            if f < 0:
                cell_face[c, j], cell_neighbour[c, j] = len(owner), c
                continue
            mine = owner[f] == c
            cell_face[c, j], cell_neighbour[c, j] = f, neighbour[f] if mine else owner[f]
            share = geometry[f, WEIGHT] if mine else 1.0 - geometry[f, WEIGHT]
            area, span = row(geometry, f, AREA), row(geometry, f, SPAN)
            mx, my, mz = (
                plus(mx, share * span[0], area),
                plus(my, share * span[1], area),
                plus(mz, share * span[2], area),
            )
        # Where the neighbours lie nearly in a plane, the correction would magnify every error across it.
        plain = min((_SOUND - dot(mx, cross(my, mz)) / volume[c] ** 3) / (_SOUND - _SLIVER), 1.0)
        if plain > 0:
            mx = between(mx, (volume[c], 0.0, 0.0), plain)
            my = between(my, (0.0, volume[c], 0.0), plain)
            mz = between(mz, (0.0, 0.0, volume[c]), plain)
        inverse = cross(my, mz), cross(mz, mx), cross(mx, my)
        determinant = dot(mx, inverse[0])
        # In a thin cell at a corner of the wall, it would take the steep gradient across the layer for one along it.
        most, longest, shortest = 0.0, 0.0, np.inf
        for j in range(SLOTS):
            gauss = _gauss_weight(geometry, cell_face[c, j], cell_neighbour[c, j] > c, volume[c])
            for i in range(3):
                weight[c, j, i] = dot(inverse[i], gauss) * volume[c] / determinant
            reach = _reach(geometry, cell_face[c, j], cell_neighbour[c, j] > c)
            if cell_face[c, j] < len(owner):
                longest, shortest = max(longest, dot(reach, reach)), min(shortest, dot(reach, reach))
        for j in range(SLOTS if longest > _THIN**2 * shortest else 0):
            gauss = _gauss_weight(geometry, cell_face[c, j], cell_neighbour[c, j] > c, volume[c])
            correction = minus((weight[c, j, 0], weight[c, j, 1], weight[c, j, 2]), gauss)
            for k in range(SLOTS):
                most = max(most, abs(dot(correction, _reach(geometry, cell_face[c, k], cell_neighbour[c, k] > c))))
        if most > _HARMLESS:
            for j in range(SLOTS):
                gauss = _gauss_weight(geometry, cell_face[c, j], cell_neighbour[c, j] > c, volume[c])
                for i in range(3):
                    weight[c, j, i] += min(most / _HARMLESS - 1, 1.0) * (gauss[i] - weight[c, j, i])


def build_stencil(grid: Grid, bore: float) -> Stencil:
    """Pack a grid for the solver."""
    cells, faces = grid.cells, len(grid.owner)
    owner = grid.owner.astype(np.uint32)
    neighbour = np.concatenate([grid.neighbour, cells + np.arange(faces - grid.inlet.start)]).astype(np.uint32)
    geometry, conductance = np.zeros((faces + 1, COLUMNS), np.float32), np.zeros(faces + 1, np.float32)
    vectors = (np.ascontiguousarray(v, float) for v in (grid.cell_centre, grid.face_centre, grid.face_area))
    _face_geometry(owner, neighbour, *vectors, grid.outlet.start, grid.wall.stop, 1 / bore, geometry, conductance)
    volume = grid.volume / bore**3
    slots = np.empty((cells, SLOTS), np.uint32), np.empty((cells, SLOTS), np.uint32)
    weight = np.empty((cells, SLOTS, 3), np.float32)
    _link_cells(np.ascontiguousarray(grid.cell_faces, np.int32), owner, neighbour, geometry, volume, *slots, weight)
    patches = grid.inlet.start, grid.outlet.start, grid.wall.start, grid.wall.stop
    return Stencil(owner, neighbour, geometry, conductance, volume, *slots, weight, *patches)
