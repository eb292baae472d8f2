"""From the stored results of a case and its variants to its summary."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.choking import CRITICAL
from erosion_cfd.case.driven import with_solved_flow
from erosion_cfd.case.figures import sand_figures
from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import gas_of, given_drop, stream_notices, stream_of
from erosion_cfd.constants import BAR, EXPANDS_ABOVE
from erosion_cfd.erosion.convergence import NO_MESH_ERROR, MeshError, estimated_error, mesh_study
from erosion_cfd.erosion.patterns import at_pattern_pace
from erosion_cfd.erosion.scars import find_scars
from erosion_cfd.erosion.settings import erosion_notices
from erosion_cfd.erosion.wear import DepthCurve, Evolution, Scar, WallLoss
from erosion_cfd.erosion.worn import depth_curves, evolution_summary
from erosion_cfd.flow.field import FlowField
from erosion_cfd.flow.validity import flow_notices
from erosion_cfd.integrity.assessment import assess
from erosion_cfd.integrity.prediction import by_cfd, without_cfd
from erosion_cfd.integrity.strength.defects import years_to_leak
from erosion_cfd.integrity.strength.thin_places import thickness_map, with_thin_places
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output.life_curves import life_curves
from erosion_cfd.output.life_section import life_sections
from erosion_cfd.output.screening_section import screening_section
from erosion_cfd.output.summary import make_summary
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.particles.settings import sand_preview
from erosion_cfd.problems import InputError, Notice
from erosion_cfd.screening.duty import duty_of
from erosion_cfd.screening.local import corrosion_map
from erosion_cfd.screening.patterns.chart import chart_of
from erosion_cfd.screening.patterns.pipes import pattern_figures, pattern_notices, pipes_of
from erosion_cfd.screening.table import screen
from erosion_cfd.stages.formula_gap import below_formula
from erosion_cfd.stages.instant import derived_sections
from erosion_cfd.stages.patterns import unsolved_notices

_MOST_CHARTS = 4


@dataclass(frozen=True)
class Solve:
    """A case or a variant, with the results of the stages that ran. A variant needs no impacts."""

    given: Case
    grid: Grid | None = None
    flow: FlowField | None = None
    impacts: Impacts | None = None
    wall_loss: WallLoss | None = None
    evolution: Evolution | None = None

    @cached_property
    def case(self) -> Case:
        """With the rate that was found, where two pressures were given."""
        ratio = self.flow.rate_ratio if self.flow else 1
        return self.given if ratio == 1 else with_solved_flow(self.given, ratio)

    @cached_property
    def relief(self) -> Array | None:
        """Per wall face, the inlet's pressure less its own, where a gas expands or the outlet's pressure is given."""
        assert self.grid and self.flow
        drop, pressure = self.flow.summary["pressure_drop_pa"], self.case.flow.pressure
        if not (pressure and (len(self.flow.rho) or given_drop(self.case)) and drop > EXPANDS_ABOVE * pressure):
            return None
        return np.clip(drop - self.flow.p[self.grid.owner[self.grid.wall]], 0.0, drop)

    @cached_property
    def corrosion(self) -> Array | None:
        """Per wall face, m/s; None if the case has no corrosion model."""
        assert self.flow
        return corrosion_map(self.case, self.flow.wall_shear, self.grid)

    @cached_property
    def thickness(self) -> Array | None:
        """Per wall face, m; None unless a CAD file holds the metal."""
        assert self.grid
        return thickness_map(self.case, self.grid)

    @property
    def scars(self) -> list[Scar]:
        assert self.grid and self.wall_loss
        if self.thickness is None:
            return self._deepest_scars
        return with_thin_places(self._deepest_scars, self.thickness, self.grid, self.wall_loss, self.corrosion)

    @property
    def _deepest_scars(self) -> list[Scar]:
        """Those of all loss together, and those of the erosion alone, which govern if more sand comes."""
        assert self.grid and self.wall_loss
        scars = find_scars(self.grid, self.wall_loss, self.corrosion, self.relief)
        if self.corrosion is None:
            return scars
        known, centres = {scar.position for scar in scars}, self.grid.face_centre[self.grid.wall]
        for scar in (
            scar for scar in find_scars(self.grid, self.wall_loss, None, self.relief) if scar.position not in known
        ):
            extra = float(self.corrosion[np.linalg.norm(centres - scar.position, axis=1).argmin()])
            scars.append(replace(scar, rate=scar.rate + extra, extra_rate=extra))
        return scars

    @property
    def depth_curves(self) -> dict[str, DepthCurve]:
        """By part, of a wall that moves."""
        if not (self.grid and self.wall_loss and self.evolution):
            return {}
        grid, loss, worn = self.grid, self.wall_loss, self.evolution
        curves = depth_curves(grid, worn)
        if not loss.settings.patterns:
            return curves
        return {part: depth_curves(grid, at_pattern_pace(grid, worn, loss, part))[part] for part in curves}

    @property
    def years_to_leak(self) -> Array:
        """Per wall face; infinite where nothing wears, and NaN where the thickness is not known."""
        assert self.grid and self.wall_loss
        rate = self.wall_loss.rate + (0.0 if self.corrosion is None else self.corrosion)
        years = np.full(len(rate), np.nan)
        for number, region in enumerate(self.grid.regions):
            if self.case.wall.region(region).thickness:
                faces = self.grid.wall_region == number
                own = None if self.thickness is None else self.thickness[faces]
                years[faces] = years_to_leak(self.case, region, rate[faces], own)
        return years


class _Findings:
    """Sections of the summary and their warnings, as they are found."""

    def __init__(self) -> None:
        self.sections: dict[str, Any] = {}
        self.notices: list[Notice] = []

    def add(self, name: str, section: Any, notices: list[Notice], further: list[Notice] | None = None) -> None:
        self.sections[name] = section
        self.note(notices, further)

    def note(self, notices: list[Notice], further: list[Notice] | None = None) -> None:
        """Of the `further` notices, only those with a new code are kept."""
        self.notices += notices
        codes = {notice.code for notice in self.notices}
        self.notices += [notice for notice in further or [] if notice.code not in codes]


def summarise(
    own: Solve, meshes: Mapping[str, Solve], points: Mapping[str, Solve], with_life: bool
) -> tuple[dict[str, Any], Any]:
    """summary.json and curves.json. The variants of the mesh study and of the history are given by their labels."""
    findings, curves = _Findings(), {}
    _add_cfd(own, findings)
    mesh_error = _add_mesh_error(own, meshes, findings)
    if with_life:
        curves = _add_life(own, points, mesh_error, findings)
        _add_screening(own, findings)
        if "pattern" in findings.sections.get("flow", ()):
            curves["patterns"] = [chart_of(pipe) for pipe in pipes_of(duty_of(own.case))[:_MOST_CHARTS]]
    return make_summary({"case": own.case.labels, **findings.sections}, findings.notices), curves


def _flow_figures(own: Solve) -> dict[str, Any]:
    """What the case adds to the solver's summary, and what stands in for that of a gas that expands."""
    assert own.flow
    case, summary = own.case, own.flow.summary
    stream = stream_of(case, case.geometry.inlet_bore)
    figures: dict[str, Any] = {"mass_rate_kg_per_s": stream.mass_rate}
    if given_drop(case):
        figures["velocity_m_s"] = stream.velocity
    if gas_of(case, stream) and stream.fluid.speed_of_sound:
        figures |= {"max_mach": summary["max_speed_m_s"] / stream.fluid.speed_of_sound, "choked": False}
    return figures


