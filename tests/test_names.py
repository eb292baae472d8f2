"""A class's name means one thing in the whole package, and a constant's value is written once."""

import ast
from collections import defaultdict
from pathlib import Path

import erosion_cfd
from erosion_cfd import constants

PACKAGE = Path(erosion_cfd.__file__).parent
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")
}
TELLING = ("DAY", "INCH", "POUND", "ATMOSPHERE", "ZERO_CELSIUS", "GRAVITY", "LAMINAR_BELOW", "KAPPA", "C_MU")
"""Constants whose values turn up by no coincidence."""


def test_no_class_shares_its_name():
    homes = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def repeats_a_constant(node):
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant):
        return vars(constants).get(ast.unparse(node.targets[0]).lstrip("_"), ...) == node.value.value
    return isinstance(node, ast.Constant) and any(node.value == getattr(constants, name) for name in TELLING)


def test_no_constant_is_written_out_or_defined_again():
    others = {module: tree for module, tree in TREES.items() if module != "constants.py"}
    found = [
        (module, node.lineno) for module in others for node in ast.walk(others[module]) if repeats_a_constant(node)
    ]
    assert found == []
