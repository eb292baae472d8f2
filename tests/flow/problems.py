"""Flows that the solver's tests share."""

import itertools
from pathlib import Path

import numpy as np

from erosion_cfd.case.load import validate_case
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.equations import Equations, Physics
from erosion_cfd.flow.settings import flow_settings
from erosion_cfd.flow.solver import solve_flow
from erosion_cfd.flow.state import PRESSURE
from erosion_cfd.flow.stencil import build_stencil
from erosion_cfd.mesh.cells import INLET, OUTLET, Cells, boundary_of, face_geometry, padded
from erosion_cfd.mesh.connectivity import build_grid
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.settings import mesh_settings

PIPE = {"kind": "pipe", "bore": "1 m", "length": "20 m"}
ELBOW = {"kind": "elbow", "bore": "1 m", "bend_radius": "1.5 m", "angle": "90 deg", "downstream_length": "4 m"}


def unit_case(geometry, reynolds, refinement=1.0, **sections):
    """A case whose density and bulk velocity are 1, for a bore of 1 m."""
    keys = {
        "geometry": geometry,
        "fluid": {"density": "1 kg/m^3", "viscosity": f"{1 / reynolds!r} Pa*s"},
        "flow": {"velocity": "1 m/s"},
        "mesh": {"refinement": refinement},
    }
    keys |= {name: keys.get(name, {}) | section for name, section in sections.items()}
    return validate_case(keys, Path(), "case.yaml")


def solved(case):
    grid = make_mesh(mesh_settings(case))
    return grid, solve_flow(grid, flow_settings(case))


def developed_pipe(reynolds, refinement=1.0, roughness=0.0, **flow):
    """Return Darcy's friction factor, from the slope of the pressure, and the grid and flow."""
    sections = {"flow": {"inlet": "developed", **flow}, "wall": {"roughness": f"{roughness} m"}}
    grid, field = solved(unit_case(PIPE, reynolds, refinement, **sections))
    x = grid.cell_centre[:, 0]
    middle = np.abs(x - (x.min() + x.max()) / 2) < 6
    return -2 * np.polyfit(x[middle], field.p[middle], 1)[0], grid, field


_SPLITS = {
    "hexahedra": [(0, 1, 2, 3, 4, 5, 6, 7)],
    "prisms": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "tetrahedra": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "pyramids": [(0, 1, 2, 3, 8), (7, 6, 5, 4, 8), (4, 5, 1, 0, 8), (5, 6, 2, 1, 8), (6, 7, 3, 2, 8), (7, 4, 0, 3, 8)],
}
CELL_KINDS = tuple(_SPLITS)


def distorted_cube(kind, count, shake=0.0, seed=0):
    """The unit cube with `count` boxes a side, bent smoothly, open at x = 0 and 1.

    Each node is also moved at random by up to `shake` spacings, which warps the faces.
    """
    index = np.stack(np.meshgrid(*[np.arange(count + 1)] * 3, indexing="ij"), -1).reshape(-1, 3)
    points = index / count
    points += 0.08 * np.sin(2 * np.pi * points).prod(axis=1, keepdims=True)
    points += (index % count > 0) * np.random.default_rng(seed).uniform(-shake, shake, points.shape) / count
    number = np.arange(len(points)).reshape([count + 1] * 3)
    steps = [(i, j, k) for k, (i, j) in itertools.product((0, 1), ((0, 0), (1, 0), (1, 1), (0, 1)))]
    boxes = np.stack([number[i : count + i, j : count + j, k : count + k].ravel() for i, j, k in steps], 1)
    if kind == "pyramids":
        boxes, points = np.c_[boxes, len(points) + np.arange(len(boxes))], np.r_[points, points[boxes].mean(axis=1)]
    nodes = padded(np.vstack([boxes[:, piece] for piece in _SPLITS[kind]]), 8)
    faces = boundary_of(points, nodes)
    x = face_geometry(points, faces)[0][:, 0]
    ends = np.minimum(x, 1 - x) < 1e-9
    return build_grid(Cells(points, nodes, faces[ends], np.where(x[ends] < 0.5, INLET, OUTLET)))


def _exact(points):
    """Velocity and pressure in four columns: free of divergence, and true to all the solver's boundary conditions."""
    x, y, z = np.pi * points.T
    swirl = 0.5 * np.sin(x) ** 2 * np.sin(z)
    u = 2 * np.sin(y) * np.sin(z) + swirl * np.sin(x) * np.sin(2 * y)
    v = -3 * swirl * np.cos(x) * np.sin(y) ** 2
    return np.stack([u, v, 0 * x, np.cos(x / 2) * np.cos(y) * np.cos(z)], 1)


def _force(points, viscosity, step=1e-4):
    """The body force for which `_exact` solves the Navier-Stokes equations."""
    here, force = _exact(points), np.zeros((len(points), 3))
    for axis, shift in enumerate(step * np.eye(3)):
        ahead, behind = _exact(points + shift), _exact(points - shift)
        slope = (ahead - behind) / (2 * step)
        force += here[:, [axis]] * slope[:, :3] - viscosity * (ahead - 2 * here + behind)[:, :3] / step**2
        force[:, axis] += slope[:, 3]
    return force


def manufactured_error(kind, count, shake=0.0, reynolds=20.0):
    """The root-mean-square error of the velocity."""
    grid = distorted_cube(kind, count, shake)
    equations = Equations(build_stencil(grid, 1.0), Physics(reynolds, model="laminar"))
    state, stencil = equations.state, equations.state.stencil
    inflow = _exact(grid.face_centre[grid.inlet])[:, :3]
    state.flux[grid.inlet] = (inflow * grid.face_area[grid.inlet]).sum(axis=1)
    state.velocity[stencil.ghosts(stencil.inlet)] = inflow
    state.turbulence.fill(1.0)
    force, controls = _force(grid.cell_centre, 1 / reynolds), Controls()
    for _ in range(3000):
        state.update_gradients()
        equations.wall.update(state)
        state.gradient[..., PRESSURE] -= force
        residual = equations.transport(controls)[0]
        state.gradient[..., PRESSURE] += force
        equations.pressure.correct(state, equations.momentum, controls)
        if not residual > 1e-7:
            break
    assert residual <= 1e-7
    error = state.velocity[: grid.cells] - _exact(grid.cell_centre)[:, :3]
    return np.sqrt(grid.volume @ (error**2).sum(axis=1))
