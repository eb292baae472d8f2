"""Sand that enters by several inlets, and leaves by several outlets."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.field import FlowField
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.ports import Shares, divided, inlets_of, outlets_of
from erosion_cfd.particles.domain import Domain, inlet_triangles
from erosion_cfd.particles.structs import ESCAPED, FAMILY, MODEL, Struct

_GOLDEN = 0.6180339887498949


class SandSource(NamedTuple):
    """An inlet, as the tracking kernel takes it."""

    model: Struct
    domain: Domain
    share: float


def sand_sources(grid: Grid, flow: FlowField, model: Struct, domain: Domain, shares: Shares) -> list[SandSource]:
    """Each inlet has its own direction, speed and bore. Without `shares`, the sand divides as the flow does."""
    ends = inlets_of(grid)
    if len(ends) == 1:
        return [SandSource(model, domain, 1.0)]
    rates = np.array([-flow.flux[end.faces].sum() for end in ends])
    sources = []
    for end, rate, share in zip(ends, rates, divided(ends, shares) if shares else rates / rates.sum(), strict=True):
        if share > 0:
            own: Struct = np.array([model], MODEL)[0]
            own.speed, own.bore, own.axis = rate / end.area, end.bore, end.inward
            sources.append(SandSource(own, domain._replace(inlet=inlet_triangles(grid, flow, end.faces)), share))
    return sources


def portions(sources: list[SandSource], first: int, count: int) -> list[tuple[SandSource, int, int]]:
    """Deal the families from grain `first` on to the inlets. The rounding differs by block, and so evens out."""
    shares, dither = np.cumsum([0.0] + [source.share for source in sources]), first // max(count, 1) * _GOLDEN
    families = np.floor(-(-count // FAMILY) * shares / shares[-1] + (0.5 + dither) % 1).astype(int)
    bounds = np.minimum(FAMILY * families, count).tolist()
    return [(source, first + a, b - a) for source, a, b in zip(sources, bounds, bounds[1:], strict=False) if b > a]


def mingled(first: int, found: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The grains and impacts of a block's portions, renumbered so that any run of numbers is a fair sample."""
    if len(found) == 1:
        return found[0]
    grains, hits = (np.concatenate(parts) for parts in zip(*found, strict=True))
    family, member = np.divmod(hits["particle"] - first, FAMILY)
    order = np.append(np.random.default_rng(first).permutation(whole := len(grains) // FAMILY), whole)
    hits["particle"] = first + FAMILY * order[family] + member
    return grains, hits[np.argsort(hits["particle"], kind="stable")]


class Exits:
    """Tells by which outlet grains have left."""

    def __init__(self, grid: Grid) -> None:
        ends = outlets_of(grid)
        self.names = list(dict.fromkeys(end.name for end in ends)) if grid.layout.get("ports") else []
        self._outlet = np.zeros(grid.cells if self.names else 0, np.int32)
        for end in ends if self.names else ():
            self._outlet[grid.owner[end.faces]] = self.names.index(end.name)

    def count(self, grains: Array) -> Array:
        """One number for each of `names`, which is empty for a shape with one inlet and one outlet."""
        cells = grains["cell"][grains["fate"] == ESCAPED] if self.names else np.zeros(0, int)
        return np.bincount(self._outlet[cells], minlength=len(self.names))
