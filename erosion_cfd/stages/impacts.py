"""The tracking stage."""

from erosion_cfd import store
from erosion_cfd.erosion.peak import precise_enough
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import TrackingSettings
from erosion_cfd.particles.tracking import track_sand
from erosion_cfd.records import from_plain
from erosion_cfd.stages.job import Job
from erosion_cfd.stages.progress import Ticker, announce


def run(job: Job) -> None:
    tick = Ticker(job)

    def progress(tracked: int, *_: object) -> None:
        tick(f"{tracked:,} particles")

    grid = store.load(job.path("grid"), Grid)
    flow = store.load(job.path("flow"), FlowField, grid.mesh_hash)
    announce(job, "tracking sand")
    impacts = track_sand(grid, flow, from_plain(TrackingSettings, job.settings), precise_enough(grid), progress)
    store.save(job.path("impacts"), impacts)
    announce(job, "tracked {tracked:,} particles, of which {escaped:,} left by the outlet".format(**impacts.summary))
