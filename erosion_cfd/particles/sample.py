"""A fair sample of any number of impacts, in bounded memory."""

from typing import Any

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.particles.structs import ESCAPED, HIT, HITS_PER_GRAIN

MOST_KEPT = 1_000_000
_LEAST_PASSING = 0.01

_KEPT = np.dtype([*HIT.descr, ("particle", "i4"), ("diameter", "f4"), ("cutoff", "f4"), ("stranded", "?")])


def is_stranded(grains: Array) -> Array:
    """Those that came to rest, and that no lift got to the outlet."""
    return (grains["rests"] > 0) & (grains["fate"] != ESCAPED)


def label(first: int, grains: Array, hits: Array) -> Array:
    """The impacts of the grains numbered from `first`, each with what it needs to know of its grain."""
    slots = np.flatnonzero(np.arange(HITS_PER_GRAIN) < grains["impacts"][:, None])
    grain = slots // HITS_PER_GRAIN
    kept = np.empty(len(grain), _KEPT)
    kept[list(HIT.names or ())] = hits[slots]
    kept["particle"], kept["diameter"], kept["cutoff"] = (
        first + grain,
        grains["diameter"][grain],
        grains["cutoff"][grain],
    )
    kept["stranded"] = is_stranded(grains)[grain]
    return kept


class Sample:
    """Keeps the impacts of highest priority. One that is weaker than the cutoff stands for those that were dropped."""

    def __init__(self, most: int = MOST_KEPT) -> None:
        self._most, self._cutoff, self._count = most, np.float32(0), 0
        self._pieces: list[Array] = []

    def add(self, hits: Array) -> None:
        self._pieces.append(hits[hits["priority"] > self._cutoff] if self._cutoff else hits)
        self._count += len(self._pieces[-1])
        if self._count > self._most:
            hits, dropped = np.concatenate(self._pieces), self._count - 2 * self._most // 3
            self._cutoff = np.partition(hits["priority"], dropped)[dropped]
            self._pieces = [hits[hits["priority"] > self._cutoff]]
            self._count = len(self._pieces[0])

    def columns(self, tracked: int, stranded: int = 0) -> dict[str, Any]:
        """The per-impact fields of `Impacts`.

        Even a pocket that strands sand fills up, and then all goes on. So the grains that went on stand for it all.
        """
        self._pieces = [hits := np.concatenate(self._pieces)]
        stands_for = np.maximum(1, np.maximum(hits["cutoff"], self._cutoff) / np.maximum(hits["importance"], 1e-30))
        stands_for[~hits["stranded"]] /= max(1 - stranded / tracked, _LEAST_PASSING)
        names = ("particle", "face", "speed", "angle", "diameter")
        return {name: np.ascontiguousarray(hits[name]) for name in names} | {
            "weight": stands_for.astype(float) / tracked
        }
