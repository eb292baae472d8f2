"""Grids, walls and trajectories as VTK data sets, for ParaView.

They are made with the few VTK modules that this needs, since pyvista takes five times as long to load.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

from erosion_cfd.arrays import Array
from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.files import atomic
from erosion_cfd.mesh.grid import Grid

# By number of nodes. VTK 9.7 orders the nodes of all four as gmsh does. ParaView 5.11 wants prisms the other
# way round and measures their volumes as negative; no order suits both, so the volumes are also written as an array.
_CELL_TYPES = np.array([0, 0, 0, 0, 10, 14, 13, 0, 12], dtype=np.uint8)


def _array(values: Array, name: str = "") -> Any:
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    return array


def _cells(counts: Array, nodes: Array) -> vtkCellArray:
    """From each cell's number of nodes, and the nodes of all in a row."""
    cells, offsets = vtkCellArray(), np.concatenate([[0], np.cumsum(counts)])
    cells.SetData(*(numpy_to_vtkIdTypeArray(ids.astype(np.int64), deep=True) for ids in (offsets, nodes)))
    return cells


def _fill(data: Any, points: Array, cell_arrays: Mapping[str, Array]) -> Any:
    """The first array is the one that ParaView shows on opening."""
    data.SetPoints(vtkPoints())
    data.GetPoints().SetData(_array(points, "Points"))
    for name, values in cell_arrays.items():
        data.GetCellData().AddArray(_array(values, name))
    data.GetCellData().SetActiveScalars(next(iter(cell_arrays)))
    return data


def volume(grid: Grid, arrays: Mapping[str, Array]) -> vtkUnstructuredGrid:
    """The cells, each with its values and its volume."""
    data, real = vtkUnstructuredGrid(), grid.cell_nodes >= 0
    data.SetCells(_array(_CELL_TYPES[real.sum(axis=1)]), _cells(real.sum(axis=1), grid.cell_nodes[real]))
    return _fill(data, grid.points, {**arrays, "volume": grid.volume})


def wall(grid: Grid, arrays: Mapping[str, Array]) -> vtkPolyData:
    """The wall's faces, each with its values, and the names of its regions in ASCII, which every reader takes."""
    data, nodes, names = vtkPolyData(), grid.face_nodes[grid.wall], vtkStringArray()
    used, renumbered = np.unique(nodes[nodes >= 0], return_inverse=True)
    data.SetPolys(_cells((nodes >= 0).sum(axis=1), renumbered))
    names.SetName("region_names")
    for name in grid.regions:
        names.InsertNextValue(name.encode("ascii", "backslashreplace").decode())
    data.GetFieldData().AddArray(names)
    return _fill(data, grid.points[used], arrays)


def wear(loss: WallLoss, corrosion: Array | None) -> dict[str, Array]:
    """The wall's arrays of erosion and, where a case has it, of corrosion, which is given in m/s."""
    arrays = {
        "erosion_mm_per_year": loss.rate / MM_PER_YEAR,
        "erosion_mm_per_kg": loss.per_kg * 1e3,
        "erosion_relative_error": loss.relative_error,
        "impact_speed_m_s": loss.impact_speed,
        "impact_angle_deg": np.degrees(loss.impact_angle),
    }
    if len(loss.abrasion):
        arrays["abrasion_mm_per_year"] = loss.abrasion / MM_PER_YEAR
    if corrosion is not None:
        arrays["corrosion_mm_per_year"] = corrosion / MM_PER_YEAR
        arrays["wall_loss_mm_per_year"] = (loss.rate + corrosion) / MM_PER_YEAR
    return arrays


def tracks(points: Array, start: Array, speed: Array, diameter: Array) -> vtkPolyData:
    """One line for each trajectory, whose points run from its entry in `start` to the next."""
    data, drawn = vtkPolyData(), np.flatnonzero(np.diff(start) > 1)
    if not drawn.size:
        return data
    data.SetLines(_cells(np.diff(start)[drawn], np.concatenate([np.arange(start[i], start[i + 1]) for i in drawn])))
    data.GetPointData().SetScalars(_array(speed, "speed_m_s"))
    return _fill(data, points, {"diameter_m": diameter[drawn]})


def write(data: vtkPolyData | vtkUnstructuredGrid, path: Path) -> None:
    """Write a data set atomically."""
    writer = vtkXMLPolyDataWriter() if isinstance(data, vtkPolyData) else vtkXMLUnstructuredGridWriter()
    writer.SetInputData(data)
    writer.SetDataModeToBinary()  # raw data would be quicker, but meshio mixes up their arrays
    writer.SetCompressionLevel(1)  # higher ones take twice as long and pack these numbers no better
    writer.SetIdTypeToInt32()
    with atomic(path) as partial:
        writer.SetFileName(str(partial))
        if not writer.Write() or writer.GetErrorCode():
            raise OSError(f"{path}: could not be written. Check that the disk has room.")
