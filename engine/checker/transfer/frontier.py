"""The transfer matrix of a strip: a frontier that advances a cell at a time, in place.

A state of the frontier is a mask of its occupied edges and a link pattern; its weight is a row of
numbers, one for each of several sums that are carried along together. The rows of one mask are
consecutive. Before cell j of a column, bit j is the edge that enters the cell from below and bit
j + 1 the one from the left; after it, they are the edges that leave to the right and upwards.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.budget import Budget
from ....storage.machine.intrinsics import bit_count, int_at
from ....storage.machine.jit import inlined, kernel
from ....storage.machine.workers import Workers
from . import patterns
from .patterns import Change, Pairs, pairs_at_each_point, pairs_of
from .rows import Rows, row_at, set_row
from .sizes import LANES, MOST_WIDTH, column_work, frontier_bytes, pattern_count

Starts = NDArray[np.int64]

# No weight is ever below the floor of its precision, so that no product of two underflows.
FLOORS = {np.float32: 2.0**-60, np.float64: 2.0**-500}
_PATTERN_COUNTS = np.array([pattern_count(points) for points in range(MOST_WIDTH + 5)])
_CELLS_A_PASS = 7  # the rows that so many cells mix stay in the cache
_TASK_BYTES = 1 << 21


class Cut(NamedTuple):
    """Weights on the states of a straight cut across the strip, which has a mask of L bits."""

    rows: Rows
    starts: Starts  # the first row of each mask
    ports: int  # the points of a pattern that the mask does not count


def _first_rows(edges: int, ports: int) -> Starts:
    """Where each mask's rows start, and where the last one's end."""
    return np.append(0, _PATTERN_COUNTS[np.bitwise_count(np.arange(1 << edges)) + ports].cumsum())


def _as_rows(numbers: Rows, count: int) -> Rows:
    lanes = LANES if numbers.dtype == np.float32 else 1
    skipped = -numbers.ctypes.data // numbers.itemsize % lanes  # no row straddles a cache line
    return numbers[skipped:][: count * lanes].reshape(count, lanes)


def _rounded_up(number: Fraction, dtype: Any) -> Any:
    nearest = dtype(number)
    return nearest if Fraction(float(nearest)) >= number else np.nextafter(nearest, dtype(np.inf))


class Strip:
    """A strip of `width` rows, in which a cell weighs `x`."""

    def __init__(self, width: int, x: Fraction, budget: Budget, workers: Workers) -> None:
        self.width, self.x, self.budget, self.workers = width, x, budget, workers
        self.column_work = column_work(width)
        self.starts = [_first_rows(self.width, ports) for ports in range(4)]
        self.workspace = budget.zeros(frontier_bytes(width) // 4 + LANES, np.float32)

    def new_cut(self, ports: int, dtype: Any = np.float64) -> Cut:
        starts = self.starts[ports]
        numbers = self.budget.zeros((starts[-1] + 1) * (LANES if dtype == np.float32 else 1), dtype)
        return Cut(_as_rows(numbers, starts[-1]), starts, ports)

    def spans(self, ports: int, rows: int) -> list[tuple[int, int]]:
        """Ranges of masks that have about so many rows."""
        starts = self.starts[ports]
        edges = np.unique(starts[:-1].searchsorted(np.arange(0, starts[-1], rows))).tolist()
        return list(zip(edges, [*edges[1:], 1 << self.width], strict=True))

    def pairs(self, change: Change, source: Cut) -> Pairs:
        return pairs_of(change, source.ports, self.width + source.ports)

    def put(self, target: Cut, source: Cut | None, change: Change = patterns.unchanged) -> None:
        """Set a cut to the floor, plus the weights of another whose patterns undergo a change."""
        spans = self.spans(target.ports, _TASK_BYTES // target.rows[0].nbytes)
        pairs = source and self.pairs(change, source)

        def of_span(task: int) -> None:
            _clear(target, FLOORS[target.rows.dtype.type], *spans[task])
            if source and pairs:
                add_changed(target, source, pairs, *spans[task])

        self.workers.map(len(spans), of_span)

    def copy(self, source: Cut) -> Cut:
        target = self.new_cut(source.ports, source.rows.dtype)
        self.put(target, source)
        return target

    def upside_down(self, cut: Cut) -> Cut:
        """The masks alone: the patterns still have to be `flipped`."""
        masks = np.arange(1 << self.width).reshape((2,) * self.width).T.ravel()
        return cut._replace(starts=cut.starts[masks])


class Frontier:
    """Weights on the states inside a column, whose masks have L + 1 bits.

    They occupy the strip's workspace, so a new frontier ends the life of the last one.
    """

    def __init__(self, strip: Strip, ports: int, dtype: Any = np.float64) -> None:
        starts = _first_rows(strip.width + 1, ports)
        self._strip, self._ports, self._starts = strip, ports, starts[:-1]
        self._rows = _as_rows(strip.workspace.view(dtype), starts[-1])
        self._masks = np.arange(1 << strip.width)
        self._x, self._floor = _rounded_up(strip.x, dtype), FLOORS[dtype]

    def before(self, port: bool = False) -> Cut:
        """The states before the column, with or without a port under it."""
        return Cut(self._rows, self._starts[self._masks << 1 | port], self._ports + port)

    def after(self, port: bool = False) -> Cut:
        """The states after the column, with or without a port above it."""
        masks = self._masks | port << self._strip.width
        return Cut(self._rows, self._starts[masks], self._ports + port)

    def set_before(self, source: Cut, port: bool = False) -> None:
        """Start from a cut, and from a new port under the column if one is asked for."""
        self._strip.put(self.before(port), source, patterns.entered if port else patterns.unchanged)
        self._strip.put(self.before(not port), None)

    def set_after(self, source: Cut, port: bool = False) -> None:
        self._strip.put(self.after(port), source)
        self._strip.put(self.after(not port), None)

    def advance(self) -> None:
        """Pass a column, from `before` to `after`."""
        self._pass_cells(backward=False)

    def retreat(self) -> None:
        """The transpose of `advance`."""
        self._pass_cells(backward=True)

    def to_next_column(self) -> None:
        """`after()` becomes `before()`, with no port under it."""
        self._starts = self._starts.reshape(2, -1).T.ravel()
        self._strip.put(self.before(port=True), None)

    def to_previous_column(self) -> None:
        """`before()` becomes `after()`, with no port above it."""
        self._starts = self._starts.reshape(-1, 2).T.ravel()
        self._strip.put(self.after(port=True), None)

    def _pass_cells(self, backward: bool) -> None:
        width = self._strip.width
        most = width + 1 + self._ports
        lists = [pairs_at_each_point(c, most) for c in (patterns.without_chord, patterns.joined)]
        opened, closed = lists[::-1] if backward else lists
        cell = _Cell(self._rows, self._starts, self._ports, opened, closed, self._x, self._floor)
        cells = np.arange(width)[::-1] if backward else np.arange(width)
        for some in np.array_split(cells.copy(), -(-width // _CELLS_A_PASS)):
            self._pass_some(cell, some, groups=1 << width - len(some))

    def _pass_some(self, cell: "_Cell", cells: Starts, groups: int) -> None:
        tasks = min(groups, 1 + self._rows.nbytes // _TASK_BYTES)

        def of_task(task: int) -> None:
            later = tasks - task  # the last groups are the largest, so they go first
            _pass_groups(cell, cells, groups * (later - 1) // tasks, groups * later // tasks)

        self._strip.workers.map(tasks, of_task)


class _Cell(NamedTuple):
    rows: Rows
    starts: Starts
    ports: int
    opened: Pairs  # a pattern with both of the cell's edges takes the weight of one with neither
    closed: Pairs  # or else it gives its own to one
    x: float
    floor: float


@kernel
def _pass_groups(cell: _Cell, cells: Starts, first: int, stop: int) -> None:
    """A group is the masks that agree on all the bits that these cells leave alone."""
    lowest = min(cells[0], cells[-1])
    for group in range(first, stop):
        fixed = _with_gap(group, lowest, len(cells) + 1)
        for bit in cells:
            for free in range(1 << len(cells) - 1):
                _pass_cell(cell, fixed | _with_gap(free << lowest, bit, 2), bit)


@inlined
def _with_gap(mask: int, bit: int, zeros: int) -> int:
    return mask & (1 << bit) - 1 | mask >> bit << bit + zeros


@inlined
def _pass_cell(cell: _Cell, mask: int, bit: int) -> None:
    """For the states whose other edges are those of `mask`."""
    rows, starts, ports, opened, closed, x, floor = cell
    points = bit_count(mask) + ports
    if points % 2:  # one strand goes through the cell, and may leave by either edge
        one, other = int_at(starts, mask | 1 << bit), int_at(starts, mask | 2 << bit)
        for pattern in range(_PATTERN_COUNTS[points + 1]):
            weight = (row_at(rows, one + pattern) + row_at(rows, other + pattern)) * x + floor
            set_row(rows, one + pattern, weight)
            set_row(rows, other + pattern, weight)
        return
    neither, both = int_at(starts, mask), int_at(starts, mask | 3 << bit)
    listed = (points + 2) ** 2 + bit_count(mask & (1 << bit) - 1)
    for pair in range(opened.starts[listed], opened.starts[listed + 1]):
        large, small = _pair(opened, pair)
        set_row(rows, both + large, row_at(rows, neither + small) * x + floor)
    for pair in range(closed.starts[listed], closed.starts[listed + 1]):
        large, small = _pair(closed, pair)
        weight = row_at(rows, neither + small) + row_at(rows, both + large) * x
        set_row(rows, neither + small, weight)
        set_row(rows, both + large, floor)


@inlined
def _pair(pairs: Pairs, index: int) -> tuple[int, int]:
    return int(pairs.numbers[np.uint64(index), 0]), int(pairs.numbers[np.uint64(index), 1])


@kernel
def _clear(cut: Cut, floor: float, first: int, stop: int) -> None:
    for mask in range(first, stop):
        start = cut.starts[mask]
        for pattern in range(_PATTERN_COUNTS[bit_count(mask) + cut.ports]):
            set_row(cut.rows, start + pattern, floor)


@kernel
def fill(rows: Rows, floor: float) -> None:
    """Several times as fast as numpy's."""
    for row in range(len(rows)):
        set_row(rows, row, floor)


@kernel
def add_changed(target: Cut, source: Cut, pairs: Pairs, first: int, stop: int) -> None:
    """Add the weights of the masks from `first` to `stop` to those of their changed patterns."""
    for mask in range(first, stop):
        points = bit_count(mask) + source.ports
        olds, news = source.starts[mask], target.starts[mask]
        for pair in range(pairs.starts[points], pairs.starts[points + 1]):
            old, new = _pair(pairs, pair)
            weight = row_at(target.rows, news + new) + row_at(source.rows, olds + old)
            set_row(target.rows, news + new, weight)
