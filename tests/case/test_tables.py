"""The table reader, on tables as people save them."""

from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from erosion_cfd.case import sheets
from erosion_cfd.case.cells import read_date, read_number
from erosion_cfd.case.sizes import read_sieves
from erosion_cfd.case.tables import read_table
from erosion_cfd.case.units import LENGTH
from erosion_cfd.problems import InputError

PLAIN = "name,bore [mm]\nelbow,50.5\ntee,1200\n"


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_table(tmp_path / "table.csv", ("name", "date"))

    return read


def contents(table):
    names = [table.text(row, table.require("name")) for row in table.rows]
    return names, table.quantities(table.require("bore"), LENGTH)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (PLAIN.replace("\n", "\r"), "utf-8"),
        ("sep=;\nName;BORE (MM)\nelbow;50,5\ntee;1.200,0\n", "utf-8"),
        ('Register, rev. B, draft\nSite:,North\n\n,name, Bore [mm] ,\n,elbow, 50.5,\n,,,\n,tee,"1,200",\n', "utf-8"),
        ("name;bore\n;mm\n----;----\nelbow;50,5\ntee;1\u00a0200\nTotal;1250,5\n", "cp1252"),
        ("bore,name\n5.05 cm,elbow\n1.2e6 µm,tee\n", "cp1252"),
        ("name,bore［mm］\nelbow,５０.５\ntee,1200\n", "utf-8"),
    ],
)
def test_any_way_of_saving_gives_the_same_table(table, text, encoding):
    assert contents(table(text, encoding)) == (["elbow", "tee"], pytest.approx([0.0505, 1.2]))


@pytest.mark.parametrize(
    ("name", "encoding"), [("배관 엘보", "cp949"), ("Größe Süd", "cp1252"), ("Coude n°é", "cp1252")]
)
def test_a_legacy_code_page_is_read_and_named(table, name, encoding):
    found = table(PLAIN.replace("elbow", name), encoding)
    assert contents(found)[0][0] == name
    assert encoding in dict(found.notices)["encoding_assumed"]


def test_a_comment_is_left_out_but_a_name_with_a_hash_or_a_stray_nul_is_kept(table):
    found = table("name,bore\n# checked in May\n#1 elbow,\ncafé\0,\n")
    assert [found.text(row, found.columns[0]) for row in found.rows] == ["#1 elbow", "café"]


def test_values_are_as_a_case_file_would_have_them(table):
    found = table('name;sand.rate [kg/day];count;kind;down\n007;2,5;3;blind-tee;"[0, 0, -1]"\nb;1 lb/day;0,5;;\n')
    values = [[found.value(row, column) for column in found.columns[1:]] for row in found.rows]
    assert values == [["2.5 kg/day", 3, "blind-tee", "[0, 0, -1]"], ["1 lb/day", 0.5, None, None]]
    assert found.text(found.rows[0], found.columns[0]) == "007"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,bore [mm]\na,"1,200"\n', "row 2, column 'bore'.*ambiguous.*1200 or 1,2000"),
        ("name;bore [mm]\na;1.200\n", "row 2.*ambiguous"),
        ("name;bore [mm]\na;2,5\nb;1.200\n", "row 3.*ambiguous"),
        ("name,bore [mm]\n\na,50,5\n", "row 3: has more cells"),
        ("name,bore [mm]\na,#DIV/0!\n", "row 2.*#DIV/0!"),
        ("name,bore [mm]\na,\n", "row 2.*is empty"),
        ("name,bore\na,50\n", "row 2.*no unit"),
        ("name,bore [mm],Bore [m]\na,1,2\n", "2 columns named"),
        ("name,size [mm]\na,1\n", "no column 'bore'"),
        ('name,bore [mm]\n"a,1\nb,2\nc,3\n', "never closed"),
        ("name,bore [mm]\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(table, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        contents(table(text))


def test_a_table_past_the_limit_is_refused(table, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        table(PLAIN + "a,1\n" * 10)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("date", "2024-02-01", "2024-02-13"),
        ("date", "01/02/2024", "13/02/2024"),
        ("date", "2/1/2024 12:00 AM", "2/13/2024 0:00:00"),
        ("date", "1.2.2024", "13.02.24"),
        ("date [dd/mm/yy]", "01/02/24", "13/02/24"),
        ("date", "01-Feb-24 00:00:00", "Tuesday, February 13th, 2024"),
        ("date", "2024년 2월 1일", "2024/2/13"),
        ("date", "2024-02-01T09:00:00+09:00", "20240213"),
        ("date", "45323", "1707782400"),
        ("date", "Feb 2024", "13 February 2024 01:00 +0100"),
    ],
)
def test_date_spellings(table, header, first, second):
    found = table(f"{header};x\n{first};1\n{second};2\n")
    assert found.dates(found.columns[0]) == [datetime(2024, 2, 1), datetime(2024, 2, 13)]


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ("01/02/2024\n01/03/2024", "row 2.*ambiguous"),
        ("13/02/2024\n02/13/2024\n01/02/2024", "row 4.*ambiguous"),
        ("13/02/24", "row 2.*ambiguous"),
        ("2024-02-30", "row 2.*not a date"),
        ("soon", "row 2.*not a date"),
    ],
)
def test_an_unclear_date_is_never_guessed(table, dates, message):
    found = table(f"date\n{dates}\n")
    with pytest.raises(InputError, match=message):
        found.dates(found.columns[0])


