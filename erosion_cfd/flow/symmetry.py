"""A mesh that is its own mirror image has a flow that is too, so only the piece on one side is solved."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.field import FlowField
from erosion_cfd.jit import serial
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.ports import OpenEnd
from erosion_cfd.vectors import dot, get, minus

_AXES = (2, 1)
"""Those square to the planes that are tried. The planes pass through the origin."""
_CLOSE = 1e-4
"""How far a face may be from the image of its twin, as a share of its distance from its cell's centre."""
_PER_CELL = ("p", "k", "epsilon", "nut", "rho", "T", "mu", "sound")
_PER_WALL_FACE = ("wall_shear", "y_plus")


@dataclass(frozen=True)
class Sector(Grid):
    """Part of a grid, which need not have its points. The faces in the planes of symmetry come last."""

    mirror_faces: int = 0

    @property
    def wall(self) -> slice:
        return slice(self.outlet.stop, len(self.owner) - self.mirror_faces)


class Folding(NamedTuple):
    """The sector that is solved, and how the whole grid follows from it."""

    sector: Sector
    cells: Array
    """Per cell of the sector, its number in the whole."""
    faces: Array
    cell_image: Array
    """Per cell of the whole, the one of the sector that it mirrors."""
    face_image: Array
    flips: Array
    """(cells, 3): -1 for the components that are mirrored."""
    turned: Array
    """Per face: -1 if it points against its image."""
    whole_wall: slice

    def narrowed(self, end: OpenEnd) -> tuple[OpenEnd, Array]:
        """An end with only its faces in the sector, and which of its faces those are."""
        images = self.face_image[end.faces]
        kept = self.faces[images] == end.faces
        return end._replace(faces=images[kept]), kept

    def fold(self, field: FlowField) -> FlowField:
        """What a restart needs of a flow."""
        own = {name: getattr(field, name)[self.cells] for name in ("U", "p", "k", "epsilon")}
        flux = np.where(np.arange(len(self.faces)) < self.sector.wall.stop, field.flux[self.faces], 0.0)
        return replace(field, **own, flux=flux)

    def unfold(self, field: FlowField) -> FlowField:
        walls = self.face_image[self.whole_wall] - self.sector.wall.start
        whole = {name: values[self.cell_image] for name in _PER_CELL if len(values := getattr(field, name))}
        whole |= {name: getattr(field, name)[walls] for name in _PER_WALL_FACE}
        return replace(
            field, **whole, U=field.U[self.cell_image] * self.flips, flux=field.flux[self.face_image] * self.turned
        )


def fold(grid: Grid, ends: list[OpenEnd]) -> Folding:
    """A plane counts if faces lie in it, and it halves every inlet and outlet. Without one the sector is the whole."""
    cell_image, face_image = np.arange(grid.cells, dtype=np.int32), np.arange(len(grid.owner), dtype=np.int32)
    flips = np.ones((grid.cells, 3), np.int8)
    for axis in _AXES:
        halved = all(abs(end.centre[axis]) < _CLOSE * end.bore for end in ends)
        if halved and (twins := _twins(grid, axis)):
            behind = grid.cell_centre[:, axis] < 0
            flips[behind, axis] = -1
            cell_image = np.where(behind[cell_image], twins[0][cell_image], cell_image)
            face_image = np.where(behind[grid.owner[face_image]], twins[1][face_image], face_image)
    if flips.min() > 0:
        whole = Sector(**vars(grid))
        return Folding(whole, cell_image, face_image, cell_image, face_image, flips, np.ones(1, np.int8), grid.wall)
    return _folded(grid, cell_image, face_image, flips)


