"""From a register's cells to ranked components."""

import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import erosion_cfd
from erosion_cfd.assets import Outcome
from erosion_cfd.case.load import validate_case, with_overrides
from erosion_cfd.fleet.plant import Plant
from erosion_cfd.fleet.ranking import selected
from erosion_cfd.fleet.register import read_register
from erosion_cfd.mesh.settings import EXAMPLES
from erosion_cfd.problems import InputError

WATER_ELBOW = 0.7692
"""mm/year for the base case, by Equinor's pysand."""


def speeds(*values):
    return [{"name": f"at {value}", "flow.velocity [m/s]": value} for value in values]


def test_worst_comes_first_and_empty_cells_take_the_base(screened):
    found = screened(
        [{"name": "base"}, {"name": "clean", "sand.rate": "0 kg/s"}, {"name": "thin", "wall.thickness": "2 mm"}]
    )
    assert list(found) == ["thin", "base", "clean"]
    assert [c.outlook.years for c in found.values()] == pytest.approx(
        [2 / WATER_ELBOW, 5 / WATER_ELBOW, math.inf], rel=1e-3
    )


def test_a_register_means_the_same_however_it_is_saved(files, tmp_path):
    plain, base = files([{"name": "밸브", "wall.thickness": "4.5 mm", "flow.velocity": "7.25 m/s"}])
    european = tmp_path / "european.csv"
    european.write_text(
        "Unit 3\n\nName;Wall.Thickness (mm);flow velocity [m/s]\n밸브;4,5;7,25\n;;\n", encoding="utf-16"
    )
    book = Workbook()
    for row in (["Unit 3"], ["NAME", "wall.thickness [cm]", "flow.velocity"], ["밸브", 0.45, "26.1 km/h"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    found = [Plant.screened(path, base).components[0] for path in (plain, european, tmp_path / "book.xlsx")]
    assert [c.entry.name for c in found] == ["밸브"] * 3
    assert [c.outlook.years for c in found] == pytest.approx([found[0].outlook.years] * 3)


def test_a_row_sets_aside_what_it_contradicts_in_the_base(screened):
    rows = [
        {"name": "by rate", "flow.rate": f"{5 * math.pi / 4 * 0.05**2} m^3/s"},
        {"name": "named", "fluid.name": "water", "fluid.temperature": "20 degC"},
        {"name": "sieved", "sand.sieves": "{200 um: 0, 300 um: 50, 450 um: 100}"},
        {"name": "pipe", "geometry.kind": "Pipe", "geometry.length": "1 m"},
        {"name": "reducer", "geometry.kind": "reducer", "geometry.outlet_bore": "30 mm"},
    ]
    found = screened(rows)
    for name in ("by rate", "named", "sieved"):
        assert found[name].outlook.erosion_mm_per_year == pytest.approx(WATER_ELBOW, rel=0.01)
    assert found["pipe"].status == "ok"
    assert "geometry.angle" in found["reducer"].reason  # the elbow's 90 deg is not taken for a cone's


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"geometry.bore": "-5 mm"}, "geometry.bore: must be greater than zero"),
        ({"geometry.bore": "50"}, "geometry.bore: 50 has no unit"),
        ({"geometry.bore": "#REF!"}, "column 'geometry.bore': holds the error"),
        ({"geometry.segments": "[{"}, "column 'geometry.segments'"),
        ({"wall.thickness": "null"}, "wall.thickness: is needed"),
        ({"flow.velocity": "1e200 m/s"}, ""),
        ({"cfd": "perhaps"}, "neither yes nor no"),
        ({"name": "", "notes": "who is this"}, "name: is empty"),
        ({"name": "good "}, "duplicate; row 2 is also named 'good'"),
        ({"valve.pressure_drop": "1 bar"}, "valve: belongs to a choke"),
    ],
)
def test_a_bad_row_is_named_and_stops_no_other(files, cells, reason):
    plant = Plant.screened(*files([{"name": "good"}, {"name": "bad"} | cells, {"name": "also good"}])).finished({})
    assert [component.status for component in plant.components] == ["ok", "ok", "invalid"]
    assert "register.csv: row 3" in plant.faulty[0].reason
    assert reason in plant.faulty[0].reason
    assert plant.exit_status == 2


@pytest.mark.parametrize("header", ["geometry.boer", "geomtry.bore", "bore [mm]"])
def test_a_misspelt_column_is_refused_rather_than_ignored(files, header):
    with pytest.raises(InputError, match=r"Did you mean 'geometry\.bore'"):
        Plant.screened(*files([{"name": "a", header: "40 mm"}]))


