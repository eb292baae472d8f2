"""A generated CAD solid, with stubs of its inlet and outlet, as a surface."""

import numpy as np

from erosion_cfd.case.forms import Solid
from erosion_cfd.mesh.cells import INLET, OUTLET, WALL
from erosion_cfd.mesh.layout import Layout
from erosion_cfd.mesh.session import session
from erosion_cfd.mesh.sizing import MeshSettings
from erosion_cfd.mesh.surface import Surface
from erosion_cfd.mesh.triangulate import Sizes, mesh_model


def triangulate(settings: MeshSettings[Solid], sizes: Sizes) -> Surface:
    """The solid's surface, with patch numbers for face numbers."""
    solid, bore, straights = settings.form, settings.bore, settings.straights
    inlet = solid.start - (straights.upstream - straights.added[0]) / bore
    outlet = solid.end + (straights.downstream - straights.added[1]) / bore
    with session() as gmsh:
        solid.draw(gmsh.model.occ, inlet, outlet)
        gmsh.model.occ.synchronize()
        surface = mesh_model(gmsh, sizes, bore)
    centre = surface.centres / bore
    ends = [centre[:, 0] < inlet + 1e-6, centre[:, 1] > outlet - 1e-6]
    return surface._replace(face=np.select(ends, [INLET, OUTLET], WALL + solid.regions_at(centre)))


def layout(settings: MeshSettings[Solid]) -> Layout:
    return {
        "component": {
            "start": {"point": [settings.form.start * settings.bore, 0.0, 0.0], "direction": [1.0, 0.0, 0.0]},
            "end": {"point": [0.0, settings.form.end * settings.bore, 0.0], "direction": [0.0, 1.0, 0.0]},
        }
    }
