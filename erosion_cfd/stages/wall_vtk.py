"""Writes wall.vtp."""

import json

import numpy as np

from erosion_cfd import store
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output import vtk
from erosion_cfd.stages import Files


def run(inputs: Files, outputs: Files, settings: None) -> None:
    grid, faces = store.load(inputs["grid"], Grid), json.loads(inputs["curves"].read_bytes())["faces"]
    flow = store.load(inputs["flow"], FlowField, grid.mesh_hash)
    corrosion = None if faces["corrosion"] is None else np.array(faces["corrosion"], float)
    arrays = {
        **vtk.wear(store.load(inputs["wall_loss"], WallLoss, grid.mesh_hash), corrosion),
        "years_to_leak": np.array(faces["years_to_leak"], float),  # null becomes NaN
        "y_plus": flow.y_plus,
        "wall_shear_pa": flow.wall_shear,
        "region": grid.wall_region,
    }
    vtk.write(vtk.wall(grid, arrays), outputs["wall_vtk"])
