"""The stored outcomes, one file for each seed in a folder for each state of the code, and the verdict on them."""

import json
import statistics
from collections import Counter
from pathlib import Path

from erosion_cfd.files import digest, fingerprint, write_text
from tests.soak.cases import FAMILIES, family_of

ROOT = Path(__file__).parents[2]
LEAST_LIVES = 0.98
NO_FALLBACK = ("elbow", "route", "pipe")
_SOURCES = (
    *("erosion_cfd/**/*.py", "erosion_cfd/**/*.html", "Snakefile", "workflow/**/*.smk", "workflow/**/*.yaml"),
    *("requirements.lock", "tests/soak/*.py", "tests/mesh/ducts.py", "tests/mesh/writers.py"),
)


def code_hash(root=ROOT):
    """Of the product, and of all that draws and judges the cases."""
    paths = sorted(path for pattern in _SOURCES for path in root.glob(pattern))
    return fingerprint([[path.relative_to(root).as_posix(), digest(path)] for path in paths])[:16]


class Ledger:
    def __init__(self, folder):
        self.folder = folder

    def path(self, seed):
        return self.folder / f"{seed:03d}.json"

    def work(self, seeds):
        return self.folder / f"run-{seeds[0]:03d}-{seeds[-1]:03d}"

    def store(self, seed, found):
        outcome = {"seed": seed, "family": family_of(seed), "faults": [], "solves": []} | found
        write_text(self.path(seed), json.dumps(outcome, indent=1))

    def missing(self, seeds):
        return [seed for seed in seeds if not self.path(seed).exists()]

    def load(self, seed):
        return json.loads(self.path(seed).read_bytes())

    def is_notable(self, seed):
        """Whether the files of its run are worth keeping."""
        outcome = self.load(seed)
        return not has_life(outcome) or bool(misses([outcome]))


def has_life(outcome):
    return "years" in outcome and not outcome["faults"]


def _fallbacks(outcome):
    return max((solve["fallbacks"] for solve in outcome["solves"]), default=0)


def misses(outcomes):
    found = [f"seed {each['seed']} ({each['family']}): {fault}" for each in outcomes for fault in each["faults"]]
    for each in outcomes:
        if each["family"] in NO_FALLBACK and _fallbacks(each):
            found.append(f"seed {each['seed']} ({each['family']}): the flow needed fallback {_fallbacks(each)}")
    if (lives := sum(map(has_life, outcomes))) < LEAST_LIVES * len(outcomes):
        found.append(f"{lives} of {len(outcomes)} cases gave a life, which is under {100 * LEAST_LIVES:g} %")
    return found


def table(outcomes):
    """In Markdown."""
    lines = ["| Family | Cases | Lives | Refusals | Solves | Fallbacks | Of them first order | Median iterations |"]
    lines.append("|---" * 8 + "|")
    for family in (*FAMILIES, "all"):
        if own := [each for each in outcomes if family in (each["family"], "all")]:
            solves = [solve for each in own for solve in each["solves"]]
            schemes = Counter(solve["scheme"] for solve in solves)
            median = round(statistics.median(solve["iterations"] for solve in solves)) if solves else ""
            counts = len(own), sum(map(has_life, own)), sum("refusal" in each for each in own), len(solves)
            row = family, *counts, len(solves) - schemes["second order"], schemes["first order"], median
            lines.append(f"| {' | '.join(map(str, row))} |")
    return "\n".join(lines)
