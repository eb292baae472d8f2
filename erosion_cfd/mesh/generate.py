"""From mesh settings to a grid and its .msh file. The meshers of tetrahedra load only when they are needed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from erosion_cfd.case.forms import Revolved, Solid, Swept
from erosion_cfd.case.geometry_file import FromFile
from erosion_cfd.mesh import revolved, swept
from erosion_cfd.mesh.cells import Cells
from erosion_cfd.mesh.connectivity import build_grid
from erosion_cfd.mesh.estimate import fitting_cells
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.layout import Layout
from erosion_cfd.mesh.msh import write_msh
from erosion_cfd.mesh.quality import measure
from erosion_cfd.mesh.sizing import MeshSettings, planned, sizing_notices
from erosion_cfd.mesh.summary import MeshSummary

Built = tuple[Cells, Layout]


def _solid(settings: MeshSettings[Solid]) -> Built:
    from erosion_cfd.mesh import solids, unstructured
    from erosion_cfd.mesh.extension import extend

    rough = unstructured.draft(partial(solids.triangulate, settings), settings.bore)
    triangulate = partial(solids.triangulate_finely, settings)
    return extend(unstructured.build(settings, triangulate, rough), settings), solids.layout(settings)


def _from_file(settings: MeshSettings[FromFile]) -> Built:
    from erosion_cfd.mesh import unstructured
    from erosion_cfd.mesh.extension import extend
    from erosion_cfd.mesh.survey import survey

    found = survey(settings.form.file)
    cells = found.named_cells() if settings.is_given else unstructured.build(settings, found.triangulate, found.draft)
    return extend(cells, settings), found.layout()


_BUILDERS: dict[str, Callable[[Any], Built]] = {
    Swept.mesher: swept.build,
    Revolved.mesher: revolved.build,
    Solid.mesher: _solid,
    FromFile.mesher: _from_file,
}


def make_mesh(settings: MeshSettings, msh_path: Path | None = None) -> Grid:
    """Mesh the shape, and write the mesh to `msh_path` if one is given."""
    fitting_cells(settings)
    cells, layout = _BUILDERS[settings.form.mesher](settings)
    grid = build_grid(cells)
    if settings.edge_radius and isinstance(settings.form, Revolved):
        grid = revolved.rounded(settings, grid)
    quality, notices = measure(grid)
    if settings.file:
        from erosion_cfd.mesh.survey import survey

        notices = survey(settings.file).notices + notices
    layout = {"kind": settings.kind, "bore": settings.bore, **layout}
    summary: MeshSummary = {**planned(settings), "wall_regions": grid.regions, **quality}
    grid = replace(grid, layout=layout, summary=summary, notices=sizing_notices(settings) + notices)
    if msh_path:
        write_msh(grid, Path(msh_path))
    return grid
