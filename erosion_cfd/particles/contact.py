"""A grain at the wall: whether it strikes, hops or slides, and the record of its impacts."""

import math

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.particles.bed import lands_on_bed
from erosion_cfd.particles.motion import LEAST_HOP
from erosion_cfd.particles.rebound import rebound
from erosion_cfd.particles.rigid import bounce
from erosion_cfd.particles.rng import uniform
from erosion_cfd.particles.structs import FRICTIONAL, HITS_PER_GRAIN, Struct
from erosion_cfd.vectors import Vector, across, dot, get, minus, put, size, times

FRICTION = 0.4
"""Coulomb friction of a sliding grain. It decides where sand comes to rest."""
_ANOTHER_WALL = math.cos(math.radians(30))


@inline
def _record(grain: Struct, hits: Array, face: int, speed: float, approach: float) -> None:
    """Keep a fair sample of the grain's impacts, by priority sampling (Duffield, Lund and Thorup)."""
    importance = min(speed, 3 * approach)
    priority = importance / uniform(grain)
    slot = grain.first_hit + grain.impacts
    grain.impacts += 1
    if grain.impacts > HITS_PER_GRAIN:
        if priority <= grain.cutoff:
            return
        slot = grain.first_hit
        for other in range(grain.first_hit, grain.first_hit + HITS_PER_GRAIN):
            if hits[other].priority < hits[slot].priority:
                slot = other
        grain.cutoff = min(priority, hits[slot].priority)
        if priority <= hits[slot].priority:
            return
    hit = hits[slot]
    hit.face, hit.speed, hit.angle = face, speed, math.asin(min(approach / speed, 1.0))
    hit.importance, hit.priority = importance, priority


@serial
def strike(
    model: Struct, grain: Struct, hits: Array, face: int, velocity: Vector, normal: Vector, pressing: float
) -> bool:
    """Let a grain touch the wall, against which it accelerates by `pressing`. False means that it only slides.

    A touch is an impact if the grain comes from free flight, or runs along one wall into another. So the count
    depends on neither the step nor the mesh, and a grain that rolls or rests makes none.
    """
    approach, position = -dot(velocity, normal), get(grain.position)
    cornered = dot(normal, get(grain.struck_normal)) < _ANOTHER_WALL
    struck = grain.aloft or (cornered and size(minus(position, get(grain.struck_at))) > grain.diameter)
    struck = struck and approach > 0
    grain.aloft = False
    put(grain.struck_normal, normal)
    if struck:
        put(grain.struck_at, position)
        if grain.lead_in <= 0 and not lands_on_bed(model, grain, normal):
            _record(grain, hits, face, size(velocity), approach)
    hop, fastest = LEAST_HOP * grain.diameter, size(velocity)
    if not struck and not _can_hop(grain, min(fastest, abs(approach) + 4 * model.roughness * fastest), pressing, hop):
        return False
    before, whirl = velocity if approach > 0 else across(velocity, normal), get(grain.whirl)
    if model.rebound == FRICTIONAL:
        after, whirl = bounce(model, grain, before, normal)
    else:
        after = rebound(model, grain, before, normal)
    if not struck and not _can_hop(grain, dot(after, normal), pressing, hop):
        return False
    put(grain.velocity, after)
    put(grain.whirl, whirl)
    grain.coasted = 0.0
    return True


@inline
def _can_hop(grain: Struct, climb: float, pressing: float, height: float) -> bool:
    return climb * grain.relaxation > height and climb * climb > 2 * pressing * height


@inline
def rubbed(motion: Vector, normal: Vector) -> Vector:
    """What is left of a velocity or a displacement after the wall has stopped its part towards it."""
    blocked = -dot(motion, normal)
    if blocked <= 0:
        return motion
    along = across(motion, normal)
    return times(max(1 - FRICTION * blocked / (size(along) + 1e-300), 0.0), along)