def test_a_dotted_column_need_not_be_as_close_to_a_key_as_a_plain_one(files):
    with pytest.raises(InputError, match=r"Did you mean 'wall\.thickness'"):
        Plant.screened(*files([{"name": "a", "wal.thcknes": "4 mm"}]))
    assert Plant.screened(*files([{"name": "a", "wall finish": "rough", "sand trap": "no"}])).exit_status == 0


def test_other_columns_are_carried_along(files):
    plant = Plant.screened(*files([{"name": "a", "Dwg. No": "007", "notes": "lagged"}]))
    assert plant.components[0].entry.notes == ("007", "lagged")
    assert "'Dwg. No'" in dict(plant.register.notices)["columns_copied"]


@settings(derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.text("aA./\\ -_{'밸", min_size=1, max_size=3).map("{}x".format), min_size=2, max_size=12, unique_by=str.strip
    )
)
def test_every_name_gets_a_folder_of_its_own(files, names):
    rows = [{"name": name, "wall.thickness": "5 mm"} for name in [*names, "..", "Ranking.CSV"]]
    folders = [entry.folder.casefold() for entry in Plant.screened(*files(rows)).register.entries]
    assert len({*folders, "ranking.csv"}) == len(rows) + 1
    assert not any("/" in folder or "\\" in folder or folder.startswith(".") for folder in folders)


def test_a_carbide_bean_does_not_hide_the_corroding_body_round_it(screened):
    bean = {"geometry.kind": "choke", "geometry.bean_bore": "40 mm", "geometry.bean_length": "50 mm"}
    bean |= {"wall.regions.bean.material": "tungsten-carbide", "fluid.temperature": "60 degC"}
    found = screened([{"name": "dry"} | bean, {"name": "sweet", "screening.corrosion.co2_pressure": "1 bar"} | bean])
    assert found["dry"].outlook.governing == "wear-through"
    assert found["sweet"].outlook.leak_years == pytest.approx(5 / found["sweet"].outlook.corrosion_mm_per_year)
    assert found["sweet"].outlook.years < found["dry"].outlook.years / 100


def test_risk_ranks_the_crowded_site_above_the_shorter_life(screened):
    rows = [
        {"name": "remote", "wall.thickness": "4.5 mm", "threats.people_per_hectare": 0},
        {"name": "town", "threats.people_per_hectare": 100},
    ]
    found = screened(rows, ["threats.age=5 year", "threats.excavator=true"])
    assert list(found) == ["town", "remote"]
    town = found["town"]
    assert town.risk.target_per_km_year == pytest.approx(49700 / (100 * 2 * 60**3))  # CSA Z662, by hand
    assert town.risk.rate_over_target == pytest.approx(town.risk.failures_per_km_year / town.risk.target_per_km_year)
    assert list(screened(rows, measure="life")) == ["remote", "town"]


@pytest.mark.parametrize(
    ("marks", "worst", "expected"),
    [({}, None, range(12, 2, -1)), ({}, 2, [12, 11]), ({1: "yes"}, None, [1]), ({1: "X", 12: "no"}, 1, [11, 1])],
)
def test_cfd_goes_to_the_marked_and_the_worst(files, marks, worst, expected):
    rows = [row | {"cfd": marks.get(number, "")} for number, row in enumerate(speeds(*range(1, 13)), 1)]
    chosen = selected(Plant.screened(*files(rows)).components, "life", worst)
    assert [component.entry.name for component in chosen] == [f"at {value}" for value in expected]


def test_an_imported_shape_needs_cfd(files):
    imported = {"name": "cad", "geometry.kind": "cad", "geometry.file": EXAMPLES / "elbow.step"}
    imported |= {"geometry.inlet": "[-150 mm, 0 mm, 0 mm]", "geometry.outlet": "[75 mm, 225 mm, 0 mm]"}
    plant = Plant.screened(*files([*speeds(5), imported]))
    assert [component.entry.name for component in selected(plant.components, "life", 1)] == ["cad"]
    assert "Run CFD on it" in plant.finished({}).faulty[0].reason


def test_a_failed_solve_has_no_figures_but_keeps_its_screening(files, tmp_path):
    plant = Plant.screened(*files(speeds(5, 7))).finished({"at 7": Outcome(1, "it diverged", None, tmp_path)})
    good, failed = plant.components
    assert (good.status, failed.status, failed.reason, failed.outlook) == ("ok", "failed", "it diverged", None)
    assert failed.screened.years < good.outlook.years
    assert plant.exit_status == 1


def test_keywords_may_be_written_as_words(screened):
    row = {"name": "A", "geometry.orientation": "Up to horizontal", "life.method": "Monte Carlo"}
    overrides = screened([row])["A"].entry.overrides
    assert overrides == {"geometry.orientation": "up-to-horizontal", "life.method": "monte-carlo"}


