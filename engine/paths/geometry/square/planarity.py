"""A path laid out on the lattice, and what planarity says about it: traps and pockets.

The one basic question is which cells lie in a rectangle. One vector comparison answers it with a
mask of cell numbers, so no grid is kept and nothing is flooded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....storage.machine.intrinsics import LANES, bit_count, int_at, lanes_between, lowest_bit
from .....storage.machine.jit import helper, inlined
from .path import Path, below

Board = NDArray[np.int8]

# Directions 0 to 3 are east, north, west and south: adding 1 turns left.
WEST = 2
FAR = 60
_X, _Y, _HEADING = 0, LANES, 2 * LANES


def new_board() -> Board:
    return np.zeros(3 * LANES, np.int8)


@inlined
def step_of(direction: int) -> tuple[int, int]:
    sign = 1 - (direction & 2)
    vertical = direction & 1
    return sign * (1 - vertical), sign * vertical


@inlined
def trace(board: Board, path: Path) -> None:
    """Lay the path out with c_0 at the origin and c_1 west of it."""
    x = y = 0
    direction = WEST
    for index in range(path.cells):
        direction = (direction + (path.lefts >> index & 1) - (path.rights >> index & 1)) & 3
        board[_X + index] = x
        board[_Y + index] = y
        board[_HEADING + index] = direction
        dx, dy = step_of(direction)
        x += dx
        y += dy


@inlined
def swing_head(board: Board, move: int) -> None:
    """Given the trace of `moved(path, 0)`, move c_0 alone to lay out `moved(path, move)`."""
    direction = WEST + (move & 1) - (move >> 1)
    dx, dy = step_of(direction)
    board[_X] = -1 - dx
    board[_Y] = -dy
    board[_HEADING] = direction


@inlined
def position(board: Board, index: int) -> tuple[int, int]:
    return int_at(board, _X + index), int_at(board, _Y + index)


@inlined
def heading(board: Board, index: int) -> int:
    """The direction from c_index to the next older cell."""
    return int_at(board, _HEADING + index)


@inlined
def distance_to_head(board: Board, index: int) -> int:
    x, y = position(board, index)
    head_x, head_y = position(board, 0)
    return abs(x - head_x) + abs(y - head_y)


@inlined
def size_loop(board: Board, cells: int) -> int:
    """The length of the shortest loop that the newest `cells` cells could be a part of."""
    return cells - 1 + distance_to_head(board, cells - 1)


@inlined
def cells_that_fit(board: Board, cells: int, limit: int) -> int:
    """How many cells remain when the oldest are erased until the size-loop is within a limit."""
    while size_loop(board, cells) > limit:
        cells -= 1
    return cells


@inlined
def within(board: Board, cells: int, west: int, east: int, south: int, north: int) -> int:
    """The mask of the path's cells in a rectangle, edges included."""
    columns = lanes_between(board, _X, west, east)
    return columns & lanes_between(board, _Y, south, north) & below(cells)


@inlined
def near(board: Board, cells: int, x: int, y: int, radius: int) -> int:
    return within(board, cells, x - radius, x + radius, y - radius, y + radius)


@inlined
def on_ray(board: Board, cells: int, x: int, y: int, direction: int) -> int:
    """The mask of the path's cells straight ahead of (x, y)."""
    dx, dy = step_of(direction)
    x1, x2, y1, y2 = x + dx, x + FAR * dx, y + dy, y + FAR * dy
    return within(board, cells, min(x1, x2), max(x1, x2), min(y1, y2), max(y1, y2))


@inlined
def contacts(board: Board, cells: int, index: int) -> int:
    """The mask of the older cells that touch c_index without being next to it on the path."""
    x, y = position(board, index)
    # The lattice is bipartite, so of the eight cells around, those an odd way along are neighbours.
    return near(board, cells, x, y, 1) & 0x555555555555 << (index + 3)


@inlined
def head_collides(board: Board, cells: int) -> bool:
    x, y = position(board, 0)
    return near(board, cells, x, y, 0) != 1


@inlined
def escapes(board: Board, cells: int, end: int) -> bool:
    """Whether an infinite path leaves the end c_end (0 or cells - 1) and avoids the other cells."""
    x, y = position(board, end)
    others = below(cells) ^ 1 << end
    row = within(board, cells, -FAR, FAR, y, y) & others
    column = within(board, cells, x, x, -FAR, FAR) & others
    eastern = within(board, cells, x, FAR, -FAR, FAR)
    northern = within(board, cells, -FAR, FAR, y, FAR)
    if min(row & eastern, row & ~eastern, column & northern, column & ~northern) == 0:
        return True
    return _escapes_along_wall(board, cells, end)


@helper
def _escapes_along_wall(board: Board, cells: int, end: int) -> bool:
    # The other cells are connected, so with a hand on them we either see out or come full circle.
    others = below(cells) ^ 1 << end
    x, y = position(board, end)
    wall = heading(board, 0) if end == 0 else heading(board, end - 1) + 2
    direction = (wall + 1) & 3
    first_step = (FAR, FAR, 0)
    while True:
        direction = (direction + 3) & 3
        for _ in range(4):
            dx, dy = step_of(direction)
            if not near(board, cells, x + dx, y + dy, 0) & others:
                break
            direction = (direction + 1) & 3
        else:
            return False
        if not on_ray(board, cells, x, y, direction) & others:
            return True
        if (x, y, direction) == first_step:
            return False
        if first_step[0] == FAR:
            first_step = (x, y, direction)
        x += dx
        y += dy


