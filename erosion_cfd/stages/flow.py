"""The flow stage. Its start-up time is benchmarked, so it imports nothing of the case model or of the outputs."""

from erosion_cfd import store
from erosion_cfd.arrays import Array
from erosion_cfd.flow.field import HISTORY, FlowSettings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.records import from_plain
from erosion_cfd.stages.job import Job
from erosion_cfd.stages.progress import Ticker, announce

_DROP = HISTORY.index("pressure_drop_pa")


def run(job: Job) -> None:
    tick = Ticker(job)

    def progress(iteration: int, row: Array) -> None:
        tick(f"iteration {iteration}, residual {max(row[:_DROP]):.1e}, pressure drop {row[_DROP]:.5g} Pa")

    result = job.path("flow")
    # Named after the job, so that other settings or other code never resume from it.
    checkpoint = result.with_name(f".checkpoint-{job.file.stem}.h5")
    announce(job, "solving (a fresh install compiles first)")
    flow = solve_flow(store.load(job.path("grid"), Grid), from_plain(FlowSettings, job.settings), progress, checkpoint)
    store.save(result, flow)
    for old in result.parent.glob(".checkpoint-*"):
        old.unlink(missing_ok=True)
    summary = flow.summary
    announce(
        job, f"converged in {summary['iterations']} iterations, pressure drop {summary['pressure_drop_pa']:.4g} Pa"
    )
