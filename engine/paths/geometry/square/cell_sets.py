"""Sets of cells in a 32 by 32 window, held in vector registers.

In plain Python a cell set is an int with bit `32 * y + x` for each cell. Compiled, it is 32 rows
of 32 bits, with the same operators `&`, `|` and `~`, so a whole layer of a flood fill is a few
instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from .....storage.machine.intrinsics import compile_as, splat

CellSet = int
Rows = NDArray[np.uint32]

SIDE = 32
_ALL = (1 << SIDE * SIDE) - 1
_WEST_EDGE = _ALL // ((1 << SIDE) - 1)


def east(cell_set: CellSet) -> CellSet:
    """The set moved one cell east. What leaves the window is lost."""
    return cell_set << 1 & ~_WEST_EDGE & _ALL


def west(cell_set: CellSet) -> CellSet:
    return (cell_set & ~_WEST_EDGE & _ALL) >> 1


def north(cell_set: CellSet) -> CellSet:
    return cell_set << SIDE & _ALL


def south(cell_set: CellSet) -> CellSet:
    return (cell_set & _ALL) >> SIDE


def occupied_rows(cell_set: CellSet) -> int:
    """The mask of the rows that hold a cell: 0 for an empty set."""
    return sum(1 << y for y in range(SIDE) if cell_set >> SIDE * y & (1 << SIDE) - 1)


def only(cell: int) -> CellSet:
    """The set of the one cell `32 * y + x`."""
    return 1 << cell


def load(rows: Rows, layer: int) -> CellSet:
    """The set stored in `rows[32 * layer:]`."""
    return int.from_bytes(rows[SIDE * layer :][:SIDE].tobytes(), "little")


def store(rows: Rows, layer: int, cell_set: CellSet) -> None:
    rows[SIDE * layer :][:SIDE] = np.frombuffer(
        (cell_set & _ALL).to_bytes(4 * SIDE, "little"), "<u4"
    )


_ROW = ir.IntType(SIDE)
_VECTOR = ir.VectorType(_ROW, SIDE)


class _CellSetType(types.Type):
    pass


class _CellSetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, set_type: Any) -> None:
        super().__init__(manager, set_type, _VECTOR)


register_model(_CellSetType)(_CellSetModel)
_CELL_SET = _CellSetType("CellSet")


def _lanes(values: Any) -> Any:
    return _VECTOR([_ROW(value) for value in values])


def _shuffle(builder: Any, cell_set: Any, sources: Any) -> Any:
    return builder.shuffle_vector(cell_set, _VECTOR(None), _lanes(sources))


def _emit_only(builder: Any, cell: Any) -> Any:
    # Row y holds bit cell - 32 y, if that is from 0 to 31.
    bit = builder.sub(
        splat(builder, _VECTOR, builder.trunc(cell, _ROW)), _lanes(range(0, SIDE * SIDE, SIDE))
    )
    in_row = builder.icmp_unsigned("<", bit, _lanes([SIDE] * SIDE))
    return builder.select(in_row, builder.shl(_lanes([1] * SIDE), bit), _VECTOR(None))


def _emit_occupied_rows(builder: Any, cell_set: Any) -> Any:
    rows = builder.bitcast(builder.icmp_unsigned("!=", cell_set, _VECTOR(None)), _ROW)
    return builder.zext(rows, ir.IntType(64))


def _unary(function: Any, result: Any, operand: Any, emit: Callable[[Any, Any], Any]) -> None:
    @intrinsic
    def instruction(_typing: Any, value: Any) -> Any:
        return result(operand), lambda _, builder, __, args: emit(builder, *args)

    @overload(function, strict=False, jit_options={"forceinline": True, "_nrt": False})
    def select(value: Any) -> Any:
        return (
            (lambda value: instruction(value))
            if (value == _CELL_SET) == (operand == _CELL_SET)
            else None
        )


def _binary(function: Any, name: str) -> None:
    @intrinsic
    def instruction(_typing: Any, a: Any, b: Any) -> Any:
        return _CELL_SET(_CELL_SET, _CELL_SET), lambda _, builder, __, args: getattr(builder, name)(
            *args
        )

    @overload(function, strict=False, jit_options={"forceinline": True, "_nrt": False})
    def select(a: Any, b: Any) -> Any:
        return (lambda a, b: instruction(a, b)) if a == b == _CELL_SET else None


def _layer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    rows = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=args[0])
    return builder.gep(builder.bitcast(rows.data, _VECTOR.as_pointer()), [args[1]])


@intrinsic
def _load(_typing: Any, rows: Any, layer: Any) -> Any:
    return _CELL_SET(rows, types.int64), lambda *call: call[1].load(_layer(*call), align=4)


@intrinsic
def _store(_typing: Any, rows: Any, layer: Any, cell_set: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _layer(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(rows, types.int64, _CELL_SET), emit


_ONES = _lanes([1] * SIDE)
_unary(east, _CELL_SET, _CELL_SET, lambda builder, cell_set: builder.shl(cell_set, _ONES))
_unary(west, _CELL_SET, _CELL_SET, lambda builder, cell_set: builder.lshr(cell_set, _ONES))
_unary(
    north,
    _CELL_SET,
    _CELL_SET,
    lambda builder, cell_set: _shuffle(builder, cell_set, [SIDE, *range(SIDE - 1)]),
)
_unary(
    south,
    _CELL_SET,
    _CELL_SET,
    lambda builder, cell_set: _shuffle(builder, cell_set, range(1, SIDE + 1)),
)
_unary(operator.invert, _CELL_SET, _CELL_SET, lambda builder, cell_set: builder.not_(cell_set))
_unary(occupied_rows, types.int64, _CELL_SET, _emit_occupied_rows)
_unary(only, _CELL_SET, types.int64, _emit_only)
_binary(operator.and_, "and_")
_binary(operator.or_, "or_")
compile_as(load, lambda *args: _load(*args))
compile_as(store, lambda *args: _store(*args))
