"""Which part of a shape the pictures show, and from where."""

from typing import Any, NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import unit
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.layout import bends, locate

_BORES_UPSTREAM = 1.5
_BORES_DOWNSTREAM = 3.0


class _Opening(NamedTuple):
    centre: Array
    direction: Array
    """Of the flow."""
    radius: float


def _opening(grid: Grid, faces: slice, sign: float) -> _Opening:
    areas = np.linalg.norm(grid.face_area[faces], axis=1)
    centre = np.average(grid.face_centre[faces], axis=0, weights=areas)
    return _Opening(centre, sign * unit(grid.face_area[faces].sum(axis=0)), float(np.sqrt(areas.sum() / np.pi)))


class View:
    """The component with a little of each straight pipe, and the plane that it bends in."""

    def __init__(self, grid: Grid, peak: Array | None) -> None:
        self.grid, self.peak = grid, peak
        self._inlet, self._outlet = _opening(grid, grid.inlet, -1.0), _opening(grid, grid.outlet, 1.0)
        self.bore = 2 * self._inlet.radius
        self.origin, along, towards = self._plane()
        normal = unit(np.cross(along, towards))
        self.axes = np.array([along, np.cross(normal, along), normal])
        """Rightwards, upwards and out of the page."""

    def _plane(self) -> tuple[Array, Array, Array]:
        if found := bends(self.grid.layout):
            places = None if self.peak is None else locate(self.grid.layout, self.peak[None])
            bend = found[max(places.bend[0], 0) if places else 0]
            return np.array(bend["start"]), np.array(bend["direction"]), np.array(bend["towards"])
        along, chord = self._inlet.direction, self._outlet.centre - self._inlet.centre
        if np.linalg.norm(np.cross(along, chord)) < 0.05 * self.bore:
            chord = np.eye(3)[1 if abs(along[1]) < 0.9 else 0]
        start = self.grid.layout.get("component", {}).get("start", {}).get("point", self._inlet.centre)
        return np.array(start), along, chord

    def shows(self, points: Array) -> Array:
        """Whether each point lies outside the long straight pipes. The peak is always shown."""
        shown = np.ones(len(points), dtype=bool)
        component: Any = self.grid.layout.get("component", {})
        ends = (("start", self._inlet, -1.0, _BORES_UPSTREAM), ("end", self._outlet, 1.0, _BORES_DOWNSTREAM))
        for end, opening, sign, bores in ends if component else ():
            start, away = np.array(component[end]["point"]), sign * opening.direction
            kept = bores * self.bore
            if self.peak is not None:
                kept = max(kept, _along_pipe(self.peak[None] - start, away, opening.radius)[0] + self.bore)
            shown &= _along_pipe(points - start, away, opening.radius) <= kept
        return shown

    def flat(self, points: Array) -> Array:
        """Points in the plane's axes, mm."""
        return 1000 * (points - self.origin) @ self.axes.T

    def eye(self, inside: bool = False) -> Array:
        """Rightwards, upwards and towards a viewer who faces the peak, from a little to one side of the plane."""
        towards = self.axes[2]
        if self.peak is not None:
            face = np.argmin(np.linalg.norm(self.grid.face_centre[self.grid.wall] - self.peak, axis=1))
            facing = unit(self.grid.face_area[self.grid.wall][face]) * (-1 if inside else 1)
            # A step in a straight shape would be hidden behind the pipe if it were seen square on.
            across = facing if bends(self.grid.layout) else facing - 0.7 * (facing @ self.axes[0]) * self.axes[0]
            towards = unit(across + 0.5 * towards * np.copysign(1, facing @ towards + 0.5))
        chord = self._chord()
        right = unit(chord - (chord @ towards) * towards + 1e-6 * self.axes[1])
        return np.array([right, np.cross(towards, right), towards])

    def _chord(self) -> Array:
        component = self.grid.layout.get("component")
        if not component:
            return self._outlet.centre - self._inlet.centre
        return np.subtract(component["end"]["point"], component["start"]["point"]) + 1e-3 * self.bore * self.axes[0]


def _along_pipe(offsets: Array, direction: Array, radius: float) -> Array:
    """The distance along a pipe of the points that lie in it, and zero for the others."""
    along = offsets @ direction
    return np.where(np.linalg.norm(offsets - np.outer(along, direction), axis=1) < 1.3 * radius, along, 0.0)
