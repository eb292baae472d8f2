"""The wetted wall as the pictures take it: faces with their regions, and the maps that colour them."""

from typing import NamedTuple, Self

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap

from erosion_cfd.arrays import Array
from erosion_cfd.constants import MM_PER_YEAR
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.output import units

BARE = "#dfe4ea"
WEAR = LinearSegmentedColormap.from_list("wear", [BARE, "#f7dc7a", "#f29a3f", "#d8432b", "#6d0f24"], N=12)
"""In bands, from bare steel where nothing wears."""

_LEAST_WEAR = 0.02
"""Of a region's peak. Where less wears, so few grains strike that their speed and angle mean little."""
_KEPT_FINE = 0.2
"""The share of a coarsened wall's faces that stay as they are, round the peaks."""


class Map(NamedTuple):
    name: str
    unit: str
    values: Array
    """Per wall face, in `unit`; NaN where there is none."""
    tops: Array
    """The end of each region's colour scale."""
    colours: Colormap

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


def wall_maps(grid: Grid, loss: WallLoss, corrosion: Array | None) -> list[Map]:
    """The loss that the life rests on comes first, and the impacts' speed and angle last."""

    def tops(values: Array) -> Array:
        found = np.zeros(len(grid.regions))
        np.fmax.at(found, grid.wall_region, values)
        return found

    def made(name: str, unit: str, values: Array, colours: Colormap = WEAR) -> Map:
        shown = units.convert(values, unit)
        return Map(name, units.name(unit), shown, tops(shown), colours)

    # With no sand the rate is zero everywhere, but the loss per kg still shows where sand would wear.
    eroded = ("mm/year", loss.rate / MM_PER_YEAR) if loss.rate.any() else ("mm/kg", 1e3 * loss.per_kg)
    maps = [made("Erosion", *eroded)]
    if corrosion is not None:
        maps.insert(0, made("Erosion + corrosion", "mm/year", (loss.rate + corrosion) / MM_PER_YEAR))
    struck = np.where(loss.per_kg > _LEAST_WEAR * tops(loss.per_kg)[grid.wall_region], 1.0, np.nan)
    speed = made("Impact speed", "m/s", struck * loss.impact_speed, colormaps["viridis"].resampled(12))
    angle = made("Impact angle", "°", struck * np.degrees(loss.impact_angle), colormaps["plasma"].resampled(12))
    return [*maps, speed, angle]


class WallSurface(NamedTuple):
    points: Array
    quads: Array
    """(faces, 4); a triangle repeats a corner."""
    region: Array
    source: Array
    """For each face, the wall face of the grid whose values it shows."""

    @classmethod
    def of(cls, grid: Grid, shown: Array) -> Self:
        """The marked wall faces."""
        nodes = grid.face_nodes[grid.wall]
        quads = np.where(nodes < 0, nodes[:, [2]], nodes)
        return cls(grid.points, quads, grid.wall_region, np.arange(len(quads))).only(shown)

    def only(self, faces: Array) -> Self:
        """Regions share no points, so that no colour runs from one scale into another."""
        quads, region = self.quads[faces], self.region[faces]
        used, corners = np.unique(quads + len(self.points) * region[:, None].astype(np.int64), return_inverse=True)
        return type(self)(self.points[used % len(self.points)], corners.reshape(-1, 4), region, self.source[faces])

    @property
    def centres(self) -> Array:
        return self.points[self.quads].mean(axis=1)

    @property
    def triangles(self) -> Array:
        """Two for each face, one after the other."""
        return self.quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

    def shares(self, shown: Map) -> Array:
        """Each face's value as a share of its region's scale."""
        return shown.values[self.source] / np.where(shown.tops > 0, shown.tops, 1.0)[self.region]

    def at_points(self, values: Array) -> Array:
        """The highest value of the faces round each point. Their mean would draw a sharp peak too pale."""
        highest = np.zeros(len(self.points))
        np.fmax.at(highest, self.quads.ravel(), np.repeat(values, 4))
        return highest

    def coarsened(self, wear: Map, most: int) -> Self:
        """With at most so many faces and points. Each face shows the worst of those that it stands for."""
        if max(len(self.quads), len(self.points)) <= most:
            return self
        from scipy.spatial import KDTree

        shares, fine = self.shares(wear), np.zeros(len(self.points), bool)
        regions = np.unique(self.region)
        for faces in (np.flatnonzero(self.region == region) for region in regions):
            worst = np.argsort(-shares[faces])[: max(int(_KEPT_FINE * most / len(regions) / 2), 1)]
            fine[self.quads[faces[worst]]] = True
        corners = self.points[self.quads]
        area = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), axis=1).sum() / 2
        coarse, spacing = self, np.sqrt(area / most)
        while max(len(coarse.quads), len(coarse.points)) > most:
            coarse, spacing = self._merged(spacing, fine), 1.15 * spacing
        source = coarse.source.copy()
        for region in regions:
            old, new = np.flatnonzero(self.region == region), np.flatnonzero(coarse.region == region)
            old = old[np.argsort(-shares[old])]
            taken, first = np.unique(KDTree(coarse.centres[new]).query(self.centres[old])[1], return_index=True)
            source[new[taken]] = self.source[old[first]]
        return coarse._replace(source=source)

    def _merged(self, spacing: float, fine: Array) -> Self:
        """The points in each box of a lattice become one, but for the `fine` ones."""
        boxes = ((self.points - self.points.min(axis=0)) / spacing).astype(np.int64)
        keys = np.where(fine, -1 - np.arange(len(fine)), np.ravel_multi_index(tuple(boxes.T), boxes.max(axis=0) + 1))
        _, merged, counts = np.unique(keys, return_inverse=True, return_counts=True)
        points = np.column_stack([np.bincount(merged, part) / counts for part in self.points.T])
        quads = merged[self.quads]
        return self._replace(points=points, quads=quads).only((np.diff(np.sort(quads)) > 0).sum(axis=1) >= 2)
