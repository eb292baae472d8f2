"""Files written by release 0.1.0, which every later release must open. Never regenerate them.

They come from `erosion-cfd run format-1/elbow.yaml`. Expected values are those of the summary written with them.
format-1-attributes.json holds the attributes that the same release wrote for a coarse case of every kind of shape.
"""

import json
import shutil
from pathlib import Path

import h5py
import pytest

import erosion_cfd
from erosion_cfd import store
from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.erosion.settings import erosion_settings
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.stages.findings import Solve, summarise

STORED = Path(__file__).parent / "format-1"
SUMMARY = json.loads((STORED / "summary.json").read_text())
ATTRIBUTES = json.loads((STORED.parent / "format-1-attributes.json").read_text())
CONTENTS = {"mesh.h5": Grid, "flow.h5": FlowField, "impacts.h5": Impacts, "wall.h5": WallLoss}


@pytest.fixture(scope="module")
def grid():
    return store.load(STORED / "mesh.h5", Grid)


def test_the_case_file_still_means_the_same(grid):
    found = erosion_cfd.check(erosion_cfd.load_case(STORED / "elbow.yaml"))
    assert found["flow"]["reynolds"] == pytest.approx(SUMMARY["flow"]["reynolds"])
    assert grid.cells == SUMMARY["mesh"]["cells"]


def test_the_stored_fields_open(grid):
    flow = store.load(STORED / "flow.h5", FlowField, grid.mesh_hash)
    wall = store.load(STORED / "wall.h5", WallLoss, grid.mesh_hash)
    assert flow.U.shape == (grid.cells, 3)
    assert flow.flux[grid.outlet].sum() == pytest.approx(-flow.flux[grid.inlet].sum(), rel=1e-6)
    assert flow.summary["pressure_drop_pa"] == SUMMARY["flow"]["pressure_drop_pa"]
    assert 1000 * wall.per_kg.max() == pytest.approx(SUMMARY["erosion"]["peak_mm_per_kg"])


def test_the_stored_impacts_still_remove_the_same_mass(grid):
    impacts = store.load(STORED / "impacts.h5", Impacts, grid.mesh_hash)
    wall = assess_wall(grid, impacts, erosion_settings(erosion_cfd.load_case(STORED / "elbow.yaml")))
    assert wall.summary["wall_loss_kg_per_kg"] == pytest.approx(SUMMARY["erosion"]["wall_loss_kg_per_kg"])


def test_a_later_format_is_refused_by_name(tmp_path):
    later = shutil.copy(STORED / "flow.h5", tmp_path)
    with h5py.File(later, "r+") as file:
        file.attrs["format"] = 2
    with pytest.raises(erosion_cfd.InputError, match="Upgrade erosion-cfd"):
        store.load(Path(later), FlowField)


def with_attributes(name, attributes, folder):
    path = Path(shutil.copy(STORED / name, folder))
    with h5py.File(path, "r+") as file:
        file.attrs.update(attributes)
    return path


@pytest.mark.parametrize("name", CONTENTS)
@pytest.mark.parametrize("shape", ATTRIBUTES)
def test_files_of_every_shape_open_whole_and_are_written_as_before(tmp_path, shape, name):
    old_path = with_attributes(name, ATTRIBUTES[shape][name], tmp_path)
    store.save(tmp_path / "new.h5", store.load(old_path, CONTENTS[name]))
    with h5py.File(old_path) as old, h5py.File(tmp_path / "new.h5") as new:
        assert (set(new), set(new.attrs)) == (set(old), set(old.attrs))
        for key in old:
            assert new[key][()].tobytes() == old[key][()].tobytes()
        for key, text in old.attrs.items():
            if key == "settings":  # a later release may know more of them
                assert json.loads(text).items() <= json.loads(new.attrs[key]).items()
            else:
                assert new.attrs[key] == text


def test_stored_settings_come_back_typed(tmp_path):
    wall = store.load(with_attributes("wall.h5", ATTRIBUTES["bean"]["wall.h5"], tmp_path), WallLoss)
    assert (wall.settings.wall.material, wall.settings.regions["bean"].density) == ("carbon-steel", 15250)


@pytest.mark.parametrize("settings", ["{", "[]", '{"density": 1}'])
def test_damaged_settings_are_named(tmp_path, settings):
    with pytest.raises(erosion_cfd.InputError, match=r"flow\.h5: is missing or damaged"):
        store.load(with_attributes("flow.h5", {"settings": settings}, tmp_path), FlowField)


def test_the_stored_fields_give_a_life_with_the_greatest_erosion_and_corrosion(grid):
    """The two peak in different places, and each must reach the assessment."""
    water = ["fluid.temperature=60 degC", "screening.corrosion={co2_pressure: 1 bar, ph: 4}", "life.samples=100"]
    stored = (
        store.load(STORED / f"{name}.h5", kind, grid.mesh_hash)
        for name, kind in (("flow", FlowField), ("wall", WallLoss))
    )
    solve = Solve(erosion_cfd.load_case(STORED / "elbow.yaml", water), grid, next(stored), None, next(stored))
    life = summarise(solve, {}, {}, with_life=True)[0]["life"]
    assert life["erosion_mm_per_year"] == pytest.approx(SUMMARY["erosion"]["peak_mm_per_year"])
    assert life["corrosion_mm_per_year"] == pytest.approx(solve.corrosion.max() / MM_PER_YEAR, rel=0.02)
