"""Writes wall.vtp."""

import numpy as np

from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.output import vtk
from erosion_cfd.stages.job import Job
from erosion_cfd.stages.records import solve_of

_NEVER = 1e12
"""Years. It stands for an unworn face, since ParaView cannot scale its colours to infinity."""


def run(job: Job) -> None:
    own = solve_of(job)
    assert own.grid and own.flow and own.wall_loss
    loss, corrosion = own.wall_loss, own.corrosion
    total = loss.rate if corrosion is None else loss.rate + corrosion
    arrays = {
        "erosion_mm_per_year": loss.rate / MM_PER_YEAR,
        "erosion_mm_per_kg": loss.per_kg * 1e3,
        "erosion_relative_error": loss.relative_error,
        "impact_speed_m_s": loss.impact_speed,
        "impact_angle_deg": np.degrees(loss.impact_angle),
        "years_to_leak": np.minimum(own.years_to_leak, _NEVER),
        "y_plus": own.flow.y_plus,
        "wall_shear_pa": own.flow.wall_shear,
        "region": own.grid.wall_region,
    }
    if corrosion is not None:
        arrays |= {"corrosion_mm_per_year": corrosion / MM_PER_YEAR, "wall_loss_mm_per_year": total / MM_PER_YEAR}
    surface = vtk.wall(own.grid, arrays)
    # pyvista takes only ASCII text.
    surface.field_data["region_names"] = [
        name.encode("ascii", "backslashreplace").decode() for name in own.grid.regions
    ]
    vtk.write(surface, job.path("wall_vtk"))
