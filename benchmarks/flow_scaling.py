"""How the flow stage, as a whole process, scales with threads and cells, and what its first compilation costs."""

import tempfile
from pathlib import Path

from benchmarks.stage import ROOT, Stages

CASE = ROOT / "config/cases/vieira2016.yaml"
REFINEMENTS = (1.3, 2.85)  # about 100,000 and a million cells
UNFOLDED = 2.9
"""An odd number of cells across, so that none of their faces lies in the plane of symmetry."""


def main(folder: Path) -> bool:
    small, large = (Stages(folder / str(r), CASE, [f"mesh.refinement={r}"]) for r in REFINEMENTS)
    small.run("mesh")
    large.run("mesh")
    cold = small.run("flow", NUMBA_CACHE_DIR=str(folder / "cache")).seconds
    costs, cells = [], []
    for stages in (small, large):
        two, one = (stages.run("flow", cores, NUMBA_CACHE_DIR=str(folder / "cache")) for cores in (2, 1))
        flow = stages.flow()
        costs.append(two)
        cells.append(len(flow.p))
        threads = one.seconds / two.seconds
        print(
            f"{cells[-1]:,} cells, {flow.summary['iterations']} iterations: {two.seconds:.1f} s on two threads and "
            f"{one.seconds:.1f} s on one, or {threads:.2f} times as fast (target 1.6)",
            flush=True,
        )
    whole = Stages(folder / "whole", CASE, [f"mesh.refinement={UNFOLDED}"])
    whole.run("mesh")
    cost = whole.run("flow", NUMBA_CACHE_DIR=str(folder / "cache"))
    count, iterations = len(whole.flow().p), whole.flow().summary["iterations"]
    print(
        f"Without symmetry, {count:,} cells, {iterations} iterations: {cost.seconds:.1f} s, "
        f"{cost.peak_bytes / count:.0f} bytes a cell"
    )
    compiling, memory = cold - costs[0].seconds, costs[1].peak_bytes / cells[1]
    growth = costs[1].seconds / costs[0].seconds * 10 * cells[0] / cells[1]
    print(f"Ten times the cells take {growth:.1f} times as long (at most 20)")
    print(f"Peak memory of the large solve: {memory:.0f} bytes a cell (at most 900)")
    print(f"First compilation: {compiling:.0f} s (at most 90)")
    return threads >= 1.6 and growth <= 20 and memory <= 900 and compiling <= 90


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        raise SystemExit(0 if main(Path(scratch)) else 1)
