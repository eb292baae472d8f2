"""The still pictures of the wall: each region on its own scale, and a pipe's wall laid flat."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.tri import Triangulation

from erosion_cfd.arrays import Array
from erosion_cfd.case.geometry import SHAPES
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.layout import CentrelinePart, along, locate, turned
from erosion_cfd.output import units
from erosion_cfd.output.places import Place
from erosion_cfd.output.raster import Raster, rasterise
from erosion_cfd.output.surface import BARE, WEAR, Map, WallSurface
from erosion_cfd.output.view import View

WIDTH = 11.0  # inches
CUT_IN_FRONT = 0.2
"""Bores between a place and the plane that cuts the wall open."""

_PIXELS, _TRIAL_PIXELS = 1300, 260
_GOOD_ENOUGH = 0.6
"""A plainer sight is preferred if it shows this share of the wear that the best one does."""
_HALO = withStroke(linewidth=2.6, foreground="white")
_MARK: dict[str, Any] = {"ha": "center", "va": "center", "size": 9, "weight": "bold", "annotation_clip": False}


class Sight(NamedTuple):
    eye: Array
    """Rightwards, upwards and towards the viewer."""
    inside: bool
    cut: float
    """Along the line of sight, m. All that is nearer is cut away."""


class _Drawing:
    """A surface from one sight, so many pixels across."""

    def __init__(self, surface: WallSurface, sight: Sight, pixels: int) -> None:
        self.surface, self._eye = surface, sight.eye
        seen = surface.points @ sight.eye.T
        self._low, self.scale = seen.min(axis=0), pixels / np.ptp(seen[:, :2], axis=0).max()
        self.width, self.height = (int(size) + 2 for size in np.ptp(seen[:, :2], axis=0) * self.scale)
        self._corners, self._cut = self.at(surface.points)[surface.triangles], (sight.cut - self._low[2]) * self.scale
        self.raster: Raster = rasterise(self._corners, self.width, self.height, self._cut)

    def at(self, points: Array) -> Array:
        return (points @ self._eye.T - self._low) * self.scale

    def hides(self, point: Array, tolerance: float) -> bool:
        x, y, z = self.at(point)
        row, column = np.divmod(self.raster.pixel, self.width)
        near = np.hypot(column - x, row - y) < 2
        return bool(z > self._cut or not (np.abs(self.raster.depth[near] - z) < tolerance * self.scale + 2).any())

    def image(self, shown: Map) -> Array:
        surface, raster, corners = self.surface, self.raster, self._corners
        shares = surface.shares(shown)
        at_corners = surface.at_points(shares)[surface.triangles].take(raster.triangle, axis=0)
        count = shown.colours.N
        band = (count * np.einsum("ij,ij->i", at_corners, raster.weights)).clip(0, count - 1).astype(int)
        band[np.isnan(shares)[raster.triangle // 2]] = count
        palette = 255 * np.vstack([shown.colours(np.arange(count))[:, :3], to_rgb(BARE)])
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = 0.58 + 0.42 * np.abs(normals[:, 2]) / np.linalg.norm(normals, axis=1).clip(1e-300)
        lit = np.vstack([(light[:, None, None] * palette).astype(np.uint8).reshape(-1, 3), np.full(3, 255, np.uint8)])
        entry = np.full(self.height * self.width, -1)  # of `lit`, which has each band for each triangle, and then white
        entry[raster.pixel] = raster.triangle * (count + 1) + band
        image = lit.take(entry, axis=0)
        return image.reshape(self.height, self.width, 3)


def best_sight(surface: WallSurface, wear: Map, view: View, place: Place) -> Sight:
    """From outside, from inside, or cut open: the first that shows the place and enough of the wear round it."""
    outside, inside = (view.eye(place.face, inside) for inside in (False, True))
    cut = float(place.point @ inside[2]) + CUT_IN_FRONT * view.bore
    sights = [Sight(outside, False, np.inf), Sight(inside, True, np.inf), Sight(inside, True, cut)]
    weights = np.where(surface.region == view.grid.wall_region[place.face], surface.shares(wear) ** 2, 0.0)
    scores = []
    for drawing in (_Drawing(surface, sight, _TRIAL_PIXELS) for sight in sights):
        worn = weights[drawing.raster.triangle // 2].sum() / drawing.scale**2
        scores.append(0.0 if drawing.hides(place.point, 0.05 * view.bore) else worn)
    return next((s for s, score in zip(sights, scores, strict=True) if score > _GOOD_ENOUGH * max(scores)), sights[-1])


def _mark(axes: Any, text: object, at: Array, hidden: bool = False) -> None:
    """A numbered ring that stands aside, so that it covers no wear."""
    ring = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "linestyle": "--" if hidden else "-"}
    line = {"arrowstyle": "->", "shrinkB": 0, "linestyle": ring["linestyle"], "path_effects": [_HALO]}
    axes.annotate(text, at[:2], (20, 24), textcoords="offset points", bbox=ring, arrowprops=line, **_MARK)


def region_figure(
    surface: WallSurface, maps: Sequence[Map], view: View, sight: Sight, places: Sequence[Place]
) -> Figure:
    """One region's wear with its places, and beside or below it the speed and the angle of the impacts."""
    drawing, region = _Drawing(surface, sight, _PIXELS), surface.region[0]
    aspect = drawing.height / drawing.width
    if aspect < 0.42:
        figure = Figure((WIDTH, 1.0 + 1.25 * WIDTH * max(aspect, 0.17)), layout="constrained")
        panels = figure.subplot_mosaic("aa;bc", height_ratios=(2, 1.15))
    else:
        figure = Figure((WIDTH, min(1.0 + 0.5 * WIDTH * aspect, 4.8)), layout="constrained")
        panels = figure.subplot_mosaic("ab;ac", width_ratios=(1.9, 1))
    for axes, shown in zip(panels.values(), (maps[0], *maps[-2:]), strict=True):
        step = 1 if shown is maps[0] else 2  # a small panel has under half the pixels
        whole = -0.5, drawing.width - 0.5, -0.5, drawing.height - 0.5
        axes.imshow(drawing.image(shown)[::step, ::step], origin="lower", extent=whole)
        axes.set_axis_off()
        scale = ScalarMappable(Normalize(0, shown.tops[region] or 1.0), shown.colours)
        bar = figure.colorbar(scale, ax=axes, shrink=0.85, aspect=20 if shown is maps[0] else 10)
        bar.set_label(shown.label, size=10 if shown is maps[0] else 9)
        axes.set_anchor("C")
    for place in places:
        _mark(panels["a"], place.number, drawing.at(place.point), drawing.hides(place.point, 0.05 * view.bore))
    for label, point in view.ends(surface.points).items():
        panels["a"].annotate(label, tuple(drawing.at(point)[:2]), color="#1f5f8b", path_effects=[_HALO], **_MARK)
    return figure


