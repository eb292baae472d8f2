"""Tables for spreadsheets, in which users' text stays text."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from xlsxwriter import Workbook

from erosion_cfd.files import atomic
from erosion_cfd.fleet.component import Component
from erosion_cfd.output.levels import level_of
from erosion_cfd.problems import Notice

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""In XML."""
_FIGURES = {
    "years": "outlook.years",
    "peak_mm_per_year": "outlook.erosion_mm_per_year",
    "status": "status",
    "basis": "outlook.basis",
    "kind": "kind",
    "governing": "outlook.governing",
    "leak_years": "outlook.leak_years",
    "burst_years": "outlook.burst_years",
    "trim_years": "outlook.trim_years",
    "corrosion_mm_per_year": "outlook.corrosion_mm_per_year",
    "allowed_sand_kg_per_s": "outlook.allowed_sand_kg_per_s",
    "screening_years": "screened.years",
    "screening_mm_per_year": "screened.erosion_mm_per_year",
    "valve_pressure_drop_bar": "valve_pressure_drop_bar",
    "failures_per_km_year": "risk.failures_per_km_year",
    "target_per_km_year": "risk.target_per_km_year",
    "rate_over_target": "risk.rate_over_target",
    "remaining_years": "outlook.time_left",
    "retirement_date": "outlook.retirement_date",
    "next_inspection_date": "outlook.next_inspection_date",
    "retirement_years": "outlook.retirement_years",
    "next_inspection_years": "outlook.next_inspection_years",
    "allowed_sand_to_retirement_kg_per_s": "outlook.allowed_sand_to_retirement_kg_per_s",
}
"""Each column, and where a component holds it."""
_WIDE = {"name": 30, "warnings": 40, "message": 120, "reason": 60, "report": 36}


def ranking_rows(components: Sequence[Component], note_columns: Sequence[str]) -> Iterator[list[Any]]:
    """The header, then one row for each component."""
    header = ["rank", "name", *_FIGURES, "critical_warnings", "warnings", "reason", "report", "row"]
    places = [place.partition(".")[::2] for place in _FIGURES.values()]
    for name in note_columns:
        while name in header:
            name += " (register)"
        header.append(name)
    yield header
    for rank, component in enumerate(components, 1):
        entry, held = component.entry, ((getattr(component, record), name) for record, name in places)
        figures = (getattr(record, name) if record and name else record for record, name in held)
        warnings = codes(component.critical), codes(component.warnings), component.reason.replace("\n", " ")
        yield [component.outlook and rank, entry.name, *figures, *warnings, component.report, entry.row, *entry.notes]


def codes(notices: Iterable[Notice]) -> str:
    return " ".join(dict.fromkeys(notice.code for notice in notices))


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """The byte-order mark tells Excel the encoding, and an apostrophe keeps it from running a cell as a formula."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
        return f"{value:.7g}" if isinstance(value, float) else value

    with atomic(path) as partial, partial.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(cell, row) for row in rows)


def write_workbook(path: Path, ranking: list[list[Any]], components: Sequence[Component]) -> None:
    """One sheet with the ranking, and one with every warning in full."""
    warnings = [[c.entry.name, *notice, level_of(notice.code)] for c in components for notice in c.warnings]
    options = {"constant_memory": True, "tmpdir": path.parent}
    with atomic(path) as partial, partial.open("wb") as file, Workbook(file, options) as book:
        _add_sheet(book, "Ranking", ranking)
        _add_sheet(book, "Warnings", [["name", "code", "message", "level"], *warnings])


def _add_sheet(book: Any, title: str, table: list[list[Any]]) -> None:
    sheet, (header, *rows) = book.add_worksheet(title), table
    # With the prefix a text stays text when someone edits it, too.
    bold, quoted = book.add_format({"bold": True}), book.add_format({"quote_prefix": True})
    for column, name in enumerate(header):
        sheet.set_column(column, column, _WIDE.get(name, min(max(len(name) + 4, 10), 40)))
        _write_text(sheet, 0, column, name, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
    link = header.index("report") if "report" in header else None
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            if column == link:
                sheet.write_url(number, column, f"external:{quote(value)}", string=value)
            elif isinstance(value, str):
                _write_text(sheet, number, column, value, quoted if value.startswith(_FORMULA_STARTS) else None)
            elif math.isfinite(value):
                sheet.write_number(number, column, float(f"{value:.7g}"))
            else:
                sheet.write_string(number, column, "never")


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text if text.isprintable() else _UNWRITABLE.sub("\ufffd", text)
    if text.startswith("<r>"):  # which the library would pass on as its own markup
        sheet.write_rich_string(row, column, "<", "r", text[2:])
    else:
        sheet.write_string(row, column, text, style)
