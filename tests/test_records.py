"""Records survive JSON. The expected values are the records that went in."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest

from erosion_cfd.records import from_plain, to_plain


class Straight(NamedTuple):
    length: float


@dataclass(frozen=True)
class Bend:
    radius: float
    angle: float


@dataclass(frozen=True)
class Line:
    file: Path | None
    pieces: tuple[Straight | Bend, ...]
    faces: dict[str, tuple[str | int | tuple[float, float, float], ...]]
    ends: tuple[float, float]
    y_plus: float | None = None


def test_a_record_comes_back_from_json_as_it_was():
    line = Line(
        Path("a/b.step"), (Straight(0.1), Bend(1 / 3, 2.0)), {"inlet": ("a", 3, (0.0, 1e-300, 2.0))}, (1.0, 2.0)
    )
    back = from_plain(Line, json.loads(json.dumps(to_plain(line))))
    assert back == line
    assert [type(piece) for piece in back.pieces] == [Straight, Bend]


def test_numpy_values_become_plain():
    assert json.dumps(to_plain(Bend(np.float32(0.5), np.int64(2)))) == '{"radius": 0.5, "angle": 2}'


@pytest.mark.parametrize("kind", [dict, dict[str, Any]])
def test_a_dict_is_returned_as_it_is(kind):
    data = {"a": [1, {"b": None}]}
    assert from_plain(kind, data) is data


def test_fields_that_fit_no_member_of_a_union_are_refused():
    with pytest.raises(TypeError, match="width"):
        from_plain(Straight | Bend, {"width": 1.0})


def test_it_loads_no_library():
    code = "import sys, erosion_cfd.records; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"pydantic", "numpy"} & set(loaded) == set()
