"""The report's pictures of the wall, the flow and the solver's convergence."""

import logging
from typing import Any

import numpy as np
import pyvista
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from erosion_cfd.arrays import Array
from erosion_cfd.case.geometry import SHAPES
from erosion_cfd.flow.field import HISTORY
from erosion_cfd.mesh.layout import CentrelinePart, along, locate, turned
from erosion_cfd.output.page import embed
from erosion_cfd.output.render import WEAR, render_surface
from erosion_cfd.output.view import View

_log = logging.getLogger(__name__)
_WIDTH = 11.0  # inches
_TRACKS = 60


def pictures(wall: pyvista.PolyData, volume: Any, tracks: Any, history: Array, view: View) -> dict[str, Any]:
    """Each picture's address by name. A shape that defeats one picture still gets its report, which says so."""
    # With no sand the rate is zero everywhere, but the loss per kg still shows where sand would wear.
    eroded = ("erosion_mm_per_year", "Erosion (mm/year)")
    if not wall.cell_data[eroded[0]].any():
        eroded = ("erosion_mm_per_kg", "Erosion (mm per kg of sand)")
    drawings = {
        "wall": lambda: wall_picture(wall, view, *eroded),
        "unrolled": lambda: unrolled_wall(wall, view, *eroded),
        "flow": lambda: flow_in_plane(volume, tracks, view),
        "convergence": lambda: convergence(history),
    }
    if "wall_loss_mm_per_year" in wall.cell_data:
        total = ("wall_loss_mm_per_year", "Erosion + corrosion (mm/year)")
        drawings["wall_loss"] = lambda: wall_picture(wall, view, *total)
    drawn: dict[str, Any] = {"missing": []}
    for title, draw in drawings.items():
        try:
            drawn[title] = (figure := draw()) and embed(figure)
        except Exception:
            _log.exception("The %s picture could not be drawn", title)
            drawn["missing"].append(title)
    return drawn


def _shown(data: Any, view: View) -> Any:
    """The cells near the component, as triangles with values at their corners."""
    near = data.extract_cells(view.shows(data.cell_centers().points))
    return near.extract_surface(algorithm="dataset_surface").cell_data_to_point_data().triangulate()


def wall_picture(wall: pyvista.PolyData, view: View, array: str, label: str) -> Figure:
    """The wall, coloured by an array."""
    surface = _shown(wall, view)
    top = float(wall.cell_data[array].max()) or 1.0
    surface.point_data["share"] = surface.point_data[array] / top
    surface = _facing_peak(surface, view)
    width, height, _ = np.ptp(surface.points, axis=0)
    figure = Figure((_WIDTH, float(np.clip(0.85 * _WIDTH * height / width, 2.8, 4.8))), layout="constrained")
    axes = figure.add_subplot()
    axes.set_axis_off()
    pixels = render_surface(surface)
    if pixels is None:
        _log.warning("There is no OpenGL, so the wall is drawn flat.")
        _paint(axes, surface)
    else:
        axes.imshow(pixels)
    figure.colorbar(ScalarMappable(Normalize(0, top), WEAR), ax=axes, label=label, shrink=0.85)
    axes.set_anchor("C")
    return figure


def _facing_peak(surface: Any, view: View) -> Any:
    """The surface turned towards +z: whole if the peak shows from outside, and otherwise cut open in front of it."""
    eye = view.eye()
    if view.peak is not None:
        hits, _ = surface.ray_trace(view.peak + 0.05 * view.bore * eye[2], view.peak + surface.length * eye[2])
        if len(hits):
            eye = view.eye(inside=True)
            surface = surface.clip(normal=eye[2], origin=view.peak + 0.2 * view.bore * eye[2]).triangulate()
    surface.points = (surface.points - view.origin) @ eye.T
    return surface


