"""The kernel that moves a frontier of few strands past some cells of a column, in place.

A mask says which rows hold a horizontal edge. Masks lie in increasing order, and each has three
blocks of link patterns, by what the kink holds. A block with too many strands is left out.

    PLAIN     nothing
    RISING    a run from the left or from the bottom port: one strand more than the mask has
    HANGING   a run from the nearest edge below, whose fate is open: one strand fewer

A state's weight is a row of eight numbers, by three facts about what lies behind the frontier:

    TOP_PORT      the top port has been passed; the strands' parity then tells of the bottom one
    TOP_SEAM      the seam under the top row has been crossed twice
    BOTTOM_SEAM   the seam over the bottom row has been crossed twice

A hanging run pays for its cells at its two ends, so the cells in between need not touch it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.intrinsics import bit_count, bit_length, int_at
from ....storage.machine.jit import inlined, kernel
from ..transfer.patterns import Pairs
from ..transfer.rows import Rows, row_at, set_row, swapped
from .sizes import LANES

Integers = NDArray[np.int64]

PLAIN, RISING, HANGING = range(3)
TOP_PORT, TOP_SEAM, BOTTOM_SEAM = range(3)


class Lists(NamedTuple):
    """What happens to the patterns. The last three are listed by the number of strands."""

    opened: Pairs  # as in the transfer matrix of strips
    closed: Pairs
    entered: Pairs  # at the bottom port
    risen: Pairs  # at the top port, from the block RISING
    hung: Pairs  # and from HANGING


class Column(NamedTuple):
    rows: Rows
    numbers: Rows  # the same, flat
    finished: Rows  # the bridges that end at each cell, and last those that end at the top port
    halves: Rows  # row 2 * axis + side is 1 in the lanes on that side of the axis, and else 0
    skips: Integers  # [row, edges above it]: the states that a mask skips by having this edge
    blocks: Integers  # [edges, kink]: where a block starts among its mask's states, and so ends
    lists: Lists
    span: int
    cap: int
    powers: Rows  # of x, from 0 to the span
    inverses: Rows  # of those
    floor: float  # a smaller weight could underflow in the next column, and is raised
    faint: float  # beside a larger weight, the floor is negligible


class Cells(NamedTuple):
    """Neighbouring cells. A *group* is the masks that agree in all the other rows."""

    first: int
    size: int
    inner: Integers  # the ways to fill their rows, fewest edges first
    steps: Pairs  # list n: (a cell, a way that leaves its row empty), for the ways of <= n edges


class _Mask(NamedTuple):
    start: int
    edges: int


@kernel
def pass_groups(column: Column, cells: Cells, starts: Integers, first: int, stop: int) -> bool:
    """Pass the cells in these groups. If they end the column: is some weight faint?"""
    is_faint, group = False, first
    while group < stop:
        edges = bit_count(group)
        room = min(column.cap + 1 - edges, cells.size)
        if room < 0:
            group += group & -group  # the groups in between have more edges still
            continue
        low = group & (1 << cells.first) - 1
        outer = low | (group ^ low) << cells.size
        for inner in cells.inner:
            if bit_count(inner) > room:
                break
            starts[inner] = _start(column, outer | inner << cells.first)
        for step in range(*_listed(cells.steps, room)):
            cell, inner = _pair(cells.steps, step)
            empty = _Mask(int_at(starts, inner), edges + bit_count(inner))
            full = _Mask(int_at(starts, inner | 1 << cell), empty.edges + 1)
            below = bit_count(low) + bit_count(inner & (1 << cell) - 1)
            is_faint |= _step(column, empty, full, cells.first + cell, below)
        group += 1
    return is_faint


@inlined
def _step(column: Column, empty: _Mask, full: _Mask, row: int, below: int) -> bool:
    """A cell, with the ports and seams beside it. `full` is absent if the cap forbids it."""
    masks, is_faint = 1 + (empty.edges <= column.cap), False
    if row == 0:
        for edge in range(masks):
            _enter(column, full if edge else empty)
    if row == column.span - 1:  # earlier crossings are odd if the row's edge and its port differ
        for edge in range(masks):
            _cross(column, full if edge else empty, TOP_SEAM, 1 - edge)
    if masks == 2:
        _pass_cell(column, empty, full, row, below)
    if row == 0:  # here, if they are alike
        for edge in range(masks):
            _cross(column, full if edge else empty, BOTTOM_SEAM, 1 - empty.edges % 2)
    if row == column.span - 1:
        for edge in range(masks):
            _leave(column, full if edge else empty)
            is_faint |= _raise(column, full if edge else empty)
    return is_faint


@inlined
def _start(column: Column, mask: int) -> int:
    start = edges = 0
    while mask:
        row = bit_length(mask) - 1
        start += column.skips[np.uint64(row), np.uint64(edges)]
        mask, edges = mask ^ 1 << row, edges + 1
    return start


@inlined
def _at(column: Column, mask: _Mask, kink: int) -> int:
    """The first state of a block, and so the end of the block before."""
    return mask.start + int(column.blocks[np.uint64(mask.edges), np.uint64(kink)])


@inlined
def _listed(pairs: Pairs, number: int) -> tuple[int, int]:
    return int_at(pairs.starts, number), int_at(pairs.starts, number + 1)


@inlined
def _pair(pairs: Pairs, index: int) -> tuple[int, int]:
    return int(pairs.numbers[np.uint64(index), 0]), int(pairs.numbers[np.uint64(index), 1])


@inlined
def _half(column: Column, axis: int, side: int) -> Rows:
    half: Rows = row_at(column.halves, 2 * axis + side)
    return half


@inlined
def _add(rows: Rows, state: int, weight: Rows) -> None:
    set_row(rows, state, row_at(rows, state) + weight)


@inlined
def _clear(rows: Rows, first: int, stop: int) -> None:
    for state in range(first, stop):
        set_row(rows, state, 0)


@inlined
def _pass_cell(column: Column, empty: _Mask, full: _Mask, row: int, below: int) -> None:
    """For two masks that differ only in this row, and have so many edges below it."""
    rows, lists, edges, x = column.rows, column.lists, empty.edges, column.powers[1]
    at_foot, at_head = column.inverses[np.uint64(row)], column.powers[np.uint64(row + 1)]

    # A hanging run starts here, or ends on the strand from the left, which has so moved down.
    hanging = _at(column, full, HANGING)
    for pattern in range(_at(column, empty, RISING) - empty.start):
        weight = row_at(rows, empty.start + pattern)
        set_row(rows, empty.start + pattern, weight + row_at(rows, hanging + pattern) * at_head)
        set_row(rows, hanging + pattern, weight * at_foot)
    if edges + 1 > column.cap:
        return

    # A strand from the left or from below goes on, to the right or upwards.
    rising = _at(column, empty, RISING)
    for pattern in range(_at(column, full, RISING) - full.start):
        weight = (row_at(rows, full.start + pattern) + row_at(rows, rising + pattern)) * x
        set_row(rows, full.start + pattern, weight)
        set_row(rows, rising + pattern, weight)

    if below:  # a hanging run turns right, and is a new fragment
        hanging, points = _at(column, empty, HANGING), edges + 2 - edges % 2
        for pair in range(*_listed(lists.opened, points**2 + below - 1)):
            large, small = _pair(lists.opened, pair)
            _add(rows, full.start + large, row_at(rows, hanging + small) * at_head)

    if edges + 2 <= column.cap:  # a rising run meets the strand from the left
        rising, points = _at(column, full, RISING), edges + 2 + edges % 2
        if edges == 0:  # the loop that closes is all there is
            set_row(column.finished, row, row_at(rows, rising) * x)
        for pair in range(*_listed(lists.closed, points**2 + below)):
            large, small = _pair(lists.closed, pair)
            _add(rows, empty.start + small, row_at(rows, rising + large) * x)
        _clear(rows, rising, _at(column, full, HANGING))


@inlined
def _enter(column: Column, mask: _Mask) -> None:
    """The bottom port may be under this column, if it has not been passed."""
    rows, pairs, rising = column.rows, column.lists.entered, _at(column, mask, RISING)
    if mask.edges < column.cap:
        unpassed = _half(column, TOP_PORT, mask.edges % 2)
        for pair in range(*_listed(pairs, mask.edges)):
            old, new = _pair(pairs, pair)
            set_row(rows, rising + new, row_at(rows, mask.start + old) * unpassed)


@inlined
def _cross(column: Column, mask: _Mask, seam: int, side: int) -> None:
    """The kink crosses a seam: for the second time, on this side of the axis of the top port."""
    moving = _half(column, TOP_PORT, side) * _half(column, seam, 0)
    staying = _half(column, TOP_PORT, 1 - side) + swapped(moving, seam)
    for state in range(_at(column, mask, RISING), _at(column, mask, HANGING + 1)):
        weight = row_at(column.rows, state)
        set_row(column.rows, state, weight * staying + swapped(weight * moving, seam))


@inlined
def _leave(column: Column, mask: _Mask) -> None:
    """A run that leaves the top of the column ends on the top port, if that is still to come."""
    rows, lists, unpassed = column.rows, column.lists, _half(column, TOP_PORT, 0)
    rising, hanging = _at(column, mask, RISING), _at(column, mask, HANGING)
    if mask.edges == 0:
        set_row(column.finished, column.span, swapped(row_at(rows, rising) * unpassed, TOP_PORT))
    if mask.edges < column.cap:
        _pass_top_port(rows, mask.start, rising, lists.risen, mask.edges + 1, unpassed)
    if 0 < mask.edges <= column.cap:
        at_head = unpassed * column.powers[column.span]
        _pass_top_port(rows, mask.start, hanging, lists.hung, mask.edges - 1, at_head)
    _clear(rows, rising, _at(column, mask, HANGING + 1))


@inlined
def _pass_top_port(
    rows: Rows, news: int, olds: int, pairs: Pairs, strands: int, factor: Rows
) -> None:
    for pair in range(*_listed(pairs, strands)):
        old, new = _pair(pairs, pair)
        _add(rows, news + new, swapped(row_at(rows, olds + old) * factor, TOP_PORT))


@inlined
def _raise(column: Column, mask: _Mask) -> bool:
    """Raise each positive weight to the floor at least, and say whether one is faint."""
    numbers = column.numbers[LANES * mask.start : LANES * _at(column, mask, RISING)]
    is_faint = False
    for index in range(len(numbers)):
        is_faint |= (numbers[index] > 0) & (numbers[index] < column.faint)
    if is_faint:
        for index in range(len(numbers)):
            if 0 < numbers[index] < column.floor:
                numbers[index] = column.floor
    return is_faint
