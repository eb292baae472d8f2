"""What each closed-form model's rate would do to the wall, for the table that sets them side by side."""

import math
from typing import NamedTuple

from erosion_cfd.case.model import Case
from erosion_cfd.integrity.assessment import assess
from erosion_cfd.integrity.prediction import by_formula
from erosion_cfd.integrity.service import Records
from erosion_cfd.screening.table import ModelRates


class WornThrough(NamedTuple):
    age: float
    allowed_sand: float | None
    """With which that age is the design life."""


def worn_through(case: Case, name: str, rates: ModelRates, records: Records) -> WornThrough | None:
    """The assessment with this model's rate and no pressure. None where the loss thins no wall of known thickness."""
    if rates.region is None or not (case.wall.thickness or case.wall.region("body").thickness):
        return None
    prediction = by_formula(case, (*rates.sum_of, name)[0], rates.per_kg or 0.0, rates.corrosion, rates.region)
    # With no pressure to hold, any strength will do, so a wall whose strength is not known is compared too.
    unloaded = {"pressure": 0.0, "yield_strength": 1.0, "tensile_strength": 1.0, "allowable_stress": 1.0}
    sites = [site._replace(**unloaded, limiting=site.region == rates.region) for site in prediction.sites]  # type: ignore[arg-type]
    found = assess(case, prediction._replace(sites=sites), records)
    allowed = found.allowed_sand(to_retirement=False) if rates.per_kg else None
    if rates.per_kg and case.sand and not case.sand.rate and (erosion := found.allowed_erosion(to_retirement=False)):
        allowed = erosion.peak / rates.per_kg
    return WornThrough(found.ending.failure, allowed if allowed is None or allowed < math.inf else None)
