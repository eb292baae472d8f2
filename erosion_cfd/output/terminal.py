"""Results in the terminal. Markup is off throughout, so that users' text stays text."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from erosion_cfd.output import wording
from erosion_cfd.output.levels import CAUTION, CRITICAL, NOTE, level_of
from erosion_cfd.output.summary import to_json
from erosion_cfd.problems import Notice

# In a pipe or a log there is no width to fit, and a folded path could not be copied.
console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200)
_errors = Console(markup=False, highlight=False, emoji=False, stderr=True)
_LABELS = {CRITICAL: ("Critical warning", "bold red"), CAUTION: ("Warning", "bold yellow"), NOTE: ("Note", "bold")}


def print_json(value: Any) -> None:
    sys.stdout.write(to_json(value))


def print_error(error: object) -> None:
    _errors.print(str(error), style="red", soft_wrap=True)


def print_notices(notices: Iterable[Notice | Mapping[str, str]], case: str = "") -> None:
    """Show warnings, given as they are raised or as summary.json lists them."""
    for notice in notices:
        code, message = (notice["code"], notice["message"]) if isinstance(notice, Mapping) else notice
        word, style = _LABELS[level_of(code)]
        label = f"{word} for {case}" if case else word
        console.print(Text.assemble((f"{label} ({code}): ", style), message), soft_wrap=True)


def print_table(title: str, rows: Sequence[Sequence[Any]], header: bool = True) -> None:
    """Show rows of text, of which the first is the header unless there is none."""
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD if header else None, show_header=header, show_edge=False, padding=(0, 1, 0, 2))
    for name in rows[0]:
        table.add_column(str(name), overflow="fold")
    for row in rows[int(header) :]:
        table.add_row(*map(str, row))
    console.print(title, style="bold")
    console.print(table)
    console.print()


def print_sections(summary: Mapping[str, Any]) -> None:
    """Show each section's figures and lists."""
    for name, section in summary.items():
        if isinstance(section, Mapping):
            print_table(name.capitalize(), wording.figures(section), header=False)
            for key, items in section.items():
                if isinstance(items, list) and items and isinstance(items[0], Mapping):
                    print_table(key.capitalize(), wording.records(items))


def print_outcomes(outcomes: Mapping[str, Any]) -> None:
    """End a run with each case's warnings, a table of results, where they are, and what failed."""
    done = {name: outcome for name, outcome in outcomes.items() if outcome.summary}
    console.print()
    for name, outcome in done.items():
        print_notices(outcome.summary["warnings"], name)
    if done:
        console.print()
        header = ["Case", "Pressure drop", "Peak mm/year", "Retires", "Leak", "Burst", "Warnings"]
        print_table("Results", [header, *([name, *_result(outcome.summary)] for name, outcome in done.items())])
    for outcome in done.values():
        report = outcome.folder / "report.html"
        console.print(f"  {report if report.exists() else outcome.folder / 'summary.json'}", soft_wrap=True)
    for outcome in outcomes.values():
        if outcome.status:
            print_error(outcome.message)


def _result(summary: Mapping[str, Any]) -> list[str]:
    flow, erosion, life = (summary.get(section, {}) for section in ("flow", "erosion", "life"))
    peak = wording.number(erosion.get("peak_mm_per_year", life.get("peak_mm_per_year")), 3 if erosion else 4)
    if erosion.get("peak_relative_error"):
        peak += f" ± {wording.percent(erosion['peak_relative_error'])}"
    leak, burst = (wording.years(life["leak_years"]), wording.burst(life)) if life else ("–", "–")
    if life.get("burst_after_leak"):
        burst += " (after the leak)"
    drop = wording.describe("_pa", flow.get("pressure_drop_pa"))[1]
    return [drop, peak, wording.retirement(life) if life else "–", leak, burst, str(len(summary["warnings"]))]
