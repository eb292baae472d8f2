"""One declaration adds a shape or a model. The declarations are the examples of docs/extending.md.

Expected values are worked out by hand from them, or are those of a built-in shape with the same dimensions.
"""

import json
import math
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Literal

import numpy as np
import pytest

import erosion_cfd
from erosion_cfd.case.forms import Solid
from erosion_cfd.case.geometry import SHAPES, Piping, declare_shape
from erosion_cfd.case.laws import IMPACT_LAWS
from erosion_cfd.case.life import BURST_MODELS
from erosion_cfd.case.load import validate_case, with_overrides
from erosion_cfd.case.reference import reference
from erosion_cfd.case.turbulence import TURBULENCE_MODELS, TurbulenceModel
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings
from erosion_cfd.particles.settings import tracking_settings
from erosion_cfd.particles.tracking import track_sand
from erosion_cfd.records import from_plain, to_plain

REGISTRIES = (SHAPES, IMPACT_LAWS, TURBULENCE_MODELS, BURST_MODELS)
PAGE = (Path(__file__).parents[1] / "docs/extending.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"^## An? ([\w ]+)\n.*?```python\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE))
ENDS = {"bore": "50 mm", "upstream_length": "200 mm", "downstream_length": "150 mm"}
ELBOW = {
    "geometry": {"kind": "elbow", "bend_radius": "75 mm", **ENDS},
    "fluid": {"density": "1.2 kg/m^3", "viscosity": "1.8e-5 Pa*s"},
    "flow": {"velocity": "20 m/s", "pressure": "0.2 bar"},
    "sand": {"diameter": "300 um", "rate": "100 kg/day"},
    "wall": {"thickness": "6 mm"},
    "mesh": {"refinement": 0.3},
    "tracking": {"particles": 500},
    "life": {"samples": 1000},
}
IN_SERVICE = {"fluid": None, "sand": None, "flow": {"pressure": "100 bar"}, "life.peak_rate": "0.5 mm/year"}
RETURN_BEND = {"geometry": {"kind": "return-bend", "pitch": "100 mm", **ENDS}}


@pytest.fixture(autouse=True)
def own_registries(monkeypatch):
    """Whatever a test declares ends with it."""
    for registry in REGISTRIES:
        monkeypatch.setattr(registry, "_entries", dict(registry))


@pytest.fixture
def declare(tmp_path, monkeypatch):
    """Runs an example as a module, from whose file pydantic reads the docstrings."""

    def run(example):
        module = ModuleType("example")
        module.__file__ = str(tmp_path / "example.py")
        Path(module.__file__).write_text(EXAMPLES[example], encoding="utf-8")
        monkeypatch.setitem(sys.modules, "example", module)
        exec(compile(EXAMPLES[example], module.__file__, "exec"), vars(module))

    return run


def case_of(overrides=None):
    return validate_case(with_overrides(ELBOW, overrides or {}), Path(), "case.yaml")


def as_a_stage_gets(settings):
    return from_plain(type(settings), json.loads(json.dumps(to_plain(settings))))


def solved(case):
    erosion_cfd.check(case)
    grid = make_mesh(as_a_stage_gets(mesh_settings(case)))
    return grid, solve_flow(grid, as_a_stage_gets(flow_settings(case)))


def worn(case):
    grid, flow = solved(case)
    impacts = track_sand(grid, flow, as_a_stage_gets(tracking_settings(case)))
    return grid, impacts, assess_wall(grid, impacts, as_a_stage_gets(erosion_settings(case)))


def burst_years(overrides):
    case = case_of(IN_SERVICE | overrides)
    erosion_cfd.check(case)
    return erosion_cfd.life(case)["life"]["burst_years"]


@pytest.mark.parametrize(
    ("example", "overrides", "row"),
    [
        ("shape", RETURN_BEND, "| `pitch` | mm, m or inch | required | The distance between the two pipes' axes. |"),
        ("impact law", {"erosion.law": "normal-speed"}, "| `normal-speed` | A power of the speed towards the wall. |"),
        ("turbulence model", {"flow.turbulence": "round-jet"}, "| `round-jet` | k-epsilon with C1 raised"),
        ("burst model", {"life.model": "thinnest-wall"}, "`thinnest-wall`"),
    ],
)
def test_a_name_is_refused_until_it_is_declared(declare, example, overrides, row):
    with pytest.raises(erosion_cfd.InputError, match="is not known"):
        case_of(overrides)
    assert row not in reference()
    declare(example)
    assert erosion_cfd.check(case_of(overrides))["mesh"]["cells"] > 0
    assert row in reference()
    with pytest.raises(ValueError, match="declared twice"):
        declare(example)


def test_a_shape_gets_its_mesh_its_formulas_and_its_stress_factor(declare):
    declare("shape")
    twin = {"geometry.bend_radius": "50 mm", "geometry.angle": "180 deg"}
    grid, _, loss = worn(case_of(RETURN_BEND))
    area = np.linalg.norm(grid.face_area[grid.inlet].sum(axis=0))
    assert grid.volume.sum() == pytest.approx(area * (0.35 + math.pi * 0.05), rel=2e-3)
    assert loss.summary == worn(case_of(twin))[2].summary != worn(case_of())[2].summary
    assert (
        erosion_cfd.screen(case_of(RETURN_BEND)) == erosion_cfd.screen(case_of(twin)) != erosion_cfd.screen(case_of())
    )
    inside = {"life.bend_side": "intrados"}
    assert burst_years(RETURN_BEND | inside) == burst_years(twin | inside) < burst_years(inside)
    with pytest.raises(erosion_cfd.InputError, match=r"geometry\.pitch: is 1 bores"):
        case_of(RETURN_BEND | {"geometry.pitch": "50 mm"})


def test_a_shape_may_draw_its_own_solid():
    @dataclass(frozen=True)
    class SquareCorner(Solid):
        def draw(self, occ, inlet, outlet):
            run = occ.addBox(inlet, -0.5, -0.5, 0.5 - inlet, 1, 1)
            occ.fuse([(3, run)], [(3, occ.addBox(-0.5, 0, -0.5, 1, outlet, 1))])

    @declare_shape
    class Corner(Piping):
        kind: Literal["corner"]

        @property
        def form(self):
            return SquareCorner(wall_area=16, start=-0.5, end=0.5)

    case = case_of({"geometry": {"kind": "corner", **ENDS}})
    assert "no_closed_form" in [warning["code"] for warning in erosion_cfd.check(case)["warnings"]]
    assert make_mesh(as_a_stage_gets(mesh_settings(case))).volume.sum() == pytest.approx(0.05**2 * (0.35 + 0.05))


def test_a_law_sets_the_wall_loss_and_takes_the_users_constants(declare):
    declare("impact law")
    case = case_of({"erosion.law": "normal-speed", "wall.law_constants": {"normal-speed": {"K": 3e-8}}})
    _, impacts, loss = worn(case)
    removed = 3e-8 * impacts.weight @ (impacts.speed * np.sin(impacts.angle)) ** 2
    assert loss.summary["wall_loss_kg_per_kg"] == pytest.approx(removed, rel=1e-5)
    assert loss.summary["velocity_exponent"] == pytest.approx(2)
    assert loss.summary["peak_mm_per_kg"] == loss.summary["by_law"]["normal-speed"] != loss.summary["by_law"]["tulsa"]


def test_a_turbulence_model_sets_the_flow(declare):
    """A larger C1 makes more dissipation, and so less eddy viscosity."""
    declare("turbulence model")
    standard, own = (solved(case_of({"flow.turbulence": name}))[1] for name in ("k-epsilon", "round-jet"))
    assert own.summary["turbulence"] == "round-jet"
    assert own.nut.mean() < 0.95 * standard.nut.mean()


def test_a_turbulence_model_may_bring_its_own_equations():
    class Uniform:
        def __init__(self, wall, system, viscosity):
            pass

        def advance(self, state, controls):
            state.eddy_viscosity[:] = 0.01  # bulk velocities times bores
            return 0.0, 0.0

    TURBULENCE_MODELS.declare("uniform", TurbulenceModel("One eddy viscosity.", Uniform))
    assert solved(case_of({"flow.turbulence": "uniform"}))[1].nut == pytest.approx(0.01 * 20 * 0.05)


def test_a_burst_model_sets_the_life(declare):
    """At 100 bar, a pipe of 62 mm outside and 241.3 MPa needs 1.285 mm of its 6 mm."""
    declare("burst model")
    pipe = {"geometry": {"kind": "pipe", "bore": "50 mm", "length": "1 m"}}
    own = burst_years(pipe | {"life.model": "thinnest-wall"})
    assert own == pytest.approx((6 - 10 * 62 / (2 * 241.3)) / 0.5, rel=1e-3)
    assert own < 0.95 * burst_years(pipe)


def test_reading_the_declarations_loads_neither_numba_nor_gmsh():
    code = (
        "import sys, pathlib, erosion_cfd; from erosion_cfd.case.load import validate_case\n"
        f"case = validate_case({with_overrides(ELBOW, {'flow.turbulence': 'k-epsilon', 'life.peak_rate': '1 mpy'})!r},"
        " pathlib.Path(), 'case')\n"
        "erosion_cfd.check(case), erosion_cfd.screen(case), erosion_cfd.life(case); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"numba", "gmsh"} & set(loaded) == set()
