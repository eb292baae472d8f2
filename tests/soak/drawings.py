"""The files that a user would import. Each writer returns the `geometry` section, and words for what it drew."""

import math
from itertools import pairwise, product

import numpy as np

from erosion_cfd.mesh.session import session
from tests.mesh.ducts import Model
from tests.mesh.writers import WRITERS

FORMATS = ["fluent.msh", "binary.cas", "fluent.msh.h5", "foam", "mixed.cgns", "salome.unv", "zlib.vtu", "duct.su2"]


def _solid(occ, shape, bore, bend, extra=0.0):
    """The fluid, made wider by `extra`, and the centres of its inlet and its outlets."""
    radius, leg = bore / 2 + extra, 2 * bore

    def rod(start, step, size=radius):
        return [(3, occ.addCylinder(*start, *step, size))]

    first, inlet = rod((-leg, 0, 0), (leg, 0, 0)), (-leg, 0, 0)
    if shape == "elbow":
        turn = [(3, occ.addTorus(0, bend, 0, bend, radius, angle=math.pi / 2))]
        occ.rotate(turn, 0, bend, 0, 0, 0, 1, -math.pi / 2)
        return occ.fuse(turn, first + rod((bend, bend, 0), (0, leg, 0)))[0], [inlet, (bend, bend + leg, 0)]
    if shape == "reducer":
        narrow = 0.35 * bore + extra
        cone = [(3, occ.addCone(0, 0, 0, bore, 0, 0, radius, narrow))]
        return occ.fuse(cone, first + rod((bore, 0, 0), (leg, 0, 0), narrow))[0], [inlet, (bore + leg, 0, 0)]
    run, ends = occ.fuse(first, rod((0, 0, 0), (leg, 0, 0)))[0], [inlet, (leg, 0, 0)]
    if shape == "thermowell":
        return occ.cut(run, rod((0, 0, 0), (0, bore, 0), 0.14 * bore))[0], ends
    slant = (leg * math.sqrt(0.5), leg * math.sqrt(0.5), 0)
    occ.remove(run, recursive=True)
    run = rod(inlet, (2.5 * leg, 0, 0))
    return occ.fuse(run, rod((0, 0, 0), slant, 0.35 * bore + extra))[0], [inlet, (1.5 * leg, 0, 0), slant]


def _part(gmsh, random, bore, wall, shapes):
    """Draw the fluid or, with a `wall`, the metal round it."""
    occ, shape, bend = gmsh.model.occ, random.choice(shapes), bore * random.uniform(1.2, 3)
    fluid, ends = _solid(occ, shape, bore, bend)
    if wall:
        occ.cut(_solid(occ, shape, bore, bend, wall)[0], fluid)
    occ.synchronize()
    return ends, [shape, *["metal"] * bool(wall)]


def _any_part(gmsh, random, bore, wall):
    if random.random() < 0.3:
        return _part(gmsh, random, bore, wall, ["elbow", "reducer"])
    return _part(gmsh, random, bore, 0, ["elbow", "elbow", "reducer", "thermowell", "lateral"])


def _by_points(ends):
    inlet, *outlets = ([f"{x:.1f} mm" for x in end] for end in ends)
    return {"inlet": inlet, "outlet": outlets if len(outlets) > 1 else outlets[0]}


def step(random, stem, bore, wall):
    path = stem.with_suffix(".step")
    with session() as gmsh:
        ends, words = _any_part(gmsh, random, bore, wall)
        gmsh.write(str(path))
    return {"kind": "cad", "file": path.name, **_by_points(ends)}, words


def stl(random, stem, bore, wall):
    path = stem.with_suffix(".stl")
    with session() as gmsh:
        ends, words = _any_part(gmsh, random, bore, wall)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", random.choice([24, 32, 48]))
        gmsh.option.setNumber("Mesh.Binary", random.choice([0, 1]))
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    return {"kind": "cad", "file": path.name, "unit": "mm", **_by_points(ends)}, words


def volume_mesh(random, stem, bore, wall):
    if random.random() < 0.35:
        return _tetrahedra(random, stem, bore)
    form = random.choice(FORMATS)
    path = stem.with_name(f"{stem.name}-{form}")
    WRITERS[form](path, _bend(bore / 1000, random.uniform(1.2, 3), math.radians(random.choice([45, 90, 90]))))
    return {"kind": "mesh", "file": path.name}, ["hexahedra", form]


def _tetrahedra(random, stem, bore):
    """As gmsh makes them by default, with no wall layers."""
    path = stem.with_suffix(random.choice([".msh", ".unv", ".med"]))
    with session() as gmsh:
        ends, words = _part(gmsh, random, bore, 0, ["elbow", "reducer"])
        centres = {tag: gmsh.model.occ.getCenterOfMass(2, tag) for _, tag in gmsh.model.getEntities(2)}
        for name, end in zip(("inlet", "outlet"), ends, strict=True):
            del centres[tag := min(centres, key=lambda tag: math.dist(centres[tag], end))]
            gmsh.model.addPhysicalGroup(2, [tag], name=name)
        gmsh.model.addPhysicalGroup(2, list(centres), name="wall")
        gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)], name="fluid")
        gmsh.option.setNumber("Mesh.MeshSizeMax", bore / 7)
        gmsh.model.mesh.generate(3)
        gmsh.write(str(path))
    return {"kind": "mesh", "file": path.name, "unit": "mm"}, ["tetrahedra", *words, path.suffix]


def _section(across=4, rings=(0.4, 0.7, 0.88, 1.0)):
    """The points and quadrangles of an O-grid of unit bore."""
    side = np.linspace(-0.2, 0.2, across + 1)
    points, node = list(product(side, side)), np.arange((across + 1) ** 2).reshape(across + 1, -1)
    quads = [(node[i, j], node[i + 1, j], node[i + 1, j + 1], node[i, j + 1]) for i, j in np.ndindex(across, across)]
    inner = [*node[:-1, 0], *node[-1, :-1], *node[:0:-1, -1], *node[0, :0:-1]]
    square = np.array(points)[inner]
    circle = square / np.linalg.norm(square, axis=1, keepdims=True) / 2
    for share in rings:
        outer = list(range(len(points), len(points) + len(inner)))
        points += list(square + share * (circle - square))
        quads += [(inner[i - 1], outer[i - 1], outer[i], inner[i]) for i in range(len(inner))]
        inner = outer
    return np.array(points), [tuple(map(int, quad)) for quad in quads]


def _bend(bore, radius, angle):
    """Hexahedra in metres, with three bores of straight at each end. `radius` is in bores."""
    section, quads = _section()
    stations = [(0, along) for along in np.linspace(-3, 0, 11)[:-1]]
    stations += [(turn, 0) for turn in np.linspace(0, angle, 15)] + [(angle, s) for s in np.linspace(0, 3, 13)[1:]]
    points = []
    for turn, along in stations:
        arm, cos, sin = radius - section[:, 0], math.cos(turn), math.sin(turn)
        points.append(np.column_stack([arm * sin + along * cos, radius - arm * cos + along * sin, section[:, 1]]))
    starts = range(0, len(section) * len(stations), len(section))
    cells = [tuple(start + node for start in pair for node in quad) for pair in pairwise(starts) for quad in quads]
    groups = {"inlet": [], "outlet": [], "wall": []}
    model = Model(bore * np.concatenate(points), cells, groups, {"fluid": range(len(cells))})
    for face, owners in model.sides().values():
        if len(owners) == 1:
            groups["inlet" if max(face) < starts[1] else "outlet" if min(face) >= starts[-1] else "wall"].append(face)
    return model
