"""Reducers and bean chokes: straights of different bores on one axis, joined by cones or steps.

An O-grid runs from inlet to outlet and follows shallow cones. At a steep cone or a step it keeps the narrow bore, and a
collar of rings fills the wide pipe round it. No cell is then skewed by more than 45 degrees, and the step's face gets
layers like any other wall.
"""

import math
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.forms import Revolved, StraightPiece
from erosion_cfd.mesh.cells import INLET, OUTLET, WALL, Cells, boundary_of, face_geometry, unit
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.layout import Layout, chain, component
from erosion_cfd.mesh.ogrid import OGrid, hexahedra, ring_quads
from erosion_cfd.mesh.sizing import MeshSettings, first_centre, graded, growth, straight_stations


class _Side(NamedTuple):
    """A cone or step with the pipe beyond it, seen from the throat."""

    throat: float
    bore: float
    angle: float
    pipe: float
    """The pipe's length."""
    is_outlet: bool

    @property
    def cone(self) -> float:
        return round((self.bore - self.throat) / 2 / math.tan(self.angle), 14)

    @property
    def is_steep(self) -> bool:
        return self.angle > math.radians(45.1) and self.bore > self.throat


def count_cells(settings: MeshSettings[Revolved]) -> int:
    section, sides = _section(settings), _sides(settings)
    cells = section.cells * (len(_throat_stations(settings, sides)) - 1)
    for side in sides:
        collar = section.around * len(_collar_radii(settings, section, side)[0]) if side.is_steep else 0
        cells += (section.cells + collar) * (len(_stations(settings, side)) - 1)
    return cells


def build(settings: MeshSettings[Revolved]) -> tuple[Cells, Layout]:
    section, sides = _section(settings), _sides(settings)
    before, after = (_stations(settings, side) for side in sides)
    lips = (sides[0].cone, sides[0].cone + settings.form.throat_length)
    middle = _throat_stations(settings, sides)
    x = np.concatenate([lips[0] - before[:0:-1], lips[0] + middle, lips[1] + after[1:]])
    planes = [
        *_tube(settings, section, sides[0], np.append(before[:0:-1], np.zeros_like(middle))),
        *_tube(settings, section, sides[1], after[1:]),
    ]
    points = np.column_stack([np.repeat(x, len(planes[0])), np.concatenate(planes)])
    tube = np.arange(len(points), dtype=np.int32).reshape(len(x), -1)
    blocks = [hexahedra(section.quads(), tube)]
    for side, lip, rows in zip(sides, lips, (tube[: len(before)], tube[-len(after) :]), strict=True):
        if side.is_steep:
            collar = _collar(settings, section, side, lip)
            own = len(points) + np.arange(collar[..., 0].size, dtype=np.int32).reshape(len(rows), -1)
            nodes = np.hstack([rows[:, -section.around :], own])
            blocks.append(hexahedra(ring_quads(np.arange(nodes.shape[1]).reshape(-1, section.around)), nodes))
            points = np.vstack([points, collar.reshape(-1, 3)])
    return _named(settings, points, np.concatenate(blocks), lips[1] + sides[1].cone), _layout(settings, sides)


def rounded(settings: MeshSettings[Revolved], grid: Grid) -> Grid:
    """The grid with the throat's lips rounded. The imports are late, since nothing else here needs scipy."""
    from erosion_cfd.mesh.morph import moved, nodes_of
    from erosion_cfd.mesh.rounding import jutting_edges, rounding_shift

    faces = grid.face_nodes[grid.wall]
    piece = np.abs(unit(grid.face_area[grid.wall])[:, 0]) > 1e-6  # whether it is on a cone or step
    nodes, shift = nodes_of(faces), np.zeros_like(grid.points)
    shift[nodes] = rounding_shift(grid.points[nodes], jutting_edges(grid.points, faces, piece), settings.edge_radius)
    return moved(grid, shift)


def _sides(settings: MeshSettings[Revolved]) -> tuple[_Side, _Side]:
    form = settings.form
    return (
        _Side(form.throat, settings.bore, form.inlet_angle, settings.straights.upstream, False),
        _Side(form.throat, form.outlet_bore, form.outlet_angle, settings.straights.downstream, True),
    )


def _section(settings: MeshSettings[Revolved]) -> OGrid:
    throat = settings.form.throat
    return OGrid(settings, 8, 2 * first_centre(settings, throat) / throat)


def _lip_spacing(settings: MeshSettings[Revolved], side: _Side) -> float:
    """The axial spacing where a side meets the throat. At a steep side it is also the first layer of the face."""
    if side.bore == side.throat and not settings.form.throat_length:
        side = max(_sides(settings), key=lambda other: other.bore)
    spacing = 0.06 * side.throat / settings.refinement
    if settings.edge_radius:  # three faces to each half of the arc
        arc = settings.edge_radius * math.tan(side.angle / 2) / 3 / settings.refinement
        spacing = min(spacing, max(arc, 0.005 * side.throat))
    if not side.is_steep:
        return spacing
    # The flow rushes along the face that it approaches, and only eddies behind the one that it leaves.
    speed = (settings.bore / side.throat) ** 2 * (0.15 if side.is_outlet else 0.5)
    return min(2 * first_centre(settings, side.throat, speed) / math.sin(side.angle), spacing)


