"""A row of an array as one vector register, which numba would not arrange by itself.

A row holds `LANES` numbers in single precision, or one in double; a row of shape (2, 2, 2) holds
eight in either. In a kernel, rows can be added and multiplied, with each other or with a number,
and each lane is rounded as IEEE 754 prescribes.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from ....storage.machine.intrinsics import compile_as, splat
from .sizes import LANES

Rows = NDArray[np.floating[Any]]


def row_at(rows: Rows, row: int) -> Any:
    return rows[row].copy()


def set_row(rows: Rows, row: int, value: Any) -> None:
    rows[row] = value


def lane_of(value: Any, lane: int) -> Any:
    return value.flat[lane]


def swapped(value: Any, axis: int) -> Any:
    """A row of shape (2, 2, 2), reversed along one axis."""
    return np.flip(value, axis)


class _Row(types.Type):
    def __init__(self, rows: Any) -> None:
        self.dtype = rows.dtype
        self.lanes = 8 if rows.ndim == 4 else LANES if rows.dtype == types.float32 else 1
        super().__init__(f"Row({self.dtype}, {self.lanes})")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _Row) -> None:
        number = manager[row.dtype].get_value_type()
        super().__init__(manager, row, ir.VectorType(number, row.lanes))


def _address(context: Any, builder: Any, rows: Any, array: Any, row: Any) -> Any:
    data = cgutils.create_struct_proxy(rows)(context, builder, value=array).data
    vector = context.get_value_type(_Row(rows))
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _as_row(context: Any, builder: Any, value: Any, kind: Any, row: _Row) -> Any:
    if kind == row:
        return value
    return splat(
        builder, context.get_value_type(row), context.cast(builder, value, kind, row.dtype)
    )


@intrinsic
def _row_at(_typing: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, rows, *args), align=4)

    return _Row(rows)(rows, types.int64), emit


@intrinsic
def _set_row(_typing: Any, rows: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        vector = _as_row(context, builder, args[2], value, _Row(rows))
        builder.store(vector, _address(context, builder, rows, *args[:2]), align=4)

    return types.void(rows, types.int64, value), emit


@intrinsic
def _lane_of(_typing: Any, value: Any, lane: Any) -> Any:
    return value.dtype(value, types.int64), lambda _, builder, __, args: builder.extract_element(
        *args
    )


@intrinsic
def _swapped(_typing: Any, value: Any, axis: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        order = ir.VectorType(ir.IntType(32), 8)
        result = args[0]
        for each in range(3):  # the compiler keeps only the one that is asked for
            other = builder.shuffle_vector(
                args[0], args[0], order([lane ^ 4 >> each for lane in range(8)])
            )
            is_asked = builder.icmp_signed("==", args[1], args[1].type(each))
            result = builder.select(is_asked, other, result)
        return result

    return value(value, types.int64), emit


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            other = _as_row(context, builder, args[1], right, left)
            return getattr(builder, instruction)(args[0], other)

        return left(left, right), emit

    def on_rows(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if isinstance(left, _Row) else None

    overload(operation, jit_options={"forceinline": True, "_nrt": False}, strict=False)(on_rows)


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
compile_as(row_at, lambda *args: _row_at(*args))
compile_as(set_row, lambda *args: _set_row(*args))
compile_as(lane_of, lambda *args: _lane_of(*args))
compile_as(swapped, lambda *args: _swapped(*args))
