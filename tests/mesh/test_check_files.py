"""Each format through the command, in a process that has read no other file. The pipe is 50 mm by 200 mm."""

import json
import re

import numpy as np
import pytest
import yaml
from matplotlib.image import imread

import erosion_cfd
from erosion_cfd.output import terminal
from erosion_cfd.output.units import shown_in
from erosion_cfd.stages.instant import face_picture
from tests.mesh.parts import PIPE_ENDS, barrel, cad, obj_text, rod, saved, sleeve, stl_bytes, surveyed
from tests.mesh.samples import WATER, as_meshio, case_of, grid_of, write_cad

SLOW = pytest.mark.validation
FILES = {
    "pipe.iges": lambda path: write_cad(path, lambda occ: rod(occ, 0, 200, 25)),
    "metal.step": lambda path: write_cad(path, sleeve),
    "pipe.brep": lambda path: write_cad(path, lambda occ: rod(occ, 0, 200, 25)),
    "open.stl": lambda path: saved(path, stl_bytes(barrel(48))),
    "pipe.obj": lambda path: saved(path, obj_text(48)),
}


def case_file(folder, geometry):
    return saved(folder / "case.yaml", yaml.safe_dump({"geometry": geometry, **WATER}))


@pytest.mark.parametrize("name", [name if name.endswith("iges") else pytest.param(name, marks=SLOW) for name in FILES])
def test_check_says_what_it_understood(tmp_path, command, name):
    case = case_file(tmp_path, cad(FILES[name](tmp_path / name), **PIPE_ENDS))
    mesh = json.loads(command("check", case, "--json").stdout)["mesh"]
    assert [opening["bore_m"] for opening in mesh["openings"]] == pytest.approx([0.05, 0.05], rel=0.002)
    assert (mesh["unit"], mesh["volume_m3"]) == ("mm", pytest.approx(np.pi * 0.025**2 * 0.2, rel=0.005))


def test_a_case_that_names_no_ends_still_gets_its_picture(tmp_path, command):
    case = case_file(tmp_path, cad(FILES["metal.step"](tmp_path / "metal.step")))
    assert "an opening" in command("check", case, "--picture", tmp_path / "faces.png", status=2).stderr
    red, green, blue = imread(tmp_path / "faces.png")[..., :3].reshape(-1, 3).T
    assert ((red > 0.5) & (green > 0.3) & (blue < 0.05)).sum() > 5000  # the orange of its two ports


def test_a_mesh_gets_a_picture_too(tmp_path):
    as_meshio(grid_of("{kind: pipe, bore: 50 mm, length: 200 mm}", refinement=0.3)).write(tmp_path / "pipe.vtu")
    face_picture(
        case_of({"kind": "mesh", "file": str(tmp_path / "pipe.vtu"), "inlet": 1, "outlet": 2}), tmp_path / "a.png"
    )
    red, green, _ = imread(tmp_path / "a.png")[..., :3].reshape(-1, 3).T
    assert ((red > 0.4) & (green < 0.2)).sum() > 1000  # the red of its outlet


@pytest.mark.parametrize(
    ("system", "words"),
    [
        ("si", [r"Volume +0\.392\d? L", r"inlet +\d+ +50 mm"]),
        ("us", [r"Volume +23\.9\d in³", r"inlet +\d+ +1\.969 in"]),
    ],
)
def test_what_was_understood_is_worded_in_either_system(tmp_path, system, words):
    found = surveyed(FILES["metal.step"](tmp_path / "metal.step"))
    with shown_in(system), terminal.console.capture() as captured:
        terminal.print_sections({"mesh": found.understood})
    assert all(re.search(word, captured.get()) for word in [*words, "Unit of the file +mm", "Thinnest"])


def test_a_gas_through_a_narrowing_file_is_checked(tmp_path):
    """The throat is measured with numpy, whose own truth values cannot repeat a list. It is the drawn 30 mm bore."""

    def venturi(occ):
        return occ.fuse(rod(occ, 0, 200, 15), rod(occ, 0, 60, 25) + rod(occ, 140, 200, 25))[0]

    gas = {"fluid": {"density": "40 kg/m^3", "viscosity": "1.3e-5 Pa*s"}}
    gas["flow"] = {"velocity": "10 m/s", "pressure": "50 bar"}
    geometry = cad(write_cad(tmp_path / "venturi.step", venturi), **PIPE_ENDS)
    case = erosion_cfd.load_case(saved(tmp_path / "case.yaml", yaml.safe_dump({"geometry": geometry, **gas})))
    assert type(case.geometry.throat_area) is float
    assert case.geometry.throat_area == pytest.approx(np.pi * 0.015**2, rel=0.25)
    assert "rate_near_critical" not in [warning["code"] for warning in erosion_cfd.check(case)["warnings"]]
