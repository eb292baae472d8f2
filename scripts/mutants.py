"""Do the tests notice a wrong edit? Tries a seeded sample of Cosmic Ray's mutants of three packages.

    make mutants

Each mutant is written into a copy of the checkout, and the quick tests that reach its line are run on it.
"""

import argparse
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import coverage
import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).parents[1]
PACKAGES = ("integrity", "fleet", "screening")
FOLDERS = ["tests/integrity", "tests/fleet", "tests/screening", "tests/output"]
QUICK = ["-k", "not snakemake"]
TARGET = 0.9
# Slips that a person could make. The rest, such as a shift for a product, mostly crash, and so are easier to notice.
PLAUSIBLE = re.compile(
    r"core/(ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul)"
    r"|ReplaceComparisonOperator_(Eq_NotEq|NotEq_Eq|Lt_Gt|LtE_Gt|Gt_Lt|GtE_Lt|Is_IsNot|IsNot_Is)"
    r"|ReplaceUnaryOperator_Delete_(USub|Not)|Replace(And|Or|True|False)With.*|AddNot|NumberReplacer|ZeroIteration.*)"
)


class Mutant(NamedTuple):
    path: Path
    line: int
    operator: str
    occurrence: int


def mutants(slips: bool) -> Iterator[Mutant]:
    names = (name for name in sorted(operator_names()) if not slips or PLAUSIBLE.fullmatch(name))
    operators = {name: get_operator(name)() for name in names if not get_operator(name).arguments()}
    for path in sorted(path for package in PACKAGES for path in (ROOT / "erosion_cfd" / package).rglob("*.py")):
        nodes = list(ast_nodes(parso.parse(path.read_text(encoding="utf-8"))))
        for name, operator in operators.items():
            lines = [start[0] for node in nodes for start, _ in operator.mutation_positions(node)]
            yield from (Mutant(path.relative_to(ROOT), line, name, number) for number, line in enumerate(lines))


def tests_by_line(root: Path) -> dict[tuple[Path, int], set[str]]:
    """Copies the checkout to `root` and runs the tests there, which also leaves its bytecode for the mutants."""
    for name in ("erosion_cfd", "tests", "config", "scripts"):
        shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", root)
    (root / ".coveragerc").write_text("[run]\ndynamic_context = test_function\nsource = erosion_cfd\n")
    subprocess.run(
        [sys.executable, "-m", "coverage", "run", "-m", "pytest", "-q", *FOLDERS, *QUICK], cwd=root, check=True
    )
    data = coverage.CoverageData(root / ".coverage")
    data.read()
    return {
        (Path(file).relative_to(root), line): set(contexts)
        for file in data.measured_files()
        for line, contexts in data.contexts_by_lineno(file).items()
    }


def tests_for(mutant: Mutant, reaching: set[str]) -> list[str]:
    """Its own package's come first, and the drawn cases last.

    A line that runs on import, or only in a subprocess, gets all the tests.
    """
    if reaching and all(reaching):
        names = (name.rpartition(".") for name in reaching)
        chosen = [f"{module.replace('.', '/')}.py::{test}" for module, _, test in names]
    else:
        chosen = [file.relative_to(ROOT).as_posix() for folder in FOLDERS for file in (ROOT / folder).glob("test_*.py")]
    own = f"tests/{mutant.path.parts[1]}/"
    return sorted(chosen, key=lambda name: ("test_properties" in name, not name.startswith(own), name))


def survives(mutant: Mutant, reaching: set[str], root: Path) -> str | None:
    """The mutated line, if no test fails. An endless loop counts as noticed."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(shutil.copytree(root, folder, dirs_exist_ok=True), mutant.path)
        code = mutate_code(file.read_text(encoding="utf-8"), get_operator(mutant.operator)(), mutant.occurrence)
        file.write_text(code, encoding="utf-8")
        line = [sys.executable, "-m", "pytest", "-xq", "--tb=no", *tests_for(mutant, reaching), *QUICK]
        try:
            done = subprocess.run(line, cwd=folder, capture_output=True, timeout=600)
        except subprocess.TimeoutExpired:
            print(f"{mutant.path}:{mutant.line} never ends", flush=True)
            return None
    if done.returncode == 5 or b"ERROR: not found" in done.stderr:
        raise RuntimeError(f"pytest did not find the tests for {mutant}")
    return None if done.returncode else code.split("\n")[mutant.line - 1].strip()


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--slips", action="store_true", help="Only the edits that a person might make.")
    options = parser.parse_args()
    every, killed = list(mutants(options.slips)), 0
    sample = random.Random(options.seed).sample(every, options.count)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        root = Path(folder).resolve()
        reaching = tests_by_line(root)
        results = pool.map(lambda mutant: survives(mutant, reaching.get(mutant[:2], set()), root), sample)
        for mutant, line in zip(sample, results, strict=True):
            killed += line is None
            if line is not None:
                print(
                    f"{mutant.path}:{mutant.line} survives {mutant.operator.removeprefix('core/')}: {line}", flush=True
                )
    print(f"{killed} of {options.count} mutants were killed, in a sample of {len(every):,}.")
    return killed >= TARGET * options.count


if __name__ == "__main__":
    raise SystemExit(0 if main() else 1)
