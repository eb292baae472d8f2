"""What a user's CAD or mesh file holds: its ends, its wall regions and its narrowest passage."""

from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.case.forms import GeometryFile, disc
from erosion_cfd.mesh.cad import read_cad
from erosion_cfd.mesh.cells import INLET, OUTLET, WALL, Cells, place
from erosion_cfd.mesh.foreign import read_mesh
from erosion_cfd.mesh.layout import Layout
from erosion_cfd.mesh.openings import Faces
from erosion_cfd.mesh.surface import Surface, connected
from erosion_cfd.mesh.triangulate import Sizes
from erosion_cfd.mesh.unstructured import Draft, draft
from erosion_cfd.problems import InputError

_BORES = (1e-3, 5.0)
"""An inlet outside this range, in metres, is taken for a wrong unit."""


class FileSurvey:
    """Reads the file and checks it. Raises InputError for any fault that shows without meshing."""

    def __init__(self, file: GeometryFile) -> None:
        path, is_cad = Path(file.path), not file.is_mesh
        self.mesh = None if is_cad else read_mesh(path, file.scale or 1.0)
        if self.mesh:
            surface = self.mesh.surface
            _refuse_pieces(surface, self.mesh.nodes)
        else:
            surface, self._triangulate = read_cad(path, file.scale)
        faces = Faces(surface)
        faces.refuse_solid_wall([])
        _refuse_wrong_unit(faces.bore[faces.is_flat].min(initial=np.inf), faces.bore.max(), "its faces are")
        inlet = faces.choose("inlet", file.inlet, prefer_flat=True)
        outlet = faces.choose("outlet", file.outlet, prefer_flat=True)
        if set(inlet) & set(outlet):
            raise faces.refusal("outlet", "is the same face as the inlet")
        if is_cad:
            faces.refuse_solid_wall([inlet, outlet])
        self.inlet, self.outlet = faces.end("inlet", inlet, is_cad), faces.end("outlet", outlet, is_cad)
        _refuse_wrong_unit(self.inlet.bore, self.inlet.bore, "the inlet is")

        self.candidates = faces.candidates()
        self.cells = len(self.mesh.nodes) if self.mesh else None
        self.wall_area = float(surface.sizes[~np.isin(surface.face, inlet + outlet)].sum())
        chosen = {name: faces.choose(f"regions.{name}", items, False) for name, items in file.regions}
        region_of = dict.fromkeys(faces.numbers.tolist(), "body")
        for name, numbers in (*surface.groups.items(), *chosen.items()):
            region_of |= dict.fromkeys(numbers, name)
        walls = {number: name for number, name in region_of.items() if number not in inlet + outlet}
        self.regions = ["body", *sorted(set(walls.values()) - {"body"})]
        """The first is also that of any added straights, and may otherwise be empty."""
        self._numbers = faces.numbers
        patch = {number: WALL + self.regions.index(name) for number, name in walls.items()}
        patch |= dict.fromkeys(inlet, INLET) | dict.fromkeys(outlet, OUTLET)
        self._patch = np.array([patch[number] for number in faces.numbers])

    def _patched(self, surface: Surface) -> Surface:
        return surface._replace(face=self._patch[np.searchsorted(self._numbers, surface.face)])

    def triangulate(self, sizes: Sizes) -> Surface:
        """The CAD model's surface, with patch numbers for face numbers."""
        return self._patched(self._triangulate(sizes))

    def named_cells(self) -> Cells:
        """The imported mesh."""
        assert self.mesh
        patch = self._patched(self.mesh.surface).face[: len(self.mesh.boundary)]
        return Cells(self.mesh.surface.points, self.mesh.nodes, self.mesh.boundary, patch, tuple(self.regions))

    @cached_property
    def draft(self) -> Draft:
        return draft(self.triangulate, self.inlet.bore)

    @property
    def throat_area(self) -> float:
        inlet, outlet = (disc(end.bore) for end in (self.inlet, self.outlet))
        # The draft is too rough to tell a slight narrowing from none.
        inside = inlet * self.draft.throat if not self.mesh and self.draft.throat < 0.85 else inlet
        return min(inlet, outlet, inside)

    def layout(self) -> Layout:
        """The component lies between the two straights, unless the shape is all one straight."""
        start, end = (side.centre + side.straight * side.inward for side in (self.inlet, self.outlet))
        if (
            self.inlet.inward @ self.outlet.inward < -0.999
            and np.linalg.norm(start - self.outlet.centre) < 0.1 * self.inlet.bore
        ):
            return {}
        return {
            "component": {
                "start": {"point": start.tolist(), "direction": self.inlet.inward.tolist()},
                "end": {"point": end.tolist(), "direction": (-self.outlet.inward).tolist()},
            }
        }


def survey(file: GeometryFile) -> FileSurvey:
    """Survey a file, once for as long as it is unchanged."""
    try:
        status = Path(file.path).stat()
    except OSError as error:
        raise InputError(f"geometry.file: {file.path} cannot be read ({error.strerror}). Check the path.") from None
    return _survey(file, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=4)
def _survey(file: GeometryFile, *_version: int) -> FileSurvey:
    return FileSurvey(file)


def _refuse_pieces(surface: Surface, nodes: Array) -> None:
    real = nodes >= 0
    piece = connected(np.broadcast_to(nodes[:, :1], nodes.shape)[real], nodes[real], len(surface.points))
    if piece.max():
        raise InputError(
            f"geometry.file: the mesh is in {piece.max() + 1} separate pieces, one of them round "
            f"{place(surface.points[piece == np.bincount(piece).argmin()].mean(axis=0))}. "
            "Merge the nodes where they touch, or delete those that are not fluid."
        )


def _refuse_wrong_unit(smallest: float, largest: float, subject: str) -> None:
    """Refuse bores that are all too large or all too small for a pipe."""
    if _BORES[1] < smallest < np.inf or largest < _BORES[0]:
        size, likely = (largest, "m") if largest < _BORES[0] else (smallest, "mm")
        raise InputError(
            f"geometry.unit: {subject} {size:.4g} m across, which suggests the wrong unit (bores from 1 mm to 5 m are "
            f"accepted). Set the unit of the file's numbers, such as unit: {likely}."
        )
