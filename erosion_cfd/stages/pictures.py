"""Draws the report's pictures of the CFD, which take seconds and do not change with the wall's thickness."""

import json

import numpy as np
import pyvista

from erosion_cfd import store
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.files import write_text
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output.pictures import Pictures
from erosion_cfd.output.units import shown_in
from erosion_cfd.stages import Files
from erosion_cfd.stages.settings import PictureSettings


def run(inputs: Files, outputs: Files, settings: PictureSettings) -> None:
    grid = store.load(inputs["grid"], Grid)
    flow = store.load(inputs["flow"], FlowField, grid.mesh_hash)
    loss, corrosion = store.load(inputs["wall_loss"], WallLoss, grid.mesh_hash), None
    if settings.corroding:
        from erosion_cfd.case.load import validate_case
        from erosion_cfd.stages.findings import Solve

        corrosion = Solve(validate_case(settings.corroding, settings.folder, "case"), grid, flow).corrosion
    volume, tracks = pyvista.read(inputs["flow_vtk"]), pyvista.read(inputs["tracks_vtk"])
    with shown_in(settings.units):
        pictures = Pictures(grid, loss, corrosion, np.array(settings.gravity))
        drawn = pictures.of_wall() | pictures.of_flow(volume, tracks, flow.history)
    write_text(outputs["pictures"], json.dumps(drawn | {"units": settings.units}))
