"""How likely a walk's future is to meet an old cell, guessed from its distance to the head."""

import math
from typing import NamedTuple

import numpy as np

from ....storage.machine.intrinsics import float_at, int_at, lowest_bit
from ....storage.machine.jit import inlined, kernel
from ...lattices import Lattice
from ..keys import Keys
from ..rules import Masks, Values
from .positions import Geometry, Words, coordinate, is_step, lay_out

_SHUT_IN = 0.1  # sides, as on the square lattice: a cell with none open still links a chain


class Falloff(NamedTuple):
    """A cell `r` steps away as the crow flies counts `r^-power * exp(-decay * r)`."""

    power: float = 0
    decay: float = 0
    by_open_sides: bool = False  # times the share of its neighbours that are outside the state


class Proximity:
    def __init__(self, lattice: Lattice, geometry: Geometry, falloff: Falloff) -> None:
        self._geometry, self._falloff, self._cells = geometry, falloff, lattice.most_cells + 1
        unit = _square_length(geometry, int(geometry.steps[0]))
        squares = (square / unit for square in range(1, unit * self._cells**2))
        values = (math.exp(-falloff.decay * r2**0.5) / r2 ** (falloff.power / 2) for r2 in squares)
        self._by_square = np.array([0.0, *values])

    def __call__(self, keys: Keys, masks: Masks) -> Values:
        values, positions = np.zeros(masks.shape), np.zeros(self._cells, np.int64)
        by_sides = self._falloff.by_open_sides
        _proximity(keys, self._geometry, positions, masks, self._by_square, by_sides, values)
        return values


@kernel
def _proximity(
    keys: Keys,
    geometry: Geometry,
    positions: Words,
    masks: Masks,
    by_square: Values,
    by_open_sides: bool,
    values: Values,
) -> None:
    moves = len(geometry.steps) - 1
    for state in range(len(keys)):
        cells = lay_out(geometry, keys[state], positions)
        for move in range(moves):
            slot = state * moves + move
            wanted = masks[slot, 0] | masks[slot, 1]
            while wanted:
                index = lowest_bit(wanted)
                wanted &= wanted - 1
                offset = int_at(positions, index) - int_at(geometry.steps, move + 1)
                value = float_at(by_square, _square_length(geometry, offset))
                if by_open_sides:
                    value *= _open_share(geometry, positions, cells, index)
                for kind in range(2):
                    values[slot, kind] += (masks[slot, kind] >> index & 1) * value


@inlined
def _square_length(geometry: Geometry, offset: int) -> int:
    """Euclidean, up to a factor. An alternating lattice is seen along the diagonal (1, 1, ...)."""
    square = total = 0
    for axis in range(geometry.axes):
        square += coordinate(offset, axis) ** 2
        total += coordinate(offset, axis)
    return geometry.axes * square - total**2 if geometry.alternates else square


@inlined
def _open_share(geometry: Geometry, positions: Words, cells: int, index: int) -> float:
    shut = 0
    for other in range(1, cells):
        offset = int_at(positions, other) - int_at(positions, index)
        shut += is_step(geometry, offset) & (other != index)
    return 1 - (shut - _SHUT_IN) / len(geometry.steps)
