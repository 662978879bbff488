"""The transfer matrix of a strip: a frontier that advances a cell at a time, in place.

A state of the frontier is a mask of its occupied edges and a link pattern. In double precision it
has one weight. In single precision it has a row of them, for sums that are carried along together.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ....storage.machine.budget import Budget
from ....storage.machine.intrinsics import bit_count
from ....storage.machine.jit import kernel
from ....storage.machine.workers import Workers
from . import patterns
from .column import Column, pair_at, pair_range, pass_rows
from .layout import Integers, Layer, Layout, layout_of
from .links import NOWHERE, Link
from .patterns import pairs_at_each_point
from .rows import Rows
from .sizes import LANES, column_work

# No weight lies between 0 and the floor of its precision, so that no product of two underflows.
FLOORS = {np.float32: 2.0**-60, np.float64: 2.0**-500}
_ROWS_A_PASS = 7  # the weights that so many steps mix stay in the cache
_TASK_BYTES = 1 << 20, 1 << 24  # at least and at most
_TASKS_A_THREAD = 12
_SPAN = 1 << 19  # weights


class Strip:
    """A strip of `width` rows, in which a cell weighs `x`."""

    def __init__(self, width: int, x: Fraction, budget: Budget, workers: Workers) -> None:
        self.width, self.x, self.budget, self.workers = width, x, budget, workers
        self.column_work = column_work(width)

    def layout(self, ports: int) -> Layout:
        return layout_of(self.width, ports)

    def by_spans(self, work: Callable[..., Any], *arrays: Rows) -> list[Any]:
        """Give `work` the same span of each array, as far as the shortest goes."""
        length = min(map(len, arrays))
        return self.workers.over_spans(
            length, lambda span: work(*(array[:length][span] for array in arrays)), _SPAN
        )

    def copy(self, target: Rows, source: Rows) -> None:
        """With the target's floor, and rounded to its precision."""
        floor = FLOORS[target.dtype.type]
        self.by_spans(lambda a, b: np.add(b, floor, out=a).size, target, source)

    def put(self, target: Rows, ports: int, source: Rows, behind: int, links: list[Link]) -> None:
        """Set the `target`, which has so many ports, to the floor plus the linked weights.

        Each array has one weight for each state of a frontier, or only for those of its cut.
        """
        layers = [layer for layer in self.layout(ports).layers if layer.start < len(target)]
        pieces = [piece for layer in layers for piece in layer.pieces(_SPAN)]
        starts, floor = self.layout(behind).starts, FLOORS[target.dtype.type]

        def of_piece(task: int) -> None:
            target[pieces[task].span] = floor
            for link in links:
                _add_linked(target, pieces[task], source, starts, link, 1 << self.width)

        self.workers.map(len(pieces), of_piece)


class Frontier:
    """Weights on the states inside a column.

    In a `looping` one the path's two ends are tied, and the empty mask means that it is complete.
    """

    def __init__(
        self, strip: Strip, ports: int, dtype: Any = np.float64, looping: bool = False
    ) -> None:
        layout, lanes = strip.layout(ports), LANES if dtype == np.float32 else 1
        self.weights = strip.budget.full(lanes * layout.size, dtype, 0, strip.workers)
        self.cut, self._full = np.split(self.weights, [lanes * layout.cut_size])
        changes = (
            (patterns.without_chord_but_the_last, patterns.joined_or_ended)
            if looping
            else (patterns.without_chord, patterns.joined)
        )
        opened, closed = (pairs_at_each_point(change, strip.width + ports) for change in changes)
        x, floor = _rounded_up(strip.x, dtype), dtype(FLOORS[dtype])
        self._strip = strip
        self._column = Column(
            self.weights, layout.starts, strip.width, ports, opened, closed, x, floor, False
        )

    def advance(self, from_a_port: bool = False) -> None:
        """Pass a column, from the cut before it. A port under it has filled the other blocks."""
        self._pass_column(self._column, from_a_port)

    def retreat(self, from_a_port: bool = False) -> None:
        """The transpose of `advance`. Here the port lies above the column."""
        self._pass_column(self._column._replace(backward=True), from_a_port)

    def _pass_column(self, column: Column, from_a_port: bool) -> None:
        if not from_a_port:
            self._strip.by_spans(lambda some: np.copyto(some, 0), self._full)
        passes = passes_of(column.width)
        for rows in passes[::-1] if column.backward else passes:
            self._pass_rows(column, int(rows[0]), int(rows[-1]) + 1)

    def _pass_rows(self, column: Column, low: int, high: int) -> None:
        groups = 1 << low + max(column.width - high - 1, 0)
        least, most = (1 + self.weights.nbytes // size for size in reversed(_TASK_BYTES))
        tasks = min(groups, most, max(least, _TASKS_A_THREAD * self._strip.workers.threads))

        def of_task(task: int) -> None:
            later = tasks - task  # the last groups are the largest, so they go first
            pass_rows(column, low, high, groups * (later - 1) // tasks, groups * later // tasks)

        self._strip.workers.map(tasks, of_task)


def passes_of(width: int) -> list[Integers]:
    """The rows of each pass over the weights."""
    return np.array_split(np.arange(width), -(-width // _ROWS_A_PASS))


def _rounded_up(number: Fraction, dtype: Any) -> Any:
    nearest = dtype(number)
    return nearest if Fraction(float(nearest)) >= number else np.nextafter(nearest, dtype(np.inf))


@kernel
def _add_linked(
    target: Rows, piece: Layer, source: Rows, starts: Integers, link: Link, full: int
) -> None:
    for place, block in enumerate(piece.blocks):
        origin = link.sources[block]
        if origin != NOWHERE:
            olds, news = source[starts[origin] :], target[piece.start + place * piece.patterns :]
            for pair in pair_range(link.pairs, bit_count(origin & ~full)):
                old, new = pair_at(link.pairs, pair)
                news[new] += olds[old]
