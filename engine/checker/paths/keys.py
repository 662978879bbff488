"""The two key layouts of docs/formats.md. The geometry kernels read only ours."""

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.jit import kernel
from .lattices import Lattice

Words = NDArray[np.uint64]

_LENGTH_BITS, _TURN_BITS, _TURN_MASK = np.uint64(6), np.uint64(58), np.uint64(2**58 - 1)
# Six turns, as met from the other end: the order is reversed, and left and right swap.
_BACKWARDS = np.array(
    [sum(-(six // 3**i) % 3 * 3 ** (5 - i) for i in range(6)) for six in range(3**6)], np.uint64
)


def well_formed(keys: Words, lattice: Lattice) -> NDArray[np.bool_]:
    """Which keys have a possible length, and nothing but zeros after their last digit."""
    powers = np.array([lattice.radix**power for power in range(lattice.digits + 1)], np.uint64)
    verdicts = np.empty(len(keys), np.bool_)
    _judge(keys, powers, verdicts)
    return verdicts


@kernel
def _judge(keys: Words, powers: Words, verdicts: NDArray[np.bool_]) -> None:
    digits = len(powers) - 1
    for state in range(len(keys)):
        cells, number = np.int64(keys[state] & np.uint64(63)), keys[state] >> _LENGTH_BITS
        verdicts[state] = (
            2 <= cells <= digits + 2
            and number < powers[digits]
            and number % powers[digits + 2 - cells] == 0
        )


def from_exchange(keys: Words) -> Words:
    """Three-file keys in our layout. Only the low 36 digits are read."""
    return _backwards(keys & _TURN_MASK) << _LENGTH_BITS | keys >> _TURN_BITS


def to_exchange(keys: Words) -> Words:
    """Our keys of the square lattice in the three-file layout."""
    return _backwards(keys >> _LENGTH_BITS) | keys << _TURN_BITS


def _backwards(numbers: Words) -> Words:
    flat = numbers.flatten()
    _reverse_turns(flat)
    return flat.reshape(numbers.shape)


@kernel
def _reverse_turns(numbers: Words) -> None:
    base = np.uint64(3**6)
    for index in range(len(numbers)):
        rest, reversed_turns = numbers[index], np.uint64(0)
        for _ in range(6):
            reversed_turns = reversed_turns * base + _BACKWARDS[rest % base]
            rest //= base
        numbers[index] = reversed_turns