def unrolled_wall(grid: Grid, surface: WallSurface, wear: Map, places: Sequence[Place]) -> Figure | None:
    """The whole circumference, slit along the inside of the bend and laid flat. Only for a pipe of one bore."""
    layout = grid.layout
    if not ("parts" in layout and SHAPES[layout["kind"]].is_pipe):
        return None
    points = np.vstack([surface.points, *(place.point for place in places)])
    located: Any = locate(layout, points)
    turn, count = _angle_round_bore(layout["parts"], located, points), len(surface.points)
    starts = np.cumsum([0.0] + [part["length"] for part in layout["parts"]])
    first = starts[1] if len(starts) > 2 else 0.0
    distance, starts = (units.convert(1000 * (along - first), "mm") for along in (located.distance, starts))
    flat = _slit(distance[:count], turn[:count], surface.triangles)
    figure = Figure((WIDTH, 3.4), layout="constrained")
    x_label = f"Distance along the centreline ({units.name('mm')})"
    axes = figure.add_subplot(xlabel=x_label, ylabel="Angle round the bore (°)", facecolor=WEAR(0))
    levels = np.linspace(0, wear.tops.max() or 1.0, WEAR.N + 1)
    values = surface.at_points(wear.values[surface.source]).clip(0, 0.999 * levels[-1])  # the top is in no band
    axes.tricontourf(flat, np.tile(values, 3), levels=levels, cmap=WEAR)
    figure.colorbar(ScalarMappable(Normalize(0, levels[-1]), WEAR), ax=axes, label=wear.label)
    for part, start, end in zip(layout["parts"][1:-1], starts[1:], starts[2:], strict=False):
        axes.vlines([start, end], -180, 180, color="0.4", linewidth=0.7, linestyle="--")
        axes.text((start + end) / 2, 186, part["name"], ha="center", size=9, parse_math=False)
    for place, at in zip(places, np.column_stack([distance, turn])[count:], strict=True):
        _mark(axes, place.number, at)
    axes.set(yticks=range(-180, 181, 90), ylim=(-180, 180), xlim=(distance.min(), distance.max()))
    return figure


def _slit(distance: Array, turn: Array, triangles: Array) -> Triangulation:
    """The points stand three times, a turn apart, so that a triangle across the slit is drawn at both edges."""
    triangles = triangles[(np.diff(np.sort(triangles)) > 0).all(axis=1)]
    is_across = np.ptp(turn[triangles], axis=1) >= 180
    across, count = triangles[is_across], len(turn)
    edges = across + count * (turn[across] < 0), across + 2 * count * (turn[across] >= 0)
    turns = np.concatenate([turn, turn + 360, turn - 360])
    return Triangulation(np.tile(distance, 3), turns, np.vstack([triangles[~is_across], *edges]))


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
