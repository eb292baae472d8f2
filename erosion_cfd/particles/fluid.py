"""The fluid around a grain: the mean flow, continuous from cell to cell, and the turbulence.

All but `locate` works on lanes, with one grain in each.
"""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import KAPPA
from erosion_cfd.jit import inline
from erosion_cfd.lanes import Lanes, load, store
from erosion_cfd.particles.rng import normals
from erosion_cfd.particles.structs import FACES, NODE_COLUMNS, Struct
from erosion_cfd.particles.walk import above_wall_at, bent, rise
from erosion_cfd.vectors import Vector, across, dot, get, minus, pick, plus, put, times, unit

_DAMPED_BELOW = 20.0
"""The y+ at which u_rms is halved. It vanishes as its square, as the velocity towards a wall does."""
_SHORTEST_LAGRANGIAN_TIME = 10.0
"""In wall units of time."""
_WALL_LAYER = 0.2
"""In bores: as far as the wall law describes the flow."""
_CROSSING = 0.75
"""u_rms times the Lagrangian time scale, over the size of an eddy."""


_NONE = (0.0, 0.0, 0.0)

# What planning a step reads of the structs.
CellLanes = namedtuple(
    "CellLanes",
    "height normal curvature layer stride reach acceleration u_rms_slope lagrangian_time_slope density viscosity",
)
GrainLanes = namedtuple("GrainLanes", "velocity slip fluctuation slip_variance diameter relaxation burden")
SpotLanes = namedtuple(
    "SpotLanes", "friction u_rms lagrangian_time wall_units rising slowness offset noise lead_in sliding"
)


class Surroundings(NamedTuple):
    velocity: Vector
    acceleration: Vector
    u_rms: Lanes
    """Of one component of the turbulent velocity."""
    u_rms_slope: Vector
    lagrangian_time: Lanes
    lagrangian_time_slope: Vector
    height: Lanes
    """Of the grain's centre above the wall."""
    normal: Vector
    u_plus: Lanes


@inline
def reichardt_law(y_plus: Any) -> Any:
    """u+ from the wall to the log layer: Reichardt's law, with a rational function for its exponentials."""
    return np.log(1 + KAPPA * y_plus) / KAPPA + 7.8 * y_plus * y_plus / (y_plus * y_plus + 70)


@inline
def locate(model: Struct, cell: Struct, nodes: Array, grain: Struct, spot: Struct, numbers: Array) -> None:
    """Fill in one grain's spot, of which `numbers` is another view. The flow is interpolated between the corners."""
    r = minus(get(grain.position), get(cell.centre))
    store(numbers, 0, np.maximum(load(cell.level, 0, FACES) + rise(cell, r), 1e-12))
    x, y = numbers[0] / (numbers[0] + numbers[1]), numbers[2] / (numbers[2] + numbers[3])
    z = numbers[4] / (numbers[4] + numbers[5])
    low = _blend(_along_edge(cell, nodes, 0, x), _along_edge(cell, nodes, 2, x), y)
    high = _blend(_along_edge(cell, nodes, 4, x), _along_edge(cell, nodes, 6, x), y)
    store(numbers, 0, _blend(low, high, z))
    put(spot.offset, r)
    put(spot.noise, normals(model, grain))
    spot.lead_in, spot.sliding = grain.lead_in, grain.sliding


@inline
def _blend(a: Lanes, b: Lanes, share: float) -> Lanes:
    return (np.float32(1) - share) * a + share * b


@inline
def _along_edge(cell: Struct, nodes: Array, corner: int, share: float) -> Lanes:
    first, second = NODE_COLUMNS * cell.corner[corner], NODE_COLUMNS * cell.corner[corner + 1]
    return _blend(load(nodes, first, NODE_COLUMNS), load(nodes, second, NODE_COLUMNS), share)


