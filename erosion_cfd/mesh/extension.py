"""Straight pipe added to an inlet or outlet, by sweeping its faces outwards."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.cells import INLET, OUTLET, Cells, face_geometry, padded, unit
from erosion_cfd.mesh.sizing import MeshSettings, straight_stations
from erosion_cfd.mesh.surface import connected


def extend(cells: Cells, settings: MeshSettings) -> Cells:
    """Add the straights that are still lacking. The inlet's and outlet's faces must point outwards."""
    for patch, length, usual in zip((INLET, OUTLET), settings.straights.added, (1.0, 0.4), strict=True):
        if length:
            rows = np.flatnonzero(cells.patch == patch)
            faces = cells.faces[rows]
            joined = connected(np.repeat(faces[:, 0], 2), faces[:, 1:3].ravel(), len(cells.points))[faces[:, 0]]
            for opening in np.unique(joined):
                cells = _sweep(cells, settings, rows[joined == opening], length, usual)
    return cells


def _sweep(cells: Cells, settings: MeshSettings, rows: Array, length: float, usual: float) -> Cells:
    faces = cells.faces[rows]
    area = face_geometry(cells.points, faces)[1]
    size = np.linalg.norm(area, axis=1)
    bore = np.sqrt(4 * size.sum() / np.pi)
    stations = straight_stations(settings, length, bore, 1.5 * np.sqrt(size.mean()), usual)[1:]
    used = np.unique(faces[faces >= 0])
    points = cells.points[used] + stations[:, None, None] * unit(area.sum(axis=0))
    nodes = np.vstack([used, len(cells.points) + np.arange(len(stations) * len(used)).reshape(len(stations), -1)])
    planes = np.where(faces < 0, -1, nodes[:, np.searchsorted(used, faces)])
    blocks = [cells.nodes]
    for corners, chosen in ((3, faces[:, 3] < 0), (4, faces[:, 3] >= 0)):
        own = planes[:, chosen, :corners]
        blocks.append(padded(np.concatenate([own[:-1], own[1:]], axis=-1).reshape(-1, 2 * corners), 8))
    moved = cells.faces.copy()
    moved[rows] = planes[-1]
    points = np.vstack([cells.points, points.reshape(-1, 3)])
    return cells._replace(points=points, nodes=np.concatenate(blocks), faces=moved)
