"""Writes tracks.vtp."""

from erosion_cfd import store
from erosion_cfd.output import vtk
from erosion_cfd.particles.impacts import Impacts
from erosion_cfd.stages import Files


def run(inputs: Files, outputs: Files, settings: None) -> None:
    impacts = store.load(inputs["impacts"], Impacts)
    lines = vtk.tracks(impacts.track_points, impacts.track_start, impacts.track_speed, impacts.track_diameter)
    vtk.write(lines, outputs["tracks_vtk"])
