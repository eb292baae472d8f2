"""Draws the report's pictures of the CFD, which take seconds and do not change with the wall's thickness."""

import json

import numpy as np
import pyvista

from erosion_cfd import store
from erosion_cfd.case.load import validate_case
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.files import write_text
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output import vtk
from erosion_cfd.output.field_plots import pictures
from erosion_cfd.output.view import View
from erosion_cfd.stages import Files
from erosion_cfd.stages.findings import Solve
from erosion_cfd.stages.settings import PictureSettings


def run(inputs: Files, outputs: Files, settings: PictureSettings) -> None:
    grid = store.load(inputs["grid"], Grid)
    flow = store.load(inputs["flow"], FlowField, grid.mesh_hash)
    loss, corrosion = store.load(inputs["wall_loss"], WallLoss, grid.mesh_hash), None
    if settings.corroding:
        corrosion = Solve(validate_case(settings.corroding, settings.folder, "case"), grid, flow).corrosion
    view = View(grid, np.array(loss.summary["peak_position_m"]) if loss.summary["peak_mm_per_kg"] else None)
    volume, tracks = pyvista.read(inputs["flow_vtk"]), pyvista.read(inputs["tracks_vtk"])
    wall = pyvista.PolyData(vtk.wall(grid, vtk.wear(loss, corrosion)))
    write_text(outputs["pictures"], json.dumps(pictures(wall, volume, tracks, flow.history, view)))
