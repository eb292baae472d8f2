"""Times `erosion-cfd fleet --screen-only` as a whole process, on registers in which no two rows are alike.

The targets are 10,000 rows in no more time than the first release takes, and ten times the rows in at most 12 times the
time and the memory.

python -m benchmarks.fleet [ROWS]
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import ROOT, environment_of, unpack_release

BASE = ROOT / "config/registers/platform.yaml"
TARGET_GROWTH = 12.0


def write_register(path: Path, rows: int) -> None:
    """Half are elbows, which cost most because they fit the most models."""
    draw = random.Random(1).uniform
    lengths = ("bore", "bend_radius", "outlet_bore", "blind_length", "bean_bore", "bean_length")
    header = ["name", "geometry.kind", *(f"geometry.{name} [mm]" for name in lengths), "geometry.angle [deg]"]
    header += ["flow.velocity [m/s]", "flow.pressure [bar]", "sand.rate [kg/day]", "wall.thickness [mm]"]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for number in range(rows):
            bore = draw(50, 400)
            elbow = ["elbow", bore, bore * draw(1, 5), "", "", "", "", 90]
            shapes = (
                *[elbow] * 3,
                ["reducer", bore, "", 0.7 * bore, "", "", "", 15],
                ["blind-tee", bore, "", "", bore, "", "", ""],
                ["choke", bore, "", "", "", 0.5 * bore, bore, ""],
            )
            cells = [*shapes[number % len(shapes)], draw(3, 30), draw(20, 100), draw(1, 200), bore * draw(0.05, 0.1)]
            writer.writerow([f"P-{number}", *(f"{cell:.2f}" if type(cell) is float else cell for cell in cells)])


def measure(rows: int, root: Path = ROOT) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        write_register(Path(folder, "register.csv"), rows)
        command = [sys.executable, "-P", "-m", "erosion_cfd", "fleet", f"{folder}/register.csv", "--base", str(BASE)]
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, "--screen-only", "--out", folder], stdout=subprocess.DEVNULL, env=environment_of(root)
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise SystemExit(f"erosion-cfd fleet failed on {rows} rows")
    return seconds, usage.ru_maxrss / 1024


def main(rows: int = 10_000) -> int:
    with tempfile.TemporaryDirectory() as folder:
        release = unpack_release(Path(folder))
        for root in (ROOT, release):
            measure(6, root)  # fills Python's caches
        small, released = map(min, zip(*((measure(rows), measure(rows, release)) for _ in range(3)), strict=True))
    large = measure(10 * rows)
    growth = [after / before for before, after in zip(small, large, strict=True)]
    print("| Rows | Seconds | Peak MB |\n|---|---|---|")
    print(f"| {rows:,} | {small[0]:.1f} | {small[1]:.0f} |\n| {10 * rows:,} | {large[0]:.1f} | {large[1]:.0f} |")
    print(f"| Ratio | {growth[0]:.1f} | {growth[1]:.1f} |")
    print(
        f"\nThe release takes {released[0]:.1f} s for {rows:,} rows; this takes {small[0] / released[0]:.2f} of that."
    )
    met = small[0] <= released[0] and max(growth) <= TARGET_GROWTH
    print(f"Targets (no slower, ratios of {TARGET_GROWTH:g}): {'met' if met else 'MISSED'}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
