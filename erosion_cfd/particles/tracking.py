"""From a solved flow to the sand's impacts on the wall."""

import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from scipy.special import ndtri

from erosion_cfd.arrays import Array
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.cells import unit
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.particles import structs
from erosion_cfd.particles.bed import MOST_LIFTS
from erosion_cfd.particles.domain import Domain, build_domain
from erosion_cfd.particles.drag import drag_factor
from erosion_cfd.particles.impacts import Impacts, TrackingSettings, TrackingSummary
from erosion_cfd.particles.sample import Sample, is_stranded, label
from erosion_cfd.particles.shape import contact_of
from erosion_cfd.particles.sources import Exits, SandSource, mingled, portions, sand_sources
from erosion_cfd.particles.structs import GRAIN, HIT, HITS_PER_GRAIN, MODEL, Struct
from erosion_cfd.particles.swarm import follow
from erosion_cfd.particles.walk import measure_passages
from erosion_cfd.problems import Notice

FIRST_ROUND, MOST_PARTICLES = 20_000, 2_000_000
"""For `particles: auto`."""
MOST_WORK = 4e8
"""Time steps of all grains together after which `auto` stops: one or two minutes of one core."""

_GROWTH, _SHORT_OF = (1.1, 4.0), 0.75
"""The least and the most from one round to the next. A far aim rests on an uncertain error, so a round stops short."""
_BLOCK = 2500
_BLOCKS_AT_ONCE = 128
_TRACKS, _TRACK_POINTS = 200, 1500
_MOST_STEPS, _PATIENCE = 15_000, 32
_FLUSHES = 50
"""A grain is given up after the time in which the flow renews the whole volume this often."""
_LAMINAR_STEP = 0.1
"""No eddies shorten the step in laminar flow, where a long one would drift grains out of each curved streamline."""
_REBOUNDS = {
    "constant": structs.CONSTANT,
    "grant-tabakoff-stochastic": structs.STOCHASTIC,
    "frictional": structs.FRICTIONAL,
}
_FATES = ("flying", "escaped", "returned", "deposited", "unfinished", "lost")


def track_sand(
    grid: Grid,
    flow: FlowField,
    settings: TrackingSettings,
    needed: Callable[[Impacts], float] | None = None,
    progress: Callable[[int], None] | None = None,
    domain: Domain | None = None,
) -> Impacts:
    """Track `settings.particles` grains or, where that is None, more and more until `needed` asks for no more.

    It says how many times as many would do. `progress` is told how many have been tracked, and `domain` spares building
    it again. The result does not depend on the number of threads.
    """
    domain, model = domain or build_domain(grid, flow), make_model(grid, flow, settings)
    sources, exits = sand_sources(grid, flow, model, domain, settings.inflows), Exits(grid)
    left = np.zeros(len(exits.names), int)
    fixed = _draw_tracks(sources, min(_TRACKS, settings.particles or _TRACKS))
    fixed |= {"passage": _passages(grid, domain, model.bore), "mesh_hash": grid.mesh_hash, "settings": settings}
    fixed |= {"rate_ratio": flow.rate_ratio} if flow.rate_ratio != 1 else {}
    sample, tally, rubbing = Sample(), Counter[str](), np.zeros(len(grid.wall_region))
    with_added_mass = 1 + 0.5 * flow.settings.density / settings.density
    goal = settings.particles or FIRST_ROUND

    def block(first: int) -> tuple[Array, Array, Array]:
        rubbed = np.zeros_like(rubbing)
        dealt = portions(sources, first, min(_BLOCK, goal - first))
        found = [follow_grains(source.model, source.domain, start, count, rubbed) for source, start, count in dealt]
        return *mingled(first, found), rubbed

    def out_of_time() -> bool:
        return not settings.particles and tally["steps"] * min(model.step_scale, 1) > MOST_WORK

    with ThreadPoolExecutor(numba.get_num_threads()) as pool:
        while True:
            while tally["tracked"] < goal and not out_of_time():
                for grains, hits, rubbed in pool.map(block, range(tally["tracked"], goal, _BLOCK)[:_BLOCKS_AT_ONCE]):
                    sample.add(hits)
                    rubbing += rubbed
                    left += exits.count(grains)
                    tally.update(_count(grains, model.bore))
                    if progress:
                        progress(tally["tracked"])
                    if out_of_time():
                        pool.shutdown(cancel_futures=True)
                        break
            summary = _summary(tally, settings.rebound)
            if exits.names:
                shares = zip(exits.names, (left / tally["tracked"]).tolist(), strict=True)
                summary["outlets"] = [{"name": name, "sand_share": share} for name, share in shares]
            fixed["rubbing"] = rubbing * with_added_mass / tally["tracked"]
            columns = sample.columns(tally["tracked"], tally["stranded"])
            impacts = Impacts(**columns, **fixed, summary=summary, notices=_notices(tally))
            ended = settings.particles or goal == MOST_PARTICLES or out_of_time()
            if ended or not needed or (factor := needed(impacts)) <= 1:
                return impacts
            factor = min(max(factor, _GROWTH[0]), max(_SHORT_OF * factor, 2.0), _GROWTH[1])
            goal = min(MOST_PARTICLES, 2 * _BLOCK * math.ceil(factor * goal / (2 * _BLOCK)))


