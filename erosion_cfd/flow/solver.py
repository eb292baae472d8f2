"""The flow solve: start, iterate, fall back on trouble, and stop when the answer has settled."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.flow.anderson import Anderson
from erosion_cfd.flow.checkpoint import Checkpoints
from erosion_cfd.flow.controls import FINEST_FOR_GAS, FIRST_ORDER, GAS_LADDER, LADDER, LAST_FOR_STALLS, fineness_of
from erosion_cfd.flow.convergence import WINDOW, Monitor, Verdict
from erosion_cfd.flow.developed import developed_profiles
from erosion_cfd.flow.ends import Ends
from erosion_cfd.flow.equations import Equations, Physics
from erosion_cfd.flow.field import HISTORY, FlowField, FlowSettings
from erosion_cfd.flow.flutter import Flutter
from erosion_cfd.flow.results import flow_field
from erosion_cfd.flow.scales import Scales
from erosion_cfd.flow.start import guess, restart, set_inlet
from erosion_cfd.flow.stencil import build_stencil
from erosion_cfd.flow.symmetry import fold
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.ports import divided, inlets_of, outlets_of
from erosion_cfd.problems import ComputationError, Notice

Progress = Callable[[int, Array], None]

_SETTLING = 50
"""Iterations in which a first guess is flushed out of a default mesh. Extrapolating before then holds it in place."""
_RESETTLING = 15
"""The same after a start from a like flow."""
_WARMING = 15
"""Iterations before the pressure drop is good enough to set the rate or the density by."""
_ENDS = (Verdict.CONVERGED, Verdict.TREMBLES)
_MISSED = Notice(
    "tolerance_missed",
    "The flow still trembles by more than flow.tolerance, though by no more than the default allows. Remove the key.",
)


class _Solve:
    def __init__(self, grid: Grid, settings: FlowSettings, progress: Progress | None, checkpoints: Checkpoints) -> None:
        self.settings, self.progress, self.checkpoints = settings, progress, checkpoints
        bore = settings.bore
        self.physics = Physics(settings.reynolds, settings.roughness / bore, settings.turbulence)
        self.developed = settings.inlet == "developed"
        inlets, outlets = inlets_of(grid), outlets_of(grid)
        outflow = divided(outlets, settings.outflows) if settings.outflows else None
        ends = Ends(inlets, divided(inlets, settings.inflows), outlets, outflow)
        profiles = developed_profiles(grid, ends, bore, self.physics, 1e-6 if self.developed else 1e-3)
        self.fineness = fineness_of(grid.cells, max(len(end.faces) for end in inlets))
        self.whole_cells = grid.cells

        folding = fold(grid, inlets + outlets)
        self.stencil = build_stencil(folding.sector, bore)
        shape = ("points", "cell_nodes", "face_nodes", "cell_centre", "cell_faces", "face_centre", "face_area")
        self.grid = replace(folding.sector, **dict.fromkeys(shape))  # type: ignore[arg-type]
        """Without what the stencil replaces, which is a fifth of a large solve's memory."""
        self.folding = folding._replace(sector=self.grid)
        inlets, kept = zip(*map(folding.narrowed, inlets), strict=True)  # type: ignore[assignment]
        self.ends = ends._replace(inlets=list(inlets), outlets=[folding.narrowed(end)[0] for end in outlets])
        self.profiles = [profile.on(own) for profile, own in zip(profiles, kept, strict=True)]
        self.history = np.zeros((settings.max_iterations, len(HISTORY)))
        self.done = self.fallbacks = 0
        self.start()
        saved = checkpoints.resume()
        if saved and len(saved.history) < len(self.history):
            self.equations.state.unknowns[:] = saved.unknowns
            self.equations.state.limiter[:] = saved.limiter
            self.done, self.fallbacks = len(saved.history), saved.fallbacks
            self.history[: self.done] = saved.history
            self.scales.speed = saved.speed
            if saved.expands:
                self.scales.expand(self.equations, gradually=False)

    @property
    def units(self) -> Array:
        return np.array([1, 1, 1, 1, self.scales.dynamic, self.scales.dynamic])

    def start(self) -> None:
        self.started = self.done
        ends, self.scales = self.ends, Scales(self.settings)
        self.equations = Equations(self.stencil, self.physics, ends)
        for end, profile, *speeds in zip(ends.inlets, self.profiles, ends.speeds, ends.stirring, strict=True):
            set_inlet(self.equations.state, profile if self.developed else None, end.faces, *speeds)
        guess(self.equations.state, self.equations.pressure, self.profiles[ends.inflow.argmax()], ends)
        if self.fallbacks:  # on poor cells, the guess's pressure is rough enough to set off a divergence
            self.equations.state.pressure[:] = 0.0
        self.fast_gas = self.scales.should_expand(self.equations)

    def restart(self, field: FlowField) -> None:
        """Go on from a like flow, with the settings that it needed."""
        restart(self.equations.state, self.folding.fold(field))
        self.fallbacks, self.started = field.fallbacks, _RESETTLING - _SETTLING
        if len(field.rho):
            self.scales.expand(self.equations, gradually=False)

    def iterate(self) -> Verdict:
        """Go on with the present controls until there is a verdict, or no iteration is left."""
        equations, fineness = self.equations, self.fineness
        scales, ladder = self.scales, GAS_LADDER if self.scales.table or self.fast_gas else LADDER
        tuned = min(fineness, FINEST_FOR_GAS) if ladder is GAS_LADDER else fineness
        controls = ladder[self.fallbacks] if self.fallbacks else ladder[0].finer(tuned)
        settled = self.started + _SETTLING * fineness
        velocity, tolerance = equations.state.velocity[: self.grid.cells], self.settings.tolerance * controls.slack
        monitor = Monitor(velocity, tolerance, controls.spared, self.whole_cells, controls.pace)
        # Extrapolation throws a shock from cell to cell, so the first-order settings begin without it.
        anderson, has_shock = None, controls.kink == FIRST_ORDER and equations.is_supersonic
        flutter = Flutter(equations.state)
        for count in range(1, len(self.history) - self.done + 1):
            if scales.reach < 1:
                settled = self.done + _SETTLING * fineness
            if self.done >= settled:
                controls = controls._replace(settled=True)
            if is_warm := self.done >= self.started + _WARMING:
                scales.advance(equations, controls)
            self.history[self.done] = *equations.iterate(controls), equations.pressure_drop(), equations.wall_shear()
            self.done += 1
            if self.progress:
                self.progress(self.done, self.history[self.done - 1] * self.units)
            if count % WINDOW:
                continue
            verdict = monitor.judge(self.history[: self.done])
            if verdict is not Verdict.DIVERGED and is_warm and scales.should_expand(equations):
                scales.expand(equations, gradually=True)
                return self.iterate()
            if verdict in _ENDS and not scales.met(tolerance):
                verdict = Verdict.GOING
            if verdict is not Verdict.GOING and (verdict is not Verdict.STALLED or self.fallbacks < LAST_FOR_STALLS):
                return verdict
            self.checkpoints.offer(equations.state, self.history[: self.done], self.fallbacks, scales.speed)
            if controls.settled:
                flutter.damp()
            if anderson:
                anderson.mix()
                monitor.note_jump()
            elif self.done >= settled and (verdict is Verdict.STALLED or not has_shock):
                anderson = Anderson(equations.state)
        return Verdict.GOING


