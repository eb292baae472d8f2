"""Between arrays and lanes. Each function is given twice: what it does, in numpy, and the instructions for that."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from erosion_cfd.arrays import Array
from erosion_cfd.lanes.arithmetic import Lanes, LanesType, shuffled

WIDTH = 16
"""Records that are gathered at once: two registers' worth, so that one is worked on while the other waits."""
_BLOCK = 8
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_GATHERED = LanesType(types.float32, WIDTH)


def _means(plain: Any) -> Callable[[Any], Any]:
    return lambda typed: plain if numba.config.DISABLE_JIT else intrinsic(prefer_literal=True)(typed)  # type: ignore[attr-defined]


def _row_start(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    """The address of a row of a contiguous array, as a pointer to bytes."""
    parts = context.make_array(kind)(context, builder, array)
    stride = builder.extract_value(parts.strides, 0)
    return builder.gep(builder.bitcast(parts.data, ir.IntType(8).as_pointer()), [builder.mul(index, stride)])


def _vector_at(builder: Any, address: Any, vector: Any, offset: int = 0) -> Any:
    return builder.bitcast(builder.gep(address, [ir.IntType(64)(offset)]), vector.as_pointer())


def _numbers_at(context: Any, builder: Any, kind: Any, array: Any, start: Any, count: int) -> Any:
    address = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    return builder.bitcast(address, ir.VectorType(context.get_data_type(kind.dtype), count).as_pointer())


@_means(lambda array, start, count: array.reshape(-1)[int(start) :][:count].copy())
def load(_: Any, array: Any, start: Any, count: Any) -> Any:
    """`count` successive numbers of an array, taken as flat. Whole numbers become floats."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    result = LanesType(array.dtype if isinstance(array.dtype, types.Float) else types.float32, count.literal_value)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        found = builder.load(_numbers_at(context, builder, array, values[0], values[1], result.count), align=4)
        return found if array.dtype == result.dtype else builder.sitofp(found, context.get_value_type(result))

    return result(array, types.int64, count), emit


def _store(array: Array, start: int, lanes: Lanes) -> None:
    array.reshape(-1)[int(start) :][: len(lanes)] = lanes


@_means(_store)
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """The reverse of `load`, in the same precision."""
    if array.dtype != lanes.dtype or array.layout != "C":
        return None

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _numbers_at(context, builder, array, values[0], values[1], lanes.count), align=4)

    return types.void(array, types.int64, lanes), emit


@_means(lambda lanes: lanes.astype(np.float32))
def single(_: Any, lanes: Any) -> Any:
    result = LanesType(types.float32, lanes.count)
    return result(lanes), lambda context, builder, _, values: builder.fptrunc(*values, context.get_value_type(result))


@_means(lambda lanes: lanes.astype(np.float64))
def double(_: Any, lanes: Any) -> Any:
    result = LanesType(types.float64, lanes.count)
    return result(lanes), lambda context, builder, _, values: builder.fpext(*values, context.get_value_type(result))


@_means(lambda numbers: np.array(numbers, np.float32))
def packed(_: Any, numbers: Any) -> Any:
    """Lanes in single precision from a tuple."""
    result = LanesType(types.float32, len(numbers))

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        found = ir.Constant(context.get_value_type(result), None)
        for lane, kind in enumerate(numbers):
            number = context.cast(builder, builder.extract_value(values[0], lane), kind, types.float32)
            found = builder.insert_element(found, number, _INT(lane))
        return found

    return result(numbers), emit


@_means(lambda table, places: table[np.nan_to_num(places).clip(0, len(table) - 1).astype(int)])
def take(_: Any, table: Any, places: Any) -> Any:
    """Entries of a table, or one for a single place. A place is rounded down, and kept within the table."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        parts, found = context.make_array(table)(context, builder, values[0]), values[1]

        def entry(place: Any) -> Any:
            top = builder.sitofp(builder.sub(parts.nitems, parts.nitems.type(1)), _FLOAT)
            place = builder.select(builder.fcmp_ordered(">", place, _FLOAT(0)), place, _FLOAT(0))
            place = builder.select(builder.fcmp_ordered("<", place, top), place, top)
            return builder.load(builder.gep(parts.data, [builder.fptosi(place, _INT)]))

        if not isinstance(places, LanesType):
            return entry(context.cast(builder, found, places, types.float32))
        for lane in map(_INT, range(places.count)):
            found = builder.insert_element(found, entry(builder.extract_element(values[1], lane)), lane)
        return found

    return (places if isinstance(places, LanesType) else types.float32)(table, places), emit


def _least(lanes: Lanes) -> tuple[float, int]:
    first = (lanes.astype(np.float32).view(np.int32) & -_BLOCK | np.arange(_BLOCK, dtype=np.int32)).min()
    return float((first & -_BLOCK).view(np.float32)), int(first % _BLOCK)


@_means(_least)
def least(_: Any, lanes: Any) -> Any:
    """The least of eight positive numbers, less its last three bits, and its lane.

    Positive floats sort as their bits do, so the lane's number can ride in those three, and there is no branch.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = ir.VectorType(_INT, _BLOCK)
        keys = builder.or_(builder.and_(builder.bitcast(values[0], whole), whole(-_BLOCK)), whole(list(range(_BLOCK))))
        for half in (4, 2, 1):
            other = shuffled(builder, keys, keys, (lane ^ half for lane in range(_BLOCK)))
            keys = builder.select(builder.icmp_signed("<", keys, other), keys, other)
        first = builder.extract_element(keys, _INT(0))
        value = builder.fpext(builder.bitcast(builder.and_(first, _INT(-_BLOCK)), _FLOAT), ir.DoubleType())
        lane = builder.zext(builder.and_(first, _INT(_BLOCK - 1)), ir.IntType(64))
        return context.make_tuple(builder, signature.return_type, [value, lane])

    return types.Tuple([types.float64, types.uint64])(lanes), emit


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Eight rows of eight, in the three rounds of shuffles that vector units have."""
    rounds = (
        (1, (0, 8, 1, 9, 4, 12, 5, 13), 2),
        (2, (0, 1, 8, 9, 4, 5, 12, 13), 2),
        (4, (0, 1, 2, 3, 8, 9, 10, 11), 4),
    )
    for apart, low, shift in rounds:
        before, rows = rows, rows.copy()
        for i in (i for i in range(_BLOCK) if not i & apart):
            rows[i] = shuffled(builder, before[i], before[i + apart], low)
            rows[i + apart] = shuffled(builder, before[i], before[i + apart], (lane + shift for lane in low))
    return [rows[i] for i in (0, 2, 1, 3, 4, 6, 5, 7)]


def _columns(record: Any, names: tuple[str, ...]) -> Iterator[list[int]]:
    """For each field, the places of its numbers in the record."""
    for name in names:
        kind = record.typeof(name)
        assert getattr(kind, "dtype", kind) == types.float32, name
        yield [record.offset(name) // 4 + i for i in range(math.prod(getattr(kind, "shape", ())))]


def _gather(kind: Any, records: Array, rows: Array, first: int) -> Any:
    fields = (records[name][rows[first : first + WIDTH]].T for name in kind._fields)
    return kind(*(tuple(field) if field.ndim > 1 else field for field in fields))


@_means(_gather)
def gather(_: Any, kind: Any, records: Any, rows: Any, first: Any) -> Any:
    """A named tuple with the fields of its own names from WIDTH records, whose rows are listed from `first` on.

    It is quickest if those fields stand together.
    """
    fields = list(_columns(records.dtype, kind.instance_class._fields))
    members = [types.UniTuple(_GATHERED, len(field)) if len(field) > 1 else _GATHERED for field in fields]
    result = types.BaseTuple.from_types(members, kind.instance_class)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        listed, block = context.make_array(rows)(context, builder, values[2]).data, ir.VectorType(_FLOAT, _BLOCK)
        found: dict[int, Any] = {}
        numbers = (builder.load(builder.gep(listed, [builder.add(values[3], values[3].type(i))])) for i in range(WIDTH))
        starts = [_row_start(context, builder, records, values[1], number) for number in numbers]
        for column in sorted(column for field in fields for column in field):
            if column not in found:
                column = min(column, records.dtype.size // 4 - _BLOCK)
                read = [builder.load(_vector_at(builder, start, block, 4 * column), align=4) for start in starts]
                halves = zip(_transposed(builder, read[:_BLOCK]), _transposed(builder, read[_BLOCK:]), strict=True)
                found |= {column + i: shuffled(builder, *pair, range(WIDTH)) for i, pair in enumerate(halves)}
        items = [
            context.make_tuple(builder, member, [found[i] for i in field]) if len(field) > 1 else found[field[0]]
            for field, member in zip(fields, members, strict=True)
        ]
        return context.make_tuple(builder, result, items)

    return result(kind, records, rows, types.int64), emit


def _scatter(found: Any, records: Array, first: int) -> None:
    for name, field in found._asdict().items():
        records[name][first : first + WIDTH] = np.transpose(field)


@_means(_scatter)
def scatter(_: Any, found: Any, records: Any, first: Any) -> Any:
    """Fill WIDTH records from `first` on with a named tuple that has all their fields. Their padding is overwritten."""
    fields = list(_columns(records.dtype, found.fields))
    assert records.dtype.size % (4 * _BLOCK) == 0

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        columns = [ir.Constant(context.get_value_type(_GATHERED), None)] * (records.dtype.size // 4)
        for number, field in enumerate(fields):
            item = builder.extract_value(values[0], number)
            for i, column in enumerate(field):
                columns[column] = builder.extract_value(item, i) if len(field) > 1 else item
        start = _row_start(context, builder, records, values[1], values[2])
        for half in range(0, WIDTH, _BLOCK):
            for column in range(0, len(columns), _BLOCK):
                own = [shuffled(builder, v, v, range(half, half + _BLOCK)) for v in columns[column : column + _BLOCK]]
                for i, row in enumerate(_transposed(builder, own)):
                    offset = (half + i) * records.dtype.size + 4 * column
                    builder.store(row, _vector_at(builder, start, row.type, offset), align=4)

    return types.void(found, records, types.int64), emit
