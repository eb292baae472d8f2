"""The flow stage against OpenFOAM on the same mesh, inlet and two cores.

Our time is the whole process at default settings, with a warm compile cache. OpenFOAM's is that of simpleFoam up to
the iteration from which it is as close to its last iterate as we must be to our converged solution. A user's time
is that of `erosion-cfd run --until flow` into an empty folder, with the meshing.
"""

import time
from pathlib import Path
from typing import NamedTuple

from benchmarks import openfoam
from benchmarks.stage import ROOT, Stages
from benchmarks.trials import run_trials
from benchmarks.whole_run import command
from erosion_cfd.flow.symmetry import fold
from erosion_cfd.mesh.ports import inlets_of, outlets_of


class Trial(NamedTuple):
    case: str
    overrides: tuple[str, ...]
    target: float
    """How many times as fast we must be."""
    iterations: int
    """OpenFOAM's."""
    relaxation: float = 0.95
    user: float = 0.0
    """The target for a user's time."""


_ELBOW, _UNIFORM = "config/cases/nam2018.yaml", "flow.inlet=uniform"
_SHORT = ("geometry.upstream_length=150 mm",)
TRIALS = {
    "elbow": Trial("config/cases/vieira2016.yaml", (), 1, 170),
    "elbow-1e5": Trial(
        "erosion_cfd/case/templates/elbow.yaml", (_UNIFORM, *_SHORT, "mesh.refinement=1.5"), 10, 180, user=8
    ),
    "elbow-4e4": Trial(_ELBOW, ("mesh.refinement=1.6",), 10, 220, user=8),
    "elbow-4e6": Trial(
        _ELBOW, ("mesh.refinement=1.15", "flow.velocity=2.257 m/s", "mesh.y_plus=auto"), 10, 200, user=8
    ),
    "bean": Trial("config/cases/bean-choke.yaml", (_UNIFORM,), 2, 450, 0.9),
    "tetrahedra": Trial(
        "erosion_cfd/case/templates/cad.yaml",
        (_UNIFORM, f"geometry.file={ROOT}/erosion_cfd/mesh/examples/elbow.step"),
        6,
        300,
        0.9,
    ),
}


def compare(name: str, trial: Trial, folder: Path) -> bool:
    ours = Stages(folder, ROOT / trial.case, trial.overrides)
    ours.run("mesh")
    exact = Stages(folder, ROOT / trial.case, (*trial.overrides, "flow.tolerance=1e-5"))
    exact.run("flow")  # also warms the compile cache
    converged = exact.flow()
    seconds = ours.run("flow").seconds
    grid, flow = ours.grid(), ours.flow()
    start, changes = time.perf_counter(), (f"--set={override}" for override in trial.overrides)
    command(ROOT, str(folder), "run", str(ROOT / trial.case), "--until=flow", "--out=user", *changes)
    user, sector = time.perf_counter() - start, fold(grid, inlets_of(grid) + outlets_of(grid)).sector
    answer, bulk = (flow.U, flow.summary["pressure_drop_pa"]), flow.settings.velocity
    left = openfoam.errors(*answer, converged.U, converged.summary["pressure_drop_pa"], bulk)
    peer = openfoam.solve(folder / "openfoam", grid, flow.settings, 2, trial.iterations, trial.relaxation)
    apart = openfoam.errors(*answer, peer.velocity, peer.pressure_drop, bulk)
    print(
        f"{name}: {grid.cells:,} cells ({sector.cells:,} solved) at Reynolds {flow.summary['reynolds']:.2g}\n"
        f"  ours      {seconds:6.1f} s, {flow.summary['iterations']} iterations; "
        f"left in velocity {left[0]:.3%}, in pressure drop {left[1]:.3%}\n"
        f"  OpenFOAM  {peer.seconds:6.1f} s, {peer.iterations} iterations{'' if peer.settled else ' (not settled)'}; "
        f"apart in velocity {apart[0]:.1%}, in pressure drop {apart[1]:.1%}\n"
        f"  {peer.seconds / seconds:.1f} times as fast (target {trial.target:g}); "
        f"a user waits {user:.1f} s, which is {peer.seconds / user:.1f} times (target {trial.user:g})",
        flush=True,
    )
    accurate = left[0] <= openfoam.VELOCITY_ERROR and left[1] <= openfoam.DROP_ERROR
    return accurate and peer.seconds >= max(trial.target * seconds, trial.user * user)


if __name__ == "__main__":
    raise SystemExit(0 if run_trials(__doc__, TRIALS, compare) else 1)
