"""The formula that ranks a register is meant to be cautious, but its user should hear of a wide gap to the CFD."""

from erosion_cfd.case.model import Case
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.integrity.strength.defects import BODY
from erosion_cfd.problems import Notice
from erosion_cfd.screening.erosion_models import BY_PATTERN
from erosion_cfd.screening.table import ScreeningTable

_FAR_ABOVE, _FAR_ABOVE_TRIM = 3.0, 10.0


def below_formula(case: Case, loss: WallLoss, table: ScreeningTable) -> list[Notice]:
    """A warning if the case's screening model gives far more wear than the CFD."""
    name = case.screening.model
    if not ((formula := table.erosion.get(name)) and formula.per_kg):
        return []
    outside = bool(formula.outside)
    if trim := _trim_of(case, loss):
        return _on_trim(name, formula.per_kg, outside, loss.summary["regions"][trim]["peak_mm_per_kg"] / 1000, trim)
    return _on_wall(name, formula.per_kg, outside, loss.per_kg.max())


def _trim_of(case: Case, loss: WallLoss) -> str | None:
    """The formula of a bean is for the trim, which may wear far less than the wall behind it."""
    shape = case.geometry
    region = shape.fitting.region if shape.valve_area and shape.fitting else BODY
    return region if region != BODY and region in loss.summary["regions"] else None


def _on_trim(name: str, per_kg: float, outside: bool, peak: float, trim: str) -> list[Notice]:
    message = _message(name, per_kg, outside, peak, f" in '{trim}'")
    if per_kg > _FAR_ABOVE_TRIM * peak:
        return [Notice("trim_below_formula", message)]
    return [Notice("cfd_below_formula", message)] if per_kg > _FAR_ABOVE * peak else []


def _on_wall(name: str, per_kg: float, outside: bool, peak: float) -> list[Notice]:
    """Outside its range only the formula of the flow patterns counts."""
    if not (peak and per_kg > _FAR_ABOVE * peak) or (outside and name != BY_PATTERN):
        return []
    return [Notice("cfd_below_formula", _message(name, per_kg, outside, peak, ""))]


def _message(name: str, per_kg: float, outside: bool, peak: float, whose: str) -> str:
    standing = "which like the CFD is not validated here" if outside else "inside its range"
    gap = f"{float(f'{per_kg / peak:.2g}'):g} times the CFD's peak" if peak else "wear where the CFD has none"
    return (
        f"The {name} formula, {standing}, gives {gap}{whose}. "
        "Plan on the formula if your rules call for it, or until readings confirm the lower rate."
    )
