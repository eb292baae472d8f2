"""`np.log` and `np.expm1` for lanes in single precision, to within a few units of their last digit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from erosion_cfd.lanes.arithmetic import Lanes, LanesType

_LOG_2, _HALF_OCTAVE = math.log(2), int(np.float32(math.sqrt(0.5)).view(np.int32))
_MANTISSA_BITS, _BIAS = 23, 127
_instructions: Any = intrinsic


def _whole_numbers(lanes: Any) -> Any:
    return ir.VectorType(ir.IntType(32), lanes.type.count)


@_instructions
def _octave(_: Any, x: Any) -> Any:
    """The whole number nearest to the base-2 logarithm."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        whole = _whole_numbers(values[0])
        above = builder.sub(builder.bitcast(values[0], whole), whole(_HALF_OCTAVE))
        return builder.sitofp(builder.ashr(above, whole(_MANTISSA_BITS)), values[0].type)

    return x(x), emit


@_instructions
def _two_to(_: Any, n: Any) -> Any:
    """For a whole number from -126 to 127."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        whole = _whole_numbers(values[0])
        biased = builder.add(builder.fptosi(values[0], whole), whole(_BIAS))
        return builder.bitcast(builder.shl(biased, whole(_MANTISSA_BITS)), values[0].type)

    return n(n), emit


def _teach(function: Any) -> Callable[[Any], Any]:
    def teach(body: Any) -> Any:
        def choose(x: Lanes) -> Lanes:
            return body if isinstance(x, LanesType) else None

        return overload(function, jit_options={"forceinline": True})(choose)

    return teach


@_teach(np.log)
def _log(x: Lanes) -> Lanes:
    """Of a positive number, by the series of the inverse hyperbolic tangent."""
    octave = _octave(x)
    near_one = x * _two_to(-octave)
    z = (near_one - 1) / (near_one + 1)
    zz = z * z
    return _LOG_2 * octave + z * (2 + zz * (2 / 3 + zz * (2 / 5 + zz * (2 / 7))))


@_teach(np.expm1)
def _expm1(x: Lanes) -> Lanes:
    """By Taylor's series of what is left over whole octaves."""
    bounded = np.minimum(np.maximum(x, -80), 80)
    octave = np.floor(bounded * (1 / _LOG_2) + 0.5)
    r, scale = bounded - _LOG_2 * octave, _two_to(octave)
    rr = r * r
    series = r + rr * ((1 / 2 + r * (1 / 6)) + rr * ((1 / 24 + r * (1 / 120)) + rr * (1 / 720 + r * (1 / 5040))))
    return scale * series + (scale - 1)
