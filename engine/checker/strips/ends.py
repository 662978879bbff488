"""All that one strand can do: the weights of single arcs, and what lies either side of a pair.

The work is in double precision.
"""

import math
from typing import NamedTuple

import numpy as np

from ....storage.machine.jit import kernel
from ..transfer import links
from ..transfer.frontier import Frontier, Strip
from ..transfer.sizes import frontier_bytes
from .lefts import fill_lefts
from .parameters import BOTTOM, TOP, Parameters
from .rights import Rights
from .series import DOUBLE_ERROR, Doubles, Singles, Tick, beyond, end_of

_NARROWING_ERROR = 1 + 2.0**-23


class Ends(NamedTuple):
    """Flat arrays of upper bounds. Those in single precision are so only up to their rounding."""

    single: Doubles  # z of an arc from the bottom, by place; place 0 holds all far moves together
    decay: Doubles  # for gaps past the long one: the weights, at most, over those at the long gap
    first: Singles  # a frontier at the end of a column, with the first port under it
    lefts: Singles  # see lefts.py
    multiples: Doubles
    rights: Singles  # see rights.py
    scales: Doubles


def compute_ends(strip: Strip, parameters: Parameters, tick: Tick) -> Ends:
    first, rights, lefts = _allocate(strip, parameters)
    top, straight = _at_the_two_ports(strip, first, tick)
    single, decay = _sweep_back(strip, parameters, top, first, rights, tick)
    del top
    single[0, TOP] = straight
    single *= DOUBLE_ERROR * _NARROWING_ERROR
    multiples = fill_lefts(strip, parameters, first, lefts.reshape(parameters.lefts, -1), tick)
    return Ends(single.ravel(), decay, first, lefts, multiples, rights.weights, rights.scales)


def _allocate(strip: Strip, parameters: Parameters) -> tuple[Singles, Rights, Singles]:
    """If memory is short, what is read least often goes to a file, and never a frontier."""
    layout, budget = strip.layout(1), strip.budget
    held_back = budget.empty(frontier_bytes(strip.width), np.uint8)
    rights, first = Rights(strip, parameters), budget.empty(layout.size, np.float32)
    lefts = budget.full(parameters.lefts * layout.cut_size, np.float32, 0, strip.workers)
    del held_back
    return first, rights, lefts


def _at_the_two_ports(strip: Strip, first: Singles, tick: Tick) -> tuple[Frontier, float]:
    """Fill `first`. Returns what leads to a last port above this column, and z of that arc."""
    top, bottom = Frontier(strip, 1), Frontier(strip, 1)
    strip.put(top.weights, 1, end_of(strip, True, tick), 0, links.before_the_last_port(strip.width))
    top.retreat(from_a_port=True)
    strip.put(bottom.weights, 1, end_of(strip, False, tick), 0, links.entering(strip.width, 0))
    straight = _dot(strip, bottom.weights, top.weights)
    bottom.advance(from_a_port=True)
    strip.copy(first, bottom.weights)
    return top, straight


def _sweep_back(
    strip: Strip, parameters: Parameters, top: Frontier, first: Singles, rights: Rights, tick: Tick
) -> tuple[Doubles, Doubles]:
    """Move away from the last port, filling `rights`. Returns `single` by gap, and `decay`."""
    long_gap, swept, flip = parameters.long_gap, parameters.swept_gap, links.flipping(strip.width)
    bottom, single = Frontier(strip, 1), np.zeros((max(parameters.reach, swept) + 1, 2))
    kept, decay = strip.budget.empty(len(top.cut), np.float64), []
    for gap in range(1, swept + 1):  # from a port above the column before the cut
        strip.put(bottom.cut, 1, top.cut, 1, flip)
        single[gap] = _dot(strip, first, bottom.cut), _dot(strip, first, top.cut)
        if gap <= long_gap + 1:
            rights.enter(2 * (gap - 1) + TOP, top.weights)
            rights.enter(2 * (gap - 1) + BOTTOM, bottom.weights)
        if gap > long_gap:
            decay.append(_largest_quotient(strip, top.cut, kept))
        if gap in (long_gap, swept):
            strip.by_spans(np.copyto, kept, top.cut)
        for frontier in (top, bottom) if gap <= long_gap else (top,):
            frontier.retreat()
            tick(strip.column_work)
    at_most = _largest_quotient(strip, top.cut, kept)  # no later column multiplies by more
    typically = sum(strip.by_spans(np.sum, top.cut)) / sum(strip.by_spans(np.sum, kept))
    del bottom, kept

    reach = parameters.reach
    powers = at_most ** np.arange(len(single) - swept)
    single[swept:] = single[swept] * powers[:, None]
    rest = beyond(strip, top, typically, tick)
    strip.put(top.cut, 1, rest, 1, flip)
    far = powers[-1] * (_dot(strip, first, rest) + _dot(strip, first, top.cut))
    single[0, BOTTOM] = 2 * (single[reach + 1 :].sum() + far)  # to the left and right
    return single[: reach + 1], np.append(decay, decay[-1] * powers[1:])[: reach - long_gap]


def _dot(strip: Strip, left: Singles | Doubles, right: Doubles) -> float:
    return math.fsum(strip.by_spans(_dot_of_span, left, right))


@kernel
def _dot_of_span(left: Singles | Doubles, right: Doubles) -> float:
    total = 0.0
    for state in range(len(right)):
        total += left[state] * right[state]
    return total


def _largest_quotient(strip: Strip, weights: Doubles, others: Doubles) -> float:
    return float(np.max(strip.by_spans(lambda a, b: (a / b).max(), weights, others))) * DOUBLE_ERROR
