"""Each grain's own stream of random numbers (SplitMix64), so that no result depends on the threads."""

import numpy as np

from erosion_cfd.jit import inline
from erosion_cfd.particles.structs import NORMAL_POINTS, Struct
from erosion_cfd.vectors import Vector

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_INDEX = np.uint64(NORMAL_POINTS - 1)


@inline
def mix64(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def _bits(grain: Struct) -> np.uint64:
    grain.random += GOLDEN
    return mix64(grain.random)


@inline
def uniform(grain: Struct) -> float:
    """Strictly between 0 and 1."""
    return ((_bits(grain) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def normals(model: Struct, grain: Struct) -> Vector:
    """Three independent standard normal values, looked up with separate bits of one draw."""
    bits = _bits(grain)
    first, second, third = bits & _INDEX, (bits >> np.uint64(20)) & _INDEX, (bits >> np.uint64(40)) & _INDEX
    return np.float64(model.normal[first]), np.float64(model.normal[second]), np.float64(model.normal[third])
