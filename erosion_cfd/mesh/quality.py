"""How good a grid is."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import CELL_TYPES, corner_count, dot, place, unit
from erosion_cfd.mesh.connectivity import inverted
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.summary import Quality
from erosion_cfd.problems import Notice

_POOR_ANGLE = 80.0


def non_orthogonality(grid: Grid) -> Array:
    """Per interior face, the angle in degrees between its normal and the line that joins its cells' centres."""
    centres, area = grid.cell_centre, grid.face_area[grid.interior]
    line = centres.take(grid.neighbour, axis=0) - centres.take(grid.owner[grid.interior], axis=0)
    cosine = dot(line, area) / np.maximum(np.sqrt(dot(line, line) * dot(area, area)), 1e-300)
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def first_centres(grid: Grid) -> Array:
    """Per wall face, the distance to its cell's centre along its normal."""
    arm = grid.face_centre[grid.wall] - grid.cell_centre[grid.owner[grid.wall]]
    return np.einsum("ij,ij->i", arm, unit(grid.face_area[grid.wall]))


def measure(grid: Grid) -> tuple[Quality, list[Notice]]:
    """The quality figures of the summary, and a warning where they are poor. Folded cells are refused."""
    angle, corners = non_orthogonality(grid), corner_count(grid.cell_nodes)
    folded = np.concatenate([grid.owner[grid.interior][angle >= 90], grid.owner[grid.wall][first_centres(grid) <= 0]])
    if len(folded):
        raise inverted(grid.cell_centre[np.unique(folded)])
    area = np.linalg.norm(grid.face_area[grid.wall], axis=1)
    layered = float(area[corners[grid.owner[grid.wall]] >= 6].sum() / area.sum())
    summary: Quality = {
        "cells": grid.cells,
        "cell_types": {kind.name: int((corners == n).sum()) for n, kind in CELL_TYPES.items() if n in corners},
        "max_non_orthogonality_deg": float(angle.max(initial=0)),
        "mean_non_orthogonality_deg": float(angle.mean()) if len(angle) else 0.0,
        "median_first_cell_centre_m": float(np.median(first_centres(grid))),
        "wall_layer_coverage": layered,
    }
    notices = []
    if (angle > _POOR_ANGLE).any():
        message = (
            f"{(angle > _POOR_ANGLE).sum()} faces are more than {_POOR_ANGLE:g} deg from orthogonal, the worst at "
            f"{place(grid.face_centre[angle.argmax()])}. Doubt a peak near there, and compare with a finer mesh."
        )
        notices.append(Notice("mesh_quality", message))
    if layered < 0.9:
        message = (
            f"Only {layered:.0%} of the wall has layers of prisms or hexahedra. On tetrahedra the pressure drop may "
            "be several times too high, and the impacts of fine sand are less accurate. Add layers, or give the shape "
            "as kind cad."
        )
        notices.append(Notice("no_wall_layers", message))
    return summary, notices
