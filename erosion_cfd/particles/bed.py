"""Sand that rests builds a bed, which grows until the sand moves on. A grain that rests is lifted onto such a bed."""

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.particles.structs import FLYING, Struct
from erosion_cfd.particles.walk import above_wall, walk
from erosion_cfd.vectors import Vector, dot, get, minus, put, size, times, unit

MOST_LIFTS = 16
_LOWEST, _GROWTH, _HIGHEST = 0.02, 1.4, 0.4
"""The first lift in bores, its growth from one to the next, and the most."""
_LIGHTER = 0.7
"""A bed also narrows the passage, so that the flow counts for more against the grain's weight."""
_DEPTH, _FLOOR = 0.1, 0.5
"""In bores, how far above a place of rest its bed surely reaches; and the cosine of the steepest floor."""


@serial
def lift(model: Struct, cells: Array, grain: Struct) -> None:
    """Count a rest, and unless the grain has had its lifts, let it go again from higher up."""
    grain.rests += 1
    if grain.rests > model.lifts:
        return
    start, cell, weight = get(grain.position), grain.cell, get(model.weight)
    up = unit(times(-1.0, weight) if size(weight) > 0 else above_wall(cells[cell], start)[1])
    path = times(model.bore * min(_LOWEST * _GROWTH ** (grain.rests - 1), _HIGHEST) + grain.diameter, up)
    done = walk(cells, grain, path, -np.inf)[0]
    if done < 1:  # it stops halfway to the far side
        put(grain.position, start)
        grain.cell = cell
        walk(cells, grain, times(0.5 * done, path), -np.inf)
    put(grain.seen_at, start)
    put(grain.rested_at, start)
    grain.fate, grain.age, grain.sliding = FLYING, 0.0, False
    grain.burden *= _LIGHTER


@inline
def lands_on_bed(model: Struct, grain: Struct, normal: Vector) -> bool:
    """Whether a lifted grain comes down on the floor close to where it rested, which sand covers."""
    if not grain.rests:
        return False
    up, away = unit(times(-1.0, get(model.weight))), minus(get(grain.position), get(grain.rested_at))
    return dot(normal, up) > _FLOOR and dot(away, up) < _DEPTH * model.bore and size(away) < model.bore
