"""The one place that sets numba's flags and cache folder."""

from collections.abc import Callable
from typing import Any

import numba

from erosion_cfd.files import cache_folder
from erosion_cfd.locks import locked
from erosion_cfd.sources import source_hash

prange: Any = numba.prange
_config: Any = numba.config

_LONGEST_COMPILE = 180  # seconds
# Not `nnan` or `ninf`, which defeat divergence checks, nor `reassoc`, which vectorises loops of six faces at a loss.
_FAST_MATH = {"contract", "arcp", "nsz"}
_ALWAYS: Any = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH, "no_cfunc_wrapper": True}
# Only `prange` loops run in parallel; translating array expressions too would triple the compile time.
_PRANGE_ONLY = dict.fromkeys(("comprehension", "reduction", "inplace_binop", "setitem", "numpy", "stencil"), False)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    if _config.DISABLE_JIT:
        return function
    # numba's cache misses edits to callees in other files, so the folder is named after all the code in reach.
    folder = cache_folder() / source_hash(function.__module__)
    previous, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(**_ALWAYS, **options)(function)
    finally:
        _config.CACHE_DIR = previous
    unlocked = compiled.compile

    def in_turn(signature: Any) -> Any:
        """Let one of several simultaneous jobs compile, while the others wait and then load its result."""
        with locked(folder / f"{function.__name__}.lock", seconds=_LONGEST_COMPILE):
            return unlocked(signature)

    compiled.compile = in_turn
    return compiled


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function whose `prange` loops run on all threads."""
    return _compile(function, parallel=dict(_PRANGE_ONLY))


def serial(function: Callable[..., Any]) -> Any:
    """Compile a function that runs on the calling thread. It must not call itself, nor make an array.

    Since it owns no memory it counts no references, which would cost an atomic instruction for each array in each call.
    """
    return _compile(function, _nrt=False)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small helper into its callers."""
    return _compile(function, forceinline=True, _nrt=False)
