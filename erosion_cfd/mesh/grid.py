"""The finite-volume grid that the solver and the tracker share."""

from dataclasses import dataclass, field
from typing import cast

from erosion_cfd.arrays import Array
from erosion_cfd.mesh.layout import Layout
from erosion_cfd.mesh.summary import MeshSummary
from erosion_cfd.problems import Notice


@dataclass(frozen=True)
class Grid:
    """Cells and faces in metres.

    Cells are numbered in layers from the inlet. Faces come in the order interior, inlet, outlet, wall, and point out
    of their owner, which is the lower-numbered cell. "Per wall face" always means in the order of `faces[grid.wall]`.
    """

    points: Array
    """(points, 3)"""
    cell_nodes: Array
    """(cells, 8) in gmsh's order, padded with -1: 4 make a tetrahedron, 5 a pyramid, 6 a prism, 8 a hexahedron."""
    cell_centre: Array
    volume: Array
    face_nodes: Array
    """(faces, 4), anticlockwise seen from outside the owner; a triangle ends with -1."""
    face_centre: Array
    face_area: Array
    """(faces, 3) area vectors."""
    owner: Array
    """(faces,)"""
    neighbour: Array
    """(interior faces,)"""
    cell_faces: Array
    """(cells, 6), padded with -1."""
    inlet_faces: int
    outlet_faces: int
    wall_region: Array
    """Per wall face, an index into `regions`."""
    regions: list[str]
    mesh_hash: str
    layout: Layout = field(default_factory=lambda: Layout())
    summary: MeshSummary = field(default_factory=lambda: cast(MeshSummary, {}))
    """Empty until `make_mesh` has measured the grid."""
    notices: list[Notice] = field(default_factory=list)

    @property
    def cells(self) -> int:
        return len(self.volume)

    @property
    def interior(self) -> slice:
        return slice(0, len(self.neighbour))

    @property
    def inlet(self) -> slice:
        return slice(self.interior.stop, self.interior.stop + self.inlet_faces)

    @property
    def outlet(self) -> slice:
        return slice(self.inlet.stop, self.inlet.stop + self.outlet_faces)

    @property
    def wall(self) -> slice:
        return slice(self.outlet.stop, len(self.owner))
