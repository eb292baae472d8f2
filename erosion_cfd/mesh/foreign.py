"""A volume mesh from another program, as the fluid's cells and their named boundary."""

from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.geometry_file import GeometryFile
from erosion_cfd.constants import FOOT, INCH
from erosion_cfd.mesh.baffles import Choices, with_inner_walls, with_thickness
from erosion_cfd.mesh.cells import CELL_TYPES, dot, face_geometry, faces_of, padded, signed_volumes, unit
from erosion_cfd.mesh.connectivity import inverted
from erosion_cfd.mesh.formats.choice import read_contents
from erosion_cfd.mesh.formats.collapsed import uncollapsed
from erosion_cfd.mesh.formats.contents import Contents, checked_points, two_dimensional
from erosion_cfd.mesh.memory import refuse_too_large
from erosion_cfd.mesh.naming import name_boundary
from erosion_cfd.mesh.preview import Understood
from erosion_cfd.mesh.seams import with_seams_joined
from erosion_cfd.mesh.surface import Surface, compact, split_at_edges, triangle_areas
from erosion_cfd.mesh.zones import fluid_cells
from erosion_cfd.problems import InputError, Notice

_FEWEST_IN_SLICE = 20
_UNITS = {1.0: "m", 1e-2: "cm", 1e-3: "mm", round(INCH, 9): "inch", round(FOOT, 9): "ft"}


class Foreign(NamedTuple):
    """A mesh in metres, with its boundary as a surface whose first triangles are its faces, in order."""

    nodes: Array
    boundary: Array
    surface: Surface
    kinds: dict[str, str]
    """What each named group of the boundary is, by its type or else by its name."""
    understood: Understood
    notices: list[Notice]


def read_mesh(file: GeometryFile) -> Foreign:
    contents = read_contents(Path(file.path))
    contents = contents._replace(blocks=[block for block in contents.blocks if len(block)])
    _refuse_unfit(contents)
    source = "as given" if file.scale else "as the file states" if contents.scale else "assumed"
    scale = file.scale or contents.scale or 1.0
    points = scale * checked_points(contents.points)
    volumes = [signed_volumes(points, block) for block in contents.blocks]
    volume = np.abs(np.concatenate(volumes))
    is_fluid, zones, notices = fluid_cells(contents.zones, volume, file.fluid_zones)
    kept = np.split(is_fluid, np.cumsum([len(block) for block in contents.blocks])[:-1])
    blocks, in_solid = [], np.append(np.zeros(len(points), bool), True)
    for block, signed, own in sorted(zip(contents.blocks, volumes, kept, strict=True), key=lambda b: b[0].shape[1]):
        in_solid[block[~own]] = True
        if own.any():
            blocks.append(padded(_right_way_out(points, block[own], signed[own]), 8))
    groups = [group._replace(name=group.name.strip()) for group in contents.groups]
    points, nodes, groups = uncollapsed(points, np.concatenate(blocks), groups)
    _refuse_slice(points, nodes)
    in_solid = np.insert(in_solid, -1, np.zeros(len(points) + 1 - len(in_solid), bool))
    of_solid = {group.name for group in groups if len(group.faces) and in_solid[group.faces].all()}

    choices = Choices(file)
    nodes, groups, seams = with_seams_joined(points, nodes, groups, choices, contents.has_seams)
    cut = with_inner_walls(points, nodes, groups, choices)
    named = name_boundary(cut.as_in_file, groups, of_solid, choices, file)
    choices.refuse_unmet()
    points, rows = compact(cut.points, np.vstack([cut.nodes, padded(cut.boundary, 8)]))
    nodes, boundary = rows[: len(cut.nodes)], _halvable(points, rows[len(cut.nodes) :, :4])
    if any(notice.code == "inner_wall" for notice in seams + cut.notices):
        points = with_thickness(points, boundary)
    is_quad = boundary[:, 3] >= 0
    triangles = np.vstack([boundary[:, :3], boundary[is_quad][:, [0, 2, 3]]])
    surface = split_at_edges(Surface(points, triangles, np.append(named.number, named.number[is_quad]), named.names))
    words = _UNITS.get(round(scale, 9), f"{scale:g} m")
    understood: Understood = {"unit": f"{words}, {source}", "volume_m3": float(volume[is_fluid].sum()), "zones": zones}
    if contents.polyhedra:
        understood["split_polyhedra"] = contents.polyhedra
        message = (
            f"{contents.polyhedra:,} polyhedra are split into simpler cells. In a bend, such cells raised the peak "
            "by 30 to 100 %. Compare with the shape as kind cad, or with a mesh of prisms and tetrahedra."
        )
        notices.append(Notice("polyhedra_split", message))
    kinds = {name: kind for name, kind in named.kinds.items() if name in surface.groups}
    return Foreign(nodes, boundary, surface, kinds, understood, notices + seams + cut.notices + named.notices)


