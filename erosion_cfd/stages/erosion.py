"""The erosion stage."""

from erosion_cfd import store
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.erosion.wear import ErosionSettings
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.records import from_plain
from erosion_cfd.stages.job import Job
from erosion_cfd.stages.progress import announce


def run(job: Job) -> None:
    grid = store.load(job.path("grid"), Grid)
    wall_loss = assess_wall(
        grid, store.load(job.path("impacts"), Impacts, grid.mesh_hash), from_plain(ErosionSettings, job.settings)
    )
    store.save(job.path("wall_loss"), wall_loss)
    announce(job, f"peak {wall_loss.summary['peak_mm_per_year']:.3g} mm/year")
