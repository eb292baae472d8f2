"""The tracking stage."""

from dataclasses import replace

from erosion_cfd import store
from erosion_cfd.erosion.peak import grains_needed
from erosion_cfd.erosion.spread import wall_factors
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.domain import build_domain
from erosion_cfd.particles.impacts import TrackingSettings
from erosion_cfd.particles.tracking import track_sand
from erosion_cfd.stages import Files
from erosion_cfd.stages.progress import advance, announce


def run(inputs: Files, outputs: Files, settings: TrackingSettings) -> None:
    def progress(tracked: int) -> None:
        advance(tracked / settings.particles if settings.particles else None, f"{tracked:,} particles")

    grid = store.load(inputs["grid"], Grid)
    flow = store.load(inputs["flow"], FlowField, grid.mesh_hash)
    announce("tracking sand")
    domain = build_domain(grid, flow)
    impacts = track_sand(grid, flow, settings, grains_needed(grid), progress, domain)
    impacts = replace(impacts, wall_factors=wall_factors(grid, flow, impacts, domain))
    store.save(outputs["impacts"], impacts)
    announce("tracked {tracked:,} particles, of which {escaped:,} left by the outlet".format(**impacts.summary))
