"""When to stop: the answer has settled, the iteration has stalled, or it has blown up."""

import math
from enum import Enum, auto

import numpy as np

from erosion_cfd.arrays import Array

WINDOW = 5
"""Iterations between looks at the velocity."""

_FINEST = 1e-6  # single-precision coefficients stir the velocity by about a tenth of this
_ANSWER = 4.0  # the pressure drop and wall shear may move by this many tolerances
_JET = 3.0  # where the flow is over this many times the bulk velocity, the tolerance grows with it
_WILD = 1e4  # bulk velocities
# The median change of a spell of windows must fall to a share of what it was so many windows before (more on meshes
# of over 100,000 cells).
_SPELL, _PROGRESS, _PATIENCE = 12, 0.55, 24
_WATCHED_FROM, _GLANCE, _GLANCES = 20, 4, 3
"""From this window on, the velocity is kept at every glance of so many windows, and compared with that so many back."""
_DRIFT = 2.0
"""The drift in that time, in tolerances, which leaves one to come at the slowest rate that the estimate believes."""
_RESTLESS = 4.0
"""A stalled solve that stays within this many times that drift is closer than a safer scheme would come."""

_TREMBLING = 5e-4
"""That holds for this tolerance, however much less was asked for."""


class Verdict(Enum):
    GOING = auto()
    CONVERGED = auto()
    TREMBLES = auto()
    """It would count as converged at the usual tolerance, but cannot reach the given one."""
    STALLED = auto()
    DIVERGED = auto()


def _distance(a: Array, b: Array, spared: float) -> float:
    """The root mean square, without this share of the cells that are farthest apart."""
    gap = a - b
    if spared and np.isfinite(gap).all():
        gap = gap[np.argsort(np.einsum("ij,ij->i", gap, gap))[: len(gap) - int(spared * len(gap))]]
    return math.sqrt(np.einsum("ij,ij->", gap, gap) / len(gap))


class Monitor:
    """Estimates the error left in the velocity from how fast its changes shrink, or from how far it drifts."""

    def __init__(
        self, velocity: Array, tolerance: float, spared: float = 0.0, cells: int = 0, pace: float = 1.0
    ) -> None:
        """`cells` is the whole mesh's count. A `pace` below 1 says how much heavy damping slows every change."""
        self._velocity, self._spared, self._pace = velocity, spared, pace
        self._judged = self._opened = velocity.copy()
        self._tolerance = max(tolerance, _FINEST)
        self._patience = round(_PATIENCE * max(cells / 1e5, 1) ** (1 / 3))
        self._changes: list[float] = []
        self._kept: list[Array] = []
        self._drift = math.inf

    def note_jump(self) -> None:
        """Call after moving the velocity between windows, so that a jump that undoes a window is not taken for rest."""
        self._opened = self._velocity.copy()

    def judge(self, history: Array) -> Verdict:
        """Call every WINDOW iterations, with the dimensionless history so far."""
        now = self._velocity.copy()
        change = _distance(now, self._judged, self._spared)
        if self._opened is not self._judged:
            change = max(change, _distance(now, self._opened, self._spared))
        self._judged = self._opened = now
        if not (change < _WILD and np.isfinite(history[-1]).all()):
            return Verdict.DIVERGED
        changes, patience = self._changes, self._patience
        changes.append(change)
        if len(changes) < 4:
            return Verdict.GOING
        jet = max(now.max() / _JET, -now.min() / _JET, 1.0)
        if self._pace == 1 and self._error() < self._tolerance * jet and self._settled(history, jet):
            return Verdict.CONVERGED
        if len(changes) >= _WATCHED_FROM and len(changes) % _GLANCE == 0:
            self._kept.append(now.astype(np.float32))
            if len(self._kept) > _GLANCES:
                self._drift = _distance(now, self._kept.pop(0), self._spared)
            if self._stays(history, jet, self._pace):
                return Verdict.CONVERGED
        if len(changes) >= patience + _SPELL:
            lately, then = np.median(changes[-_SPELL:]), np.median(changes[-patience - _SPELL : -patience])
            if lately > max(_PROGRESS * then, 10 * _FINEST):
                return self._at_stall(history, jet)
        return Verdict.GOING

    def _at_stall(self, history: Array, jet: float) -> Verdict:
        if self._pace == 1 and self._stays(history, jet, _RESTLESS):
            return Verdict.CONVERGED
        usual = max(_TREMBLING / self._tolerance, 1.0)
        return Verdict.TREMBLES if self._pace == 1 and self._stays(history, jet, _RESTLESS * usual) else Verdict.STALLED

    def _stays(self, history: Array, jet: float, slack: float) -> bool:
        """Over a long time, flickering cells add up to little, and a slow change to much."""
        near = max(self._drift, self._changes[-1]) < slack * _DRIFT * self._tolerance * jet
        return near and self._settled(history, jet, _GLANCES * _GLANCE, slack)

    def _error(self) -> float:
        """The changes to come, summed as a geometric series."""
        *_, oldest, older, previous, last = self._changes
        # A solve that has taken long has slow modes, which a faster one may be hiding.
        least = max(0.5, 1 - 4.5 / len(self._changes))
        ratio = min(max(math.sqrt((previous + last) / (oldest + older + 1e-300)), least), 0.9)
        return max(last, ratio * previous) * ratio / (1 - ratio)

    def _settled(self, history: Array, jet: float, windows: int = 2, slack: float = 1.0) -> bool:
        answers = history[-windows * WINDOW :, -2:]
        # A diffuser's pressure drop can pass through zero, so it counts as a tenth of the dynamic pressure at least.
        scale = np.maximum(np.abs(answers[-1]), (0.05, 0.0))
        steady = (np.ptp(answers, axis=0) <= slack * _ANSWER * self._tolerance * scale).all()
        return bool(
            steady and (history[-1, [0, 2, 3]] / (jet, 1, 1)).max() < 2 * max(slack / _RESTLESS, 1) * self._tolerance
        )
