"""The vector instructions against numpy, which is also what stands in for them without numba."""

from collections import namedtuple

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erosion_cfd.lanes import WIDTH, gather, least, load, scatter, store, take

pytestmark = pytest.mark.kernel
seeded = settings(derandomize=True, deadline=None, max_examples=20)
Picked = namedtuple("Picked", "last first")
RECORD = np.dtype([("first", "f4", 3), ("skipped", "f8"), ("more", "f4", 6), ("last", "f4")])
RESULT = np.dtype([("last", "f4"), ("first", "f4", 3), ("padding", "f4", 4)])


@numba.njit
def functions(x, table, out):
    lanes = load(x, 0, 8)
    store(out, 0, np.log(abs(lanes)))
    store(out, 8, np.expm1(-abs(lanes)))
    store(out, 16, np.where((lanes > 1) | (lanes < -1), np.sqrt(abs(lanes)), np.minimum(2 - lanes / 3, 2)))
    store(out, 24, take(table, lanes))
    return least(abs(lanes))


@numba.njit
def copy(records, rows, out):
    scatter(gather(Picked, records, rows, 1), out, 2)


@seeded
@given(st.integers(0, 10**6))
def test_functions_agree_with_numpy(seed):
    rng = np.random.default_rng(seed)
    x = (rng.choice([-1, 1], 8) * 10 ** rng.uniform(-8, 4, 8)).astype(np.float32)
    table, out, size = rng.random(50, np.float32), np.zeros((4, 8), np.float32), np.abs(x.astype(float))
    assert functions(x, table, out) == (pytest.approx(size.min()), size.argmin())
    assert out[0] == pytest.approx(np.log(size), rel=1e-6)
    assert out[1] == pytest.approx(np.expm1(-size), rel=1e-6)
    assert out[2] == pytest.approx(np.where(size > 1, np.sqrt(size), np.minimum(2 - x / 3, 2)))
    assert (out[3] == table[x.clip(0, 49).astype(int)]).all()


@seeded
@given(st.integers(0, 10**6))
def test_records_come_back_as_they_were_gathered(seed):
    rng = np.random.default_rng(seed)
    records, out, rows = np.zeros(30, RECORD), np.zeros(WIDTH + 3, RESULT), rng.integers(30, size=WIDTH + 1)
    records["first"], records["last"] = rng.random((30, 3)), rng.random(30)
    copy(records, rows, out)
    for name in Picked._fields:
        assert (out[name][2:-1] == records[name][rows[1:]]).all() and not out[name][[0, 1, -1]].any()
