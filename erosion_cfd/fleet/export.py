"""Tables for spreadsheets, in which users' text stays text."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from erosion_cfd.files import atomic
from erosion_cfd.fleet.component import Component
from erosion_cfd.output.levels import level_of
from erosion_cfd.problems import Notice

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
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


def write_workbook(path: Path, components: Sequence[Component], note_columns: Sequence[str]) -> None:
    """One sheet with the ranking, and one with every warning in full."""
    book = Workbook(write_only=True)
    _add_sheet(book, "Ranking", ranking_rows(components, note_columns), len(components))
    warnings = [[c.entry.name, *notice, level_of(notice.code)] for c in components for notice in c.warnings]
    _add_sheet(book, "Warnings", iter([["name", "code", "message", "level"], *warnings]), len(warnings))
    with atomic(path) as partial:
        book.save(partial)


def _add_sheet(book: Any, title: str, rows: Iterator[list[Any]], count: int) -> None:
    sheet, header = book.create_sheet(title), next(rows)
    for number, name in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(number)].width = _WIDE.get(name, min(max(len(name) + 4, 10), 40))
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{count + 1}"
    titles = [_text(sheet, name) for name in header]
    for cell in titles:
        cell.font = Font(bold=True)
    sheet.append(titles)
    link = header.index("report") if "report" in header else None
    for row in rows:
        cells = [_cell(sheet, value) for value in row]
        if link and row[link]:
            cells[link] = _text(sheet, row[link])
            cells[link].hyperlink = quote(row[link])
        sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else "never"
    if isinstance(value, str) and (value.startswith((*_FORMULA_STARTS, "#")) or not value.isprintable()):
        return _text(sheet, value)
    return None if value == "" else value


def _text(sheet: Any, value: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
    cell.data_type = "s"
    if value.startswith(_FORMULA_STARTS):
        cell.quotePrefix = True  # it stays text when someone edits it, too
    return cell
