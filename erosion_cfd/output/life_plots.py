"""The report's figures of the wall, the burst pressure and the failure probability against age."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from erosion_cfd.output import units, wording
from erosion_cfd.output.log_axis import by_decades

Entries = Mapping[str, Any]

_LEAK, _BURST, _GREY = "#0072b2", "#d55e00", "#555555"
_MODELS = ("#000000", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_LEAST_PROBABILITY = 1e-6


def life_figures(life: Entries, curves: Mapping[str, Entries]) -> dict[str, Figure]:
    """Figures by their captions, from the summary's `life` and its curves."""
    figures = {"The thinnest point of the pressure-bearing wall.": _wall(life, curves["wall"])}
    if "pressure" in curves:
        caption = f"Burst pressure at the weakest point by every model. The life uses {life['model']}."
        figures[caption] = _pressure(life, curves["pressure"])
    if "probability" in curves and max(curves["probability"]["either"]) > _LEAST_PROBABILITY:
        caption = f"Probability of failure by {life['probability']['method']}. Leak and burst are each counted alone."
        figures[caption] = _probability(life, curves["probability"])
    if life["sensitivity"]:
        figures["What drives the uncertainty of the first failure, by FORM."] = _sensitivity(life["sensitivity"])
    return figures


def evolution_figure(evolution: Entries) -> Figure:
    """Of a wall that is moved as it wears: its depth, its peak rate and, for a valve, Cv."""
    series = (("depth_mm", "Depth", "mm"), ("peak_mm_per_year", "Peak rate", "mm/year"), ("cv", "Cv", ""))
    given = [each for each in series if evolution.get(each[0])]
    figure = Figure((11, 3.2), layout="constrained")
    for axes, (key, label, unit) in zip(figure.subplots(1, len(given)), given, strict=True):
        axes.plot(evolution["years"], units.convert(np.array(evolution[key], float), unit), "o-", color=_LEAK, ms=4)
        axes.set(xlabel="Age, years", ylabel=f"{label}, {units.name(unit)}" if unit else label, xlim=(0, None))
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    return figure


def _in_mm(metres: Any) -> Any:
    return units.convert(1000 * np.array(metres), "mm")


def _in_mpa(pascals: Any) -> Any:
    return units.convert(np.array(pascals) / 1e6, "MPa")


def _axes(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure((5.6, 3.5), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    return figure, axes


def _legend(figure: Figure, axes: Axes, life: Entries) -> Figure:
    if life["age_years"]:
        axes.axvline(life["age_years"], color=_GREY, linewidth=0.8, label=f"{life['assessed_date']}")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


def _wall(life: Entries, wall: Entries) -> Figure:
    figure, axes = _axes("Age, years", f"Wall thickness, {units.name('mm')}")
    axes.plot(wall["years"], _in_mm(wall["thickness"]), color=_LEAK, label="thinnest point")
    if "readings" in wall:
        axes.plot(wall["reading_years"], _in_mm(wall["readings"]), "ko", markersize=4, label="readings")
    if life["retirement_thickness_m"]:
        axes.axhline(_in_mm(life["retirement_thickness_m"]), color=_BURST, linestyle="--", label="retirement")
    end = 1.08 * max(life["leak_years"] or np.inf, life["age_years"])
    axes.set(xlim=(0, min(end, wall["years"][-1])), ylim=(0, None))
    return _legend(figure, axes, life)


def _pressure(life: Entries, pressure: Entries) -> Figure:
    figure, axes = _axes("Age, years", f"Burst pressure, {units.name('MPa')}")
    for (model, values), colour in zip(pressure["models"].items(), _MODELS, strict=False):
        width = 2.6 if model == life["model"] else 1.0
        axes.plot(pressure["years"], _in_mpa(values), color=colour, linewidth=width, label=model)
    axes.axhline(_in_mpa(pressure["operating"]), color=_GREY, linestyle="--", label="operating pressure")
    if "downstream" in pressure:
        axes.axhline(_in_mpa(pressure["downstream"]), color=_GREY, linestyle=":", label="pressure downstream")
    end = pressure["years"][-1]
    if life["leak_years"] is not None and life["leak_years"] < end:
        axes.axvspan(life["leak_years"], end, color=_GREY, alpha=0.12, linewidth=0, label="after the leak")
    axes.set(xlim=(0, end), ylim=(0, None))
    return _legend(figure, axes, life)


def _probability(life: Entries, chances: Entries) -> Figure:
    figure, axes = _axes("Age, years", "Cumulative probability")
    years = chances["years"]
    axes.plot(years, chances["either"], color="#bbbbbb", linewidth=5, label="either")
    for event, colour in (("leak", _LEAK), ("burst", _BURST)):
        axes.plot(years, chances[event], color=colour, label=event)
        if "interval" in chances:
            label = "95 % interval" if event == "leak" else None
            axes.fill_between(years, *chances["interval"][event], color=colour, alpha=0.25, linewidth=0, label=label)
    if max(chances["burst_first"]) > _LEAST_PROBABILITY:
        axes.plot(years, chances["burst_first"], color=_BURST, linestyle=":", label="burst before any leak")
    target = life["target_probability"]
    axes.axhline(target, color=_GREY, linestyle="--", label=f"target {wording.number(target)}")
    floor = min(1 / life["probability"].get("samples", 1 / _LEAST_PROBABILITY), target / 10)
    axes.set(xlim=(0, max(*life["probability"]["years"], life["age_years"]) or 1.0), ylim=(floor, 1.5))
    by_decades(axes)
    return _legend(figure, axes, life)


def _sensitivity(shares: Mapping[str, float]) -> Figure:
    figure, axes = _axes("Share of the variance, %", "")
    names = [name.replace("$", r"\$") for name in shares]  # a region's name is text, not mathematics
    bars = axes.barh(names, [100 * share for share in shares.values()], color=_LEAK, height=0.5)
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.set(xlim=(0, 112), ylim=(max(len(shares), 4) - 0.5, -0.5))
    axes.grid(False, axis="y")
    return figure
