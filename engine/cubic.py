"""The rules in dimensions 3 to 6: erasing old cells, and jumping over contacts.

These are the two simplifications that need no planarity (the end of the paper's section 6).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawbound.engine.intrinsics import int_at, lowest_bit
from sawbound.engine.keys import MOST_CELLS, Keys, cell_count, place_values
from sawbound.engine.lists import Lists, Origin, append, collect
from sawbound.engine.rules import Level
from sawbound.storage.jit import inlined, kernel

Words = NDArray[np.int64]

# A position is one word with a signed byte for each axis, so that a step is one addition.
_AXIS_BITS = 8
_UNIT_STEPS = 0x010101010101
_BIAS = 64
NO_LIMIT = 1000


class Walk(NamedTuple):
    """Scratch for a state plus one move: c_0 is the new head, and c_1 is at the origin."""

    directions: Words  # from c_i to c_(i+1)
    positions: Words
    contacts: Words  # pairs of cell numbers, newer first
    places: Words
    dimension: int


@dataclass(frozen=True)
class CubicRules:
    """States have a size-loop of at most `k`. Without `jumps`, this is Pönitz and Tittmann's."""

    dimension: int
    k: int = NO_LIMIT
    jumps: bool = True
    level: Level = "plain"

    @property
    def start(self) -> int:
        return self.k // 2 + 1

    def successors(self, keys: Keys) -> Lists:
        return self._lists(keys, self.k)

    def variants(self, keys: Keys) -> Lists:
        return self._lists(keys, NO_LIMIT if self.jumps else self.k)

    def _lists(self, keys: Keys, limit: int) -> Lists:
        walk = new_walk(self.dimension)
        slots = len(keys) * (2 * self.dimension - 1)
        return collect(slots, lambda lists: _children(keys, walk, limit, self.jumps, lists))


def new_walk(dimension: int) -> Walk:
    cells = MOST_CELLS[dimension] + 1
    directions, positions, contacts = (np.zeros(n, np.int64) for n in (cells, cells, cells**2))
    return Walk(directions, positions, contacts, place_values(dimension), dimension)


@kernel
def _children(keys: Keys, walk: Walk, limit: int, jumps: bool, lists: Lists) -> None:
    moves = 2 * walk.dimension - 1
    used = 0
    for state in range(len(keys)):
        cells = lay_out(walk, keys[state])
        old_contacts = 0
        for new in range(1, cells - 3 if jumps else 0):
            old_contacts = _add_contacts(walk, cells, new, old_contacts)
        for move in range(moves):
            walk.directions[0] = (move + 1) ^ 1
            walk.positions[0] = _step(move + 1)
            if not _head_collides(walk, cells):
                kept = _cells_within(walk, cells, limit)
                used = append(lists, used, _key(walk, kept, 0, 1), Origin.WHOLE.value)
                # A path that fits is a state, and no shortcut remembers more than it does.
                if jumps and (kept < cells or limit == NO_LIMIT):
                    for pair in range(0, _add_contacts(walk, cells, 0, old_contacts), 2):
                        key = _key(walk, cells, walk.contacts[pair], walk.contacts[pair + 1])
                        used = append(lists, used, key, Origin.CONTACT.value)
            lists.bounds[state * moves + move + 1] = used


@inlined
def _step(direction: int) -> int:
    return (1 - 2 * (direction & 1)) << (direction >> 1) * _AXIS_BITS


@inlined
def lay_out(walk: Walk, key: int) -> int:
    """Fill in c_1 and all older cells from a state's key. Returns the cells with a move added."""
    cells = cell_count(key) + 1
    rest, position = key - cell_count(key), 0
    for index in range(1, cells - 1):
        direction = rest // int_at(walk.places, index + 1)
        rest -= direction * int_at(walk.places, index + 1)
        position += _step(direction)
        walk.directions[index], walk.positions[index + 1] = direction, position
    return cells


@inlined
def coordinate(offset: int, axis: int) -> int:
    """One coordinate of a difference of positions."""
    return ((offset + _BIAS * _UNIT_STEPS) >> axis * _AXIS_BITS & 0xFF) - _BIAS


@inlined
def _head_collides(walk: Walk, cells: int) -> bool:
    collides = False
    for index in range(4, cells, 2):
        collides |= int_at(walk.positions, index) == walk.positions[0]
    return collides


@inlined
def _add_contacts(walk: Walk, cells: int, new: int, used: int) -> int:
    for old in range(new + 3, cells, 2):
        gap = abs(int_at(walk.positions, old) - int_at(walk.positions, new))
        if gap == gap & -gap & _UNIT_STEPS:
            walk.contacts[used], walk.contacts[used + 1] = new, old
            used += 2
    return used


@inlined
def _cells_within(walk: Walk, cells: int, limit: int) -> int:
    """How many of the newest cells have a size-loop of at most `limit`."""
    while 2 * (cells - 1) > limit:
        offset = int_at(walk.positions, cells - 1) - walk.positions[0]
        size_loop = cells - 1
        for axis in range(walk.dimension):
            size_loop += abs(coordinate(offset, axis))
        if size_loop <= limit:
            break
        cells -= 1
    return cells


@inlined
def _key(walk: Walk, cells: int, new: int, old: int) -> int:
    """The canonical key of the newest `cells` cells, with one step from c_new to c_old."""
    offset = int_at(walk.positions, old) - int_at(walk.positions, new)
    jump = 2 * (lowest_bit(offset) // _AXIS_BITS) + (offset < 0)
    skipped = old - new - 1
    cells = min(cells - skipped, len(walk.places) - 1)
    key = cells
    names = named = 0  # four bits a direction: its canonical number plus 1, once its axis appears
    for index in range(cells - 1):
        direction = int_at(walk.directions, index + skipped * (index > new))
        direction = jump if index == new else direction
        if not names >> 4 * direction & 15:
            names |= (named + 1) << 4 * direction | (named + 2) << 4 * (direction ^ 1)
            named += 2
        key += ((names >> 4 * direction & 15) - 1) * int_at(walk.places, index + 2)
    return key
