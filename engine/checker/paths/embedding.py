"""The transitions of every lattice but the square one: a child's cells must all be in E.

symmetries.py defines cells and stabilisers. The kinds of site alternate along a path: the origin,
cell 1 of E, is of kind 0, and the new head, cell 0, is of kind 1.
"""

from typing import NamedTuple

import numpy as np

from ....storage.machine.intrinsics import int_at
from ....storage.machine.jit import helper, inlined, kernel
from .faults import CHILD_MISSING, LIVE_CELL, MOVE_BLOCKED, NO_FAULT, NO_MOVE, SELF_INTERSECTING
from .keys import Words
from .lattices import Lattice
from .source import NO_CHILD, Ids
from .symmetries import MOST_DIRECTIONS, NO_SYMMETRY, Geometry, geometry_of

_ABSENT = -1
_IDENTITY = 0xBA9876543210  # as a packed permutation
_STEP, _INDEX, _STABILISER, _INVERSE, _TRIED = range(5)


class _Space(NamedTuple):
    """Working space of one thread."""

    cells: Ids  # of E, from its head
    directions: Ids  # from each cell of E to the next
    child: Ids  # the directions of the child's steps
    choices: Ids  # a row for each: where `_embeds` was before it, and the options tried


def find_embedding_fault(
    keys: Words, children: Ids, child_keys: Words, lattice: Lattice
) -> tuple[int, int, int]:
    """The first fault in a block of states with well-formed keys."""
    cells, directions, child = np.zeros((3, 64), np.int64)  # a key's length has 6 bits
    # Each choice fixes another direction.
    space = _Space(cells, directions, child, np.zeros((MOST_DIRECTIONS, 5), np.int64))
    return _find_fault(keys, children, child_keys, geometry_of(lattice), space)


@kernel
def _find_fault(
    keys: Words, children: Ids, child_keys: Words, geometry: Geometry, space: _Space
) -> tuple[int, int, int]:
    cells, directions, stride = space.cells, space.directions, geometry.stride
    for state in range(len(keys)):
        size = 1 + _decode(keys[state], geometry, directions[1:])
        cells[1] = 0
        for index in range(2, size):
            cells[index] = cells[index - 1] + geometry.steps[index & 1, directions[index - 1]]
            first = 2 - (index & 1) if stride == 2 else 1
            if _index_of(cells, index, cells[index], first, stride) != _ABSENT:
                return SELF_INTERSECTING, state, NO_MOVE
        for move in range(len(geometry.reverse) - 1):
            cells[0], directions[0] = geometry.steps[0, move + 1], geometry.reverse[move + 1]
            blocked = _index_of(cells, size, cells[0], 2, stride) != _ABSENT
            if children[move, state] == NO_CHILD:
                if not blocked:
                    return CHILD_MISSING, state, move
            elif blocked:
                return MOVE_BLOCKED, state, move
            else:
                steps = _decode(child_keys[move, state], geometry, space.child) - 1
                if not _embeds(geometry, space, size, steps):
                    return LIVE_CELL, state, move
    return NO_FAULT, 0, NO_MOVE


@inlined
def _decode(key: np.uint64, geometry: Geometry, directions: Ids) -> int:
    """Write the directions of a path's steps, and return the number of its cells."""
    most = len(geometry.powers) + 1
    cells = max(2, min(int(np.int64(key & np.uint64(63))), most))
    number = (key >> np.uint64(6)) // geometry.powers[most - cells]
    directions[0] = 0
    _write_digits(number, geometry.radix, cells - 2, directions)
    if geometry.skips_reverse:
        for index in range(1, cells - 1):
            directions[index] += directions[index] >= geometry.reverse[directions[index - 1]]
    return cells


