"""Single machine instructions that numba does not expose, each with its meaning in plain Python."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, overload, type_callable
from numpy.typing import NDArray

LANES = 64
WINDOW = 8  # words: a line of the cache
_WORD = ir.IntType(64)
_BYTE = ir.IntType(8)


def lowest_bit(word: int) -> int:
    """The position of the lowest set bit of a non-zero word."""
    return int(word & -word).bit_length() - 1


def bit_length(word: int) -> int:
    """The number of bits in a non-negative word."""
    return int(word).bit_length()


def bit_count(word: int) -> int:
    return int(word).bit_count()


def pick(condition: bool, then: int, otherwise: int) -> int:
    """A choice too random to predict, which the compiler must not turn into a branch."""
    return then if condition else otherwise


def int_at(array: NDArray[np.integer[Any]], index: int) -> int:
    """`array[index]` as a full word. Compiled, it skips the test for a negative index."""
    return int(array[index])


def float_at(array: NDArray[np.floating[Any]], index: int) -> float:
    """`array[index]`. Compiled, it skips the test for a negative index."""
    return float(array[index])


def lanes_between(lanes: NDArray[np.int8], start: int, low: int, high: int) -> int:
    """The mask of the i < 63 with low <= lanes[start + i] <= high. Needs int8 low <= high."""
    values = lanes[start : start + LANES].tolist()
    return sum(1 << lane for lane, value in enumerate(values[:-1]) if low <= value <= high)


def count_at_most(words: NDArray[np.int64], start: int, limit: int) -> int:
    """How many of the WINDOW words from `start` are at most `limit`."""
    return int((words[start : start + WINDOW] <= limit).sum())


def prefetch(array: NDArray[Any], index: int) -> None:
    """Start loading `array[index]` into the cache. Any index is harmless."""


def atomic_add(totals: NDArray[np.int64], index: int, amount: int) -> None:
    """Integer addition commutes, so totals built by many threads do not depend on their order."""
    totals[index] += amount


def product_exceeds(a: int, b: int, c: int, d: int) -> bool:
    """Whether a * b > c * d, exactly, for words read as unsigned."""
    return (a % 2**64) * (b % 2**64) > (c % 2**64) * (d % 2**64)


def array_at(address: int, length: int, dtype: Any) -> NDArray[Any]:
    """The array that lies at an address: a kernel's way to take many arrays, or to change types."""
    size = int(length) * np.dtype(dtype).itemsize
    return np.frombuffer((ctypes.c_byte * size).from_address(int(address)), dtype)


def address_of(array: NDArray[Any]) -> int:
    return int(array.ctypes.data)


def call_address(function: int, arguments: tuple[Any, ...]) -> int:
    """Call a C function whose arguments and result are words."""
    signature = ctypes.CFUNCTYPE(*[ctypes.c_ssize_t] * (len(arguments) + 1))
    return int(signature(function)(*map(int, arguments)))


def _unary(emit: Callable[[Any, Any], Any]) -> Any:
    def instruction(_typing: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, args: emit(builder, args[0])

    return intrinsic(instruction)


_FALSE = ir.IntType(1)(0)
_lowest_bit = _unary(lambda builder, word: builder.cttz(word, _FALSE))
_bit_length = _unary(lambda builder, word: builder.sub(_WORD(64), builder.ctlz(word, _FALSE)))
_bit_count = _unary(lambda builder, word: builder.ctpop(word))


def splat(builder: Any, vector: Any, value: Any) -> Any:
    """Emit a vector with one value in every lane."""
    first = builder.insert_element(vector(None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=args[0])
    return builder.gep(array.data, [args[1]])


@intrinsic
def _pick(_typing: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        choice = builder.select(*args)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), emit


@intrinsic
def _lanes_between(_typing: Any, lanes: Any, start: Any, low: Any, high: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(_BYTE, LANES)

        def spread(word: Any) -> Any:
            return splat(builder, vector, builder.trunc(word, _BYTE))

        pointer = builder.bitcast(_element(context, builder, signature, args), vector.as_pointer())
        offsets = builder.sub(builder.load(pointer, align=1), spread(args[2]))
        inside = builder.icmp_unsigned("<=", offsets, spread(builder.sub(args[3], args[2])))
        return builder.bitcast(inside, _WORD)

    return types.int64(lanes, types.int64, types.int64, types.int64), emit


@intrinsic
def _count_at_most(_typing: Any, words: Any, start: Any, limit: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(_WORD, WINDOW)
        pointer = builder.bitcast(_element(context, builder, signature, args), vector.as_pointer())
        limits = splat(builder, vector, args[2])
        lanes = builder.icmp_signed("<=", builder.load(pointer, align=8), limits)
        return builder.zext(builder.ctpop(builder.bitcast(lanes, ir.IntType(WINDOW))), _WORD)

    return types.int64(words, types.int64, types.int64), emit


@intrinsic
def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_element(context, builder, signature, args), cgutils.voidptr_t)
        read, keep, data = (cgutils.int32_t(flag) for flag in (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        instruction = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(instruction, [address, read, keep, data])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


@intrinsic
def _atomic_add(_typing: Any, totals: Any, index: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.atomic_rmw("add", _element(context, builder, signature, args), args[2], "monotonic")
        return context.get_dummy_value()

    return types.none(totals, types.int64, types.int64), emit


@intrinsic
def _product_exceeds(_typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        wide = [builder.zext(word, ir.IntType(128)) for word in args]
        return builder.icmp_unsigned(">", builder.mul(*wide[:2]), builder.mul(*wide[2:]))

    return types.boolean(*[types.int64] * 4), emit


@type_callable(array_at)
def _type_array_at(_typing: Any) -> Any:
    # An overload would be a function that returns an array, which needs numba's runtime.
    return lambda address, length, dtype: types.Array(dtype.dtype, 1, "C")


@lower_builtin(array_at, types.int64, types.int64, types.NumberClass)
def _emit_array_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.return_type)(context, builder)
    size = _WORD(signature.return_type.dtype.bitwidth // 8)
    data = builder.inttoptr(args[0], array.data.type)
    context.populate_array(
        array, data=data, shape=[args[1]], strides=[size], itemsize=size, meminfo=None
    )
    return array._getvalue()


@intrinsic
def _call_address(_typing: Any, function: Any, arguments: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        words = cgutils.unpack_tuple(builder, args[1])
        kind = ir.FunctionType(_WORD, [_WORD] * len(words))
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), words)

    return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), emit


def compile_as(function: Callable[..., Any], compiled: Callable[..., Any]) -> None:
    """Have kernels inline `compiled` wherever they call `function`."""
    options = {"forceinline": True, "_nrt": False}
    overload(function, jit_options=options, strict=False)(lambda *_: compiled)


compile_as(lowest_bit, lambda word: _lowest_bit(word))
compile_as(bit_length, lambda word: _bit_length(word))
compile_as(bit_count, lambda word: _bit_count(word))
compile_as(pick, lambda *args: _pick(*args))
compile_as(int_at, lambda array, index: np.int64(array[np.uint64(index)]))
compile_as(float_at, lambda array, index: array[np.uint64(index)])
compile_as(lanes_between, lambda *args: _lanes_between(*args))
compile_as(count_at_most, lambda *args: _count_at_most(*args))
compile_as(prefetch, lambda *args: _prefetch(*args))
compile_as(atomic_add, lambda *args: _atomic_add(*args))
compile_as(address_of, lambda array: np.int64(array.ctypes.data))
compile_as(call_address, lambda *args: _call_address(*args))
compile_as(product_exceeds, lambda *args: _product_exceeds(*args))