def _halvable(points: Array, faces: Array) -> Array:
    """Start each quadrangle at a corner whose diagonal leaves two proper triangles."""

    def least(corners: Array) -> Array:
        halves = triangle_areas(points, corners[:, :3]), triangle_areas(points, corners[:, [0, 2, 3]])
        whole = halves[0] + halves[1]
        return np.minimum(*(dot(half, whole) for half in halves)) / np.maximum(dot(whole, whole), 1e-300)

    is_quad = faces[:, 3] >= 0
    turned = np.roll(faces, 1, axis=1)
    faces = np.where((is_quad & (least(faces) < 1e-3) & (least(turned) > least(faces)))[:, None], turned, faces)
    is_flat = np.where(is_quad, least(faces) == 0, ~triangle_areas(points, faces[:, :3]).any(axis=1))
    if is_flat.any():
        raise inverted(points[faces[is_flat, 0]])
    return faces


def _refuse_slice(points: Array, nodes: Array) -> None:
    """One layer of cells between two planes is how finite-volume programs hold a plane or axisymmetric flow."""
    if len(nodes) < _FEWEST_IN_SLICE:
        return
    used = points[np.unique(nodes[nodes >= 0])]
    centre, area = face_geometry(points, faces_of(nodes[[len(nodes) // 2]])[0])
    near = 1e-5 * np.ptp(used, axis=0).max()
    on_plane = [np.abs((used - point) @ normal) < near for point, normal in zip(centre, unit(area), strict=True)]
    if any((one | other).all() and not (one.all() or other.all()) for one, other in combinations(on_plane, 2)):
        raise two_dimensional("it is one cell thick")


def _refuse_unfit(contents: Contents) -> None:
    points = contents.points
    if len(points) and not contents.blocks and (points.shape[1] < 3 or not np.ptp(points, axis=0).all()):
        raise two_dimensional("all its nodes lie in one plane")
    if not contents.blocks:
        raise InputError(
            "geometry.file: has no volume cells. Export the volume mesh too (in gmsh, give the volume a physical "
            "group), or use kind: cad for a surface."
        )
    refuse_too_large(contents.cells, "geometry.file")
    listed = [group.faces for group in contents.groups if len(group.faces)]
    is_lost = any(rows.min() < 0 for rows in (*contents.blocks, *(faces[:, :3] for faces in listed)))
    if is_lost or any(rows.max() >= len(points) for rows in (*contents.blocks, *listed)):
        raise InputError("geometry.file: has cells whose nodes are missing or not numbers. Export the mesh again.")


def _right_way_out(points: Array, block: Array, volume: Array) -> Array:
    """A block of cells. If all are inside out, that is only the file's convention, and they are turned."""
    sign = 1 if np.median(volume) >= 0 else -1
    if (sign * volume <= 0).any():
        raise inverted(points[block[sign * volume <= 0]].mean(axis=1))
    return block if sign > 0 else block[:, CELL_TYPES[block.shape[1]].mirror]