def _folded(grid: Grid, cell_image: Array, face_image: Array, flips: Array) -> Folding:
    """The images are still numbered as in the whole."""
    inside = cell_image == np.arange(grid.cells)
    owned, beside = inside[grid.owner], np.pad(inside[grid.neighbour], (0, len(grid.owner) - len(grid.neighbour)))
    mirrors = np.flatnonzero((owned != beside)[grid.interior])
    plain = owned & beside
    plain[grid.inlet.start :] = owned[grid.inlet.start :]
    cells, faces = np.flatnonzero(inside).astype(np.int32), np.append(np.flatnonzero(plain), mirrors).astype(np.int32)

    number, place = np.cumsum(inside, dtype=np.int32) - 1, np.full(len(grid.owner) + 1, -1, np.int32)
    place[faces] = np.arange(len(faces))
    owner, area, inward = grid.owner[faces], grid.face_area[faces], ~owned[faces]
    owner[inward], area[inward] = grid.neighbour[faces[inward]], -area[inward]
    nothing = np.zeros((0, 3))
    sector = Sector(
        points=nothing,
        cell_nodes=nothing,
        face_nodes=nothing,
        cell_centre=grid.cell_centre[cells],
        volume=grid.volume[cells],
        face_centre=grid.face_centre[faces],
        face_area=area,
        owner=number[owner],
        neighbour=number[grid.neighbour[plain[grid.interior]]],
        cell_faces=place[grid.cell_faces[cells]],
        inlet_faces=int(plain[grid.inlet].sum()),
        outlet_faces=int(plain[grid.outlet].sum()),
        wall_region=grid.wall_region[plain[grid.wall]],
        regions=grid.regions,
        mesh_hash=grid.mesh_hash,
        mirror_faces=len(mirrors),
    )
    turned = np.where(grid.owner[face_image] == cell_image[grid.owner], 1, -1).astype(np.int8)
    return Folding(sector, cells, faces, number[cell_image], place[face_image], flips, turned, grid.wall)


def _twins(grid: Grid, axis: int) -> tuple[Array, Array] | None:
    """The mirror image of each cell and of each face, if all have one and no cell is its own."""
    side = np.sign(grid.cell_centre[:, axis])
    crossing = np.flatnonzero(side[grid.owner[grid.interior]] != side[grid.neighbour])
    if side.sum() or not len(crossing):
        return None
    cells, faces = np.full(grid.cells, -1, np.int32), np.full(len(grid.owner), -1, np.int32)
    queue, flip = np.empty(grid.cells, np.int32), np.where(np.arange(3) == axis, -1.0, 1.0)
    queue[0], cells[grid.owner[crossing[0]]] = grid.owner[crossing[0]], grid.neighbour[crossing[0]]
    links = (np.ascontiguousarray(table, np.int32) for table in (grid.cell_faces, grid.owner, grid.neighbour))
    places = (np.ascontiguousarray(table, float) for table in (grid.cell_centre, grid.face_centre))
    if not _match(*links, *places, flip, queue, cells, faces) or (side[cells] == side).any():
        return None
    patch = np.searchsorted([grid.inlet.start, grid.outlet.start, grid.wall.start], np.arange(len(faces)), "right")
    return (cells, faces) if (patch[faces] == patch).all() else None


@serial
def _match(
    cell_faces: Array, owner: Array, neighbour: Array, centre: Array, face_centre: Array, flip: Array,
    queue: Array, cells: Array, faces: Array,
) -> bool:  # fmt: skip
    """From a pair of twins, pair their faces, and so their neighbours, and so on."""
    queued = 1
    for at in range(len(queue)):
        if at == queued:
            return False
        c = queue[at]
        for f in cell_faces[c]:
            if f < 0 or faces[f] >= 0:
                continue
            image = face_centre[f, 0] * flip[0], face_centre[f, 1] * flip[1], face_centre[f, 2] * flip[2]
            reach = minus(get(face_centre[f]), get(centre[c]))
            for g in cell_faces[cells[c]]:
                gap = minus(get(face_centre[g]), image)
                if g >= 0 and dot(gap, gap) < _CLOSE**2 * dot(reach, reach):
                    faces[f] = g
            g = faces[f]
            if g < 0 or (f < len(neighbour)) != (g < len(neighbour)):
                return False
            other = owner[f] + neighbour[f] - c if f < len(neighbour) else c
            if cells[other] < 0:
                cells[other], queue[queued] = owner[g] + neighbour[g] - cells[c], other
                queued += 1
    return True
