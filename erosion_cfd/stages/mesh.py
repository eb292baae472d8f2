"""The mesh stage."""

from erosion_cfd import store
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.sizing import MeshSettings
from erosion_cfd.records import from_plain
from erosion_cfd.stages.job import Job
from erosion_cfd.stages.progress import announce


def run(job: Job) -> None:
    grid = make_mesh(from_plain(MeshSettings, job.settings), job.path("msh"))
    store.save(job.path("grid"), grid)
    announce(job, f"{grid.cells:,} cells")