@pytest.mark.parametrize("header", ["wall_thickness_mm", "Sand rate kg/day", "flow velocity m/s"])
def test_a_key_with_its_unit_outside_brackets_is_not_taken_for_notes(screened, header):
    with pytest.raises(InputError, match="unit in brackets"):
        screened([{"name": "a", header: 2}])


def test_a_screened_row_uses_its_readings(screened, tmp_path):
    (tmp_path / "ut.csv").write_text("date,thickness\n2020-01-01,5 mm\n2021-01-01,3 mm")
    found = screened(
        [{"name": "a", "life.readings": "ut.csv", "life.readings_part": "bend"}], ["life.as_of=2021-01-01"]
    )
    assert (found["a"].outlook.basis, found["a"].outlook.years) == ("dnv", pytest.approx(2.5, rel=0.01))


def test_the_workflows_figures_and_warnings_replace_the_screenings(files, tmp_path):
    plant = Plant.screened(*files(speeds(5, 7)), ["threats.age=5 year"])
    (worst, _), assets = plant.components, plant.assets(1)
    case = validate_case(with_overrides(assets[0].keys, {"life.peak_rate": "0 mm/year"}), Path(), "a")
    summary = erosion_cfd.life(case)
    other, solved = plant.finished({"at 7": Outcome(0, "", summary, tmp_path / "at 7")}).components
    assert (other.entry.name, solved.report, solved.screened) == ("at 5", "at 7/report.html", worst.outlook)
    assert (solved.outlook.years, solved.outlook.trim_years, solved.risk.rate_over_target) == (math.inf, None, 0)
    assert [notice.code for notice in solved.warnings] == ["scar_assumed"]


def test_ranking_by_risk_gives_every_row_threats_in_the_workflow_too(files):
    plant = Plant.screened(*files(speeds(5)), measure="risk")
    assert (plant.assets()[0].keys["threats"], plant.components[0].risk.rate_over_target > 0) == ({}, True)


def test_a_rows_own_doubts_are_named(screened):
    assert "screening_out_of_range" in dict(screened([{"name": "fine", "sand.diameter": "10 um"}])["fine"].warnings)
    clean = screened([{"name": "clean", "life.corrosion_rate": "1 mm/year", "cfd": "yes"}], ["sand=null"])["clean"]
    assert (clean.outlook.basis, clean.keys, "no_sand" in dict(clean.row_warnings)) == ("no sand", None, True)


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("Wall.Regions.Seat.Thickness", "wall.regions.Seat.thickness"),
        ("Wall.Law_Constants.oka.K", "wall.law_constants.oka.K"),
        ("Wall.Regions.Seat.Law_Constants.oka.K", "wall.regions.Seat.law_constants.oka.K"),
        ("Uncertainty.Sand.Rate.COV", "uncertainty.sand.rate.cov"),
    ],
)
def test_only_the_names_of_regions_and_constants_keep_their_letter_case(files, header, key):
    assert read_register(files([{"name": "a", header: 1}])[0]).entries[0].overrides == {key: 1}


def test_only_the_nearest_key_is_offered_and_a_plain_header_must_be_very_near(files):
    for header in ("sand.rte", "snd.rate"):
        with pytest.raises(InputError, match=r"Did you mean 'sand\.rate'\?"):
            read_register(files([{"name": "a", header: 1}])[0])
    assert read_register(files([{"name": "a", "sand rating": "high"}])[0]).note_columns == ["sand rating"]


def test_risk_is_found_and_ranks_only_where_it_is_asked_for_or_every_row_has_threats(files):
    rows = [{"name": "town", "threats.people_per_hectare": 100}, {"name": "thin", "wall.thickness": "4 mm"}]
    plant = Plant.screened(*files(rows))
    assert (plant.measure, [(c.entry.name, c.risk is None) for c in plant.components]) == (
        "life",
        [("thin", True), ("town", False)],
    )


def test_overdue_rows_go_by_how_long_ago_they_failed(screened):
    """Both are past a life of 5 years, by 15 and by 5."""
    starts = {"younger": "2010-01-01", "older": "2000-01-01"}
    rows = [{"name": name, "life.start": start} for name, start in starts.items()]
    assert list(screened(rows, ["life.peak_rate=1 mm/year", "life.as_of=2020-01-01"])) == ["older", "younger"]


def test_a_row_with_its_own_rate_gets_a_report_but_takes_no_others_cfd(files):
    rows = [{"name": "given", "life.peak_rate": "9 mm/year"}, *speeds(5, 6)]
    plant = Plant.screened(*files(rows))
    assert [asset.name for asset in plant.assets(1)] == ["given", "at 6"]
    alone = Plant.screened(*files(rows[:1]), ["sand=null"])
    assert ([asset.name for asset in alone.assets()], alone.components[0].row_warnings) == (["given"], ())
