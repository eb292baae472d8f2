"""The `fleet` and `sweep` commands and their files, without CFD."""

import csv
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from openpyxl import load_workbook

NAMES = [
    "=1+1",
    "-rf",
    "@home",
    "a/b",
    "..",
    'say "x"',
    "it's {here}",
    "<b>bold</b> &amp;",
    "<r>a</r>",
    "엘보 1",
    "Elbow",
    "elbow",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_names_and_notes_stay_text_in_every_file(command, files, tmp_path):
    rows = [{"name": name, "wall.thickness [mm]": 3 + i, "notes": "=A1\x07<img>"} for i, name in enumerate(NAMES)]
    register, base = files([*rows, {"name": "[red]bad", "wall.thickness [mm]": -1}])
    done = command("fleet", register, "--base", base, "--screen-only", "--out", tmp_path, status=2)
    assert "row 14 ([red]bad): wall.thickness" in done.stderr

    ranking = table(tmp_path / "results/ranking.csv")
    assert [row["name"] for row in ranking] == [*(f"'{name}" for name in NAMES[:3]), *NAMES[3:], "[red]bad"]
    assert [row["status"] for row in ranking] == ["ok"] * len(NAMES) + ["invalid"]
    assert ranking[0]["notes"].startswith("'=")

    sheet = load_workbook(tmp_path / "results/ranking.xlsx")["Ranking"]
    assert [cell.value for cell in sheet["B"][1:-1]] == NAMES
    assert sheet["C2"].value == pytest.approx(float(ranking[0]["years"]))
    assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)

    page = Page(tmp_path / "results/ranking.html")
    assert set(NAMES) <= set(page.texts)
    assert "img" not in page.tags


def test_snakemake_gives_the_same_ranking_and_follows_an_edit(command, files, tmp_path):
    def snakemake():
        snakefile = Path(__file__).parents[2] / "Snakefile"
        settings = [f"register={register}", f"base={base}", "screen_only=true"]
        line = [sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "1", "--config", *settings]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    register, base = files([{"name": "a"}, {"name": "b", "flow.velocity": "6 m/s"}])
    done = snakemake()
    assert done.returncode == 0, done.stderr
    command("fleet", register, "--base", base, "--screen-only", "--out", tmp_path / "direct")
    assert table(tmp_path / "results/ranking.csv") == table(tmp_path / "direct/results/ranking.csv")

    files([{"name": "a"}, {"name": "b", "flow.velocity": "6 m"}])
    assert snakemake().returncode != 0
    assert [row["status"] for row in table(tmp_path / "results/ranking.csv")] == ["ok", "invalid"]


def test_a_single_case_can_be_swept(command, files, tmp_path):
    _, case = files([{"name": "unused"}])
    command("sweep", case, "--vary", "sand.rate", "--from", "1 g/s", "--to", "4 g/s", "--steps", 4, "--out", tmp_path)
    years = [float(row["years"]) for row in table(tmp_path / "results/sweep.csv")]
    assert years == pytest.approx([years[0] / rate for rate in (1, 2, 3, 4)], rel=1e-5)
    assert "img" in Page(tmp_path / "results/sweep.html").tags
