"""Triangles to pixels with a depth buffer, in numpy, so that no picture needs OpenGL."""

from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array


class Raster(NamedTuple):
    """One entry for each pixel that shows something."""

    pixel: Array
    """Counted along the rows, from the lowest."""
    triangle: Array
    weights: Array
    """(pixels, 3), of the triangle's corners."""
    depth: Array


def _spans(low: Array, high: Array, size: int) -> tuple[Array, Array]:
    """Every whole number from 0 to size - 1 in each interval, with the interval's index."""
    first, last = np.ceil(low.clip(0, size) - 1e-6).astype(int), np.floor(high.clip(-1, size - 1) + 1e-6).astype(int)
    counts = (last - first + 1).clip(0)
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) + (first - np.cumsum(counts) + counts)[index]


def rasterise(corners: Array, width: int, height: int, cut: float = np.inf) -> Raster:
    """Triangles, shape (n, 3, 3), in pixels, as seen from +z. All that is nearer than z = `cut` is left out."""
    x, y, z = corners.transpose(2, 0, 1)
    (x1, x2), (y1, y2) = ((np.roll(part, -1, axis=1), np.roll(part, -2, axis=1)) for part in (x, y))
    area = (x1 * y2 - x2 * y1).sum(axis=1)
    seen = np.flatnonzero(np.abs(area) > 1e-6)
    # A corner's weight is a x + b y + c, and a pixel lies in the triangle where none of the three is negative.
    a, b, c = (part[seen] / area[seen, None] for part in (y1 - y2, x2 - x1, x1 * y2 - x2 * y1))
    owner, row = _spans(y[seen].min(axis=1), y[seen].max(axis=1), height)
    slope, start = a[owner], b[owner] * row[:, None] + c[owner]
    sloping = np.abs(slope) > 1e-12
    edge = -start / np.where(sloping, slope, 1.0)
    left = np.where(sloping & (slope > 0), edge, -np.inf).max(axis=1)
    span, column = _spans(left, np.where(sloping & (slope < 0), edge, np.inf).min(axis=1), width)
    heights = z[seen[owner]]
    depth = np.einsum("ij,ij->i", start, heights)[span] + np.einsum("ij,ij->i", slope, heights)[span] * column
    pixel = row[span] * width + column
    front, shown = np.full(width * height, -np.inf), np.full(width * height, -1)
    np.maximum.at(front, pixel, np.where(depth <= cut, depth, -np.inf))
    nearest = np.flatnonzero(depth == front[pixel])
    np.maximum.at(shown, pixel[nearest], nearest)  # one of those that are equally near
    nearest = shown[shown >= 0]
    span = span[nearest]
    weights = start.take(span, axis=0) + slope.take(span, axis=0) * column[nearest, None]
    return Raster(pixel[nearest], seen[owner[span]], weights, depth[nearest])