@helper
def _write_digits(number: np.uint64, radix: int, count: int, digits: Ids) -> None:
    # Spelt out because dividing by a constant is several times faster.
    if radix == 2:
        _divide(number, 2, count, digits)
    elif radix == 3:
        _divide(number, 3, count, digits)
    elif radix == 5:
        _divide(number, 5, count, digits)
    elif radix == 6:
        _divide(number, 6, count, digits)
    elif radix == 7:
        _divide(number, 7, count, digits)
    elif radix == 8:
        _divide(number, 8, count, digits)
    elif radix == 10:
        _divide(number, 10, count, digits)
    elif radix == 11:
        _divide(number, 11, count, digits)
    elif radix == 12:
        _divide(number, 12, count, digits)
    else:
        _divide(number, radix, count, digits)


@inlined
def _divide(number: np.uint64, radix: int, count: int, digits: Ids) -> None:
    for index in range(count, 0, -1):
        digits[index] = number % np.uint64(radix)
        number //= np.uint64(radix)


@inlined
def _index_of(cells: Ids, size: int, cell: int, first: int, stride: int) -> int:
    """Look at first, first + stride, ...: if a cell has a colour, that fixes its index's parity."""
    while first < size:
        if int_at(cells, first) == cell:
            return first
        first += stride
    return _ABSENT


@inlined
def _embeds(geometry: Geometry, space: _Space, size: int, steps: int) -> bool:
    """Whether a symmetry puts the child inside E, head on head.

    A direction's image is chosen when the child first uses it, with backtracking, unless those
    before it leave no choice. The first option is the direction that E takes there, so a prefix
    of E is found at once.
    """
    step = index = stabiliser = made = 0
    image = inverse = _IDENTITY  # from the child's directions to those of E, and back
    while step < steps:
        direction = int_at(space.child, step)
        if int_at(geometry.narrowed[stabiliser], direction) == stabiliser:
            index = _stepped(geometry, space, size, index, _apply(image, direction))
        else:
            row = space.choices[made]
            row[_STEP], row[_INDEX], row[_STABILISER] = step, index, stabiliser
            row[_INVERSE], row[_TRIED] = inverse, 0
            made, index = made + 1, _ABSENT
        while index == _ABSENT:
            if made == 0:
                return False
            row = space.choices[made - 1]
            index, carrier = _next_option(geometry, space, size, row)
            if index == _ABSENT:
                made -= 1
            else:
                step = row[_STEP]
                stabiliser = int_at(geometry.narrowed[row[_STABILISER]], int_at(space.child, step))
                image, inverse = _composed(carrier, row[_INVERSE])
        step += 1
    return True


@inlined
def _next_option(geometry: Geometry, space: _Space, size: int, row: Ids) -> tuple[int, int]:
    """Where a choice's step can lead next in E, and by which member of its stabiliser."""
    carriers = geometry.carriers[row[_STABILISER], int_at(space.child, row[_STEP])]
    count, first = len(carriers), int_at(space.directions, row[_INDEX])
    for tried in range(row[_TRIED], count):
        option = first + tried if first + tried < count else first + tried - count
        carrier = carriers[_apply(row[_INVERSE], option)]
        if carrier != NO_SYMMETRY:
            index = _stepped(geometry, space, size, row[_INDEX], option)
            if index != _ABSENT:
                row[_TRIED] = tried + 1
                return index, carrier
    return _ABSENT, NO_SYMMETRY


@inlined
def _stepped(geometry: Geometry, space: _Space, size: int, index: int, direction: int) -> int:
    """The index in E of the neighbour of one of its cells."""
    cell = int_at(space.cells, index) + int_at(geometry.steps[~index & 1], direction)
    if index + 1 < size and int_at(space.cells, index + 1) == cell:
        return index + 1
    return _index_of(space.cells, size, cell, ~index & (geometry.stride - 1), geometry.stride)


@inlined
def _apply(permutation: int, direction: int) -> int:
    return permutation >> 4 * direction & 15


@inlined
def _composed(carrier: int, before: int) -> tuple[int, int]:
    """The new `image` and `inverse`. The latter is `before`, followed by `carrier`."""
    image = inverse = 0
    for direction in range(MOST_DIRECTIONS):
        source = _apply(carrier, _apply(before, direction))
        image |= direction << 4 * source
        inverse |= source << 4 * direction
    return image, inverse
