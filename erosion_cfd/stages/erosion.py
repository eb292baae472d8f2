"""The erosion stage."""

from erosion_cfd import store
from erosion_cfd.erosion.wall_loss import assess_wall
from erosion_cfd.erosion.wear import ErosionSettings
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.stages import Files
from erosion_cfd.stages.progress import announce


def run(inputs: Files, outputs: Files, settings: ErosionSettings) -> None:
    grid = store.load(inputs["grid"], Grid)
    wall_loss = assess_wall(grid, store.load(inputs["impacts"], Impacts, grid.mesh_hash), settings)
    store.save(outputs["wall_loss"], wall_loss)
    announce(f"peak {wall_loss.summary['peak_mm_per_year']:.3g} mm/year")
