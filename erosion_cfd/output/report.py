"""report.html: the life and the warnings first, then the evidence for them."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import erosion_cfd
from erosion_cfd.arrays import Array
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output import wording
from erosion_cfd.output.life_plots import life_figures
from erosion_cfd.output.life_tables import life_tables
from erosion_cfd.output.page import embed, render
from erosion_cfd.output.screening_table import screening_rows
from erosion_cfd.output.view import View

_log = logging.getLogger(__name__)
_PLACE_KEYS = ("material", "law", "peak_mm_per_year", "peak_relative_error", "peak_angle_deg", "peak_position_m")


class Fields(NamedTuple):
    """What the pictures of a CFD run are drawn from."""

    grid: Grid
    history: Array
    flow: Path
    wall: Path
    tracks: Path


def make_report(name: str, keys: Mapping[str, Any], summary: dict[str, Any], curves: Any, fields: Fields | None) -> str:
    """The page for one case, from its keys as written and its summary."""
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
        pictures=_pictures(fields, erosion) if fields else {},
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


def _pictures(fields: Fields, erosion: Mapping[str, Any]) -> dict[str, Any]:
    """Each picture's address by name. A shape that defeats one picture still gets its report, which says so."""
    import pyvista  # a case without CFD does not wait for VTK to load

    from erosion_cfd.output import field_plots as plots

    peak = erosion.get("peak_position_m") if erosion.get("peak_mm_per_kg") else None
    view = View(fields.grid, None if peak is None else np.array(peak))
    wall: Any = pyvista.read(fields.wall)
    # With no sand the rate is zero everywhere, but the loss per kg still shows where sand would wear.
    eroded = ("erosion_mm_per_year", "Erosion (mm/year)")
    if not erosion.get("peak_mm_per_year"):
        eroded = ("erosion_mm_per_kg", "Erosion (mm per kg of sand)")
    drawings = {
        "wall": lambda: plots.wall_picture(wall, view, *eroded),
        "unrolled": lambda: plots.unrolled_wall(wall, view, *eroded),
        "flow": lambda: plots.flow_in_plane(pyvista.read(fields.flow), pyvista.read(fields.tracks), view),
        "convergence": lambda: plots.convergence(fields.history),
    }
    if "wall_loss_mm_per_year" in wall.cell_data:
        total = ("wall_loss_mm_per_year", "Erosion + corrosion (mm/year)")
        drawings["wall_loss"] = lambda: plots.wall_picture(wall, view, *total)
    pictures: dict[str, Any] = {"missing": []}
    for title, draw in drawings.items():
        try:
            pictures[title] = (figure := draw()) and embed(figure)
        except Exception:
            _log.exception("The %s picture could not be drawn", title)
            pictures["missing"].append(title)
    return pictures
