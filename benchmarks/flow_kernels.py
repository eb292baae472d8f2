"""Where a flow solve's time goes, and the memory bandwidth that its kernels reach beside a STREAM triad.

A kernel's traffic counts each array that it is given once for each pass, so it includes what the caches serve.
"""

import importlib
import time
from collections import Counter
from collections.abc import Callable

import numba
import numpy as np

from benchmarks.stage import ROOT
from erosion_cfd.case.load import load_case
from erosion_cfd.flow.controls import Controls, fineness_of
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings

MODULES = (
    "multigrid",
    "momentum",
    "transport",
    "turbulence",
    "pressure",
    "state",
    "anderson",
    "flutter",
    "wall",
    "stencil",
)


@numba.njit(parallel=True)
def _triad(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> None:
    for i in numba.prange(len(a)):
        a[i] = b[i] + 3.0 * c[i]


def stream_triad() -> float:
    """Bytes a second, on arrays far larger than the caches."""
    arrays, seconds = np.ones((3, 30_000_000)), []
    for _ in range(6):
        start = time.perf_counter()
        _triad(*arrays)
        seconds.append(time.perf_counter() - start)
    return arrays.nbytes / min(seconds)


def _timed(kernel: Callable, module: str, passes: int, seconds: Counter, traffic: Counter) -> Callable:
    def call(*arguments: object) -> None:
        start = time.perf_counter()
        kernel(*arguments)
        seconds[module] += time.perf_counter() - start
        traffic[module] += passes * sum(getattr(argument, "nbytes", 0) for argument in arguments)

    return call


def main() -> None:
    case = load_case(ROOT / "config/cases/vieira2016.yaml", ["mesh.refinement=2"])
    grid, settings = make_mesh(mesh_settings(case)), flow_settings(case)
    solve_flow(grid, settings)  # loads the kernels
    seconds, traffic = Counter(), Counter()
    passes = {"transport._sweep": Controls().finer(fineness_of(grid.cells, grid.inlet_faces)).sweeps}
    for name in MODULES:
        module = importlib.import_module(f"erosion_cfd.flow.{name}")
        for key, value in list(vars(module).items()):
            if "parallel" in getattr(value, "targetoptions", ()):
                setattr(module, key, _timed(value, name, passes.get(f"{name}.{key}", 1), seconds, traffic))
    start = time.perf_counter()
    solve_flow(grid, settings)
    total = time.perf_counter() - start
    print(f"{grid.cells:,} cells in {total:.1f} s on {numba.get_num_threads()} threads")
    for name, spent in seconds.most_common():
        print(f"  {name:12}{spent / total:5.0%}{traffic[name] / spent / 1e9:6.1f} GB/s")
    print(f"  {'the rest':12}{1 - seconds.total() / total:5.0%}")
    print(f"All kernels: {traffic.total() / seconds.total() / 1e9:.1f} GB/s. Triad: {stream_triad() / 1e9:.1f} GB/s")
    numba.set_num_threads(1)
    seconds.clear()
    start = time.perf_counter()
    solve_flow(grid, settings)
    print(f"Outside the parallel kernels, on one thread: {1 - seconds.total() / (time.perf_counter() - start):.1%}")


if __name__ == "__main__":
    main()
