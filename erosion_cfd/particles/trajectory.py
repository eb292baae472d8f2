"""One grain carries out its planned step as far as the walls let it, until it meets its fate."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.particles import structs
from erosion_cfd.particles.contact import rubbed, strike
from erosion_cfd.particles.motion import Flight, velocity_after
from erosion_cfd.particles.structs import FLYING, TO_INLET, TO_OUTLET, TO_WALL, Struct
from erosion_cfd.particles.walk import above_wall, bent, is_aloft, walk
from erosion_cfd.vectors import Vector, dot, get, minus, plus, put, size, times, unit

_AT_REST = 0.002
"""A grain on the wall that makes less headway than this share of the bulk velocity is deposited."""
_LEAD_IN_STEPS = 3000
_WALLS_PER_STEP = 3


@inline
def take_step(model: Struct, cells: Array, grain: Struct, plan: Struct, hits: Array, rubbing: Array) -> None:
    """Fly as planned, or until an impact."""
    grain.steps += 1
    step: float = np.float64(plan.step)
    impacts, path, velocity = grain.impacts, get(plan.path), get(plan.velocity)
    put(grain.fluctuation, get(plan.fluctuation))
    grain.slip_variance, grain.relaxation = plan.slip_variance, plan.relaxation
    grain.aloft = grain.aloft or is_aloft(cells[grain.cell], get(grain.position), grain.diameter)
    start, radius, grain.sliding = get(grain.position), 0.5 * grain.diameter, False
    coasting = step

    for _ in range(_WALLS_PER_STEP):
        done, met, normal = _move(model, cells, grain, path, radius)
        if met > TO_WALL:
            if grain.lead_in <= 0 and met in (TO_INLET, TO_OUTLET):
                grain.fate = structs.ESCAPED if met == TO_OUTLET else structs.RETURNED
            break
        cell, position = cells[grain.cell], get(grain.position)
        arriving = velocity if grain.sliding else _velocity_after(grain, plan, done * step)
        if not (grain.aloft or grain.sliding):
            grain.aloft = is_aloft(cell, times(0.5, plus(start, 1.0, position)), grain.diameter)
        grain.coasted, coasting = grain.coasted + done * coasting, (1 - done) * coasting
        if strike(model, grain, hits, TO_WALL - met, arriving, normal, _pressing(cell, plan, arriving, normal)):
            step, velocity = step if grain.sliding else done * step, get(grain.velocity)
            coasting = 0.0
            break
        path, velocity = _slide(cell, grain, times(1 - done, path), velocity, normal)
        radius, grain.sliding = -np.inf, True

    put(grain.velocity, velocity)
    put(grain.slip, minus(velocity, plus(get(plan.fluid), step, get(plan.acceleration))))
    grain.unseen += step
    grain.coasted += coasting
    grain.age += step if grain.lead_in <= 0 else 0.0
    if not grain.aloft and grain.impacts == impacts and grain.lead_in <= 0:
        _creep(cells[grain.cell], grain, plan, start, rubbing)


@inline
def _velocity_after(grain: Struct, plan: Struct, time: float) -> Vector:
    return velocity_after(Flight(get(grain.velocity), get(plan.acceleration), get(plan.pull), plan.relaxation), time)


@inline
def _pressing(cell: Struct, plan: Struct, velocity: Vector, normal: Vector) -> float:
    """The acceleration with which a grain that follows the wall presses on it."""
    return dot(velocity, bent(cell, velocity)) - dot(get(plan.force), normal)


@inline
def _creep(cell: Struct, grain: Struct, plan: Struct, start: Vector, rubbing: Array) -> None:
    """Count a step that began and ended on the wall. Its load times its length is what abrades."""
    position = get(grain.position)
    if is_aloft(cell, position, grain.diameter):
        return
    length, normal = size(minus(position, start)), unit(above_wall(cell, position)[1])
    grain.crept += length
    rubbing[cell.face] += length * max(_pressing(cell, plan, get(grain.velocity), normal), 0.0)


@inline
def _move(model: Struct, cells: Array, grain: Struct, path: Vector, radius: float) -> tuple[float, int, Vector]:
    """During its lead-in a grain moves only across the inlet, which so stands for a straight pipe of any length."""
    ahead = dot(path, get(model.axis)) if grain.lead_in > 0 else 0.0
    done, met, normal = walk(cells, grain, plus(path, -ahead, get(model.axis)), radius)
    grain.lead_in -= done * ahead
    return done, met, normal


@inline
def _slide(cell: Struct, grain: Struct, path: Vector, velocity: Vector, normal: Vector) -> tuple[Vector, Vector]:
    """The rest of a step's path and its final velocity, for a grain that stays on the wall."""
    turn = bent(cell, rubbed(path, normal))
    if grain.sliding or dot(normal, get(cell.normal)) < 0.8:  # a second wall, whose shape this cell does not know
        return plus(rubbed(path, normal), 1e-3 * grain.diameter, normal), rubbed(velocity, normal)
    path = rubbed(path, unit(plus(normal, -0.5, turn)))  # a chord is square to the normal at its middle
    sunk = 0.5 * grain.diameter - above_wall(cell, get(grain.position))[0]
    return plus(path, max(sunk, 0.0), normal), rubbed(velocity, unit(minus(normal, bent(cell, path))))


@inline
def judge(model: Struct, cell: Struct, grain: Struct) -> None:
    """End a trajectory that has come to rest, has gone on too long or has gone wrong."""
    stopped = grain.steps >= grain.next_check and _has_stopped(model, grain)
    if stopped and grain.lead_in > 0:  # it would build a bed in the imagined pipe until sand moved on, so start afresh
        grain.waiting = True
        return
    if grain.lead_in > 0 and grain.steps * model.step_scale > _LEAD_IN_STEPS:
        grain.lead_in = 0.0
    offset = minus(get(grain.position), get(cell.centre))
    if not dot(offset, offset) < 9 * cell.reach * cell.reach:
        grain.fate = structs.LOST
    elif grain.fate == FLYING and stopped:
        grain.fate = structs.DEPOSITED
    elif grain.fate == FLYING and grain.lead_in <= 0 and _overdue(model, grain):
        grain.fate = structs.UNFINISHED if grain.aloft else structs.DEPOSITED


@inline
def _overdue(model: Struct, grain: Struct) -> bool:
    return grain.steps > model.most_steps or grain.age > model.longest_time


@inline
def _has_stopped(model: Struct, grain: Struct) -> bool:
    """Whether it is on the wall and has got nowhere since it was last asked."""
    position = plus(get(grain.position), -max(grain.lead_in, 0.0), get(model.axis))
    headway, time = size(minus(position, get(grain.seen_at))), grain.unseen
    put(grain.seen_at, position)
    grain.unseen, grain.next_check = 0.0, grain.steps + model.patience
    return not grain.aloft and headway <= _AT_REST * model.speed * time


@serial
def draw(model: Struct, grain: Struct, track: Array) -> None:
    if grain.lead_in > 0 or grain.drawn == len(track):
        return
    position = get(grain.position)
    spacing = model.track_spacing if grain.aloft and grain.fate == FLYING else 0.1 * model.track_spacing
    if grain.drawn == 0 or size(minus(position, get(track[grain.drawn - 1]))) > spacing:
        put(track[grain.drawn], position)
        track[grain.drawn, 3] = size(get(grain.velocity))
        grain.drawn += 1
