"""The rules that docs/architecture.md states."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import erosion_cfd

PACKAGE = Path(erosion_cfd.__file__).parent
ORDER = ["lanes", "case", "mesh", "flow", "particles", "erosion", "screening", "integrity"]
ORDER += ["output", "fleet", "stages", "workflow", "api", "cli"]
EDGES = ORDER[ORDER.index("output") :]
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path.parent != PACKAGE or not path.stem.startswith("__")]


def layer(name):
    return ORDER.index(name) if name in ORDER else -1


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which source_hash would miss"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def package_of(path):
    return path.relative_to(PACKAGE).with_suffix("").parts[0]


def test_imports_only_go_upstream():
    downstream = [
        f"{path.relative_to(PACKAGE)} imports {'.'.join(parts)}"
        for path in MODULES
        for parts in imports(path)
        if parts[0] == "erosion_cfd" and len(parts) > 1 and layer(parts[1]) > layer(package_of(path))
    ]
    assert downstream == []
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(ORDER)


def test_the_workflow_layer_has_no_import_circle():
    def name(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")

    files = {name(path): path for path in MODULES if package_of(path) not in ORDER[: ORDER.index("fleet")]}

    def imported(parts):
        return next((module for end in (None, -1) if (module := ".".join(parts[:end])) in files), None)

    TopologicalSorter({module: set(map(imported, imports(path))) for module, path in files.items()}).prepare()
    assert "erosion_cfd.workflow.rules" in files


def test_nothing_is_imported_that_windows_lacks_and_no_shell_is_asked():
    used = {(path.name, parts[0]) for path in MODULES for parts in imports(path)}
    assert {pair for pair in used if pair[1] in ("fcntl", "resource", "shlex", "pwd")} == set()
    pattern = re.compile(r"pass_fds|symlink|shell=True|getoutput|os\.sched_|killpg")
    assert [path.name for path in MODULES if pattern.search(path.read_text(encoding="utf-8"))] == []


def test_the_physics_knows_nothing_of_the_terminal_or_the_workflow():
    physics = [path for path in MODULES if package_of(path) not in EDGES]
    assert [path for path in physics if {parts[0] for parts in imports(path)} & {"snakemake", "typer", "rich"}] == []


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("erosion_cfd", "numpy pydantic yaml"),
        ("erosion_cfd.stages.__main__, erosion_cfd.stages.flow", "pydantic pint pyvista typer rich gmsh matplotlib"),
        ("erosion_cfd.stages.report", "pydantic h5py scipy vtkmodules"),
        ("erosion_cfd.stages.wall_vtk", "pydantic numba pyvista matplotlib"),
        ("erosion_cfd.stages.life, erosion_cfd.workflow.planning", "numba vtkmodules matplotlib snakemake"),
        ("erosion_cfd.cli", "numba gmsh pyvista matplotlib snakemake CoolProp"),
    ],
)
def test_start_up_loads_only_what_is_needed(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert set(loaded) & set(unwanted.split()) == set()


def test_every_public_name_is_there_and_documented():
    assert all(getattr(erosion_cfd, name).__doc__ for name in erosion_cfd.__all__)
    manual = (Path(__file__).parents[1] / "docs/first-run.md").read_text(encoding="utf-8")
    assert [name for name in erosion_cfd.__all__ if f"`{name}" not in manual] == []
