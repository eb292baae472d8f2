"""A grain in free flight: drag, gravity, buoyancy, the pressure gradient and added mass. It works on lanes."""

from collections import namedtuple
from typing import NamedTuple

import numpy as np

from erosion_cfd.jit import inline
from erosion_cfd.lanes import Lanes, take
from erosion_cfd.particles.fluid import (
    CellLanes,
    GrainLanes,
    SpotLanes,
    Surroundings,
    mean_velocity,
    stirred,
    surroundings,
)
from erosion_cfd.particles.structs import DRAG_POINTS, DRAG_STEP, Struct
from erosion_cfd.vectors import Vector, dot, get, minus, plus, size, times

_SHARE_OF_HEIGHT, _SHARE_IN_LEAD_IN = 0.1, 0.3
"""In one step, slip, the mean flow or an eddy may carry a grain this share of its way to the wall. A longer step mixes
the sand as well, but brings it to the wall too fast, which does no harm while impacts are not counted."""
_SHARE_OF_RELAXATION, _COASTING = 1 / 3, 0.05
"""In relaxation times: the step that neither wall nor eddy shortens, and the one that the cell's length does not."""
_MOST_CELLS = 5.0
"""Only a grain so heavy that the flow hardly changes its path crosses more than one cell's length in a step."""
_LEAD_IN_STRIDE = 10.0
"""In bores."""
_DEEPEST_DIVE = 0.8
_SLOWEST_MACH, _FASTEST_MACH = 0.1, 1.5
LEAST_HOP = 0.05
"""In diameters. Lower hops are not followed: the grain slides."""


PlanLanes = namedtuple(
    "PlanLanes", "step path velocity pull acceleration mean_flow fluid force fluctuation slip_variance relaxation"
)


class Flight(NamedTuple):
    """The grain's acceleration at time t is: acceleration + pull exp(-t / relaxation)."""

    velocity: Vector
    """At the start."""
    acceleration: Vector
    pull: Vector
    relaxation: float


@inline
def plan_step(model: Struct, cell: CellLanes, grain: GrainLanes, spot: SpotLanes) -> PlanLanes:
    """Solve for the motion during the next step, with the drag of its mean slip."""
    around = surroundings(model, cell, grain, spot)
    heaviness = 1 + model.carried / 3 * (cell.density - 1)  # the mass with the added mass, over that at the inlet
    force = plus(times(grain.burden, get(model.weight)), model.carried * cell.density / heaviness, around.acceleration)
    step = _time_step(model, cell, grain, spot, around, force)
    felt, fluctuation, slip_variance = stirred(grain, spot, around, step)
    fluid, lag = plus(mean_velocity(model, grain, spot, around, step), 1.0, felt), minus(force, around.acceleration)

    fresh = grain.relaxation / (grain.relaxation + 0.6 * step)  # close to the mean of exp(-t / relaxation)
    slip = plus(times(fresh, minus(grain.velocity, fluid)), (1 - fresh) * grain.relaxation, lag)
    slipping = np.sqrt(dot(slip, slip) + slip_variance)
    if model.expands:
        relaxation = heaviness * _relaxation_in_gas(model, cell, grain.diameter, slipping, slipping * spot.slowness)
    else:
        relaxation = relaxation_time(model, grain.diameter, slipping)
    pull = plus(lag, 1 / relaxation, minus(fluid, grain.velocity))
    flight = Flight(grain.velocity, around.acceleration, pull, relaxation)
    step = _cushioned(grain.diameter, around, flight, step)
    path, velocity = _path_after(flight, step), velocity_after(flight, step)
    return PlanLanes(
        step, path, velocity, pull, around.acceleration, around.velocity, fluid, force,
        fluctuation, slip_variance, relaxation,
    )  # fmt: skip


@inline
def relaxation_time(model: Struct, diameter: Lanes, slip: Lanes) -> Lanes:
    """Also of a single grain."""
    place = np.minimum(np.sqrt(np.sqrt(slip * diameter * (1 / model.viscosity))) * (1 / DRAG_STEP), DRAG_POINTS - 2.0)
    below = np.floor(place)
    drag = take(model.drag, below) + (place - below) * take(model.drag_rise, below)
    return model.inertia * diameter * diameter / drag


