"""Fully developed flow on the inlet's own faces, from the same kernels as the whole solve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.ends import Ends
from erosion_cfd.flow.equations import Equations, Physics
from erosion_cfd.flow.state import PRESSURE
from erosion_cfd.flow.stencil import build_stencil
from erosion_cfd.flow.wall import DRAG
from erosion_cfd.flow.wall_distance import wall_distance
from erosion_cfd.mesh.grid import Grid

_CONTROLS = Controls(damping=0.0, time_step=30.0, turbulence_damping=0.0, stiffness=2.0, sweeps=8)
_MOST_ITERATIONS = 3000


class InletProfile(NamedTuple):
    """Dimensionless values per inlet face."""

    speed: Array
    turbulence: Array
    wall_distance: Array
    pressure_slope: float
    """Half of Darcy's friction factor."""

    def on(self, faces: Array) -> "InletProfile":
        return InletProfile(self.speed[faces], self.turbulence[faces], self.wall_distance[faces], self.pressure_slope)


def _slice_of(grid: Grid, faces: Array, thickness: float) -> tuple[Grid, Array]:
    """One layer of cells on an inlet's faces, with both ends open; and the direction into the mesh."""
    corners, centre, ends = grid.face_nodes[faces], grid.face_centre[faces], grid.face_area[faces]
    count, area = len(corners), np.linalg.norm(ends, axis=1)
    inward = -ends.sum(axis=0) / np.linalg.norm(ends.sum(axis=0))
    following = np.roll(corners, -1, axis=1)
    following = np.where(following < 0, corners[:, :1], following)
    cell, slot = np.nonzero(corners >= 0)
    tail, head = corners[cell, slot].astype(np.int64), following[cell, slot].astype(np.int64)
    keys = np.minimum(tail, head) * len(grid.points) + np.maximum(tail, head)
    _, first, edge, sharers = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    inner, rim = np.flatnonzero(sharers == 2), np.flatnonzero(sharers == 1)
    last_cell = np.zeros(len(first), int)
    np.maximum.at(last_cell, edge, cell)
    number = np.empty(len(first), int)
    number[inner], number[rim] = np.arange(len(inner)), len(inner) + 2 * count + np.arange(len(rim))
    cell_faces = np.full((count, 6), -1)
    cell_faces[cell, slot] = number[edge]
    cell_faces[:, 4:] = len(inner) + np.arange(2 * count).reshape(2, count).T

    a, b = grid.points[tail[first]], grid.points[head[first]]
    middle, side, cap = (a + b) / 2, thickness * np.cross(inward, b - a), np.outer(area, inward)
    half = thickness / 2 * inward
    layer = replace(
        grid,
        cell_centre=centre,
        volume=area * thickness,
        face_centre=np.vstack([middle[inner], centre - half, centre + half, middle[rim]]),
        face_area=np.vstack([side[inner], -cap, cap, side[rim]]),
        owner=np.concatenate([cell[first[inner]], np.tile(np.arange(count), 2), cell[first[rim]]]),
        neighbour=last_cell[inner],
        cell_faces=cell_faces,
        inlet_faces=0,
        outlet_faces=2 * count,
    )
    return layer, inward


def developed_profiles(grid: Grid, ends: Ends, bore: float, physics: Physics, tolerance: float) -> list[InletProfile]:
    """One for each inlet, with speeds over its own and lengths over `bore`."""
    profiles = []
    for end, speed in zip(ends.inlets, ends.stirring, strict=True):
        size = end.bore / bore if len(ends.inlets) > 1 else 1.0
        own = physics._replace(reynolds=physics.reynolds * size * speed, roughness=physics.roughness / size)
        found = _developed_profile(grid, end.faces, size * bore, own, tolerance)
        scaled = found.turbulence / (1, size), found.wall_distance * size, found.pressure_slope / size
        profiles.append(InletProfile(found.speed, *scaled))
    return profiles


def _developed_profile(grid: Grid, faces: Array, bore: float, physics: Physics, tolerance: float) -> InletProfile:
    """The flow in an endless straight duct with the inlet's section."""
    layer, inward = _slice_of(grid, faces, bore)
    stencil = build_stencil(layer, bore)
    equations, cells = Equations(stencil, physics), stencil.cells
    state, distance = equations.state, wall_distance(stencil)
    velocity, share = state.velocity[:cells], stencil.volume / stencil.volume.sum()
    velocity[:] = np.outer(1.2 * (2 * distance) ** (1 / 7), inward)
    state.turbulence[:] = 5e-3
    state.turbulence[:cells, 1] = 2e-4 / distance
    for _ in range(_MOST_ITERATIONS):
        before = velocity @ inward
        state.update_gradients()
        equations.wall.update(state)
        slope = float(equations.wall.terms[:, DRAG] @ before / stencil.volume.sum())
        state.gradient[..., PRESSURE] = -slope * inward
        equations.transport(_CONTROLS)
        speed = velocity @ inward
        speed /= share @ speed
        velocity[:] = np.outer(speed, inward)
        if not np.abs(speed - before).max() > tolerance:
            break
    return InletProfile(speed, state.turbulence[:cells].copy(), distance, slope)
