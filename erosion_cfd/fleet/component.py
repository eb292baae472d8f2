"""One line of the ranking, first from the closed-form models and then from CFD."""

import math
from dataclasses import dataclass, replace
from typing import Any

from erosion_cfd.assets import Outcome
from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import stream_notices
from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.fleet.base import Base, Keys
from erosion_cfd.fleet.register import Entry, Register
from erosion_cfd.fleet.system import ABSURD, Resolved, resolve
from erosion_cfd.integrity.quick import quick_life
from erosion_cfd.integrity.risk import assess_risk
from erosion_cfd.integrity.sites import BODY
from erosion_cfd.problems import InputError, Notice, naming
from erosion_cfd.screening.duty import duty_of
from erosion_cfd.screening.local import corrodes
from erosion_cfd.screening.rates import rates_of

OK, FAILED, INVALID = "ok", "failed", "invalid"
STATUSES = (OK, FAILED, INVALID)
"""In the order of their exit statuses."""

CFD, GIVEN = "cfd", "given rate"


@dataclass(frozen=True, slots=True)
class Component:
    """Figures in the units that their names state. None is unknown, and an infinite life never ends."""

    entry: Entry
    status: str = OK
    reason: str = ""
    kind: str = ""
    basis: str = ""
    """Where the rate comes from: `cfd`, `given rate` or a closed-form model's name."""
    years: float | None = None
    governing: str | None = None
    leak_years: float | None = None
    burst_years: float | None = None
    trim_years: float | None = None
    peak_mm_per_year: float | None = None
    corrosion_mm_per_year: float | None = None
    allowed_sand_kg_per_s: float | None = None
    screening_years: float | None = None
    screening_mm_per_year: float | None = None
    valve_pressure_drop_bar: float | None = None
    failures_per_km_year: float | None = None
    target_per_km_year: float | None = None
    rate_over_target: float | None = None
    warnings: tuple[Notice, ...] = ()
    report: str = ""
    """Relative to results/."""
    keys: Keys | None = None
    """The whole case, if the workflow can add to what screening found."""
    has_threats: bool = False

    def failed(self, status: str, reason: str) -> "Component":
        """Without the figures that could pass for a result; the screening columns stay."""
        kept = ("kind", "screening_years", "screening_mm_per_year", "has_threats")
        return Component(self.entry, status, reason, **{name: getattr(self, name) for name in kept})


def screen_register(register: Register, base: Base, with_risk: bool = False) -> list[Component]:
    """Every row by the closed-form models, in the register's order. Without `with_risk`, only threats give a risk."""
    components = []
    for entry, resolved in resolve(register, base):
        try:
            if isinstance(resolved, InputError):
                raise resolved
            with naming(register.where(entry)):
                components.append(_screened(entry, resolved, with_risk))
        except InputError as error:
            components.append(Component(entry, INVALID, str(error)))
        except ArithmeticError:
            components.append(Component(entry, INVALID, f"{register.where(entry)}: {ABSURD}"))
    return sorted(components, key=lambda component: component.entry.row)


def _rates(case: Case) -> tuple[str, float | None, float, str, list[Notice]]:
    """The basis, the erosion and corrosion rates in m/s, the region that wears, and the doubts."""
    if case.life.peak_rate is not None:
        return GIVEN, case.life.peak_rate, 0.0, BODY, []
    if not (case.sand or case.screening.corrosion):
        if not (case.threats or case.life.corrosion_rate):
            raise InputError("sand: is needed for a life. Give its diameter and rate, or give life.peak_rate.")
        return "no sand", 0.0, 0.0, BODY, []
    found = rates_of(duty_of(case))
    notices = stream_notices(case) + found.notices
    if found.wear.outside:
        message = f"The {found.model} rate is extrapolated: {'; '.join(found.wear.outside)}."
        notices.append(Notice("screening_out_of_range", message))
    erosion = None if case.sand and not found.model else found.erosion
    return found.model or "no sand", erosion, found.corrosion, found.wear.region or BODY, notices