def _paint(axes: Any, surface: Any) -> None:
    """Draw flat triangles from the farthest to the nearest."""
    corners = surface.points[surface.regular_faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = 0.6 + 0.4 * np.abs(normals[:, 2]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    colours = WEAR(surface.point_data["share"][surface.regular_faces].mean(axis=1))[:, :3] * light[:, None]
    order = np.argsort(corners[:, :, 2].mean(axis=1))
    axes.add_collection(PolyCollection(list(corners[order, :, :2]), color=colours[order], linewidths=0.4))
    axes.set_aspect("equal")
    axes.autoscale()


def unrolled_wall(wall: pyvista.PolyData, view: View, array: str, label: str) -> Figure | None:
    """The whole circumference, slit along the inside of the bend and laid flat. Only for a pipe of one bore."""
    layout = view.grid.layout
    if not ("parts" in layout and SHAPES[layout["kind"]].is_pipe):
        return None
    surface = _shown(wall, view)
    places: Any = locate(layout, surface.points)
    turn = _angle_round_bore(layout["parts"], places, surface.points)
    starts = np.cumsum([0.0] + [part["length"] for part in layout["parts"]])
    first = starts[1] if len(starts) > 2 else 0.0
    triangles = surface.regular_faces[np.ptp(turn[surface.regular_faces], axis=1) < 180]
    figure = Figure((_WIDTH, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="Distance along the centreline (mm)", ylabel="Angle round the bore (°)")
    levels = np.linspace(0, float(wall.cell_data[array].max()) or 1.0, WEAR.N + 1)
    values = np.clip(surface.point_data[array], 0, levels[-1])
    distance = 1000 * (places.distance - first)
    axes.tricontourf(Triangulation(distance, turn, triangles), values, levels=levels, cmap=WEAR)
    figure.colorbar(ScalarMappable(Normalize(0, levels[-1]), WEAR), ax=axes, label=label)
    for part, start, end in zip(layout["parts"][1:-1], starts[1:], starts[2:], strict=False):
        axes.vlines(1000 * (np.array([start, end]) - first), -180, 180, color="0.4", linewidth=0.7, linestyle="--")
        axes.text(500 * (start + end - 2 * first), 186, part["name"], ha="center", size=9, parse_math=False)
    axes.set(yticks=range(-180, 181, 90), ylim=(-180, 180), xlim=(distance.min(), distance.max()))
    axes.set_facecolor(WEAR(0))
    return figure


def _angle_round_bore(parts: list[CentrelinePart], places: Any, points: Array) -> Array:
    """Degrees from -y at the inlet, which is the outside of the first bend, carried along without twist."""
    turn, frame, start = np.zeros(len(points)), np.array([[0.0, -1.0, 0.0], [0.0, 0.0, 1.0]]), 0.0
    for index, part in enumerate(parts):
        on_part = np.flatnonzero(places.part == index)
        local = (places.distance[on_part] - start).round(9)
        for distance in np.unique(local):
            ring = on_part[local == distance]
            across = (points[ring] - along(part, distance)) @ turned(part, frame, distance).T
            turn[ring] = np.degrees(np.arctan2(across[:, 1], across[:, 0]))
        frame, start = turned(part, frame, part["length"]), start + part["length"]
    return turn


def flow_in_plane(volume: Any, tracks: Any, view: View) -> Figure:
    """Speed, pressure and sample trajectories in the plane of the bend."""
    # Just off the plane, which is often one of symmetry that cells' faces lie in.
    cut = _shown(volume.slice(normal=view.axes[2], origin=view.origin + 1e-4 * view.bore * view.axes[2]), view)
    x, y, _ = view.flat(cut.points).T
    aspect, triangles = np.ptp(y) / np.ptp(x), cut.regular_faces
    stacked = aspect < 0.45
    height = 3 * (0.55 + 0.8 * _WIDTH * max(aspect, 0.1)) if stacked else 1.4 + min(aspect, 1.6) * _WIDTH / 3.4
    figure = Figure((_WIDTH, min(height, 8.0)), layout="constrained")
    panels = figure.subplots(*((3, 1) if stacked else (1, 3)), sharex=True, sharey=True)
    speed = np.linalg.norm(cut.point_data["U"], axis=1)
    drawn = {
        "Speed of the fluid (m/s)": panels[0].tricontourf(x, y, triangles, speed, levels=16, cmap="viridis"),
        "Pressure above the outlet (Pa)": panels[1].tricontourf(x, y, triangles, cut["p"], levels=16, cmap="coolwarm"),
        "Speed of sand grains (m/s)": _draw_tracks(panels[2], tracks, view),
    }
    panels[2].tricontourf(x, y, triangles, np.zeros_like(x), levels=[-1, 1], colors=["#e9edf1"], zorder=0)
    for axes, (label, colours) in zip(panels, drawn.items(), strict=True):
        axes.set(aspect="equal", xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
        axes.set_title(label, size=10)
        axes.set_axis_off()
        bar = figure.colorbar(colours, ax=axes, location="right" if stacked else "bottom", aspect=8 if stacked else 20)
        bar.ax.locator_params(nbins=4)
    return figure


def _draw_tracks(axes: Any, tracks: Any, view: View) -> Any:
    lines = LineCollection([], cmap="plasma", linewidths=0.6)
    if tracks.n_cells:
        paths = [
            np.array(tracks.get_cell(i).point_ids) for i in range(0, tracks.n_cells, 1 + tracks.n_cells // _TRACKS)
        ]
        steps = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
        steps = steps[view.shows(tracks.points)[steps].any(axis=1)]
        lines.set_segments(list(view.flat(tracks.points)[steps, :2]))
        lines.set_array(tracks.point_data["speed_m_s"][steps[:, 0]])
    return axes.add_collection(lines)


def convergence(history: Array) -> Figure:
    """The residuals, and how far the two answers lay from their final values."""
    figure = Figure((_WIDTH, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2)
    iterations = np.arange(1, len(history) + 1)
    for name, values in zip(HISTORY, history.T, strict=True):
        is_answer = name.endswith("_pa")
        if is_answer:
            values = np.abs(values / (values[-1] or 1.0) - 1)
        if (values > 0).any():
            label = name.removesuffix("_pa").replace("_", " ")
            (right if is_answer else left).semilogy(iterations, np.where(values > 0, values, np.nan), label=label)
    for axes, label in ((left, "Scaled residual"), (right, "Distance from the final value")):
        axes.set(xlabel="Iteration", ylabel=label)
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.lines:
            axes.legend(frameon=False, fontsize=9)
    return figure
