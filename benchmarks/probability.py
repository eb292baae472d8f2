"""A million Monte Carlo samples over a 50-year curve, against the time that numpy takes to draw them.

Run `python benchmarks/probability.py` on an idle machine. The case is config/cases/lee2010.yaml, whose scar grows
with its depth, so every sample needs a root of its own. The exit status is 1 if a target is missed.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

import erosion_cfd
from erosion_cfd import load_case

CASE = Path(__file__).parents[1] / "config/cases/lee2010.yaml"
MOST_TIME = 10.0
MOST_MEMORY_GROWTH = 1.1


def draw(samples: int) -> None:
    """The case's four distributions."""
    random = np.random.default_rng(1)
    random.weibull(1.15249, samples)
    random.lognormal(6.2, 0.08, samples)
    random.normal(9.6, 0.096, samples)
    random.gumbel(3.11, 0.074, samples)


def assessment(samples: int) -> Callable[[], object]:
    """The whole life stage, with every burst model, the percentiles and the sensitivities."""
    ages = ", ".join(f"{age} year" for age in range(1, 51))
    case = load_case(CASE, ["life.method=monte-carlo", f"life.samples={samples}", f"life.ages=[{ages}]"])
    return lambda: erosion_cfd.life(case)


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1_000_000)
    samples = parser.parse_args().samples
    drawing, assessing = fastest(lambda: draw(samples)), fastest(assessment(samples))
    memory, tenfold = (peak_megabytes(assessment(count)) for count in (samples, 10 * samples))
    print(f"Drawing {samples:,} samples with numpy: {drawing:.3f} s of CPU")
    print(f"Assessing them: {assessing:.3f} s, or {assessing / drawing:.1f} times as long (at most {MOST_TIME:g})")
    print(f"Peak memory: {memory:.1f} MB, and {tenfold:.1f} MB with ten times the samples")
    return assessing <= MOST_TIME * drawing and tenfold <= MOST_MEMORY_GROWTH * memory


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
