"""What the dimensionless flow stands for, where the outlet's pressure sets the rate or a gas expands.

The dimensionless inflow never changes. With both pressures given, its unit of speed is chosen so that the pressure drop
is the right one. With the rate given, the outlet's pressure is chosen so that the inlet's is.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from erosion_cfd.constants import COMPRESSIBLE_ABOVE, EXPANDS_ABOVE
from erosion_cfd.flow.controls import Controls
from erosion_cfd.flow.equations import Equations
from erosion_cfd.flow.field import FlowSettings
from erosion_cfd.flow.gas import update_states
from erosion_cfd.problems import InputError

if TYPE_CHECKING:
    from erosion_cfd.case.gas_table import GasTable

LOWEST_OUTLET = 0.2
"""Of the inlet's pressure. A given rate that needs a lower one is more than can pass."""
RAMP = 40
"""Iterations in which the density is let go."""
_SURGE = 30.0
"""A lower outlet pressure thins the gas in the whole pipe, and speeding it up takes a passing drop that would lower the
pressure further. So the faster the inflow, the more slowly the outlet follows."""
_LEAST_DROP, _PATIENCE = 1e-3, 30


class Scales:
    def __init__(self, settings: FlowSettings) -> None:
        self.settings, self.speed = settings, settings.velocity
        self.table: GasTable | None = None
        self.outlet = settings.gas.pressure if settings.gas else 0.0
        """Absolute."""
        self.mismatch = 0.0
        """The share by which the drop is not yet the wanted one."""
        self.reach = 1.0
        """The share of the drop, or of the dynamic pressure, that acts on the density."""
        self._regaining = 0

    @property
    def dynamic(self) -> float:
        return self.settings.density * self.speed**2

    @property
    def solved(self) -> FlowSettings:
        return replace(self.settings, velocity=self.speed)

    def met(self, tolerance: float) -> bool:
        return self.reach == 1 and not self._regaining and abs(self.mismatch) < 2 * tolerance

    def should_expand(self, equations: Equations) -> bool:
        gas = self.settings.gas
        if gas is None or self.table:
            return False
        state, void = equations.state, gas.stream_density * gas.mass_share / gas.density
        velocity, stiffness = state.velocity[: state.stencil.cells], gas.pressure / void
        fastest = np.einsum("ij,ij->i", velocity, velocity).max() * self.dynamic
        return bool(
            fastest > COMPRESSIBLE_ABOVE**2 * gas.heat_ratio * stiffness
            or self.dynamic * equations.pressure_drop() > EXPANDS_ABOVE * stiffness
        )

    def expand(self, equations: Equations, gradually: bool) -> None:
        from erosion_cfd.case.gas_table import gas_table  # loads CoolProp

        assert self.settings.gas
        self.table, self.reach = gas_table(self.settings.gas), 0.0 if gradually else 1.0
        equations.let_expand()
        if not gradually:
            self._follow(equations, 1.0)

    def advance(self, equations: Equations, controls: Controls) -> None:
        """Call before each iteration."""
        if self.table or self.settings.pressure_drop:
            self.reach = min(self.reach + 1 / RAMP, 1.0)
            self._follow(equations, controls.scale_relaxation)

    def _follow(self, equations: Equations, relaxation: float) -> None:
        settings, state, gas = self.settings, equations.state, self.settings.gas
        drop, wanted = equations.pressure_drop(), settings.pressure_drop
        if wanted:
            self._regaining = self._regaining + 1 if drop < _LEAST_DROP else 0
            if self._regaining > _PATIENCE:
                raise InputError(
                    "flow.outlet_pressure: this shape regains more pressure than it loses, so a drop does not set its "
                    "flow. Give flow.velocity or flow.rate instead."
                )
            self.mismatch = math.log(wanted / (self.dynamic * drop)) if _LEAST_DROP <= drop < math.inf else 0.0
            # A choked flow's rate follows the inlet's whole pressure, and not the drop alone.
            gain = min(2 * self.reach * wanted / gas.pressure, 1.0) if self.table and gas else 1.0
            self.speed *= math.exp(min(max(relaxation * max(gain, 0.1) * self.mismatch / 2, -0.2), 0.2))
            equations.wall.viscosity = settings.viscosity / (settings.density * self.speed * settings.bore)
        if not (self.table and gas):
            return
        needed = gas.pressure - self.reach * (wanted or self.dynamic * drop)
        if not wanted:
            needed = max(needed, LOWEST_OUTLET * gas.pressure)
            self.mismatch = (needed - self.outlet) / (self.dynamic * max(abs(drop), 0.05))
            needed = self.outlet + relaxation / (1 + _SURGE * self.dynamic / gas.pressure) * (needed - self.outlet)
        self.outlet, speed = needed, self.speed * math.sqrt(self.reach)
        update_states(
            *self.table, self.outlet, settings.density, speed,
            state.flow, state.density, state.gas,
        )  # fmt: skip
        equations.follow_gas()
