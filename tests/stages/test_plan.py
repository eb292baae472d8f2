"""Which jobs a case gets, and which of them an edit changes. Nothing is solved here."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erosion_cfd import InputError
from erosion_cfd.case.load import with_overrides
from erosion_cfd.case.text import parse_yaml
from erosion_cfd.files import folder_name
from erosion_cfd.stages import CFD, resources
from erosion_cfd.stages.chain import jobs_for
from erosion_cfd.stages.plan import Asset, Plan


@pytest.fixture
def asset(small_elbow, tmp_path):
    def asset(overrides=None, name="a"):
        return Asset(name, with_overrides(parse_yaml(small_elbow), overrides or {}), tmp_path, f"{name}.yaml")

    return asset


def jobs(asset, until=None):
    return jobs_for(asset, asset.name, False, until)


def first_changed(before, after):
    return next((old.stage for old, new in zip(before, after, strict=True) if old.file != new.file), None)


@pytest.mark.parametrize(
    ("key", "value", "stage"),
    [
        ("geometry.bend_radius", "80 mm", "mesh"),
        ("flow.tolerance", 1e-4, "flow"),
        ("sand.diameter", "200 um", "impacts"),
        ("geometry.orientation", "up-to-horizontal", "impacts"),
        ("tracking.seed", 5, "impacts"),
        ("sand.rate", "5 kg/day", "erosion"),
        ("erosion.law", "oka", "erosion"),
        ("wall.material", "duplex", "erosion"),
        ("wall.thickness", "9 mm", "life"),
        ("flow.pressure", "0.3 bar", "life"),
        ("geometry.bore", "5 cm", "life"),
    ],
)
def test_an_edit_reaches_no_earlier_stage_than_it_must(asset, key, value, stage):
    assert first_changed(jobs(asset()), jobs(asset({key: value}))) == stage


def test_a_named_file_counts_by_its_content(asset, tmp_path):
    table, case = tmp_path / "ut.csv", asset({"life.readings": "ut.csv"})
    text = "date,thickness [mm]\n2020-01-01,6.0\n2022-01-01,5.5\n"
    table.write_text(text)
    before = jobs(case)
    table.write_text(text)
    assert first_changed(before, jobs(case)) is None
    table.write_text(text.replace("5.5", "5.4"))
    assert first_changed(before, jobs(case)) == "life"


def test_a_case_with_its_own_rate_gets_no_cfd(asset):
    assert [job.stage for job in jobs(asset({"life.peak_rate": "1 mm/year"}))] == ["life", "report"]


def test_a_run_asks_only_for_the_sections_that_it_needs(asset):
    bare = asset({"sand": None, "wall": None})
    assert [job.stage for job in jobs(bare, "flow")] == ["mesh", "flow", "life", "flow_vtk"]
    with pytest.raises(InputError, match=r"a\.yaml: sand: is needed.*--until flow"):
        jobs(bare)
    with pytest.raises(InputError, match=r"a\.yaml: wall\.thickness"):
        jobs(asset({"wall": None}))


def test_equal_solves_are_shared_and_belong_to_no_case(asset):
    def solves(*assets):
        plan = Plan()
        for each in assets:
            plan.add(each, share=True)
        return [{path for path in plan.targets() if path.endswith(name)} for name in (".msh", "flow.h5", "impacts.h5")]

    thick, fine = asset({"wall.thickness": "9 mm"}, "b"), asset({"sand.diameter": "90 um"}, "c")
    assert list(map(len, solves(asset(), thick, fine))) == [1, 1, 2]
    assert solves(thick, fine) == solves(asset(), thick, fine)


def test_a_mesh_study_adds_two_chains_that_the_life_reads(asset):
    planned = jobs(asset({"mesh.study": True, "mesh.refinement": 0.6}))
    assert [job.stage for job in planned[:12]] == list(CFD) * 3
    assert len({job.cells for job in planned}) == 3
    assert {job.outputs["wall_loss"] for job in planned[3:12:4]} <= set(planned[12].inputs.values())


def test_two_cases_with_one_stem_are_refused(small_elbow, tmp_path):
    paths = [tmp_path / "a.yaml", tmp_path / "a.yml"]
    for path in paths:
        path.write_text(small_elbow)
    Plan().add_files([paths[0], paths[0]])
    with pytest.raises(InputError, match=r"a\.yml: would write to results/a, as .*a\.yaml does"):
        Plan().add_files(paths)


def test_requests_grow_with_the_mesh_and_the_attempt(asset):
    small = jobs(asset())[1]
    large = replace(small, cells=2_000_000)
    assert resources.memory_mb(large) > 2_000_000 * 1.5e-3  # the solver's budget of 1.5 kB a cell
    assert resources.memory_mb(large, 2) > resources.memory_mb(large) > resources.memory_mb(small)
    assert resources.minutes(large, 2) > resources.minutes(large) > resources.minutes(small)
    assert resources.threads(large) > resources.threads(small) >= 1


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("./\\_ a\n엘{'", max_size=200))
def test_any_text_names_one_visible_folder(text):
    name = folder_name(text)
    assert Path("results", name).parent == Path("results")
    assert name[0] not in "._" and len(name.encode()) < 200
    assert name != folder_name(text + "/")