@inline
def loth_drag(reynolds: Lanes, mach: Lanes) -> Lanes:
    """A sphere's drag coefficient by Loth et al. (2021), for Reynolds numbers above 45 and Mach numbers up to 1.5."""
    growth, cubed, size = np.expm1(8 * mach - 6.8), mach * mach * mach, np.log(reynolds)
    c = 1.65 + 0.65 * growth / (growth + 2)  # a hyperbolic tangent
    g = np.where(mach < 0.8, ((166 * mach + 3.29) * mach - 10.9) * mach + 20, 5 + 40 / (cubed + 1e-30))
    h = np.where(mach < 1, ((0.0239 * mach + 0.212) * mach - 0.074) * mach + 1, 0.93 + 1 / (3.5 + cubed * mach * mach))
    creeping = 24 / reynolds * (1.15 + 0.15 * np.expm1(0.687 * size))
    return creeping * h + 0.42 * c / (1 + 42500 / (1 + np.expm1(1.16 * c * size)) + g / np.sqrt(reynolds))


@inline
def _relaxation_in_gas(model: Struct, cell: CellLanes, diameter: Lanes, slip: Lanes, mach: Lanes) -> Lanes:
    """With the local density and viscosity. The Mach number raises the drag of any shape as it does a sphere's."""
    like_slip = slip * cell.density / cell.viscosity
    reynolds = np.maximum(like_slip * diameter / model.viscosity, 45.0)
    eased = loth_drag(reynolds, 0 * mach) / loth_drag(reynolds, np.minimum(mach, _FASTEST_MACH))
    return relaxation_time(model, diameter, like_slip) / cell.viscosity * np.where(mach < _SLOWEST_MACH, 1.0, eased)


@inline
def _time_step(
    model: Struct, cell: CellLanes, grain: GrainLanes, spot: SpotLanes, around: Surroundings, force: Vector
) -> Lanes:
    """Drag is integrated exactly, so the step follows the grain's surroundings and not its relaxation time."""
    velocity, slip, relaxation, leading = grain.velocity, grain.slip, grain.relaxation, spot.lead_in > 0
    approach = np.maximum(abs(dot(slip, around.normal)), abs(dot(around.velocity, around.normal)))
    approach = np.maximum(approach, 1.2 * around.u_rms) + 1e-30
    step = np.where(leading, _SHARE_IN_LEAD_IN, _SHARE_OF_HEIGHT) * around.height / approach
    step = np.where(around.u_rms > 0, np.minimum(step, around.lagrangian_time), step)
    step = np.maximum(step, _SHARE_OF_RELAXATION * relaxation)  # a heavy grain does not notice such detail

    length, pull = np.where(leading, _LEAD_IN_STRIDE * model.bore, cell.stride), size(force)
    speed = np.sqrt(np.maximum(dot(velocity, velocity), dot(around.velocity, around.velocity))) + around.u_rms
    crossing = length / (speed + np.minimum(pull * relaxation, np.sqrt(pull * length)) + 1e-3 * model.speed)
    coasting = np.minimum(_MOST_CELLS * crossing, _COASTING * relaxation)
    step = np.minimum(step, np.maximum(crossing, coasting))

    # The path is a chord, so a hop takes at least four steps.
    swerve = abs(dot(plus(force, -1 / relaxation, slip), around.normal)) + 1e-20
    gap, climb = around.height + (LEAST_HOP - 0.5) * grain.diameter, dot(velocity, around.normal)
    hop = 0.5 * np.sqrt(climb * climb + 2 * swerve * gap) / swerve
    step = model.step_scale * np.where(spot.sliding > 0, step, np.minimum(step, hop))
    entering = (spot.lead_in + 1e-3 * model.bore) / (abs(dot(velocity, get(model.axis))) + 1e-30)
    return np.where(leading, np.minimum(step, entering), step)


@inline
def _cushioned(diameter: Lanes, around: Surroundings, flight: Flight, step: Lanes) -> Lanes:
    """The step, cut short if a rare eddy would throw a light grain at the wall without the slow fluid in between."""
    gap, drop = around.height - 0.5 * diameter, -dot(_path_after(flight, step), around.normal)
    shorter = np.minimum(step, np.maximum(step * _DEEPEST_DIVE * gap / drop, 0.3 * flight.relaxation))
    return np.where((gap < diameter) | (drop < _DEEPEST_DIVE * gap), step, shorter)


@inline
def velocity_after(flight: Flight, time: Lanes) -> Vector:
    """Also of a single grain."""
    pulled = -flight.relaxation * np.expm1(-time / flight.relaxation)
    return plus(plus(flight.velocity, time, flight.acceleration), pulled, flight.pull)


@inline
def _path_after(flight: Flight, time: Lanes) -> Vector:
    x = time / flight.relaxation
    pulled = np.where(x < 0.03, 1 / 2 + x * (x / 24 - 1 / 6), (1 + np.expm1(-x) / x) / x)  # the series keeps its digits
    return times(time, plus(plus(flight.velocity, 0.5 * time, flight.acceleration), pulled * time, flight.pull))
