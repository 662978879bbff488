"""A state drawn in a window: which cells are dead, and how far the head is from each old cell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....storage.machine.intrinsics import int_at, lowest_bit
from .....storage.machine.jit import inlined
from .cell_sets import (
    SIDE,
    CellSet,
    Rows,
    east,
    load,
    north,
    occupied_rows,
    only,
    south,
    store,
    west,
)
from .path import Path, below
from .planarity import Board, new_board, position, trace

_MARGIN = 2  # room for a move, and for a way round it
_EXTENT = SIDE - 2 * _MARGIN
# Layers of `Window.rows`. Those from REACHED on hold the stages of a search.
BLOCKED, DEAD, OUTSIDE, REACHED = range(4)
MOST_DISTANCE = 24


class Window(NamedTuple):
    board: Board
    rows: Rows
    cells: NDArray[np.int64]  # where each of the path's cells is, as 32 y + x
    numbers: NDArray[np.int8]  # the inverse; stale where there is no cell


def new_window() -> Window:
    rows = np.zeros(SIDE * (REACHED + MOST_DISTANCE), np.uint32)
    return Window(new_board(), rows, np.zeros(64, np.int64), np.zeros(SIDE * SIDE, np.int8))


@inlined
def draw(window: Window, path: Path) -> int:
    """Draw the state, and return how many of its newest cells the window shows.

    All but the straightest fit. Leaving cells out only makes fewer cells dead, which is safe.
    """
    trace(window.board, path)
    shown = path.cells
    left, right, bottom, top = _bounds(window.board, shown)
    if max(right - left, top - bottom) >= _EXTENT:
        shown = _EXTENT
        left, right, bottom, top = _bounds(window.board, shown)
    origin = (_MARGIN - bottom) * SIDE + _MARGIN - left
    blocked = only(origin)
    for index in range(shown):
        x, y = position(window.board, index)
        cell = origin + y * SIDE + x
        window.cells[index], window.numbers[np.uint64(cell)] = cell, index
        blocked = blocked | only(cell)
    store(window.rows, BLOCKED, blocked)
    box = below(right - left + 1) << _MARGIN
    for y in range(SIDE):
        inside = (y >= _MARGIN) & (y <= _MARGIN + top - bottom)
        window.rows[OUTSIDE * SIDE + y] = ~(box * inside) & below(SIDE)
    return shown


@inlined
def _bounds(board: Board, cells: int) -> tuple[int, int, int, int]:
    left = right = bottom = top = 0
    for index in range(cells):
        x, y = position(board, index)
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    return left, right, bottom, top


@inlined
def has(window: Window, layer: int, cell: int) -> bool:
    return int_at(window.rows, layer * SIDE + (cell >> 5)) >> (cell & 31) & 1 == 1


@inlined
def around(cell_set: CellSet) -> CellSet:
    return cell_set | east(cell_set) | west(cell_set) | north(cell_set) | south(cell_set)


@inlined
def flood(seeds: CellSet, open_cells: CellSet) -> CellSet:
    reached = seeds & open_cells
    while True:
        wider = around(around(reached) & open_cells) & open_cells
        if not occupied_rows(wider & ~reached):
            return reached
        reached = wider


@inlined
def mark_dead(window: Window) -> CellSet:
    """The free cells that one cell cuts off from infinity. They are dead for any other head.

    The state is connected, so an edge on no free unit square is a bridge, and the biconnected
    block of infinity is the union of the free unit squares that reach it across their edges.
    """
    blocked, outside = load(window.rows, BLOCKED), load(window.rows, OUTSIDE)
    touched = blocked | west(blocked)
    squares = flood(outside, ~(touched | south(touched)))  # each named by its south-west corner
    corners = squares | east(squares)
    dead = ~(corners | north(corners) | blocked)
    store(window.rows, DEAD, dead)
    return dead


@inlined
def search_from(window: Window, head: int, wanted: int) -> int:
    """Spread from the head round the state until it touches the cells numbered in `wanted`.

    Returns the number of stages stored, for `distance_to`.
    """
    reached = targets = only(head)
    while wanted:
        targets = targets | only(int_at(window.cells, lowest_bit(wanted)))
        wanted &= wanted - 1
    free = ~load(window.rows, BLOCKED)
    if not has(window, DEAD, head):
        free = free & ~load(window.rows, DEAD)
    for stage in range(MOST_DISTANCE):
        wider = around(reached & free)
        store(window.rows, REACHED + stage, wider)
        if not (occupied_rows(targets & ~wider) and occupied_rows(wider & ~reached)):
            return stage + 1
        reached = wider
    return MOST_DISTANCE


@inlined
def distance_to(window: Window, stages: int, index: int) -> int:
    """The steps from the head to c_index, or 0 if the search did not get there."""
    cell, missed = int_at(window.cells, index), 0
    for stage in range(stages):
        missed += not has(window, REACHED + stage, cell)
    return missed + 1 if missed < stages else 0
