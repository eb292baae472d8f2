"""Many grains on their way at once, so that their steps can be planned side by side in lanes."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline, serial
from erosion_cfd.lanes import WIDTH, gather, scatter
from erosion_cfd.particles.bed import lift
from erosion_cfd.particles.domain import Domain
from erosion_cfd.particles.fluid import CellLanes, GrainLanes, SpotLanes, locate
from erosion_cfd.particles.motion import plan_step
from erosion_cfd.particles.release import launch, prepare, release, succeed
from erosion_cfd.particles.structs import DEPOSITED, FLYING, PLAN, SPOT, Struct
from erosion_cfd.particles.trajectory import draw, judge, take_step
from erosion_cfd.vectors import get

_SLOTS = 2 * WIDTH
_STRETCH = 1000
"""Cells that fit a core's own cache."""
_ABSENT = np.iinfo(np.int32).max


class _Swarm(NamedTuple):
    """All but `parked` have an entry for each slot."""

    slot: Array
    grain: Array
    cell: Array
    spots: Array
    flows: Array
    """The same as rows of numbers."""
    plans: Array
    parked: Array
    """For each grain that waits for a slot, its cell."""


def follow(
    model: Struct, domain: Domain, first: int, grains: Array, hits: Array, rubbing: Array, tracks: Array
) -> None:
    """Follow the grains numbered from `first`. `grains` starts as zeros, and `hits` has HITS_PER_GRAIN slots for each.

    `rubbing` gains, per wall face, the pressing acceleration times the distance of the grains that slide there.
    `tracks` is (grains, points, 4), for position and speed; with no points nothing is drawn.
    """
    spots, rows = np.zeros(_SLOTS, SPOT), np.zeros((2, _SLOTS), np.int64)
    flows, parked = spots.view(np.float32).reshape(_SLOTS, -1), np.full(len(grains), _ABSENT, np.int32)
    swarm = _Swarm(np.arange(_SLOTS), rows[0], rows[1], spots, flows, np.zeros(_SLOTS, PLAN), parked)
    with np.errstate(all="ignore"):  # without numba: lanes work out both sides of each choice
        _follow(model, *domain, first, grains, hits, rubbing, tracks, swarm)


@serial
def _follow(
    model: Struct, cells: Array, nodes: Array, inlet: Array, first: int, grains: Array, hits: Array, rubbing: Array,
    tracks: Array, swarm: _Swarm,
) -> None:  # fmt: skip
    """Cells are numbered from the inlet. All grains cross one stretch of them before any goes on to the next, so that
    each cell is fetched from memory once and not once per grain."""
    prepare(model, first, grains)
    waiting = busy = cursor = 0
    end, parked = _STRETCH, swarm.parked
    for i in range(len(grains)):
        if i == 0 or grains[i - 1].heirs == 0:
            parked[i], waiting = 0, waiting + 1
    while waiting or busy:
        while waiting and busy < _SLOTS:
            if parked[cursor] < end:
                swarm.grain[busy], parked[cursor] = cursor, _ABSENT
                busy, waiting = busy + 1, waiting - 1
            cursor, end = (cursor + 1, end) if cursor + 1 < len(grains) else (0, min(end + _STRETCH, len(cells)))
        _plan(model, cells, nodes, inlet, grains, swarm, busy)
        planned, busy = busy, 0
        for slot in range(planned):
            i = swarm.grain[slot]
            grain = grains[i]
            _advance(model, cells, grain, swarm.plans[slot], hits, rubbing, tracks[i])
            if grain.heirs and (grain.lead_in <= 0 or grain.fate != FLYING):
                succeed(model, grains, i)
                swarm.grain[busy], busy = i + 1, busy + 1
            elif grain.fate == FLYING and grain.cell < end:
                swarm.grain[busy], busy = i, busy + 1
                continue
            if grain.fate == FLYING:
                parked[i], waiting = grain.cell, waiting + 1


@serial
def _plan(model: Struct, cells: Array, nodes: Array, inlet: Array, grains: Array, swarm: _Swarm, busy: int) -> None:
    for slot in range(busy):
        grain = grains[swarm.grain[slot]]
        if grain.waiting:
            release(model, cells, inlet, grain)
        swarm.cell[slot] = grain.cell
        locate(model, cells[grain.cell], nodes, grain, swarm.spots[slot], swarm.flows[slot])
    for first in range(0, busy, WIDTH):
        spot, cell = gather(SpotLanes, swarm.spots, swarm.slot, first), gather(CellLanes, cells, swarm.cell, first)
        scatter(plan_step(model, cell, gather(GrainLanes, grains, swarm.grain, first), spot), swarm.plans, first)


@inline
def _advance(
    model: Struct, cells: Array, grain: Struct, plan: Struct, hits: Array, rubbing: Array, track: Array
) -> None:
    if grain.waiting:  # its plan only tells it the flow where it starts
        launch(model, grain, get(plan.mean_flow), grain.steps == 0)
        return
    if len(track):
        draw(model, grain, track)
    take_step(model, cells, grain, plan, hits, rubbing)
    judge(model, cells[grain.cell], grain)
    if grain.fate == DEPOSITED:
        lift(model, cells, grain)
    if len(track) and grain.fate != FLYING:
        draw(model, grain, track)
