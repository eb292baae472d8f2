"""The mesh's share of the peak's error: an estimate, or Roache's grid convergence index from three refinements."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from erosion_cfd.case.forms import BendPiece, Solid, Swept, disc
from erosion_cfd.case.model import Case
from erosion_cfd.case.stream import stream_of
from erosion_cfd.erosion.summary import MeshStudy
from erosion_cfd.erosion.wear import WallLoss
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.rounding import has_jutting_edge
from erosion_cfd.mesh.settings import inlet_bore
from erosion_cfd.problems import InputError, Notice

RATIO = 1.4
_SAFETY, _SAFETY_WITHOUT_ORDER = 1.25, 3.0
_ORDERS = (0.5, 2.0)
"""No more than the schemes' own order is believed."""
_LARGE = 0.25


class MeshError(NamedTuple):
    """As shares of the peak."""

    size: float
    bias: float = 0.0
    """By how much the peak tends to be too low."""


NO_MESH_ERROR = MeshError(0.0)
# At refinement 1, from the table in docs/validation/geometries.md. They fall in proportion to the cells' size.
_HEXAHEDRA, _TETRAHEDRA = MeshError(0.08), MeshError(0.12)
_SEPARATING, _JETTING, _CHOKED = MeshError(0.5, 0.3), MeshError(2.0, 2.0), MeshError(0.15)
_ROPED = MeshError(0.2, 0.2)
"""In a gas, one bend gathers the sand into a narrow rope, and the next is struck by that."""
_THROTTLED = 0.6
"""A throat of this share of the inlet's area, or less, makes jets."""
_INLET_FACES = 480
"""Of a mesh at refinement 1."""
_TOLERATED = 0.15


def estimated_error(case: Case, grid: Grid, choked: bool = False) -> tuple[MeshError, list[Notice]]:
    """What like meshes have shown. Tetrahedra smear the eddy behind an edge, and so lower the peak there."""
    shape, given = case.geometry, case.geometry.brings_mesh
    faces = grid.inlet_faces / len(shape.inlets)
    refinement = min(math.sqrt(faces / _INLET_FACES), 1.0) if given else case.mesh.refinement
    bends = sum(isinstance(piece, BendPiece) for piece in shape.form.pieces) if isinstance(shape.form, Swept) else 0
    usual = _ROPED if bends > 1 and stream_of(case, inlet_bore(case)).fluid.is_gas else _HEXAHEDRA
    if "tetrahedra" in grid.summary["cell_types"]:
        usual = _SEPARATING if isinstance(shape.form, Solid) or has_jutting_edge(grid) else _TETRAHEDRA
        is_cage = isinstance(shape.form, Solid) and shape.may_be_valve
        usual = _JETTING if is_cage or shape.throat_area < _THROTTLED * disc(shape.inlet_bore) else usual
    error = MeshError(*(share / refinement for share in (max(usual, _CHOKED) if choked else usual)))
    if error.size <= _TOLERATED:
        return error, []
    moved = "raised" if error.bias == error.size else "moved"
    remedy = "Import a finer mesh." if given else "Raise mesh.refinement, or measure it with mesh.study: true."
    message = (
        f"The peak depends on the mesh. On like shapes, a finer one {moved} it by about "
        f"{100 * error.size:.0f} %, which the life's likely range allows for. {remedy}"
    )
    return error, [Notice("mesh_dependent", message)]


def study_refinements(case: Case) -> list[float]:
    """The values of `mesh.refinement` that the study needs beside the case's own."""
    if case.mesh.study and case.geometry.brings_mesh:
        raise InputError("mesh.study: an imported mesh cannot be refined. Remove the key, or import the CAD file.")
    own = case.mesh.refinement
    return [round(own / RATIO, 4), round(own * RATIO, 4)] if case.mesh.study else []


def mesh_study(runs: Sequence[tuple[int, WallLoss]]) -> tuple[MeshStudy, list[Notice]]:
    """Compare three runs, given as cell count and wall loss. The index is for the first, as a share of its peak."""
    own = runs[0][1].summary["peak_mm_per_kg"]
    ordered = sorted(runs, key=lambda run: run[0])
    cells = [count for count, _ in ordered]
    peaks = [loss.summary["peak_mm_per_kg"] for _, loss in ordered]
    errors = [loss.summary["peak_relative_error"] for _, loss in ordered]
    study = MeshStudy(
        cells=cells,
        peak_mm_per_kg=peaks,
        peak_relative_error=errors,
        order=None,
        extrapolated_mm_per_kg=None,
        gci=None,
        converging=False,
    )
    if len(set(cells)) < 3 or not all(peaks):
        message = "The mesh study needs three different meshes that all wear, so it gives no mesh error."
        message += " Raise mesh.refinement or tracking.particles."
        return study, [Notice("mesh_study_failed", message)]

    noise = [peak * (error or 0.0) for peak, error in zip(peaks, errors, strict=True)]
    first, second = peaks[1] - peaks[0], peaks[2] - peaks[1]
    settled = abs(second) < 2 * math.hypot(noise[1], noise[2])
    clear = abs(first) > 2 * math.hypot(noise[0], noise[1])
    coarse, fine = (cells[1] / cells[0]) ** (1 / 3), (cells[2] / cells[1]) ** (1 / 3)
    order = observed_order(first / second, coarse, fine) if clear and first * second > 0 else None
    if order is None:
        index = _SAFETY_WITHOUT_ORDER * (max(peaks) - min(peaks)) / 2 / own
    else:
        limit = peaks[2] + second / (fine**order - 1)
        index = _SAFETY * abs(limit - own) / own
        study |= {"order": order, "extrapolated_mm_per_kg": limit}
    study |= {"gci": index, "converging": order is not None or settled}
    if study["converging"] and index <= _LARGE:
        return study, []
    listed = ", ".join(f"{peak:.3g}" for peak in peaks)
    message = (
        f"The peak depends on the mesh: {listed} mm/kg from coarse to fine, an uncertainty of {100 * index:.0f} %. "
        "Raise mesh.refinement."
    )
    return study, [Notice("mesh_dependent", message)]


def observed_order(shrinking: float, coarse: float, fine: float) -> float | None:
    """The order at which the first change is `shrinking` times the second, or None if they shrink too slowly.

    `coarse` and `fine` are the ratios of the spacings.
    """

    def expected(order: float) -> float:
        return fine**order * (coarse**order - 1) / (fine**order - 1)

    low, high = _ORDERS
    if shrinking < expected(low):
        return None
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if expected(middle) < shrinking else (low, middle)
    return high