def _relief_notices(own: Solve) -> list[Notice]:
    if own.relief is None or not own.case.flow.pressure:
        return []
    behind = round((own.case.flow.pressure - own.relief.max()) / BAR, 2) + 0.0
    message = f"The wall downstream is assessed at its own {behind:.4g} barg."
    if not own.case.life.design_pressure:
        message += " If a shut outlet can bring the full pressure there, give that as life.design_pressure."
        if own.case.life.readings:
            message += " Readings have the full one, unless their location's name says 'downstream' or 'outlet'."
    return [Notice("pressure_relieved", message)]


def _add_cfd(own: Solve, findings: _Findings) -> None:
    case = own.case
    if own.grid:
        findings.add("mesh", own.grid.summary, own.grid.notices + stream_notices(case))
    if own.flow:
        notices = own.flow.notices + flow_notices(case, own.flow) + [CRITICAL] * own.flow.summary.get("choked", False)
        findings.add("flow", {**_flow_figures(own), **own.flow.summary}, notices)
        _add_pattern(case, findings)
    if own.impacts:
        foreseen, notices = sand_preview(case)
        section = {**foreseen, **sand_figures(case), **own.impacts.summary}
        if outlets := own.impacts.summary.get("outlets"):
            rate = section["sand_rate_kg_per_s"]
            section["outlets"] = [{**row, "sand_rate_kg_per_s": row["sand_share"] * rate} for row in outlets]
        findings.add("particles", section, own.impacts.notices, notices)
    elif case.sand and own.grid:
        findings.notices += sand_preview(case)[1]
    if own.wall_loss:
        findings.add("erosion", own.wall_loss.summary, own.wall_loss.notices, erosion_notices(case))
        findings.note(unsolved_notices(case))


