"""Vectors as tuples, which compiled code keeps in registers. Their components are numbers, or lanes of them."""

from typing import Any

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.jit import inline

Vector = tuple[float, float, float]


@inline
def get(array: Array) -> Vector:
    return np.float64(array[0]), np.float64(array[1]), np.float64(array[2])


@inline
def row(table: Array, index: int, column: int) -> Vector:
    """Three adjacent numbers of a table."""
    return np.float64(table[index, column]), np.float64(table[index, column + 1]), np.float64(table[index, column + 2])


@inline
def put(array: Array, a: Vector) -> None:
    array[0], array[1], array[2] = a


@inline
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def size(a: Vector) -> float:
    return np.sqrt(dot(a, a))


@inline
def times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inline
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor b"""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inline
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def between(a: Vector, b: Vector, share: float) -> Vector:
    return plus(a, share, minus(b, a))


@inline
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def unit(a: Vector) -> Vector:
    """The direction of a vector, or zero."""
    return times(1.0 / (size(a) + 1e-30), a)


@inline
def across(a: Vector, normal: Vector) -> Vector:
    """The part of a vector that is square to a unit vector."""
    return plus(a, -dot(a, normal), normal)


@inline
def pick(mask: Any, a: Vector, b: Vector) -> Any:
    """In each lane, `a` where the mask holds and else `b`."""
    return np.where(mask, a[0], b[0]), np.where(mask, a[1], b[1]), np.where(mask, a[2], b[2])
