"""How long `erosion-cfd run` takes when little has changed, beside the first release on the same machine.

The targets are a new wall thickness at least 3 times as fast, and a run with nothing to do at least twice.

python -m benchmarks.waits [REPEATS]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import RELEASE, ROOT, environment_of, unpack_release

CASE = ROOT / "config/cases/vieira2016.yaml"
TARGETS = {"A new wall thickness": 3.0, "Nothing to do": 2.0}


def seconds(root: Path, out: Path, thickness: float) -> float:
    """The whole command, as the copy of the package at `root` runs it."""
    command = [sys.executable, "-P", "-m", "erosion_cfd", "run", CASE, "--set", f"wall.thickness={thickness} mm"]
    start = time.perf_counter()
    done = subprocess.run([*command, "--out", out], env=environment_of(root), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return time.perf_counter() - start


def main(repeats: int = 5) -> int:
    with tempfile.TemporaryDirectory() as folder:
        copies = {unpack_release(Path(folder)): Path(folder, "then"), ROOT: Path(folder, "now")}
        times: dict[str, dict[Path, list[float]]] = {wait: {root: [] for root in copies} for wait in TARGETS}
        for root, out in copies.items():
            seconds(root, out, 5)
        for repeat in range(repeats):  # in turns, so that a busy moment costs both alike
            for wait in TARGETS:  # the second asks for the same thickness again
                for root, out in copies.items():
                    times[wait][root].append(seconds(root, out, 6 + repeat))
    print(f"| Wait | {RELEASE} | Now | Times as fast | Target |\n|---|---|---|---|---|")
    missed = False
    for wait, target in TARGETS.items():
        then, now = map(statistics.median, times[wait].values())
        missed |= then / now < target
        print(f"| {wait} | {then:.2f} s | {now:.2f} s | {then / now:.1f} | {target:g} |")
    print(f"\nTargets: {'MISSED' if missed else 'met'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
