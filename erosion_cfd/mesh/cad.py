"""STEP, IGES, BREP and STL files, told apart by their content."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from erosion_cfd.constants import FOOT, INCH
from erosion_cfd.files import read_bytes
from erosion_cfd.mesh.cells import place
from erosion_cfd.mesh.session import private_copy, session
from erosion_cfd.mesh.stl import is_stl, read_stl
from erosion_cfd.mesh.surface import Surface
from erosion_cfd.mesh.triangulate import Sizes, Triangulator, mesh_model, remesh
from erosion_cfd.problems import InputError

LARGEST_FILE = 200_000_000
_MARKS = {
    ".step": rb"\A.{0,200}?ISO-10303-21\s*;",
    ".brep": rb"\A.{0,100}?CASCADE Topology V",
    ".iges": rb"\A[^\r\n]{72}S[ 0]{6}1",
}
_STEP_UNITS = {b"INCH": INCH, b"FOOT": FOOT, b"MILLI": 1e-3, b"CENTI": 1e-2, b"MICRO": 1e-6}
_IGES_UNITS = {b"IN": INCH, b"INCH": INCH, b"FT": FOOT, b"M": 1.0, b"CM": 1e-2, b"UM": 1e-6}


def read_cad(path: Path, scale: float | None) -> tuple[Surface, Triangulator]:
    """A first surface in metres, and the means to make others. `scale` overrides the file's own unit."""
    data = read_bytes(path, LARGEST_FILE)
    suffix = next((suffix for suffix, mark in _MARKS.items() if re.match(mark, data[:1000], re.DOTALL)), None)
    if suffix == ".brep" and not _is_whole_brep(data):
        raise _damaged(suffix)
    if suffix:
        # OpenCASCADE converts STEP and IGES to millimetres from the unit that they state.
        stated = _stated_unit(data, suffix)
        triangulate = partial(_triangulate, path, suffix, 1e-3 * (scale or stated) / stated if stated else scale or 1.0)
        surface = triangulate(None)
        return surface._replace(groups=surface.groups or _step_face_names(data, surface)), triangulate
    if not is_stl(data):
        raise InputError(
            "geometry.file: is not a whole STEP, IGES, BREP or STL file. Export the fluid volume as STEP, or use "
            "kind: mesh for a volume mesh. Scripts, such as gmsh's .geo, are never run."
        )
    surface = read_stl(data, scale or 1.0)
    return surface, partial(remesh, surface)


def _is_whole_brep(data: bytes) -> bool:
    """Each shape ends with a star. OpenCASCADE reads for ever in a file that stops short."""
    shapes = re.search(rb"TShapes\s+(\d{1,9})", data)
    return bool(shapes and data.count(b"*", shapes.end()) == int(shapes[1]) and data.rpartition(b"*")[2].strip())


def _damaged(suffix: str) -> InputError:
    return InputError(
        f"geometry.file: is a damaged {suffix[1:].upper()} file, or has no faces. Export the fluid again."
    )


def _stated_unit(data: bytes, suffix: str) -> Any:
    """In metres; None for BREP, which states none."""
    if suffix == ".step":
        found = re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'(INCH|FOOT)", data, re.IGNORECASE)
        found = found or re.search(rb"SI_UNIT\s*\(\s*(?:\$|\.(\w+)\.)\s*,\s*\.METRE\.", data)
        return _STEP_UNITS.get((found[1] or b"").upper(), 1.0) if found else 1e-3
    if suffix == ".iges":
        header = b"".join(line[:72].strip() for line in data[:20_000].splitlines() if line[72:73] == b"G")
        found = re.search(rb",\s*\d+\s*,\s*\dH(INCH|IN|FT|MM|M|CM|UM)\s*,", header)
        return _IGES_UNITS.get(found[1], 1e-3) if found else 1e-3
    return None


def _triangulate(path: Path, suffix: str, scale: float, sizes: Sizes | None) -> Surface:
    with session() as gmsh:
        _load(gmsh, path, suffix, scale)
        extent = float(np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).max())
        surface = mesh_model(gmsh, sizes or Sizes(scale * extent / 30, 16), scale)
        groups: dict[str, list[int]] = {}
        areas = {}
        for _, tag in gmsh.model.getEntities(2):
            groups.setdefault(gmsh.model.getEntityName(2, tag).rpartition("/")[2].strip(), []).append(tag)
            areas[tag] = scale**2 * gmsh.model.occ.getMass(2, tag) if sizes is None else 0.0
    named = {name: tags for name, tags in groups.items() if _is_given(name) and len(tags) < len(areas)}
    return surface._replace(groups=named, true_areas=areas if sizes is None else None)


def _step_face_names(data: bytes, surface: Surface) -> dict[str, list[int]]:
    """gmsh drops the names of a STEP file's faces, but numbers the faces of a lone shell in the file's order."""
    shells = re.findall(rb"=\s*CLOSED_SHELL\s*\(\s*'[^']*'\s*,\s*\(([^)]*)\)", data)
    names = dict(re.findall(rb"#(\d+)\s*=\s*ADVANCED_FACE\s*\(\s*'([^']*)'", data))
    listed, numbers = re.findall(rb"\d+", shells[0]) if len(shells) == 1 else [], np.unique(surface.face).tolist()
    groups: dict[str, list[int]] = {}
    if len(listed) == len(numbers):
        for entity, number in zip(listed, numbers, strict=True):
            groups.setdefault(names.get(entity, b"").decode(errors="replace").strip(), []).append(number)
    return {name: faces for name, faces in groups.items() if _is_given(name)}


def _is_given(name: str) -> bool:
    """Whether a person chose this name, rather than the CAD program."""
    return not re.fullmatch(r"(?i)|none|(face|shell|solid|compound|trimsrf)\W*\d*|open cascade.*|=>.*", name)


def _load(gmsh: Any, path: Path, suffix: str, scale: float) -> None:
    """Leave the fluid's faces in gmsh's model, with loose faces sewn and touching solids united."""
    occ = gmsh.model.occ
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    try:
        with private_copy(path, suffix) as copy:
            occ.importShapes(copy)
            solids = occ.getEntities(3)
            if not solids:
                extent = np.ptp([occ.getBoundingBox(*face) for face in occ.getEntities(2)], axis=0).max()
                flags = dict.fromkeys(("fixDegenerated", "fixSmallEdges", "fixSmallFaces", "makeSolids"), False)
                occ.healShapes(tolerance=1e-5 * extent, sewFaces=True, **flags)
            elif len(solids) > 1:
                solids = occ.fuse(solids[:1], solids[1:])[0]
    except Exception:  # gmsh raises nothing more specific
        raise _damaged(suffix) from None
    occ.synchronize()
    if len(solids) > 1:
        smallest = min(solids, key=lambda solid: occ.getMass(*solid))
        raise InputError(
            f"geometry.file: is in {len(solids)} separate pieces, one of them round "
            f"{place(scale * np.array(occ.getCenterOfMass(*smallest)))}. "
            "Unite them into one fluid volume, or delete those that are not fluid."
        )
