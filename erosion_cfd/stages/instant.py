"""The answers that need no CFD, each as an object with the sections and keys of summary.json.

Imports are late, so that each command loads only its own models.
"""

from collections.abc import Callable, Mapping
from typing import Any

from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import stream_notices
from erosion_cfd.output.summary import make_summary
from erosion_cfd.problems import InputError, Notice
from erosion_cfd.stages import CFD

Finding = tuple[Mapping[str, Any] | None, list[Notice]]


def check(case: Case) -> dict[str, Any]:
    """The derived numbers and the warnings of whatever the case describes. Raises InputError with all its faults."""
    has_flow = case.fluid is not None or case.life.peak_rate is None
    stages = (CFD if case.sand else CFD[:2]) if has_flow else ()
    return _preview(case, stages, with_life=case.life.peak_rate is not None or bool(case.sand and case.wall.thickness))


def life(case: Case) -> dict[str, Any]:
    """Leak and burst life from the case's `life.peak_rate`."""
    from erosion_cfd.integrity.assess import assess_life

    if case.life.peak_rate is None:
        raise InputError("life.peak_rate: is needed, such as 0.5 mm/year. Or let `erosion-cfd run` find it by CFD.")
    result = assess_life(case)
    return make_summary({"life": result.summary, "risk": result.risk}, result.notices)


def screen(case: Case) -> dict[str, Any]:
    """Every closed-form erosion and corrosion model that applies to the case."""
    table, notices = _screening(case)
    return make_summary({"screening": table}, [*stream_notices(case), *notices])


def cfd_stages(case: Case, until: str | None) -> tuple[str, ...]:
    """The CFD stages that a run takes. Asking for one by name runs it even where the case gives its own rate."""
    if until is None:
        return CFD if case.life.peak_rate is None else ()
    if until not in CFD:
        raise InputError(f"until: '{until}' is not a stage. Use one of: {', '.join(CFD)}.")
    return CFD[: CFD.index(until) + 1]


def further_runs(case: Case) -> list[tuple[str, dict[str, Any]]]:
    """The purpose (`mesh` or `history`) and the dotted keys of each variant that the case's life needs."""
    from erosion_cfd.erosion.convergence import study_refinements
    from erosion_cfd.integrity.history import operating_points

    study = [("mesh", {"mesh.refinement": refinement}) for refinement in study_refinements(case)]
    return [*study, *(("history", keys) for keys in operating_points(case))]


def check_run(case: Case, until: str | None) -> None:
    """Raise every fault that a run would meet and that can be known beforehand."""
    stages = cfd_stages(case, until)
    if "impacts" in stages and case.sand is None:
        raise InputError("sand: is needed, with its diameter and rate. Or stop before it with --until flow.")
    _preview(case, stages, with_life=until is None)


def _preview(case: Case, stages: tuple[str, ...], with_life: bool) -> dict[str, Any]:
    steps: dict[str, Callable[[Case], Finding]] = {stage: _PREVIEWS[stage] for stage in stages}
    if with_life:
        steps["life"] = _life
    if stages == CFD or (with_life and case.screening.corrosion):
        steps["screening"] = lambda case: (None, _screening(case)[1])
    sections, notices, faults = {}, [], []
    for name, step in steps.items():
        try:
            sections["particles" if name == "impacts" else name], found = step(case)
            notices += found
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return make_summary(sections, notices)


def _mesh(case: Case) -> Finding:
    from erosion_cfd.mesh.settings import mesh_preview

    return mesh_preview(case)


def _flow(case: Case) -> Finding:
    from erosion_cfd.flow.validity import flow_preview

    figures, notices = flow_preview(case)
    return figures, [*stream_notices(case), *notices]


def _sand(case: Case) -> Finding:
    from erosion_cfd.particles.settings import sand_preview

    return sand_preview(case)


def _erosion(case: Case) -> Finding:
    from erosion_cfd.erosion.settings import erosion_notices

    return {"law": case.erosion.law}, erosion_notices(case)


def _life(case: Case) -> Finding:
    from erosion_cfd.integrity.assess import check_life_inputs

    return None, check_life_inputs(case)


def _screening(case: Case) -> Finding:
    from erosion_cfd.screening import table

    return table.screen(case)


_PREVIEWS = {"mesh": _mesh, "flow": _flow, "impacts": _sand, "erosion": _erosion}
