"""Which component comes first, and which get CFD."""

from collections.abc import Iterable
from typing import Literal

from erosion_cfd.fleet.component import OK, Component

Measure = Literal["life", "risk"]
DEFAULT_WORST = 10


def default_measure(components: list[Component]) -> Measure:
    """Risk where every component has its threats described, and otherwise life."""
    good = [component for component in components if component.status == OK]
    return "risk" if good and all(component.has_threats for component in good) else "life"


def ranked(components: Iterable[Component], measure: Measure) -> list[Component]:
    """Least time left first, or most risk; then those without a result. Ties keep the register's order."""

    def order(component: Component) -> tuple[float, ...]:
        if (life := component.outlook) is None:
            return 1, component.entry.row
        risk = component.risk.rate_over_target if component.risk and measure == "risk" else 0.0
        lives = life.time_left, life.remaining_years, life.years - life.age_years
        return 0, -risk, *lives, -life.erosion_mm_per_year, component.entry.row

    return sorted(components, key=order)


def selected(components: list[Component], measure: Measure, worst: int | None) -> list[Component]:
    """The components to run the workflow on: those marked, and the `worst` of the unmarked.

    Without `worst`, a register that marks none gets the default number. A shape that no formula knows might be the
    worst of all, so it goes first. A row with its own rate needs no CFD, and so takes no other's place.
    """
    able = [component for component in ranked(components, measure) if component.keys]
    if worst is None:
        worst = 0 if any(component.entry.cfd for component in components) else DEFAULT_WORST
    free = sorted((c for c in able if c.entry.cfd is not False), key=lambda component: component.outlook is not None)
    needing_cfd = [component for component in free if component.needs_cfd]
    rows = {component.entry.row for component in free[:worst] + needing_cfd[:worst]}
    return [component for component in able if component.entry.cfd or component.entry.row in rows]
