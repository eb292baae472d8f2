"""Small meshes and prescribed flows, in which a grain's path is known exactly."""

import itertools
from dataclasses import replace

import numpy as np

from erosion_cfd.constants import GRAVITY
from erosion_cfd.flow.field import FlowField, FlowSettings
from erosion_cfd.mesh.cells import CELL_TYPES, INLET, OUTLET, Cells, faces_of, padded
from erosion_cfd.mesh.connectivity import build_grid
from erosion_cfd.particles.domain import build_domain
from erosion_cfd.particles.impacts import TrackingSettings
from erosion_cfd.particles.tracking import follow_grains, make_model

LENGTH, SIDE = 0.4, 0.1
AIR = {"density": 1.2, "viscosity": 1.8e-5}
WATER = {"density": 998.0, "viscosity": 1e-3}
VACUUM = {"density": 1e-12, "viscosity": 1e-12}
SAND = TrackingSettings(
    sizes=(300e-6,),
    density=2650.0,
    sphericity=1.0,
    inlet_velocity=None,
    gravity=(0.0, 0.0, 0.0),
    particles=500,
    seed=0,
    step_scale=1.0,
    rebound="constant",
    restitution=0.8,
    roughness_angle=0.0,
)
ROUGH = {"rebound": "rough-wall", "restitution": None, "roughness_angle": 0.1}
DOWN = [0, 0, -GRAVITY]
_HEXAHEDRON = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def duct(warp=0.0, step=False, layers=False, seed=0):
    """A square duct along x of all four cell types. `step` blocks the lower half of its middle."""
    rng = np.random.default_rng(seed)
    across = np.array([0, 1e-4, 1e-3, 0.25, 0.5, 0.75, 0.999, 0.9999, 1]) if layers else np.linspace(0, 1, 5)
    axes = [np.linspace(0, LENGTH, 9), SIDE * across, SIDE * across]
    lattice = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    room = np.stack(
        np.meshgrid(*(np.minimum(np.diff(a, prepend=0), np.diff(a, append=a[-1])) for a in axes), indexing="ij"), -1
    )
    if step:
        room[[3, 5], :, :, 0] = room[:, :, len(across) // 2, 2] = 0
    points = list((lattice + warp * room * rng.uniform(-1, 1, lattice.shape)).reshape(-1, 3))
    number, cells, last = np.arange(len(points)).reshape(lattice.shape[:3]), [], len(across) - 2
    for i, j, k in itertools.product(range(8), range(last + 1), range(last + 1)):
        if step and i in (3, 4) and k <= last // 2:
            continue
        corners = np.array([number[i + a, j + b, k + c] for a, b, c in _HEXAHEDRON])
        if (i + j) % 3 == 0:
            cells += [corners[[0, 1, 2, 4, 5, 6]], corners[[0, 2, 3, 4, 6, 7]]]
        elif (i + j + k) % 2 and not layers:
            points.append(np.mean([points[corner] for corner in corners], axis=0))
            for side, face in enumerate(CELL_TYPES[8].faces):
                a, b, c, d = corners[list(face[::-1])]
                bases = [(a, b, c), (a, c, d)] if (side, k) in ((0, 0), (1, last)) else [(a, b, c, d)]
                cells += [np.array([*base, len(points) - 1]) for base in bases]
        else:
            cells.append(corners)
    points, nodes = np.array(points), np.concatenate([padded(cell[None], 8) for cell in cells])
    faces = faces_of(nodes)[0]
    x = points[np.where(faces < 0, faces[:, :1], faces), 0]
    ends = (x.max(axis=1) == 0) | (x.min(axis=1) == LENGTH)
    return build_grid(Cells(points, nodes, faces[ends], np.where(x[ends, 0] == 0, INLET, OUTLET)))


def stream(grid, fluid, speed, k=0.0, scale=None):
    """Uniform flow along x, with uniform turbulence. `scale` stands in for the bulk velocity of still fluid."""
    cells, walls = np.ones(grid.cells), np.zeros(len(grid.wall_region))
    velocity, epsilon = np.outer(cells, [speed, 0, 0]), k**1.5 / (0.4 * SIDE) * cells
    settings = FlowSettings(
        fluid["density"], fluid["viscosity"], scale or speed, SIDE, 0.0, "k-epsilon", "uniform", 0, 0
    )
    flux = speed * grid.face_area[:, 0]
    return FlowField(
        velocity,
        0 * cells,
        k * cells,
        epsilon,
        0 * cells,
        flux,
        walls,
        walls,
        np.empty((0, 6)),
        grid.mesh_hash,
        settings,
        {},
        [],
    )


def fly(grid, flow, count=500, **sand):
    """The final state of each grain, and the impacts. One that rests stays where it is."""
    model = make_model(grid, flow, replace(SAND, **sand))
    model.lifts = 0
    return follow_grains(model, build_domain(grid, flow), 0, count)
