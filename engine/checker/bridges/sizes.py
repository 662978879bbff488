"""Which bridges of one span are summed, and how large their sweep is. This loads no numba."""

import math
from typing import NamedTuple

from ....storage.machine.budget import INTERPRETER_BYTES
from ..transfer.sizes import pattern_count

MOST_SPAN = 40
LEAST_STRANDS = 3
MOST_STRANDS = 20
MOST_COLUMNS = 400
LANES = 8


class Box(NamedTuple):
    """The bridges of this span that keep within both caps."""

    span: int
    strands: int  # the most that any frontier holds
    columns: int
    bits: int  # of the floating-point numbers that sum them: 32 or 64

    @property
    def states(self) -> int:
        return state_count(self.span, 0, self.strands)

    @property
    def bytes(self) -> int:
        return self.states * LANES * self.bits // 8

    @property
    def memory(self) -> int:
        """The least budget. From a disk the sweep would be hopeless, and threads need nothing."""
        return self.bytes + INTERPRETER_BYTES

    @property
    def column_work(self) -> int:
        """About in proportion to a column's time."""
        return self.bytes * self.span

    @property
    def work(self) -> int:
        return self.column_work * self.columns


def point_count(strands: int) -> int:
    """An odd number of strands means that one fragment ends on a port: one more point."""
    return strands + strands % 2


def block_size(strands: int, cap: int) -> int:
    """The patterns of so many strands, if the cap allows them."""
    return pattern_count(point_count(strands)) if 0 <= strands <= cap else 0


def state_count(free: int, occupied: int, cap: int) -> int:
    """Of the frontiers with `free` rows that may hold an edge, and `occupied` others that do."""
    return sum(
        math.comb(free, edges - occupied) * block_size(edges + kink, cap)
        for edges in range(occupied, cap + 2)
        for kink in (0, 1, -1)
    )
