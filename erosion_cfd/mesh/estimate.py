"""How many cells a mesh will have, before it is made."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from erosion_cfd.case.forms import Revolved, Swept, Unstructured
from erosion_cfd.mesh import revolved, swept
from erosion_cfd.mesh.memory import refuse_too_large
from erosion_cfd.mesh.sizing import SIDE, MeshSettings, straight_stations

_USUAL_CELLS = 200_000


def unstructured_cells(area: Any, volume: Any, side: Any) -> int:
    """About how many prisms and tetrahedra fill a volume with this wall area and these triangles."""
    return int(np.sum(8 * area / side**2 + 3.2 * volume / side**3))


def coarsening(cells: int) -> float:
    """How much larger the triangles are made for a shape that would get this many cells at refinement 1."""
    return min(max((cells / _USUAL_CELLS) ** 0.38, 1.0), 1.5)


def _count_unstructured(settings: MeshSettings[Unstructured]) -> int:
    area, bore = settings.form.wall_area, settings.bore
    side = SIDE * coarsening(unstructured_cells(area, area / 4, SIDE)) / settings.refinement
    sections = sum(len(straight_stations(settings, n, bore, side * bore, 0.7)) for n in settings.straights.added if n)
    added = int(sections * (1.8 / side**2 + 3 * math.pi / side))
    return added + (settings.form.known_cells or unstructured_cells(area, area / 4, side))


_COUNTERS: dict[str, Callable[[Any], int]] = {Swept.mesher: swept.count_cells, Revolved.mesher: revolved.count_cells}


def estimate_cells(settings: MeshSettings) -> int:
    """Exact for hexahedra, and rough for prisms over tetrahedra, whose mesher checks again once it knows more."""
    return _COUNTERS.get(settings.form.mesher, _count_unstructured)(settings)


def fitting_cells(settings: MeshSettings) -> int:
    """The estimate, or InputError if that many cells would not fit this machine's memory."""
    cells = estimate_cells(settings)
    refuse_too_large(cells, "geometry.file" if settings.is_given else "mesh.refinement")
    return cells
