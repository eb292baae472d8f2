"""Pipes, elbows and routes: one O-grid swept along a centreline."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.forms import StraightPiece, Swept
from erosion_cfd.mesh.cells import INLET, OUTLET, Cells, place
from erosion_cfd.mesh.layout import CentrelinePart, Layout, along, bends, centreline, chain, component, turned
from erosion_cfd.mesh.ogrid import OGrid, hexahedra
from erosion_cfd.mesh.sizing import MeshSettings, first_centre, graded, growth, straight_stations
from erosion_cfd.problems import InputError


def count_cells(settings: MeshSettings[Swept]) -> int:
    return _section(settings).cells * sum(len(stations) - 1 for stations in _stations(settings, _parts(settings)))


def refuse_collision(settings: MeshSettings[Swept]) -> None:
    """Raise InputError for a route that runs into itself."""
    parts, bore = _parts(settings), settings.bore
    if len(bends({"parts": parts})) < 2:
        return
    from scipy.spatial import KDTree

    points = centreline({"parts": parts}, max(bore / 8, sum(part["length"] for part in parts) / 1e5))
    distance = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    first, second = KDTree(points).query_pairs(bore, output_type="ndarray").T
    meeting = first[distance[second] - distance[first] > 2 * bore]
    if len(meeting):
        raise InputError(
            f"geometry.segments: the route intersects itself at {place(points[meeting.min()])}. "
            "Change a bend's plane or the length of a straight, or shorten upstream_length or downstream_length."
        )


def build(settings: MeshSettings[Swept]) -> tuple[Cells, Layout]:
    refuse_collision(settings)
    parts, section, radius = _parts(settings), _section(settings), settings.bore / 2
    offsets = np.pad(radius * section.points(first_centre(settings, 2 * radius) / radius), ((0, 0), (1, 0)))
    planes = [parts[0]["start"] + offsets]
    for part, stations in zip(parts, _stations(settings, parts), strict=True):
        planes += [along(part, np.array(s)) + turned(part, offsets, s) for s in stations[1:]]
        offsets = turned(part, offsets, part["length"])
    quads = section.quads()
    nodes = np.arange(len(planes) * len(offsets), dtype=np.int32).reshape(len(planes), -1)
    ends = np.concatenate([nodes[0, quads], nodes[-1, quads]])
    cells = Cells(np.concatenate(planes), hexahedra(quads, nodes), ends, np.repeat([INLET, OUTLET], len(quads)))
    proper = [part for part in parts if part["name"] not in ("upstream", "downstream")]
    return cells, {"parts": parts, "component": component(proper[0], proper[-1])}


def _section(settings: MeshSettings[Swept]) -> OGrid:
    return OGrid(settings, 12, 2 * first_centre(settings, settings.bore) / settings.bore)


def _parts(settings: MeshSettings[Swept]) -> list[CentrelinePart]:
    before, after, _ = settings.straights
    first = [StraightPiece("upstream", before)] if before else []
    last = [StraightPiece("downstream", after)] if after else []
    return chain([*first, *settings.form.pieces, *last], (-before, 0.0, 0.0))


def _bend_spacing(settings: MeshSettings[Swept], part: CentrelinePart) -> float | None:
    """About 2.25 degrees a cell, but within 0.035 to 0.12 bores, and never fewer than eight cells."""
    if "angle" not in part:
        return None
    bore = settings.bore
    spacing = min(max(0.04 * part["radius"], 0.035 * bore), 0.12 * bore, max(part["length"] / 8, 0.01 * bore))
    return spacing / settings.refinement


def _stations(settings: MeshSettings[Swept], parts: list[CentrelinePart]) -> list[Array]:
    """Where the sections lie along each part."""
    bore, refinement = settings.bore, settings.refinement
    spacing = [None, *(_bend_spacing(settings, part) for part in parts), None]
    curved = any(spacing)
    result = []
    for part, before, own, after in zip(parts, spacing, spacing[1:], spacing[2:], strict=False):
        length = part["length"]
        if own:
            stations = np.linspace(0, length, max(1, round(length / own)) + 1)
        elif part["name"] == "upstream":
            stations = length - straight_stations(settings, length, bore, after or 0.5 * bore / refinement, 1.0)[::-1]
        elif part["name"] == "downstream":
            stations = straight_stations(settings, length, bore, before or 0.5 * bore / refinement, 0.4)
        else:
            usual = max(min((0.3 if curved else 0.5) * bore, length / 12), length / 200) / refinement
            stations = graded(length, before, after, max(usual, before or 0, after or 0), growth(settings, 1.15))
        result.append(stations)
    return result
