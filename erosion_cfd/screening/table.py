"""Every closed-form model that applies to a case, side by side."""

from typing import NamedTuple

from erosion_cfd.arrays import Array
from erosion_cfd.case.model import Case
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.problems import Notice
from erosion_cfd.screening.duty import duty_of
from erosion_cfd.screening.empirical import erosional_velocity
from erosion_cfd.screening.erosion_models import erosion_by_model
from erosion_cfd.screening.local import corrodes, counted
from erosion_cfd.screening.rates import NO_SAND_NOTICE, rates_of


class ModelRates(NamedTuple):
    """What one model, or a sum of models, takes off the wall."""

    region: str | None
    """None where the loss does not thin the wall."""
    per_kg: float | None
    """m for each kg of sand; None for corrosion alone."""
    corrosion: float
    """m/s"""
    outside: list[str]
    sum_of: tuple[str, ...] = ()


class ScreeningTable(NamedTuple):
    erosion: dict[str, ModelRates]
    corrosion: dict[str, ModelRates]
    erosional_velocity: float
    """API RP 14E's, m/s."""
    velocity: float
    notices: list[Notice]


def screen(case: Case, wall_shear: Array | None = None, grid: Grid | None = None) -> ScreeningTable:
    """After CFD, give the `wall_shear` and its `grid`, and corrosion is taken at the greatest local shear."""
    duty = duty_of(case)
    rates = rates_of(duty, wall_shear, grid)
    erosion = {name: ModelRates(w.region, w.per_kg, 0.0, w.outside) for name, w in erosion_by_model(duty).items()}
    corrosion = {name: ModelRates("body", None, float(rate), found) for name, (rate, found) in rates.attacks.items()}
    wear = rates.wear
    if rates.model and rates.corrosion and corrodes(case, wear.region or "body"):
        added = counted(case, rates.attacks)
        found = wear.outside + [line for attack in added.values() for line in attack.outside]
        corrosion["erosion-corrosion"] = ModelRates(
            wear.region, wear.per_kg, rates.corrosion, found, (rates.model, *added)
        )
    limit = erosional_velocity(density=duty.stream.fluid.density, c_factor=case.screening.c_factor)
    no_sand = [] if case.sand else [NO_SAND_NOTICE]
    return ScreeningTable(erosion, corrosion, limit, duty.stream.velocity, no_sand + rates.notices)