@inline
def surroundings(model: Struct, cell: CellLanes, grain: GrainLanes, spot: SpotLanes) -> Surroundings:
    height, normal = above_wall_at(cell, spot.offset)
    height, normal = np.maximum(height, 0.5 * grain.diameter), unit(normal)
    y_plus = height * spot.wall_units
    u_plus = reichardt_law(y_plus)
    plain, axis, leading = times(u_plus, spot.friction), get(model.axis), spot.lead_in > 0
    velocity, acceleration = _along_wall(model, cell, plain, u_plus * spot.rising, height, normal)
    velocity, acceleration = pick(leading, times(dot(plain, axis), axis), velocity), pick(leading, _NONE, acceleration)

    damping = y_plus * y_plus / (y_plus * y_plus + _DAMPED_BELOW**2)
    u_rms_slope = plus(times(damping, cell.u_rms_slope), 2 * spot.u_rms * damping * (1 - damping) / height, normal)
    viscosity = model.viscosity * cell.viscosity
    shortest = _SHORTEST_LAGRANGIAN_TIME * cell.density / (spot.wall_units * spot.wall_units * viscosity)
    time_slope = pick(spot.lagrangian_time < shortest, _NONE, cell.lagrangian_time_slope)
    # Crossing trajectories: a grain that slips through the eddies forgets them sooner (Csanady).
    slipping = (dot(grain.slip, grain.slip) + grain.slip_variance) / (spot.u_rms * spot.u_rms + 1e-20)
    kept = np.where(spot.u_rms > 0, 1 / np.sqrt(1 + _CROSSING**2 * slipping), 1.0)
    lagrangian_time = kept * np.maximum(spot.lagrangian_time, shortest)
    return Surroundings(
        velocity, acceleration, spot.u_rms * damping, u_rms_slope, lagrangian_time, times(kept, time_slope),
        height, normal, u_plus,
    )  # fmt: skip


@inline
def _along_wall(
    model: Struct, cell: CellLanes, velocity: Vector, rising: Lanes, height: Lanes, normal: Vector
) -> tuple[Vector, Vector]:
    """The mean flow and its acceleration. Nearer to the wall than a cell is long, they are turned to follow it.

    The flow turns round an edge within about its height, but interpolated vectors spread that turn over a whole cell,
    and so carry grains into the last face before the edge. The speed away from the wall has no such fault.
    """
    clear = np.minimum(height / np.minimum(cell.reach, _WALL_LAYER * model.bore), 1.0)
    trusted, free = clear * clear, np.minimum(height / cell.layer, 1.0)
    rising = (trusted * dot(velocity, normal) + (1 - trusted) * rising) * free
    velocity, sinking = plus(across(velocity, normal), rising, normal), np.minimum(rising, 0.0)
    lifting = dot(velocity, bent(cell, velocity)) + sinking * sinking / height  # as in a stagnation flow
    lifting = (1 - trusted * free) * lifting + trusted * free * dot(cell.acceleration, normal)
    return velocity, plus(times(free, across(cell.acceleration, normal)), lifting, normal)


@inline
def mean_velocity(model: Struct, grain: GrainLanes, spot: SpotLanes, around: Surroundings, step: Lanes) -> Vector:
    """The mean flow at the height that the grain will have halfway through the step, for it is steep near a wall."""
    top = _WALL_LAYER * model.bore
    halfway = around.height + 0.5 * step * dot(minus(grain.velocity, around.velocity), around.normal)
    halfway = np.minimum(np.maximum(halfway, 0.5 * around.height + 0.25 * grain.diameter), top)
    gain = np.where(around.height > top, 0.0, reichardt_law(halfway * spot.wall_units) / around.u_plus - 1)
    return plus(around.velocity, gain, across(around.velocity, around.normal))


@inline
def stirred(grain: GrainLanes, spot: SpotLanes, around: Surroundings, step: Lanes) -> tuple[Vector, Vector, Lanes]:
    """The turbulent velocity that a grain feels on average during a step, and its new fluctuation and slip variance.

    This is the normalised Langevin equation by the trapezoidal rule, which has the right diffusivity for any step.
    Two drifts keep tracers well mixed: u_rms's gradient acts on the fluctuation, and the share of the diffusivity's
    gradient that a long step would miss acts directly. Both fade as a grain becomes too heavy to follow the fluid.
    """
    lagrangian_time, old = around.lagrangian_time, grain.fluctuation
    renewed = step / (2 * lagrangian_time + step)
    follows = lagrangian_time / (lagrangian_time + grain.relaxation)
    new = plus(times(1 - 2 * renewed, old), 2 * np.sqrt(renewed * (1 - renewed)), spot.noise)
    new = plus(new, 2 * renewed * lagrangian_time * follows, around.u_rms_slope)
    missed = plus(times(lagrangian_time, around.u_rms_slope), around.u_rms, around.lagrangian_time_slope)
    felt = times(around.u_rms, plus(times(0.5, plus(old, 1.0, new)), renewed * follows, missed))
    return felt, new, 3 * around.u_rms * around.u_rms * renewed * (1 - follows)
