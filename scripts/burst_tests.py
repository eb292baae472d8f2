"""Prints the table of burst models against burst tests in docs/validation/life.md.

    python scripts/burst_tests.py TESTS.csv

The tests are those that Cai et al. (2022) compiled, and are not shipped. The table needs the columns named in COLUMNS,
`defect_kind_code` (1 for a machined defect, 2 for real corrosion) and `quality_code` (rows above 1 are left out).
"""

import argparse
from pathlib import Path

import numpy as np

from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.case.tables import read_table
from erosion_cfd.integrity.strength.burst import CSA_LOW_YIELD, Defect, Pipe
from erosion_cfd.integrity.strength.defects import ASSUMED_MEAN_TO_PEAK
from erosion_cfd.problems import InputError

COLUMNS = {
    "outer_diameter_mm": 1e-3,
    "wall_thickness_mm": 1e-3,
    "yield_strength_MPa": 1e6,
    "tensile_strength_MPa": 1e6,
    "defect_depth_mm": 1e-3,
    "defect_length_mm": 1e-3,
    "burst_pressure_MPa": 1e6,
}
KINDS = {1: "machined defects", 2: "corroded pipes"}


def read_tests(path: Path) -> dict[str, list[list[float]]]:
    """For each kind, each usable test's values in SI."""
    table = read_table(path, list(COLUMNS))
    kind, quality, *values = map(table.require, ("defect_kind_code", "quality_code", *COLUMNS))
    tests: dict[str, list[list[float]]] = {name: [] for name in KINDS.values()}
    for row, code, doubt in zip(table.rows, table.numbers(kind), table.numbers(quality), strict=True):
        if code in KINDS and doubt <= 1:
            cells = (table.read(row, column, float, table.text(row, column)) for column in values)
            tests[KINDS[code]].append([cell * scale for cell, scale in zip(cells, COLUMNS.values(), strict=True)])
    return {name: rows for name, rows in tests.items() if rows}


def figures(model: str, mean_to_peak: float, tests: list[list[float]]) -> str:
    """Of the measured over the predicted pressure."""
    capacity = BURST_MODELS[model].capacity
    ratios = np.array(
        [
            measured / capacity(Pipe(*pipe, pipe[2] <= CSA_LOW_YIELD), Defect(depth, length, mean_to_peak))
            for *pipe, depth, length, measured in tests
        ]
    )
    return f"{ratios.mean():.2f} | {ratios.std(ddof=1) / ratios.mean():.2f} | {ratios.min():.2f} | {(ratios < 1).sum()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("path", type=Path)
    try:
        kinds = read_tests(parser.parse_args().path)
    except InputError as error:
        parser.error(str(error))
    print("| Model |", *(f"{len(tests)} {name}: mean | CoV | Lowest | Overrated |" for name, tests in kinds.items()))
    print("|---" * (1 + 4 * len(kinds)) + "|")
    for model in BURST_MODELS:
        shares = (1.0, ASSUMED_MEAN_TO_PEAK, 0.5) if model in ("csa-z662", "kiefner") else (1.0,)
        for share in shares:
            label = f"`{model}`" + f", h = {share:g} d" * (len(shares) > 1)
            print(f"| {label} |", *(f"{figures(model, share, tests)} |" for tests in kinds.values()))


if __name__ == "__main__":
    main()