def follow_grains(
    model: Struct, domain: Domain, first: int, count: int, rubbing: Array | None = None
) -> tuple[Array, Array]:
    """The final state of these grains, and their impacts. Their sliding is added to `rubbing`."""
    rubbing = _unrubbed(domain) if rubbing is None else rubbing
    grains, hits = np.zeros(count, GRAIN), np.empty(count * HITS_PER_GRAIN, HIT)
    follow(model, domain, first, grains, hits, rubbing, np.empty((count, 0, 4)))
    return grains, label(first, grains, hits)


def _unrubbed(domain: Domain) -> Array:
    return np.zeros(domain.cells["face"].max() + 1)


def make_model(grid: Grid, flow: FlowField, settings: TrackingSettings) -> Struct:
    """All that is the same for every grain."""
    model: Struct = np.zeros(1, MODEL)[0]
    density, viscosity = flow.settings.density, flow.settings.viscosity
    with_added_mass = settings.density + density / 2
    model.viscosity = viscosity / density
    model.inertia = with_added_mass / (18 * viscosity)
    model.spin_decay = 60 * viscosity / settings.density
    model.weight = (settings.density - density) / with_added_mass * np.array(settings.gravity)
    model.carried = 1.5 * density / with_added_mass
    model.drag = drag_factor((structs.DRAG_STEP * np.arange(structs.DRAG_POINTS)) ** 4, settings.sphericity)
    model.drag_rise = np.diff(model.drag, append=model.drag[-1])
    model.sizes, model.expands = settings.sizes, bool(len(flow.rho))

    inlet = grid.face_area[grid.inlet]
    length = grid.volume.sum() / np.linalg.norm(inlet, axis=1).sum()
    model.speed, model.bore, model.axis = flow.settings.velocity, flow.settings.bore, -unit(inlet.sum(axis=0))
    model.inlet_speed = -1 if settings.inlet_velocity is None else settings.inlet_velocity
    model.step_scale = settings.step_scale * (_LAMINAR_STEP if flow.settings.turbulence == "laminar" else 1.0)
    model.most_steps = (_MOST_STEPS + 100 * length / model.bore) / model.step_scale
    model.patience, model.lifts = _PATIENCE / model.step_scale, MOST_LIFTS
    model.longest_time = _FLUSHES * length / model.speed
    model.track_spacing = max(model.bore / 20, 3 * length / _TRACK_POINTS)

    model.rebound = _REBOUNDS.get(settings.rebound, structs.MEAN)
    model.restitution, model.roughness = settings.restitution or 0, settings.roughness_angle
    if model.rebound == structs.FRICTIONAL:
        model.restitution, model.friction, model.skew, model.offset = contact_of(settings.sphericity)
    model.seed = settings.seed
    normal = ndtri((np.arange(structs.NORMAL_POINTS) + 0.5) / structs.NORMAL_POINTS)
    model.normal = normal / normal.std()
    return model