def _fallback_notices(fallbacks: int) -> list[Notice]:
    if not fallbacks:
        return []
    scheme = "first-order" if LADDER[fallbacks].kink == FIRST_ORDER else "more strongly limited"
    message = (
        f"The flow stalled or diverged with the fastest settings, and converged with safer ones and {scheme} "
        "convection. That smears jets and eddies, and may lower the peak. The real flow may be unsteady. "
        "Compare with another mesh.refinement, or with a better mesh if you import one."
    )
    return [Notice("solver_fallback", message)]


def solve_flow(
    grid: Grid,
    settings: FlowSettings,
    progress: Progress | None = None,
    checkpoint: Path | None = None,
    start: FlowField | None = None,
) -> FlowField:
    """Solve the flow, or raise ComputationError. `progress` gets each iteration's number and row of HISTORY.

    `start` is the flow on the same cells before they were moved.
    """
    checkpoints = Checkpoints(checkpoint, grid.mesh_hash, settings)
    with np.errstate(all="ignore"):  # divergence is the monitor's to report
        solve = _Solve(grid, settings, progress, checkpoints)
        del grid
        if start:
            solve.restart(start)
        while (verdict := solve.iterate()) not in _ENDS:
            if verdict is Verdict.GOING:
                raise ComputationError(
                    f"The flow did not converge in {solve.done} iterations, so there is no result. Raise "
                    "flow.max_iterations; if the residuals no longer fall, the flow may have no steady state."
                )
            if solve.fallbacks == len(LADDER) - 1:
                checkpoints.discard()
                raise ComputationError(
                    "The flow diverged, even with the safest settings, so there is no result. "
                    "Try another mesh.refinement, or a better mesh if you import one."
                )
            solve.fallbacks += 1
            if verdict is Verdict.DIVERGED:
                solve.start()
    solve.equations.finish()
    checkpoints.discard()
    field = flow_field(
        solve.grid,
        solve.scales,
        solve.equations,
        solve.ends,
        solve.history[: solve.done] * solve.units,
        _fallback_notices(solve.fallbacks) + [_MISSED] * (verdict is Verdict.TREMBLES),
    )
    return replace(solve.folding.unfold(field), fallbacks=solve.fallbacks)
