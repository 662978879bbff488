"""Sites as single words, for kernels: a signed byte for each axis, so a step is one addition."""

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.intrinsics import int_at
from ....storage.machine.jit import inlined
from ...lattices import Lattice
from ..keys import cell_count, place_values
from .symmetries import NAME_MASK, naming_table

Words = NDArray[np.int64]

_AXIS_BITS = 8
_BIAS = 64  # more than the cells of any path, so that no biased byte borrows from the next
_BIASES = _BIAS * 0x010101010101
_SLOT_BITS = 6  # of the hash of a step: 64 slots, for at most 16 steps
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio, whose multiples hash well
NOT_BARRED = NAME_MASK + 1  # above every direction


class Geometry(NamedTuple):
    """A lattice as kernels read it."""

    steps: Words  # by direction
    alternates: int  # 1 or 0
    loop_stride: int  # 2 if all loops are even, else 1
    axes: int
    multiplier: int  # of the perfect hash, whose slots index the next two
    slot_steps: Words
    slot_directions: Words
    naming: NDArray[np.int32]
    places: Words
    radix: int
    barring: int  # `direction ^ barring` is the next direction that has no digit


def geometry_of(lattice: Lattice) -> Geometry:
    steps = [sum(at << axis * _AXIS_BITS for axis, at in enumerate(s)) for s in lattice.steps]
    directions = {-step: lattice.reverse(direction) for direction, step in enumerate(steps)}
    directions |= {step: direction for direction, step in enumerate(steps)}
    multiplier = next(
        multiplier
        for multiplier in (_GOLDEN * odd % 2**63 for odd in count(1, 2))
        if len({_slot(step, multiplier) for step in directions}) == len(directions)
    )
    slot_steps, slot_directions = np.zeros((2, 1 << _SLOT_BITS), np.int64)
    for step, direction in directions.items():
        slot = _slot(step, multiplier)
        slot_steps[slot], slot_directions[slot] = step, direction
    return Geometry(
        steps=np.array(steps, np.int64),
        alternates=int(lattice.alternates),
        loop_stride=2 if lattice.is_bipartite else 1,
        axes=len(lattice.origin),
        multiplier=multiplier,
        slot_steps=slot_steps,
        slot_directions=slot_directions,
        naming=naming_table(lattice),
        places=place_values(lattice),
        radix=lattice.radix,
        barring=lattice.reverse(0) if lattice.is_named else NOT_BARRED,
    )


@inlined
def _slot(offset: int, multiplier: int) -> int:
    return offset * multiplier >> 64 - _SLOT_BITS & (1 << _SLOT_BITS) - 1


@inlined
def is_step(geometry: Geometry, offset: int) -> bool:
    """Whether two different sites so far apart are neighbours."""
    return int_at(geometry.slot_steps, _slot(offset, geometry.multiplier)) == offset


@inlined
def direction_of(geometry: Geometry, step: int) -> int:
    return int_at(geometry.slot_directions, _slot(step, geometry.multiplier))


@inlined
def coordinate(offset: int, axis: int) -> int:
    """One coordinate of a difference of positions."""
    return ((offset + _BIASES) >> axis * _AXIS_BITS & 0xFF) - _BIAS


@inlined
def lay_out(geometry: Geometry, key: int, positions: Words) -> int:
    """Put a state's cells in `positions[1:]`, its head at the origin. Returns 1 more than them."""
    cells = cell_count(key) + 1
    position, digits_before, barred, sign = 0, 0, NOT_BARRED, 1
    for index in range(2, cells):
        # The divisions do not wait for each other, as they would if each took the last remainder.
        digits = key // int_at(geometry.places, index)
        digit = digits - digits_before * geometry.radix
        direction = digit + (digit >= barred)
        position += sign * int_at(geometry.steps, direction)
        positions[index], digits_before, barred = position, digits, direction ^ geometry.barring
        sign *= 1 - 2 * geometry.alternates
    return cells
