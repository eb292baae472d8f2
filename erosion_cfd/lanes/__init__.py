"""Lanes: a few numbers that compiled code works on at once, in one vector register.

They behave as a short numpy array does, which is what they are under NUMBA_DISABLE_JIT=1. So code for lanes is
written with operators, `np.where` and the few other functions of `arithmetic` and `functions`, and has no `if`.
"""

from erosion_cfd.lanes import functions  # noqa: F401 (teaches numba)
from erosion_cfd.lanes.arithmetic import Lanes
from erosion_cfd.lanes.memory import WIDTH, double, gather, least, load, packed, scatter, single, store, take

__all__ = ["WIDTH", "Lanes", "double", "gather", "least", "load", "packed", "scatter", "single", "store", "take"]
