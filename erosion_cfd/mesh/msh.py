"""A grid as a text file of format MSH 4.1, written in a quarter of the time that gmsh takes."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic_core import to_json

from erosion_cfd.arrays import Array
from erosion_cfd.files import atomic
from erosion_cfd.mesh.cells import CELL_TYPES, corner_count
from erosion_cfd.mesh.grid import Grid
from erosion_cfd.mesh.session import FACE_TYPES

_GROUPS = {"inlet": 2, "outlet": 2, "wall": 2, "fluid": 3}
"""With their dimensions. They are numbered from 1."""
_ROWS_AT_ONCE = 5_000


class _Entity(NamedTuple):
    group: str
    tag: int
    nodes: Array


def write_msh(grid: Grid, path: Path) -> None:
    """With the groups inlet, outlet, wall and fluid. Each wall region is one surface of `wall`."""
    wall = grid.face_nodes[grid.wall]
    entities = [
        _Entity("inlet", 1, grid.face_nodes[grid.inlet]),
        _Entity("outlet", 2, grid.face_nodes[grid.outlet]),
        *(_Entity("wall", 3 + region, wall[grid.wall_region == region]) for region in range(len(grid.regions))),
        _Entity("fluid", 1, grid.cell_nodes),
    ]
    with atomic(path) as partial, partial.open("wb") as file:
        for name, lines in (
            ("MeshFormat", [_line("4.1 0 8")]),
            ("PhysicalNames", _names()),
            ("Entities", _entities(grid.points, entities)),
            ("Nodes", _nodes(grid.points, entities)),
            ("Elements", _elements(entities)),
        ):
            file.write(_line(f"${name}"))
            file.writelines(lines)
            file.write(_line(f"$End{name}"))


def _line(*words: object) -> bytes:
    return " ".join(map(str, words)).encode() + b"\n"


def _rows(table: Array) -> Iterator[bytes]:
    """The JSON encoder prints numbers exactly, and several times as fast as Python does."""
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table[start : start + _ROWS_AT_ONCE]
        text = np.frombuffer(to_json(part.ravel().tolist()), np.uint8)[1:].copy()
        ends = np.append(np.flatnonzero(text == ord(",")), len(text) - 1).reshape(part.shape)
        text[ends], text[ends[:, -1]] = ord(" "), ord("\n")
        yield text.tobytes()


def _names() -> Iterator[bytes]:
    yield _line(len(_GROUPS))
    for number, (name, dimension) in enumerate(_GROUPS.items(), 1):
        yield _line(dimension, number, f'"{name}"')


def _entities(points: Array, entities: list[_Entity]) -> Iterator[bytes]:
    yield _line(0, 0, len(entities) - 1, 1)
    for group, tag, nodes in entities:
        own = points if group == "fluid" else points[nodes[nodes >= 0]]
        yield _line(tag, *own.min(axis=0), *own.max(axis=0), 1, list(_GROUPS).index(group) + 1, 0)


def _nodes(points: Array, entities: list[_Entity]) -> Iterator[bytes]:
    """They all belong to the volume."""
    yield _line(len(entities), len(points), 1, len(points))
    for group, tag, _ in entities:
        yield _line(_GROUPS[group], tag, 0, len(points) if group == "fluid" else 0)
    yield from _rows(np.arange(1, len(points) + 1)[:, None])
    yield from _rows(points)


def _elements(entities: list[_Entity]) -> Iterator[bytes]:
    blocks = []
    for group, tag, nodes in entities:
        corners = corner_count(nodes)
        kinds = {count: kind.gmsh for count, kind in CELL_TYPES.items()} if group == "fluid" else FACE_TYPES
        for count in sorted(filter(corners.__contains__, kinds), key=kinds.__getitem__):
            blocks.append((_GROUPS[group], tag, kinds[count], nodes[corners == count, :count]))
    total, written = sum(len(entity.nodes) for entity in entities), 0
    yield _line(len(blocks), total, 1, total)
    for *header, nodes in blocks:
        yield _line(*header, len(nodes))
        yield from _rows(np.column_stack([written + np.arange(len(nodes)), nodes]) + 1)
        written += len(nodes)
