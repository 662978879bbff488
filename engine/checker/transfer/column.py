"""The kernels that move a frontier past the cells of a column, in place, or do the transpose.

Before the step at row r, the bits below r of a mask are edges that leave the column to the right.
The others are edges that have come into it. Cell r may have had its edge from below instead, or
both of them, which makes it *full*; cell 0 is full if it has a port as well as an edge. The step
decides the other edges of cell r, and pays x if the cell is used.

After the top cell, the full blocks hold the weights with which a new piece would begin there.
"""

from typing import NamedTuple

import numpy as np

from ....storage.machine.intrinsics import bit_count, int_at
from ....storage.machine.jit import inlined, kernel
from .layout import Integers
from .patterns import Pairs
from .rows import Rows, row_at, set_row
from .sizes import LANES, MOST_WIDTH, pattern_count

_PATTERN_COUNTS = np.array([pattern_count(points) for points in range(MOST_WIDTH + 5)])


class Column(NamedTuple):
    weights: Rows  # flat: a row of lanes for each state
    starts: Integers
    width: int
    ports: int
    opened: Pairs  # a pattern with a chord from row r to r + 1, and that without it
    closed: Pairs  # one with other ends there, and that in which they are tied
    x: float
    floor: float  # added to every product, so that the next cannot underflow
    backward: bool


@kernel
def pass_rows(column: Column, low: int, high: int, first: int, stop: int) -> None:
    """The steps from row `low` to before `high`, on some groups: masks that agree in other rows."""
    mixed = min(high + 1, column.width) - low
    for group in range(first, stop):
        for step in range(low, high):
            row = low + high - 1 - step if column.backward else step
            if row + 1 < column.width:
                for inner in range(1 << mixed - 2):
                    _step(column, _with_gap(group, low, mixed - 2) | inner << low, row)
            else:
                for inner in range(1 << mixed - 1):
                    _top_step(column, group | inner << low)


@inlined
def _with_gap(mask: int, bit: int, zeros: int) -> int:
    return mask & (1 << bit) - 1 | mask >> bit << bit + zeros


@inlined
def _block(column: Column, block: int, points: int) -> slice:
    start, lanes = int_at(column.starts, block), LANES if column.weights.itemsize == 4 else 1
    return slice(lanes * start, lanes * (start + int_at(_PATTERN_COUNTS, points)))


@inlined
def _step(column: Column, others: int, row: int) -> None:
    """For the states that have these edges in the rows other than `row` and the next."""
    mask, full = _with_gap(others, row, 2), _with_gap(others, row, 1) | 1 << column.width
    weights, points = column.weights, bit_count(others) + column.ports
    if points % 2:
        _one_end(
            column,
            weights[_block(column, mask | 1 << row, points + 1)],
            weights[_block(column, mask | 2 << row, points + 1)],
            weights[_block(column, full | 1 << row, points + 1)],
        )
        return
    blocks = (
        weights[_block(column, mask, points)],
        weights[_block(column, mask | 3 << row, points + 2)],
        weights[_block(column, full, points)],
    )
    listed = (points + 2) ** 2 + bit_count(others & (1 << row) - 1)
    if column.backward:
        _two_ends_backward(column, listed, *blocks)
    else:
        _two_ends(column, listed, *blocks)


@inlined
def _one_end(column: Column, here: Rows, above: Rows, full: Rows) -> None:
    """An end here goes right or up. One above waits, or is drawn down by a new piece."""
    x, floor = column.x, column.floor
    if column.backward:
        for p in range(len(here)):
            h, a, f = here[p], above[p], full[p]
            here[p], above[p], full[p] = x * (h + a) + floor, a + (x * f + floor), x * a + floor
    else:
        for p in range(len(here)):
            h, a, f = here[p], above[p], full[p]
            here[p], above[p], full[p] = x * h + floor, a + (x * (h + f) + floor), x * a + floor


@inlined
def _two_ends(column: Column, listed: int, neither: Rows, both: Rows, full: Rows) -> None:
    """Two ends stay apart, are opened by a new piece, or meet in the cell above."""
    x, floor = column.x, column.floor
    _scale(column, both)
    for pair in pair_range(column.opened, listed):
        large, small = pair_at(column.opened, pair)
        set_row(both, large, row_at(both, large) + row_at(neither, small) * x)
    for p in range(len(full)):
        neither[p], full[p] = neither[p] + (x * full[p] + floor), 0
    for pair in pair_range(column.closed, listed):
        large, small = pair_at(column.closed, pair)
        set_row(full, small, row_at(full, small) + row_at(both, large))


@inlined
def _two_ends_backward(column: Column, listed: int, neither: Rows, both: Rows, full: Rows) -> None:
    x, floor = column.x, column.floor
    for pair in pair_range(column.closed, listed):
        large, small = pair_at(column.closed, pair)
        set_row(both, large, row_at(both, large) + row_at(full, small))
    _scale(column, both)
    for p in range(len(full)):
        full[p] = x * neither[p] + floor
    for pair in pair_range(column.opened, listed):
        large, small = pair_at(column.opened, pair)
        set_row(neither, small, row_at(neither, small) + row_at(both, large))


@inlined
def _top_step(column: Column, mask: int) -> None:
    """This one is its own transpose."""
    weights, x, floor = column.weights, column.x, column.floor
    points = bit_count(mask) + column.ports
    if points % 2:
        _scale(column, weights[_block(column, mask | 1 << column.width - 1, points + 1)])
        return
    empty = weights[_block(column, mask, points)]
    full = weights[_block(column, mask | 1 << column.width, points)]
    for p in range(len(full)):
        empty[p], full[p] = empty[p] + (x * full[p] + floor), x * empty[p] + floor


@inlined
def _scale(column: Column, block: Rows) -> None:
    for p in range(len(block)):
        block[p] = column.x * block[p] + column.floor


@inlined
def pair_range(pairs: Pairs, listed: int) -> range:
    return range(int_at(pairs.starts, listed), int_at(pairs.starts, listed + 1))


@inlined
def pair_at(pairs: Pairs, index: int) -> tuple[int, int]:
    """Unsigned, so that they are not tested for counting from the end."""
    return pairs.numbers[np.uint64(index), 0], pairs.numbers[np.uint64(index), 1]
