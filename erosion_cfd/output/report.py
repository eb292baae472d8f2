"""report.html: the life and the warnings first, then the evidence for them."""

from collections.abc import Mapping
from typing import Any

import erosion_cfd
from erosion_cfd.output import wording
from erosion_cfd.output.life_plots import life_figures
from erosion_cfd.output.life_tables import life_tables
from erosion_cfd.output.page import embed, render
from erosion_cfd.output.screening_table import screening_rows

_PLACE_KEYS = ("material", "law", "peak_mm_per_year", "peak_relative_error", "peak_angle_deg", "peak_position_m")


def make_report(
    name: str, keys: Mapping[str, Any], summary: dict[str, Any], curves: Any, pictures: Mapping[str, Any]
) -> str:
    """The page for one case, from its keys as written, its summary, and the pictures of its CFD if it has any."""
    life, erosion = summary["life"], summary.get("erosion", {})
    return render(
        "report.html",
        name=name,
        version=erosion_cfd.__version__,
        kind=keys["geometry"]["kind"],
        summary=summary,
        verdict=wording.verdict(life),
        burst=wording.burst(life),
        retirement=wording.retirement(life),
        life_figures={title: embed(figure) for title, figure in life_figures(life, curves).items()},
        life_tables=life_tables(life, summary.get("risk")),
        pictures=pictures,
        places=_places(erosion),
        screening=_screening(summary),
        figures={
            section: wording.figures(summary.get(section, {})) for section in ("mesh", "flow", "particles", "erosion")
        },
        inputs={
            section: list(wording.dotted(values))
            for section, values in keys.items()
            if isinstance(values, dict) and values
        },
    )


def _places(erosion: Mapping[str, Any]) -> dict[str, wording.Rows]:
    """The peak of each bend and of each wall region, where there is more than one."""
    tables = {}
    for group in ("part", "region"):
        places = erosion.get(f"{group}s", {})
        keys = [key for key in _PLACE_KEYS if any(place.get(key) is not None for place in places.values())]
        if len(places) > 1:
            rows = [{group: name} | {key: place.get(key) for key in keys} for name, place in places.items()]
            tables[f"Peak of each {group}"] = wording.records(rows)
    return tables


def _screening(summary: Mapping[str, Any]) -> wording.Rows:
    if "screening" not in summary:
        return []
    header, rows = screening_rows(summary["screening"])
    return [header, *rows]
