"""How grains enter: with the flow through the inlet, and already in equilibrium with it."""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.particles.motion import relaxation_time
from erosion_cfd.particles.rng import GOLDEN, mix64, normals, uniform
from erosion_cfd.particles.structs import FAMILY, FLYING, HITS_PER_GRAIN, SIZE_POINTS, Struct
from erosion_cfd.particles.walk import above_wall
from erosion_cfd.vectors import Vector, across, dot, get, minus, plus, put, size, times

_RELAXATIONS = 1.5
"""The lead-in lasts this many relaxation times, for the wall's kicks and drag to come into balance."""
_SETTLING_BORES = 30.0
"""And this many bores more where gravity crosses the pipe, for settling and mixing to do so."""
_LONGEST_BORES = 150.0
_BOUNCING = 0.35
"""Sideways speed at the start, over roughness angle times speed. The lead-in then ends as one of 600 bores would."""
_TRIES = 100


@inline
def prepare(model: Struct, first: int, grains: Array) -> None:
    """Give the grains numbered from `first` their sizes and random numbers. Each stands for the same mass of sand.

    The families' sizes step through the distribution by the golden ratio, so any run of them samples it evenly.
    """
    seed = mix64(model.seed)
    for i in range(len(grains)):
        grain, number = grains[i], first + i
        grain.random, grain.first_hit, grain.waiting = mix64(seed + np.uint64(number)), i * HITS_PER_GRAIN, True
        grain.burden = 1.0
        place = (seed + np.uint64(number // FAMILY + 1) * GOLDEN) >> np.uint64(32)
        grain.diameter = model.sizes[(place * np.uint64(SIZE_POINTS)) >> np.uint64(32)]
        grain.heirs = min(FAMILY - 1 - number % FAMILY, len(grains) - 1 - i)


@serial
def succeed(model: Struct, grains: Array, i: int) -> None:
    """As a grain enters, the next of its family takes its place in the lead-in and goes on a little further.

    So one imagined pipe is sampled at several stations. Without a lead-in, the next is released by itself.
    """
    grain, heir = grains[i], grains[i + 1]
    if grain.spacing > 0 and grain.fate == FLYING:
        random, first_hit = heir.random, heir.first_hit
        grains[i + 1] = grain
        heir.random, heir.first_hit, heir.heirs = random, first_hit, grain.heirs - 1
        heir.lead_in += grain.spacing
        put(heir.seen_at, plus(get(grain.seen_at), -grain.spacing, get(model.axis)))
        heir.next_check -= grain.steps
        heir.steps, heir.impacts, heir.age, heir.crept = 0, 0, 0.0, 0.0
    grain.heirs = 0


@serial
def release(model: Struct, cells: Array, inlet: Array, grain: Struct) -> None:
    """Choose a place in the inlet."""
    for _ in range(_TRIES):
        share, low, high = uniform(grain), 0, len(inlet) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if inlet[middle].share < share else (low, middle)
        triangle = inlet[low]
        outward, sideways = math.sqrt(uniform(grain)), uniform(grain)
        first, second, third = get(triangle.corners[0]), get(triangle.corners[1]), get(triangle.corners[2])
        position = plus(first, outward, minus(plus(second, sideways, minus(third, second)), first))
        put(grain.position, position)
        grain.cell = triangle.cell
        if above_wall(cells[triangle.cell], position)[0] >= 0.5 * grain.diameter:
            break
    grain.slip_variance = 0.0
    put(grain.slip, (0.0, 0.0, 0.0))
    put(grain.whirl, (0.0, 0.0, 0.0))
    grain.aloft, grain.sliding = True, False


@serial
def launch(model: Struct, grain: Struct, fluid: Vector, lead_in: bool) -> None:
    """Give a released grain its velocity, and the length of straight pipe in which it finds its equilibrium."""
    axis, weight = get(model.axis), get(model.weight)
    relaxation = relaxation_time(model, grain.diameter, 0.0)
    for _ in range(8):
        relaxation = math.sqrt(relaxation * relaxation_time(model, grain.diameter, relaxation * size(weight)))
    rising, sinking = relaxation * dot(weight, axis), relaxation * size(across(weight, axis))
    speed = model.inlet_speed if model.inlet_speed >= 0 else max(dot(fluid, axis) + rising, 0.0)
    velocity, grain.relaxation, grain.lead_in, grain.waiting = times(speed, axis), relaxation, 0.0, False
    carried = model.speed + rising > 0.3 * model.speed and sinking < model.speed
    if lead_in and carried and model.inlet_speed < 0:
        coasting = model.speed * relaxation_time(model, grain.diameter, 0.1 * model.speed) / model.bore
        settling = _SETTLING_BORES * min(1.0, sinking / (1e-3 * model.speed))
        grain.lead_in = model.bore * min(_RELAXATIONS * coasting + settling, _LONGEST_BORES)
        # A grain that a rough wall can throw across the pipe keeps bouncing, and starting it so shortens the lead-in.
        thrown = model.roughness * coasting
        sideways = _BOUNCING * model.roughness * speed * thrown / (1 + thrown)
        velocity = plus(velocity, sideways, across(normals(model, grain), axis))
    grain.spacing = grain.lead_in / FAMILY
    put(grain.fluctuation, normals(model, grain))
    put(grain.velocity, velocity)
    put(grain.slip, minus(velocity, fluid))
