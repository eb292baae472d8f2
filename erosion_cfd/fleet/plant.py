"""A register from screening to ranking. The command and the Snakemake rules both go through this."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from erosion_cfd.assets import Asset, Outcome
from erosion_cfd.case.load import read_keys
from erosion_cfd.files import write_text
from erosion_cfd.fleet.base import Base
from erosion_cfd.fleet.component import INVALID, OK, STATUSES, Component, screen_register, with_outcome
from erosion_cfd.fleet.export import ranking_rows, write_csv, write_workbook
from erosion_cfd.fleet.ranking import Measure, default_measure, ranked, selected
from erosion_cfd.fleet.register import STEM, Register, read_register
from erosion_cfd.output.page import render

FILES = {suffix: f"results/{STEM}.{suffix}" for suffix in ("csv", "xlsx", "html")}


@dataclass(frozen=True)
class Plant:
    """A register with what is known so far of each component."""

    register: Register
    base: Base
    measure: Measure
    components: list[Component]
    """Worst first."""

    @classmethod
    def screened(
        cls, register: Path, base: Path, overrides: Sequence[str] = (), measure: Measure | None = None
    ) -> Self:
        """Read a register over its base case, and rank it by the closed-form models."""
        start, rows = Base(read_keys(base, overrides), base.parent), read_register(register)
        components = screen_register(rows, start, with_risk=measure == "risk")
        measure = measure or default_measure(components)
        return cls(rows, start, measure, ranked(components, measure))

    def assets(self, worst: int | None = None) -> list[Asset]:
        """The components that are selected for the workflow."""
        return [
            Asset(component.entry.folder, component.keys or {}, self.base.folder, self.register.where(component.entry))
            for component in selected(self.components, self.measure, worst)
        ]

    def finished(self, outcomes: Mapping[str, Outcome]) -> Self:
        """Rank again with what became of the assets, by name. One that the workflow refused has the status 2."""

        def updated(component: Component) -> Component:
            if component.keys and component.entry.folder in outcomes:
                return with_outcome(component, outcomes[component.entry.folder])
            unscreened = component.status == OK and component.outlook is None
            return component.failed(INVALID, component.reason) if unscreened else component

        return self._with(list(map(updated, self.components)))

    def _with(self, components: list[Component]) -> Self:
        return replace(self, components=ranked(components, self.measure))

    @property
    def faulty(self) -> list[Component]:
        return [component for component in self.components if component.status != OK]

    @property
    def exit_status(self) -> int:
        """0 if every row has a result, 2 if any has bad input, and 1 if only solves failed."""
        return max(STATUSES.index(component.status) for component in self.components)

    def write(self, out: Path) -> None:
        """Write the ranking as a table, a workbook and a page."""
        rows = list(ranking_rows(self.components, self.register.note_columns))
        write_csv(out / FILES["csv"], rows)
        write_workbook(out / FILES["xlsx"], rows, self.components)
        good = [component for component in self.components if component.status == OK]
        write_text(out / FILES["html"], render("ranking.html", plant=self, good=good, stem=STEM, never=math.inf))
