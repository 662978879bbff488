"""What determines the tables (docs/formats.md), and what they cost. This loads no numba."""

from fractions import Fraction
from typing import NamedTuple

from ..transfer.sizes import LANES, column_work, frontier_bytes, state_count

BOTTOM, TOP = 0, 1  # the two seams of a strip
LEAST_WIDTH = 2
MOST_REACH = 127
MOST_STATES = 2**31 - 1
SLICE_COLUMN = 3  # a column of a slice takes as long as so many of `Ends`


class Parameters(NamedTuple):
    """A port at a distance of g columns from the next has the *place* `2 g + side`."""

    width: int
    x: Fraction
    reach: int
    outer_gap: int
    middle_gap: int

    @property
    def batches(self) -> int:
        """Of the places of the leftmost port."""
        return 2 * self.outer_gap // LANES + 1

    @property
    def slices(self) -> int:
        return 2 * self.batches

    @property
    def slice_shape(self) -> tuple[int, int, int, int]:
        return self.middle_gap + 1, 2, LANES, 2 * self.reach + 2

    @property
    def long_gap(self) -> int:
        """A port further off than this hardly changes the shape of the weights at a cut."""
        return min(self.reach, max(self.outer_gap, 2 * self.width))

    @property
    def slice_work(self) -> int:
        return (self.middle_gap + 1) * SLICE_COLUMN * column_work(self.width)

    @property
    def work(self) -> int:
        """Of all the tables, roughly: each infinite end settles in about 2.5 L columns."""
        columns = 5 * self.width + self.reach + self.outer_gap
        return columns * column_work(self.width) + self.slices * self.slice_work

    @property
    def ends_bytes(self) -> int:
        """What is computed once, and only read afterwards."""
        none, one, two = (state_count(self.width, ports) for ports in range(3))
        return 4 * (none + (LANES * self.batches + self.long_gap) * one + two)

    @property
    def table_bytes(self) -> int:
        """The most that the computation of the tables holds at once."""
        passing = 4 * LANES * (state_count(self.width, 0) + state_count(self.width, 2))
        return frontier_bytes(self.width) + self.ends_bytes + 2 * passing

    @property
    def moves_bytes(self) -> int:
        return 4 * 2 * (4 * self.reach + 1) * (4 * self.reach + 4) ** 2
