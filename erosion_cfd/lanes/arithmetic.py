"""Teaches numba LLVM's vector type, with its operators. A plain number beside lanes takes their precision."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

Lanes = Any
Emit = Callable[..., Any]
_FUSED = ("contract",)


class LanesType(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(name=f"Lanes({dtype}, {count})")


@register_model(LanesType)
class _Register(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count))


def shuffled(builder: Any, a: Any, b: Any, order: Any) -> Any:
    """Lanes picked from those of `a` and then `b`."""
    order = list(order)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _widened(context: Any, builder: Any, value: Any, kind: Any, wanted: LanesType) -> Any:
    if isinstance(kind, LanesType):
        return value
    empty = ir.Constant(context.get_value_type(wanted), None)
    first = builder.insert_element(empty, context.cast(builder, value, kind, wanted.dtype), ir.IntType(32)(0))
    return shuffled(builder, first, empty, [0] * wanted.count)


def _common(*kinds: Any) -> LanesType | None:
    lanes = {kind for kind in kinds if isinstance(kind, LanesType)}
    plain = all(isinstance(kind, LanesType | types.Number | types.Boolean) for kind in kinds)
    return lanes.pop() if len(lanes) == 1 and plain else None


def _teach_unary(function: Any, emit: Emit) -> None:
    type_callable(function)(lambda _: lambda a: _common(a))
    lower_builtin(function, LanesType)(lambda _, builder, __, values: emit(builder, *values))


def _teach_binary(function: Any, emit: Emit, compares: bool = False) -> None:
    def result(a: Any, b: Any) -> LanesType | None:
        kind = _common(a, b)
        return LanesType(types.boolean, kind.count) if kind and compares else kind

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        assert kind
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_widened(context, builder, *pair, kind) for pair in pairs))

    type_callable(function)(lambda _: result)
    for pair in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *pair)(lower)


def _of_llvm(name: str) -> Emit:
    def emit(builder: Any, a: Any) -> Any:
        full = f"llvm.{name}.v{a.type.count}{a.type.element.intrinsic_name}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type]), full), [a]
        )

    return emit


@type_callable(np.where)
def _type_where(_: Any) -> Any:
    def result(mask: Any, a: Any, b: Any) -> LanesType | None:
        return (_common(a, b) or LanesType(types.float32, mask.count)) if isinstance(mask, LanesType) else None

    return result


@lower_builtin(np.where, LanesType, types.Any, types.Any)
def _lower_where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = zip(values[1:], signature.args[1:], strict=True)
    return builder.select(values[0], *(_widened(context, builder, *pair, signature.return_type) for pair in pairs))


@type_callable(operator.getitem)
def _type_lane(_: Any) -> Any:
    return lambda lanes, lane: lanes.dtype if isinstance(lanes, LanesType) and isinstance(lane, types.Integer) else None


@lower_builtin(operator.getitem, LanesType, types.Integer)
def _lower_lane(_: Any, builder: Any, __: Any, values: Any) -> Any:
    return builder.extract_element(*values)


def _teach() -> None:
    _teach_binary(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
    _teach_binary(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
    _teach_binary(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
    _teach_binary(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
    _teach_binary(operator.and_, lambda builder, a, b: builder.and_(a, b))
    _teach_binary(operator.or_, lambda builder, a, b: builder.or_(a, b))
    # Unlike numpy's, these two give their second argument if either is NaN.
    _teach_binary(np.minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
    _teach_binary(np.maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
    for function, sign in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
        _teach_binary(function, lambda builder, a, b, sign=sign: builder.fcmp_ordered(sign, a, b), compares=True)
    _teach_unary(operator.neg, lambda builder, a: builder.fneg(a))
    for single, name in ((abs, "fabs"), (np.sqrt, "sqrt"), (np.floor, "floor")):
        _teach_unary(single, _of_llvm(name))


_teach()
