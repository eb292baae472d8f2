"""The flow stage. Its start-up time is benchmarked, so it imports nothing of the case model or of the outputs."""

import math

from erosion_cfd import store
from erosion_cfd.arrays import Array
from erosion_cfd.files import fingerprint
from erosion_cfd.flow.field import HISTORY, FlowSettings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.records import to_plain
from erosion_cfd.sources import source_hash
from erosion_cfd.stages import Files
from erosion_cfd.stages.progress import advance, announce

_MOMENTUM, _DROP = HISTORY.index("momentum"), HISTORY.index("pressure_drop_pa")


def run(inputs: Files, outputs: Files, settings: FlowSettings) -> None:
    momentum: list[float] = []

    def progress(iteration: int, row: Array) -> None:
        # The momentum residual falls about geometrically, and by about the tolerance, which is good enough for a bar.
        momentum.append(math.log(row[_MOMENTUM]) if 0 < row[_MOMENTUM] < math.inf else 0.0)
        fallen = max(momentum) - momentum[-1]
        share = min(fallen / max(-math.log(settings.tolerance), 1.0), 0.95)
        advance(share, f"iteration {iteration}, residual {max(row[:_DROP]):.1e}, pressure drop {row[_DROP]:.5g} Pa")

    handed, result = [store.load(inputs["grid"], Grid)], outputs["flow"]  # so that the solver can free the grid
    # Named so that another mesh, other settings or other code never resume from it.
    origin = fingerprint([handed[0].mesh_hash, to_plain(settings), source_hash(__name__)])
    announce("solving")
    flow = solve_flow(handed.pop(), settings, progress, result.with_name(f".checkpoint-{origin}.h5"))
    store.save(result, flow)
    for old in result.parent.glob(".checkpoint-*"):
        old.unlink(missing_ok=True)
    summary = flow.summary
    announce(f"converged in {summary['iterations']} iterations, pressure drop {summary['pressure_drop_pa']:.4g} Pa")