class Loop(NamedTuple):
    """The cells c_new .. c_old, closed into a curve through one gap cell or none."""

    new: int
    old: int
    gapped: bool
    gap_x: int  # without a gap, the position of c_new
    gap_y: int


@inlined
def loop_between(board: Board, new: int, old: int) -> Loop:
    """The loop through two cells at sup-distance 1 or 2."""
    x, y = position(board, new)
    old_x, old_y = position(board, old)
    if max(abs(old_x - x), abs(old_y - y)) == 1:
        return Loop(new, old, False, x, y)
    # Halfway, rounded towards c_new, so that the gap does not depend on how the path lies.
    return Loop(new, old, True, (x + old_x + (old_x < x)) >> 1, (y + old_y + (old_y < y)) >> 1)


@inlined
def _crosses(x: int, y: int, start: tuple[int, int], end: tuple[int, int]) -> int:
    """1 if a segment crosses the ray that runs east from just above (x, y)."""
    rises = (start[1] == y) & (end[1] == y + 1) & (start[0] > x)
    falls = (end[1] == y) & (start[1] == y + 1) & (end[0] > x)
    return 1 if rises | falls else 0


@helper
def encloses(board: Board, loop: Loop, x: int, y: int) -> bool:
    """Whether a point that is not on the loop is inside it."""
    level = within(board, loop.old + 1, x + 1, FAR, y, y) >> loop.new
    above = within(board, loop.old + 1, x + 1, FAR, y + 1, y + 1) >> loop.new
    gap = (loop.gap_x, loop.gap_y)
    crossings = bit_count(level & above >> 1 | above & level >> 1)
    crossings += _crosses(x, y, position(board, loop.new), gap)
    crossings += _crosses(x, y, gap, position(board, loop.old))
    return crossings & 1 == 1


@inlined
def shuts_out(board: Board, loop: Loop, end: int) -> bool:
    """Whether no simple path from the end c_end to infinity can visit the inside of the loop."""
    if end in (loop.new, loop.old):
        return not loop.gapped
    x, y = position(board, end)
    return not encloses(board, loop, x, y)


@helper
def run_is_in_pocket(board: Board, cells: int, new: int, old: int, span: int, tail: bool) -> bool:
    """Whether the free straight run between c_new and c_old lies in a pocket, and so is dead.

    A pocket is the inside of a loop whose ends are at least `span` cells apart, and which shuts
    out the head and, if `tail`, the oldest cell too.
    """
    x1, y1 = position(board, new)
    x2, y2 = position(board, old)
    first_x, first_y = x1 + (x2 > x1) - (x2 < x1), y1 + (y2 > y1) - (y2 < y1)
    for start in range(new + 1):
        x, y = position(board, start)
        ends = near(board, cells, x, y, 2) & ~below(max(old, start + span))
        while ends:
            loop = loop_between(board, start, lowest_bit(ends))
            ends &= ends - 1
            if loop.gapped and (
                near(board, cells, loop.gap_x, loop.gap_y, 0)
                or (
                    min(x1, x2) <= loop.gap_x <= max(x1, x2)
                    and min(y1, y2) <= loop.gap_y <= max(y1, y2)
                )
            ):
                continue
            if (
                encloses(board, loop, first_x, first_y)
                and shuts_out(board, loop, 0)
                and (not tail or shuts_out(board, loop, cells - 1))
            ):
                return True
    return False


@inlined
def run_is_free(board: Board, cells: int, new: int, old: int) -> bool:
    """Whether nothing lies between two cells of one row or column."""
    x1, y1 = position(board, new)
    x2, y2 = position(board, old)
    between = within(board, cells, min(x1, x2), max(x1, x2), min(y1, y2), max(y1, y2))
    return between == 1 << new | 1 << old


@inlined
def shortcut(board: Board, path: Path, new: int, old: int) -> Path:
    """The path that runs straight from c_new to c_old, two cells of one row or column."""
    x1, y1 = position(board, new)
    x2, y2 = position(board, old)
    direction = (x1 == x2) + 2 * (x2 + y2 < x1 + y1)
    landing = new + abs(x2 - x1) + abs(y2 - y1)
    turn_in = (direction - heading(board, new - 1)) & 3 if new else 0
    turn_out = (heading(board, old) - direction) & 3 if old < path.cells - 1 else 0
    lefts = path.lefts & below(new) | path.lefts >> (old + 1) << (landing + 1)
    rights = path.rights & below(new) | path.rights >> (old + 1) << (landing + 1)
    lefts |= (turn_in == 1) << new | (turn_out == 1) << landing
    rights |= (turn_in == 3) << new | (turn_out == 3) << landing
    return Path(lefts, rights, path.cells - old + landing)
