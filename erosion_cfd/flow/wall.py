"""Scalable wall functions for smooth and sand-rough walls (Launder and Spalding; Cebeci and Bradshaw)."""

import math

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import C_MU, KAPPA
from erosion_cfd.flow.state import FlowState
from erosion_cfd.flow.stencil import AREA, SPAN, Stencil
from erosion_cfd.jit import inline, kernel, prange
from erosion_cfd.vectors import dot, row

SMOOTH = math.log(9.8) / KAPPA
"""The constant of the smooth wall's log law."""
SUBLAYER = 11.53
"""The y+ at which that law meets u+ = y+."""

DRAG, PRODUCTION, DISSIPATION = 0, 1, 2


@inline
def log_law(y_plus: float, roughness_plus: float) -> float:
    """u+ above a wall of this sand-grain roughness."""
    shift = 0.0
    if roughness_plus > 2.25:
        size = math.log(roughness_plus)
        shift = max(SMOOTH - 8.5 + size / KAPPA, 0.0)
        if roughness_plus < 90.0:
            shift *= math.sin(0.4258 * (size - 0.811))
    return math.log(y_plus) / KAPPA + SMOOTH - shift


@kernel
def _apply(
    cells: Array, start: Array, faces: Array, first_wall: int, geometry: Array, velocity: Array, turbulence: Array,
    fluid: Array, at_inlet: float, roughness: float, laminar: bool, shear: Array, terms: Array,
) -> None:  # fmt: skip
    for i in prange(len(cells)):
        c, density, viscosity = cells[i], fluid[i, 0], at_inlet * fluid[i, 1]
        u, scale = row(velocity, c, 0), C_MU**0.25 * math.sqrt(turbulence[c, 0])
        drag = production = dissipation = total = 0.0
        for j in range(start[i], start[i + 1]):
            f = faces[j]
            normal, span = row(geometry, f, AREA), row(geometry, f, SPAN)
            area, height = math.sqrt(dot(normal, normal)), math.sqrt(dot(span, span))
            speed = math.sqrt(max(dot(u, u) - (dot(u, normal) / area) ** 2, 0.0))
            if laminar:
                friction = viscosity / height
            else:
                # A cell within the sublayer or the roughness is treated as lying at their edge.
                height = max(height, SUBLAYER * viscosity / scale, 0.5 * roughness)
                friction = scale / log_law(height * scale / viscosity, roughness * scale / viscosity)
            shear[f - first_wall] = density * friction * speed
            drag += density * friction * area
            production += area * friction * speed * scale / (KAPPA * height)
            dissipation += area * scale**3 / (KAPPA * height)
            total += area
        terms[c, DRAG], terms[c, PRODUCTION], terms[c, DISSIPATION] = drag, production / total, dissipation / total


class WallFunctions:
    """What the wall does to the cells beside it."""

    def __init__(self, stencil: Stencil, viscosity: float, roughness: float, laminar: bool) -> None:
        owners = stencil.owner[stencil.wall]
        self._faces = np.argsort(owners, kind="stable") + stencil.first_wall
        self._cells, counts = np.unique(owners, return_counts=True)
        self._start = np.concatenate([[0], np.cumsum(counts)])
        self.viscosity, self._model = viscosity, (roughness, laminar)
        self._fluid = np.ones((len(self._cells), 2))
        """The density and the kinematic viscosity, over the inlet's."""
        self.area = np.linalg.norm(stencil.area(stencil.wall), axis=1)
        self.height = self.area / stencil.conductance[stencil.wall]
        self.shear = np.zeros(len(owners))
        self.terms = np.zeros((stencil.cells, 3), np.float32)
        """Per cell, zero away from the wall: force per velocity, and production and dissipation of k."""

    def follow(self, density: Array, viscosity: Array) -> None:
        self._fluid[:, 0] = density[self._cells]
        self._fluid[:, 1] = viscosity[self._cells] / self._fluid[:, 0]

    def update(self, state: FlowState) -> None:
        s = state.stencil
        _apply(
            self._cells, self._start, self._faces, s.first_wall, s.geometry, state.flow, state.turbulence,
            self._fluid, self.viscosity, *self._model, self.shear, self.terms,
        )  # fmt: skip