def _add_pattern(case: Case, findings: _Findings) -> None:
    if figures := pattern_figures(duty := duty_of(case)):
        findings.add("flow", findings.sections.get("flow", {}) | figures, pattern_notices(duty))


def _add_mesh_error(own: Solve, meshes: Mapping[str, Solve], findings: _Findings) -> MeshError:
    """That of the study, if it gives one, and else the estimate."""
    if not (own.grid and own.wall_loss):
        return NO_MESH_ERROR
    error, doubts = estimated_error(own.case, own.grid, bool(own.flow and own.flow.summary.get("choked")))
    if meshes:
        runs = [(run.grid.cells, run.wall_loss) for run in (own, *meshes.values()) if run.grid and run.wall_loss]
        study, notices = mesh_study(runs)
        findings.add("erosion", findings.sections["erosion"] | {"mesh_study": study}, notices, _doubts(meshes))
        if study["gci"] is not None:
            finest = study["extrapolated_mm_per_kg"] or study["peak_mm_per_kg"][-1]
            error, doubts = MeshError(study["gci"], max(finest / own.wall_loss.summary["peak_mm_per_kg"] - 1, 0)), []
    findings.add("erosion", findings.sections["erosion"] | {"mesh_error": error.size}, doubts)
    return error


def _doubts(runs: Mapping[str, Solve]) -> list[Notice]:
    doubts = []
    for label, run in runs.items():
        assert run.flow and run.wall_loss
        found = [*run.flow.notices, *flow_notices(run.case, run.flow), *sand_preview(run.case)[1]]
        doubts += [Notice(code, f"In the run at {label}: {message}") for code, message in found + run.wall_loss.notices]
    return doubts


def _add_life(own: Solve, points: Mapping[str, Solve], mesh_error: MeshError, findings: _Findings) -> Any:
    """Add the life and the risk, and return the curves for their plots."""
    if own.wall_loss:
        exponent = own.wall_loss.summary.get("velocity_exponent")
        others = [(run.case, run.scars) for run in points.values()]
        findings.note(_relief_notices(own))
        prediction = by_cfd(own.case, own.scars, others, exponent, mesh_error, own.depth_curves)
    else:
        prediction = without_cfd(own.case)
    assessment = assess(own.case, prediction)
    if own.grid and own.wall_loss and own.evolution:
        worn = at_pattern_pace(own.grid, own.evolution, own.wall_loss, own.evolution.part)
        evolution = evolution_summary(own.grid, worn, own.wall_loss, assessment.ages_after(worn.part, worn.sand))
        findings.add("erosion", findings.sections["erosion"] | {"evolution": evolution}, worn.notices)
    findings.sections |= life_sections(assessment)
    findings.note(assessment.notices, _doubts(points))
    return life_curves(assessment)


def _add_screening(own: Solve, findings: _Findings) -> None:
    case = own.case
    if own.flow:
        found = screen(case, own.flow.wall_shear, own.grid)
        gap = below_formula(case, own.wall_loss, found) if own.wall_loss else []
        findings.add("screening", screening_section(case, found), found.notices + gap)
        findings.sections |= derived_sections(case)
    elif case.fluid and (case.sand or case.screening.corrosion):
        # A case with its own rate need not describe its flow in full.
        with contextlib.suppress(InputError):
            found = screen(case)
            findings.add("screening", screening_section(case, found), found.notices, stream_notices(case))
            _add_pattern(case, findings)
            findings.sections |= derived_sections(case)
