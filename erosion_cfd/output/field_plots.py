"""The report's pictures of the flow, the mesh and the solver's convergence."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from erosion_cfd.arrays import Array
from erosion_cfd.constants import ZERO_CELSIUS
from erosion_cfd.flow.field import HISTORY
from erosion_cfd.output import units
from erosion_cfd.output.log_axis import by_decades
from erosion_cfd.output.view import View
from erosion_cfd.output.wall_plots import WIDTH

_TRACKS = 60
_CLOSE_UP = 0.2
"""Half the width of the mesh's close-up, in bores."""


def section(volume: Any, view: View) -> Any:
    """The cells near the component, cut by the plane of the bend."""
    # Just off the plane, which is often one of symmetry that cells' faces lie in.
    cut = volume.slice(normal=view.axes[2], origin=view.origin + 1e-4 * view.bore * view.axes[2])
    return cut.extract_cells(view.shows(cut.cell_centers().points)).extract_surface(algorithm="dataset_surface")


def mesh_in_plane(cut: Any, view: View) -> Figure:
    """The cells in the plane of the bend, and a close-up of the wall's layers nearest to the peak."""
    edges = cut.extract_all_edges()
    lines = units.convert(view.flat(edges.points), "mm")[edges.lines.reshape(-1, 3)[:, 1:], :2]
    broken = np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)  # one path draws faster
    wall, bore = view.flat(view.grid.face_centre[view.grid.wall]), 1000 * view.bore
    peak = view.flat(view.peaks[0] if len(view.peaks) else view.origin) * [1, 1, 0]
    nearest = wall[np.linalg.norm((wall - peak) * [1, 1, 5], axis=1).argmin()]
    (x, y, _), half = units.convert(nearest, "mm"), units.convert(_CLOSE_UP * bore, "mm")
    figure = Figure((WIDTH, 3.6), layout="constrained")
    whole, close = figure.subplots(1, 2, width_ratios=(2.2, 1))
    for axes, width in ((whole, 0.25), (close, 0.5)):
        axes.add_collection(LineCollection([broken], color="#33414f", linewidths=width))
        axes.set(aspect="equal", xlabel=units.name("mm"))
    whole.autoscale()
    whole.spines[["top", "right"]].set_visible(False)
    whole.plot(x + half * np.array([-1, 1, 1, -1, -1]), y + half * np.array([-1, -1, 1, 1, -1]), color="#b3401e")
    close.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
    close.spines[:].set_color("#b3401e")
    return figure


def _three_panels(x: Array, y: Array) -> tuple[Figure, Any, bool]:
    """They are stacked for a shape that is long and low."""
    aspect = np.ptp(y) / np.ptp(x)
    stacked = aspect < 0.45
    height = 3 * (0.55 + 0.8 * WIDTH * max(aspect, 0.1)) if stacked else 1.4 + min(aspect, 1.6) * WIDTH / 3.0
    figure = Figure((WIDTH, min(height, 8.0)), layout="constrained")
    return figure, figure.subplots(*((3, 1) if stacked else (1, 3)), sharex=True, sharey=True), stacked


def flow_in_plane(cut: Any, tracks: Any, view: View) -> Figure:
    """Speed, pressure and sample trajectories in the plane of the bend."""
    cut = cut.cell_data_to_point_data().triangulate()
    x, y, _ = view.flat(cut.points).T
    (figure, panels, stacked), triangles = _three_panels(x, y), cut.regular_faces
    speed, pressure = units.convert(np.linalg.norm(cut["U"], axis=1), "m/s"), units.convert(cut["p"], "Pa")
    m_s, pa = units.name("m/s"), units.name("Pa")
    drawn = {
        f"Speed of the fluid ({m_s})": panels[0].tricontourf(x, y, triangles, speed, levels=16, cmap="viridis"),
        f"Pressure above the outlet ({pa})": panels[1].tricontourf(
            x, y, triangles, pressure, levels=16, cmap="coolwarm"
        ),
        f"Speed of sand grains ({m_s})": _draw_tracks(panels[2], tracks, view),
    }
    panels[2].tricontourf(x, y, triangles, np.zeros_like(x), levels=[-1, 1], colors=["#e9edf1"], zorder=0)
    return _labelled(figure, panels, drawn, x, y, stacked)


def _labelled(figure: Figure, panels: Any, drawn: dict[str, Any], x: Array, y: Array, stacked: bool) -> Figure:
    for axes, (label, colours) in zip(panels, drawn.items(), strict=True):
        axes.set(aspect="equal", xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
        axes.set_title(label, size=10)
        axes.set_axis_off()
        bar = figure.colorbar(colours, ax=axes, location="right" if stacked else "bottom", aspect=8 if stacked else 20)
        bar.ax.locator_params(nbins=4)
    return figure


def gas_in_plane(cut: Any, view: View) -> Figure | None:
    """Mach number, density and temperature, of a gas that expands."""
    if "Mach" not in cut.array_names:
        return None
    cut = cut.cell_data_to_point_data().triangulate()
    x, y, _ = view.flat(cut.points).T
    figure, panels, stacked = _three_panels(x, y)
    shown = {
        "Mach number": (cut["Mach"], "viridis"),
        f"Density ({units.name('kg/m³')})": (units.convert(cut["rho"], "kg/m³"), "cividis"),
        f"Temperature ({units.name('°C')})": (units.convert(cut["T"] - ZERO_CELSIUS, "°C"), "coolwarm"),
    }
    drawn = {
        label: axes.tricontourf(x, y, cut.regular_faces, values, levels=16, cmap=colours)
        for axes, (label, (values, colours)) in zip(panels, shown.items(), strict=True)
    }
    return _labelled(figure, panels, drawn, x, y, stacked)


def _draw_tracks(axes: Any, tracks: Any, view: View) -> Any:
    lines = LineCollection([], cmap="plasma", linewidths=0.6)
    if tracks.n_cells:
        paths = [
            np.array(tracks.get_cell(i).point_ids) for i in range(0, tracks.n_cells, 1 + tracks.n_cells // _TRACKS)
        ]
        steps = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
        steps = steps[view.shows(tracks.points)[steps].any(axis=1)]
        lines.set_segments(list(view.flat(tracks.points)[steps, :2]))
        lines.set_array(units.convert(tracks.point_data["speed_m_s"][steps[:, 0]], "m/s"))
    return axes.add_collection(lines)


def convergence(history: Array) -> Figure:
    """The residuals, and how far the two answers lay from their final values."""
    figure = Figure((WIDTH, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2)
    iterations = np.arange(1, len(history) + 1)
    for name, values in zip(HISTORY, history.T, strict=True):
        is_answer = name.endswith("_pa")
        if is_answer:
            values = np.abs(values / (values[-1] or 1.0) - 1)
        if (values > 0).any():
            label = name.removesuffix("_pa").replace("_", " ")
            (right if is_answer else left).plot(iterations, np.where(values > 0, values, np.nan), label=label)
    for axes, label in ((left, "Scaled residual"), (right, "Distance from the final value")):
        axes.set(xlabel="Iteration", ylabel=label)
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.lines:
            by_decades(axes)
            axes.legend(frameon=False, fontsize=9)
    return figure