def test_a_separate_time_column_joins_the_date(table):
    found = table("date,time\n2024-02-01,06:30\n")
    assert found.dates(found.columns[0]) == [datetime(2024, 2, 1, 6, 30)]


def test_the_zero_that_a_library_stores_for_a_formula_is_not_its_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "typed", "calculated", "uncalculated"])
        sheet.write_row(1, 0, ["a", 0, None, "=1+1"])
        sheet.write_formula("C2", "=1+1", None, 2)
    found = read_table(tmp_path / "book.xlsx", ("name",))
    assert [found.numbers(column) for column in found.columns[1:3]] == [[0], [2]]
    with pytest.raises(InputError, match=r"column 'uncalculated'.*no saved value"):
        found.numbers(found.columns[3])


def test_a_workbook_with_a_cover_sheet_percentages_and_a_formula(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover", "of", "the", "whole", "plant", "register"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Title"],
        [],
        ["Name", "Bore [mm]", "date", "passing [%]", "sum"],
        [7, 50.5, datetime(2024, 2, 1), 0.2, "=1+1"],
    ):
        sheet.append(row)
    sheet["D4"].number_format = "0%"
    book.save(tmp_path / "book.xlsx")
    found = read_table(tmp_path / "book.xlsx", ("name",))
    assert contents(found) == (["7"], [0.0505])
    assert (found.dates(found.columns[2]), found.numbers(found.columns[3])) == ([datetime(2024, 2, 1)], [20])
    with pytest.raises(InputError, match=r"sheet 'Data': row 4, column 'sum'.*no saved value"):
        found.value(found.rows[0], found.columns[4])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(-1e9, 1e9), st.integers(0, 5), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_formatted_number_reads_back(number, digits, marks):
    text = f"{number:,.{digits}f}".translate(str.maketrans(",.", marks))
    try:
        read = read_number(f"{text} kg", marks[1])
    except ValueError:
        assert marks == ".," and digits == 0
    else:
        assert (float(read[0]), read[1]) == (round(number, digits), "kg")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text("0123456789-/.:, TZ+janPM²٣", max_size=24))
def test_any_text_is_a_date_or_gets_a_message(text):
    try:
        assert isinstance(read_date(text), datetime)
    except ValueError as error:
        assert "2024-03-31" in str(error)


def test_a_cell_merged_over_rows_holds_for_each(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Plant"], ["name", "bore"], [None, "mm"], ["a", 50], ["b"], ["c", 80], [], ["d", 20]):
        book.active.append(row)
    for cells in ("A1:B1", "A2:A3", "B4:B5", "A6:A7", "B6:B7"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "table.xlsx")
    assert contents(read_table(tmp_path / "table.xlsx", ("name",))) == (list("abcd"), [0.05, 0.05, 0.08, 0.02])


def test_korean_times_of_day():
    assert read_date("2024. 3. 2. 오후 3:00:00") == datetime(2024, 3, 2, 15)
    assert read_date("2024-03-02 오전 12:30") == datetime(2024, 3, 2, 0, 30)


def test_a_short_year_between_points_needs_the_order(table):
    bare, told = table("date,x\n24.03.01,1\n"), table("date [dd.mm.yy],x\n24.03.01,1\n")
    with pytest.raises(InputError, match="ambiguous"):
        bare.dates(bare.require("date"))
    assert told.dates(told.require("date")) == [datetime(2001, 3, 24)]


def test_a_sieve_table_with_sieve_numbers_and_a_blank_pan(tmp_path):
    (tmp_path / "s.csv").write_text("Sieve,Opening (mm),Passing (%)\nNo. 35,0.5,100\nNo. 60,0.25,40\n,Pan,\n")
    assert read_sieves(tmp_path / "s.csv")[0][1:3] == ((250e-6, 0.4), (500e-6, 1.0))


def test_a_running_total_is_not_taken_for_each_sieves_share(tmp_path):
    (tmp_path / "s.csv").write_text("Size (mm),Retained (%)\n0.5,0\n0.25,40\n0.125,90\nPan,100\n")
    with pytest.raises(InputError, match="cumulative retained"):
        read_sieves(tmp_path / "s.csv")


def test_a_last_row_of_totals_is_left_out_and_named(tmp_path):
    (tmp_path / "table.csv").write_text("name,mass\na,1\nb,2\nTotal,3\n")
    table = read_table(tmp_path / "table.csv")
    assert (len(table.rows), [notice.code for notice in table.notices]) == (2, ["table_rows_skipped"])
