"""The mesh stage."""

from erosion_cfd import store
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.sizing import MeshSettings
from erosion_cfd.stages import Files
from erosion_cfd.stages.progress import announce


def run(inputs: Files, outputs: Files, settings: MeshSettings) -> None:
    grid = make_mesh(settings, outputs["msh"])
    store.save(outputs["grid"], grid)
    announce(f"{grid.cells:,} cells")