def _screened(entry: Entry, resolved: Resolved, with_risk: bool) -> Component:
    case = resolved.case
    basis, erosion, corrosion, region, notices = _rates(case)
    common: dict[str, Any] = {
        "kind": case.geometry.kind,
        "keys": resolved.keys if case.sand or basis == GIVEN else None,
        "has_threats": case.threats is not None,
        "valve_pressure_drop_bar": resolved.pressure_drop / 1e5 or None,
    }
    if erosion is None:
        return Component(entry, warnings=tuple(notices), **common)
    worn = quick_life(case, erosion, corrosion * corrodes(case, region), region)
    # Where trim takes the sand, the body round it still corrodes and holds the pressure.
    body = worn if region == BODY else quick_life(case, 0.0, corrosion * corrodes(case, BODY))
    life, wall = min(worn, body, key=lambda part: part.years), worn if worn.governing in ("leak", "burst") else body
    notices += [*resolved.notices, *life.notices]
    if entry.cfd and not common["keys"]:
        notices.append(Notice("no_sand", "The row is marked for CFD, but has no sand to track."))
    if case.life.history or case.life.readings:
        notices.append(Notice("records_not_used", "Screening ignores the history and the readings. Set cfd to yes."))
    if with_risk or case.threats:
        risk, doubts = assess_risk(case, wall.years, wall.leak_years)
        common |= _risk(risk)
        notices += doubts
    return Component(
        entry,
        basis=basis,
        years=life.years,
        governing=life.governing,
        leak_years=wall.leak_years,
        burst_years=wall.burst_years,
        trim_years=None if worn is wall or worn is body else worn.years,
        peak_mm_per_year=erosion / MM_PER_YEAR,
        corrosion_mm_per_year=(corrosion + case.life.corrosion_rate) / MM_PER_YEAR,
        allowed_sand_kg_per_s=case.sand.rate * worn.allowed_rate / erosion if case.sand and erosion else None,
        screening_years=life.years,
        screening_mm_per_year=erosion / MM_PER_YEAR,
        warnings=tuple(notices),
        **common,
    )


def _risk(risk: dict[str, Any]) -> dict[str, Any]:
    return {
        "failures_per_km_year": risk["per_km_year"]["total"],
        "target_per_km_year": risk["target_per_km_year"],
        "rate_over_target": risk["rate_over_target"],
    }


def with_outcome(component: Component, case: Case, outcome: Outcome) -> Component:
    """Replace the screening's figures by the workflow's."""
    if outcome.summary is None:
        return component.failed(STATUSES[outcome.status], outcome.message)
    summary, life = outcome.summary, outcome.summary["life"]
    ages = ("years", "leak_years", "burst_years")
    figures: dict[str, Any] = {key: math.inf if life[key] is None else life[key] for key in ages}
    if summary.get("risk"):
        figures |= _risk(summary["risk"])
    elif component.rate_over_target is not None:
        figures |= _risk(assess_risk(case, figures["years"], figures["leak_years"])[0])
    if "erosion" in summary:
        table = summary["screening"]
        corroding = table.get("erosion-corrosion", {}).get("sum_of", [])[1:]
        corrosion = sum(table[name]["mm_per_year"] for name in corroding) + case.life.corrosion_rate / MM_PER_YEAR
        peak = summary["erosion"]["peak_mm_per_year"]
        figures |= {"basis": CFD, "peak_mm_per_year": peak, "corrosion_mm_per_year": corrosion}
    system = tuple(notice for notice in component.warnings if notice.code == "valve_expansion")
    return replace(
        component,
        governing=life["governing"],
        trim_years=life["trim_years"],
        allowed_sand_kg_per_s=life["allowed_sand_kg_per_s"],
        warnings=system + tuple(Notice(**notice) for notice in summary["warnings"]),
        report=f"{component.entry.folder}/report.html",
        **figures,
    )
