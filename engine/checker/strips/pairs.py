"""The weights z(a, b) of two arcs, in single precision, a slice at a time.

Number the four ports from left to right, the bottom one first within a column. A slice takes a
batch of places for port 1 and a side for port 2, and pushes them through the middle gap. At each
column port 3 may lie on top, and then one matrix product gives every place of port 4.
"""

from functools import cache

import numpy as np

from ..transfer import patterns
from ..transfer.frontier import FLOORS, Cut, Frontier, Strip, add_changed, fill
from ..transfer.patterns import Change, Pattern
from ..transfer.sizes import LANES
from .ends import Doubles, Ends, Singles, Tick
from .parameters import BOTTOM, SLICE_COLUMN, TOP, Parameters

# The arcs lie APART if ports 1 and 2 are joined. Else both run THROUGH the middle gap.
APART, THROUGH = 0, 1
_TERMS = 256  # of a sum in single precision; longer sums go on in double
_TASK_ROWS = 32 * _TERMS


def compute_slice(
    strip: Strip, parameters: Parameters, ends: Ends, number: int, tick: Tick
) -> Doubles:
    """Upper bounds, as [middle gap, joining, lane of port 1, place of port 4]; infinite if unknown.

    Port 3 is on top, unless port 4 is right above it. A mirror image has the outer gaps the other
    way round, so the last gap is not computed where it is far below the first.
    """
    batch, side = divmod(number, 2)
    table = np.full(parameters.slice_shape, np.inf)
    by_gap = table.reshape(*table.shape[:3], -1, 2)
    frontier = _after_two_ports(strip, ends, batch, side)
    least, long_gap = max(1, LANES // 2 * batch), parameters.long_gap
    rights = ends.rights.reshape(long_gap, -1)[least - 1 :]
    for gap in range(side, parameters.middle_gap + 1):
        if (batch, side) == (0, TOP):
            cuts = [(frontier.before(), _bottom_tie(joining)) for joining in (APART, THROUGH)]
            by_gap[gap, :, :, 0, TOP] = _products(strip, cuts, 2, ends.last_column[None])[..., 0]
        frontier.advance()
        cut = frontier.after(port=True)
        # To reach a port on the bottom is to reach one on top, upside down.
        images = {BOTTOM: strip.upside_down(cut), TOP: cut}
        cuts = [(images[end], _top_tie(way, end)) for way in (APART, THROUGH) for end in images]
        products = _products(strip, cuts, 1, rights).reshape(2, 2, LANES, -1)
        by_gap[gap, :, :, least : long_gap + 1] = np.moveaxis(products, 1, -1)
        frontier.to_next_column()
        table[gap] *= rounding_error(strip.width, gap)
        tick(SLICE_COLUMN * strip.column_work)
    by_gap[..., long_gap + 1 :, :] = by_gap[..., long_gap, None, :] * ends.decay[:, None]
    places = LANES * batch + np.arange(LANES)
    is_port = (places >= 2) | ((places == BOTTOM) & (side == TOP))
    table[:, :, ~is_port | (places // 2 > parameters.outer_gap)] = np.inf
    return table


@cache
def _top_tie(joining: int, last_side: int) -> Change:
    """Two neighbouring ports that are not to be joined are tied together outside the strip.

    The two arcs then make one path, while the other way to join the ports would close a loop.
    """

    def tie(pattern: Pattern) -> Pattern | None:
        tied = patterns.joined(pattern, -3 if joining == APART else -2)
        return patterns.flipped(tied) if tied and last_side == BOTTOM else tied

    return tie


@cache
def _bottom_tie(joining: int) -> Change:
    """The same for a port 3 that is still to come, under the next column."""

    def through(pattern: Pattern) -> Pattern | None:
        tied = patterns.joined(pattern, -2)
        return None if tied is None else patterns.entered(tied)

    return patterns.rotated if joining == APART else through


def _after_two_ports(strip: Strip, ends: Ends, batch: int, side: int) -> Frontier:
    """A frontier before the first column in which port 3 may lie."""
    starts = strip.starts[1]
    cut = Cut(ends.lefts.reshape(-1, starts[-1], LANES)[batch], starts, 1)
    if side == TOP:
        column = Frontier(strip, 1, np.float32)
        column.set_before(cut)
        if batch == 0:  # lane 0 has port 1 under this very column
            no_port = strip.new_cut(0, np.float32)
            no_port.rows[:, 0] = ends.no_port
            strip.put(column.before(port=True), no_port, patterns.entered)
        column.advance()
        cut = strip.copy(column.after(port=True))
        del column
    frontier = Frontier(strip, 2, np.float32)
    frontier.set_before(cut, port=side == BOTTOM)
    return frontier


def _products(strip: Strip, cuts: list[tuple[Cut, Change]], ports: int, rights: Singles) -> Doubles:
    """[cut, lane, row of `rights`]: their scalar product, once the cut has undergone its change."""
    starts, spans, count = strip.starts[ports], strip.spans(ports, _TASK_ROWS), len(cuts)
    # The rows of the changed cuts take turns, from row 0 in each span.
    origins = np.repeat([starts[first] for first, _ in spans], [b - a for a, b in spans])
    local, spacing = count * (starts[:-1] - origins), np.array([1, count], np.uint32)
    lists = [strip.pairs(change, cut) for cut, change in cuts]
    lists = [pairs._replace(numbers=pairs.numbers * spacing) for pairs in lists]

    def of_span(task: int) -> Doubles:
        first, stop = spans[task]
        shape = count * (starts[stop] - starts[first]), LANES
        rows = np.empty(shape, np.float32)
        fill(rows, FLOORS[np.float32])
        for turn, (cut, _) in enumerate(cuts):
            add_changed(Cut(rows[turn:], local, ports), cut, lists[turn], first, stop)
        return _product(rights[:, starts[first] : starts[stop]], rows.reshape(-1, count * LANES))

    total: Doubles = np.sum(strip.workers.map(len(spans), of_span), axis=0)
    return total.T.reshape(count, LANES, -1)


def _product(left: Singles, right: Singles) -> Doubles:
    """`left @ right`, with at most _TERMS terms to a sum in single precision."""
    whole = len(right) // _TERMS * _TERMS
    lefts = left[:, :whole].reshape(len(left), whole // _TERMS, _TERMS).transpose(1, 0, 2)
    parts = lefts @ right[:whole].reshape(-1, _TERMS, right.shape[1])
    total: Doubles = parts.sum(axis=0, dtype=np.float64) + left[:, whole:] @ right[whole:]
    return total


def rounding_error(width: int, middle_gap: int) -> float:
    """A factor that covers every rounding on the way to an entry (docs/strips-proof.md)."""
    roundings = (middle_gap + 1) * width * (width // 2 + 4) + width + _TERMS + 16
    return 1 + roundings * 2.0**-24 * 1.01