def _draw_tracks(sources: list[SandSource], count: int) -> dict[str, Any]:
    grains, tracks = np.zeros(count, GRAIN), np.full((count, _TRACK_POINTS, 4), np.nan)
    for (model, domain, _), first, size in portions(sources, 0, count):
        own, hits = slice(first, first + size), np.empty(size * HITS_PER_GRAIN, HIT)
        follow(model, domain, first, grains[own], hits, _unrubbed(domain), tracks[own])
    drawn = np.isfinite(tracks).all(axis=2)
    lines = drawn.sum(axis=1) > 1
    points = tracks[drawn & lines[:, None]]
    return {
        "track_points": points[:, :3].copy(),
        "track_speed": points[:, 3].copy(),
        "track_start": np.append(0, np.cumsum(drawn[lines].sum(axis=1))),
        "track_diameter": grains["diameter"][lines],
    }


def _passages(grid: Grid, domain: Domain, bore: float) -> Array:
    owners, reach = grid.owner[grid.wall].astype(np.uint64), 2 * bore
    paths, share = -reach * unit(grid.face_area[grid.wall]), np.empty(len(owners))
    measure_passages(domain.cells, np.zeros(1, GRAIN)[0], owners, grid.face_centre[grid.wall].copy(), paths, share)
    return reach * share


def _count(grains: Array, bore: float) -> dict[str, int]:
    rested = (grains["rests"] > 0) & (grains["fate"] != structs.LOST)
    counts = np.bincount(np.where(rested, structs.DEPOSITED, grains["fate"]), minlength=len(_FATES))
    marked = {"creeping": (grains["crept"] > 2 * bore) & ~rested, "stranded": is_stranded(grains)}
    totals = {
        name: int(each.sum()) for name, each in (marked | {key: grains[key] for key in ("steps", "impacts")}).items()
    }
    return {"tracked": len(grains), **dict(zip(_FATES, counts.tolist(), strict=True)), **totals}


def _summary(tally: Counter[str], rebound: str) -> TrackingSummary:
    tracked = tally["tracked"]
    return {
        "tracked": tracked,
        "escaped": tally["escaped"] + tally["returned"],
        "deposited": tally["deposited"],
        "unfinished": tally["unfinished"],
        "lost": tally["lost"],
        "deposited_share": tally["deposited"] / tracked,
        "creeping_share": tally["creeping"] / tracked,
        "impacts_per_particle": tally["impacts"] / tracked,
        "steps_per_particle": tally["steps"] / tracked,
        "rebound": rebound,
    }


_DOUBTS = (
    (
        "deposited",
        0.05,
        "sand_bed",
        "{share} of the sand comes to rest. The wear allows roughly for its going on over a bed, but not for the flow "
        "round that bed, so it is unreliable. Check the flow, and inspect the floor for corrosion under the sand.",
    ),
    (
        "stranded",
        0.5,
        "sand_stranded",
        "{share} of the sand never gets past the place where it rests. The wear behind that place may be far too low, "
        "or missing. Run the case at the highest flow too, which may sweep that sand on.",
    ),
    (
        "returned",
        0.05,
        "sand_falls_back",
        "{share} of the sand goes back out through the inlet. It would gather upstream, so the wear is unreliable. "
        "Check the flow and geometry.orientation.",
    ),
    (
        "creeping",
        0.2,
        "sand_creeps",
        "{share} of the sand slides or rolls along the wall for more than two bores. Its abrasion is shown beside "
        "the impact wear, but is not in the life. Measure the wall along the sand's path too.",
    ),
    (
        "unfinished",
        0.01,
        "particles_unfinished",
        "{share} of the grains were still circling in the flow when tracking stopped. Wear where they are trapped "
        "depends on how long they were followed, so inspect those places whatever the map says.",
    ),
    (
        "lost",
        0,
        "particles_lost",
        "{count} grains were lost, and their wear is missing. Check the quality of the mesh.",
    ),
)


def _notices(tally: Counter[str]) -> list[Notice]:
    return [
        Notice(code, message.format(share=f"{100 * tally[name] / tally['tracked']:.0f} %", count=tally[name]))
        for name, allowed, code, message in _DOUBTS
        if tally[name] > allowed * tally["tracked"]
    ]
