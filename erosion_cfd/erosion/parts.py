"""The parts of the wall that each get a peak of their own."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import unit
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.layout import along, bends, locate


class WallParts(NamedTuple):
    """Arrays are per wall face."""

    names: list[str]
    number: Array
    """Into `names`."""
    angle: Array
    """Round the last bend, rad; NaN before the first."""
    radius: Array
    """Of the bend that the face is on, or 0."""
    side: Array
    """On a bend, from +1 at the extrados to -1 at the intrados; else 0."""


def wall_parts(grid: Grid) -> WallParts:
    """A bend takes in the straight behind it, where its sand may land. Without bends, the parts are the regions."""
    centre = grid.face_centre[grid.wall]
    radius, side = np.zeros(len(centre)), np.zeros(len(centre))
    places = locate(grid.layout, centre)
    if places is None or not bends(grid.layout):
        return WallParts(list(grid.regions), grid.wall_region, np.full(len(centre), np.nan), radius, side)
    for number, part in enumerate(grid.layout["parts"]):
        if "angle" in part:
            on = places.part == number
            axis = along(part, places.angle[on] * part["radius"])
            outward = unit(axis - part["start"] - part["radius"] * np.array(part["towards"]))
            radius[on], side[on] = part["radius"], np.einsum("ij,ij->i", unit(centre[on] - axis), outward)
    names = ["upstream", *(bend["name"] for bend in bends(grid.layout))]
    present, index = np.unique(places.bend + 1, return_inverse=True)
    return WallParts([names[number] for number in present], index, places.angle, radius, side)


def deepest(depth: Array, among: Array) -> int:
    """The wall face with the greatest depth among those marked."""
    return int(np.where(among, depth, -1).argmax())
