"""The whole `erosion-cfd run` of the `init` examples, beside the first release on the same machine.

Each copy runs its own example into an empty folder, with its kernels compiled. The target is 3 times as fast.

python -m benchmarks.whole_run [elbow] [choke] [--repeats N] [--set KEY=VALUE]
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.release import RELEASE, ROOT, environment_of, unpack_release

EXAMPLES, TARGET = ("elbow", "choke"), 3.0
WARM_UP = ("mesh.refinement=0.5", "tracking.particles=2000")


class WholeRun(NamedTuple):
    seconds: float
    cells: int
    grains: int
    peak_mm_per_year: float
    relative_error: float
    tracking_seconds: float


def command(root: Path, folder: str, *arguments: str) -> str:
    """What the copy of the package at `root` prints."""
    line = [sys.executable, "-P", "-m", "erosion_cfd", *arguments]
    done = subprocess.run(line, cwd=folder, env=environment_of(root), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def run(root: Path, example: str, overrides: Sequence[str]) -> WholeRun:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.yaml").write_text(command(root, folder, "init", example), encoding="utf-8")
        start = time.perf_counter()
        command(root, folder, "run", "case.yaml", *(f"--set={override}" for override in overrides))
        seconds = time.perf_counter() - start
        summary = json.loads(Path(folder, "results/case/summary.json").read_bytes())
        tracking = float(Path(folder, "logs/case/impacts.tsv").read_text().splitlines()[1].split()[0])
    peak = (summary["erosion"][key] for key in ("peak_mm_per_year", "peak_relative_error"))
    return WholeRun(seconds, summary["mesh"]["cells"], summary["particles"]["tracked"], *peak, tracking)


def compare(copies: dict[str, Path], example: str, repeats: int, overrides: Sequence[str]) -> bool:
    """Print a row for each copy, and return whether the target is met."""
    for root in copies.values():
        run(root, example, [*WARM_UP, *overrides])
    rounds = [[run(root, example, overrides) for root in copies.values()] for _ in range(repeats)]  # in turns
    times = [statistics.median(each.seconds for each in runs) for runs in zip(*rounds, strict=True)]
    for name, last, seconds in zip(copies, rounds[-1], times, strict=True):
        peak = f"{last.peak_mm_per_year:.3g} | {100 * last.relative_error:.1f} %"
        print(
            f"| {example} | {name} | {last.cells:,} | {last.grains:,} | {peak} | {seconds:.1f} s "
            f"| {times[0] / seconds:.1f} | {last.tracking_seconds:.1f} s |",
            flush=True,
        )
    return times[0] / times[1] >= TARGET


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("examples", nargs="*", default=EXAMPLES, help="kinds that `init` takes in both copies")
    parser.add_argument("--repeats", type=int, default=3, help="of which the median counts")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for both copies")
    options = parser.parse_args()
    print(
        "| Example | Version | Cells | Grains | Peak, mm/year | Standard error | Whole run | Times as fast | Tracking |"
    )
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        copies = {RELEASE: unpack_release(Path(folder)), "Now": ROOT}
        met = [compare(copies, example, max(options.repeats, 1), options.set) for example in options.examples]
    print(f"\nTarget, {TARGET:g} times as fast: {'met' if all(met) else 'MISSED'}")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