def _throat_stations(settings: MeshSettings[Revolved], sides: tuple[_Side, _Side]) -> Array:
    length = settings.form.throat_length
    if not length:
        return np.zeros(1)
    usual = min(max(0.15 * sides[0].throat, length / 40), length / 6) / settings.refinement
    first, last = (min(_lip_spacing(settings, side), usual) for side in sides)
    return graded(length, first, last, usual, growth(settings, 1.2))


def _stations(settings: MeshSettings[Revolved], side: _Side) -> Array:
    """Distances from the throat: over the cone, then the zone where the flow adjusts, then the plain pipe."""
    refinement, ratio = settings.refinement, growth(settings, 1.2)
    stations, spacing = np.zeros(1), _lip_spacing(settings, side)
    total, usual = side.cone + side.pipe, 0.12 * side.bore / refinement
    if side.cone and not side.is_steep:
        over_cone = min(max(0.06 * side.bore, side.cone / 50), max(side.cone / 4, 0.01 * side.bore)) / refinement
        stations = graded(side.cone, min(spacing, over_cone), None, over_cone, ratio)
        spacing = stations[-1] - stations[-2]
    jet = 6 * (side.bore - side.throat) if side.is_outlet else 0.0
    zone = side.cone + max(jet, 0.5 * side.bore)
    zone = total if zone > total - 0.5 * side.bore else zone
    stations = np.append(stations, stations[-1] + graded(zone - stations[-1], spacing, None, usual, ratio)[1:])
    if zone < total:
        far = 0.4 if side.is_outlet else 1.0
        rest = straight_stations(settings, total - zone, side.bore, stations[-1] - stations[-2], far)
        stations = np.append(stations, zone + rest[1:])
    return stations


def _layer_centres(settings: MeshSettings[Revolved], section: OGrid, side: _Side) -> tuple[float, float]:
    """Half the spacing between tube and collar: at the throat's wall, and once the thin layers have fanned out."""
    centre = first_centre(settings, side.throat)
    return centre, max(centre, 0.15 * section.spacing * side.throat)


def _fanned(near: Array, far: Array, side: _Side, distance: Array) -> Array:
    """Blend two sets of nodes over one bore, which is gentle enough to keep the cells orthogonal."""
    return near + np.multiply.outer(np.minimum(distance / side.bore, 1), far - near)


def _tube(settings: MeshSettings[Revolved], section: OGrid, side: _Side, distance: Array) -> Array:
    """The O-grid's nodes across the axis at these distances from the throat."""
    if side.is_steep:
        near, far = (section.points(2 * centre / side.throat) for centre in _layer_centres(settings, section, side))
        return side.throat / 2 * _fanned(near, far, side, distance)
    bores = np.minimum(side.throat + 2 * distance * math.tan(side.angle), side.bore)
    return np.array([bore / 2 * section.points(2 * first_centre(settings, bore) / bore) for bore in bores])


def _collar_radii(settings: MeshSettings[Revolved], section: OGrid, side: _Side) -> tuple[Array, Array]:
    """The radii of the collar's own rings, at the throat and far from it."""
    height, outer = (side.bore - side.throat) / 2, 2 * first_centre(settings, side.bore)
    usual = min(0.4 * section.spacing * side.bore, height / 4 / settings.refinement)
    thin, fanned = _layer_centres(settings, section, side)
    near = graded(height, 2 * thin, outer, usual, section.ratio)
    far = graded(height, 2 * fanned, outer, usual, section.ratio, len(near) - 1)
    return side.throat / 2 + near[1:], side.throat / 2 + far[1:]


def _collar(settings: MeshSettings[Revolved], section: OGrid, side: _Side, lip: float) -> Array:
    """The collar's own nodes, shape (stations along +x, rings, around, 3)."""
    distance = _stations(settings, side)
    radius = _fanned(*_collar_radii(settings, section, side), side, distance)
    fading = np.maximum(1 - distance / min(max(4 * side.cone, 1e-12), distance[-1]), 0)
    sheared = distance[:, None] + fading[:, None] * side.cone * (2 * radius - side.throat) / (side.bore - side.throat)
    points = np.empty((*radius.shape, section.around, 3))
    points[..., 0] = (lip + sheared if side.is_outlet else lip - sheared)[..., None]
    points[..., 1:] = radius[..., None, None] * section.circle()
    return points if side.is_outlet else points[::-1]


def _named(settings: MeshSettings[Revolved], points: Array, nodes: Array, end: float) -> Cells:
    """Name the boundary. The part between the straights is all the wall from x = 0 to `end`."""
    faces, near = boundary_of(points, nodes), 1e-7 * settings.bore
    x = face_geometry(points, faces)[0][:, 0]
    name, regions = settings.form.name, settings.regions
    region = ((x > -near) & (x < end + near)) * (regions.index(name) if name in regions else 0)
    ends = [x < points[:, 0].min() + near, x > points[:, 0].max() - near]
    return Cells(points, nodes, faces, np.select(ends, [INLET, OUTLET], WALL + region), regions)


def _layout(settings: MeshSettings[Revolved], sides: tuple[_Side, _Side]) -> Layout:
    proper = sides[0].cone + settings.form.throat_length + sides[1].cone
    lengths = {"upstream": sides[0].pipe, settings.form.name: proper, "downstream": sides[1].pipe}
    parts = chain([StraightPiece(*piece) for piece in lengths.items()], (-sides[0].pipe, 0.0, 0.0))
    return {"parts": parts, "component": component(parts[1], parts[1])}
