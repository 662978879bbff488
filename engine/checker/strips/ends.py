"""All that one strand or none can do: the infinite ends of a strip, and the weights of single arcs.

The work is in double precision. Whatever is infinite is bounded by a checked supersolution.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.jit import kernel
from ..transfer import patterns
from ..transfer.frontier import FLOORS, Cut, Frontier, Strip
from ..transfer.rows import Rows
from ..transfer.sizes import LANES
from ..verdict import RejectedError
from .parameters import BOTTOM, TOP, Parameters

Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
Tick = Callable[[int], None]  # hears the work of each column

# Covers 2^22 roundings in double precision; no term meets as many (docs/strips-proof.md).
DOUBLE_ERROR = 1 + 2.0**-30
LARGEST = 2.0**40  # a sum beyond this is taken to diverge
# An iteration that gains this factor at each column ends above its limit, as a supersolution must.
END_SLACK = 1 + 2.0**-18
_FAR_SLACK = 1 + 2.0**-10
_MOST_COLUMNS_A_ROW = 200
_SPAN = 1 << 16  # numbers


class Ends(NamedTuple):
    """Flat arrays of upper bounds. Those in single precision are so only up to their rounding."""

    single: Doubles  # z of an arc from the bottom, by place; place 0 holds all far moves together
    no_port: Singles  # for each state of a cut, all that lies left of it if no port does
    lefts: Singles  # [batch, state, lane]: the same with one port, at place LANES * batch + lane
    rights: Singles  # [gap - 1, state]: all that leads on from a cut to a port on top
    decay: Doubles  # for gaps past the long one: the weights, at most, over those at the long gap
    last_column: Singles  # all that leads on to a port on top, from one right under it


def compute_ends(strip: Strip, parameters: Parameters, tick: Tick) -> Ends:
    left_end, right_end = _end(strip, 0, tick), _end(strip, 2, tick)
    frontier = Frontier(strip, 0)
    frontier.set_before(left_end)
    frontier.advance()
    first = _both_sides(strip, frontier.after(port=True))  # just past a first port

    frontier = Frontier(strip, 1)
    frontier.set_after(right_end, port=True)
    frontier.retreat()
    last_column, entering = strip.copy(frontier.before(port=True)), right_end
    strip.put(entering, left_end, patterns.entered)
    single = np.zeros((parameters.reach + 1, 2))
    single[0, TOP] = _dot(strip, entering, last_column)
    narrow = [
        _narrow(strip, cut, strip.budget.zeros(len(cut.rows), np.float32))
        for cut in (left_end, last_column)
    ]
    del left_end, right_end, entering, last_column

    long_gap, right, longest = parameters.long_gap, strip.new_cut(1), strip.new_cut(1)
    rights, decay = strip.budget.zeros(long_gap * len(right.rows), np.float32), []
    for gap in range(1, parameters.reach + 1):
        cut = longest if gap == long_gap else right
        strip.put(cut, frontier.before())
        single[gap] = _dot(strip, first[TOP], cut), _dot(strip, first[BOTTOM], cut)
        if gap <= long_gap:
            _narrow(strip, cut, rights.reshape(long_gap, -1)[gap - 1])
        else:
            decay.append(max(_by_spans(strip, lambda a, b: (a / b).max(), cut.rows, longest.rows)))
        frontier.to_previous_column()
        frontier.retreat()
        tick(strip.column_work)
    far = _beyond(strip, frontier, tick)
    single[0, BOTTOM] = 2 * sum(_dot(strip, cut, far) for cut in first)  # to the left and right
    lefts = _lefts(strip, first[TOP], parameters, tick)
    return Ends(single.ravel() * DOUBLE_ERROR, narrow[0], lefts, rights, np.array(decay), narrow[1])


def _end(strip: Strip, ports: int, tick: Tick) -> Cut:
    """With no ports, all that lies left of a cut. With two, all that joins them right of it.

    Either way the empty cut, state 0, has the weight 1, since anything more would close a loop.
    """
    frontier, source, guess = Frontier(strip, ports), strip.new_cut(ports), strip.new_cut(ports)
    source.rows[0] = guess.rows[0] = 1

    def step(cut: Cut, image: Cut) -> None:
        if ports:
            frontier.set_after(cut)
            frontier.retreat()
        else:
            frontier.set_before(cut)
            frontier.advance()
        strip.put(image, frontier.before() if ports else frontier.after())
        image.rows[0] = 0
        tick(strip.column_work)

    return _supersolution(strip, step, source, guess, END_SLACK)


def _lefts(strip: Strip, first: Cut, parameters: Parameters, tick: Tick) -> Singles:
    lefts = strip.budget.zeros(parameters.batches * len(first.rows) * LANES, np.float32)
    batches = lefts.reshape(-1, len(first.rows), LANES)
    frontier = Frontier(strip, 1)
    frontier.set_before(first)
    for gap in range(1, parameters.outer_gap + 1):
        for side, cut in enumerate(_both_sides(strip, frontier.before())):
            batch, lane = divmod(2 * gap + side, LANES)
            _narrow(strip, cut, batches[batch, :, lane])
        frontier.advance()
        frontier.to_next_column()
        tick(strip.column_work)
    return lefts


def _beyond(strip: Strip, frontier: Frontier, tick: Tick) -> Cut:
    """The sum of the weights that the frontier holds now, and would after any more retreats."""
    source, guess = strip.copy(frontier.before()), strip.copy(frontier.before())

    def step(cut: Cut, image: Cut) -> None:
        frontier.set_after(cut)
        frontier.retreat()
        strip.put(image, frontier.before())
        tick(strip.column_work)

    image = strip.new_cut(1)
    step(source, image)
    shrinking = float(image.rows.sum() / source.rows.sum())
    np.multiply(source.rows, 1 / max(1 - shrinking, 0.01), out=guess.rows)
    return _supersolution(strip, step, source, guess, _FAR_SLACK)


def _supersolution(
    strip: Strip, step: Callable[[Cut, Cut], None], source: Cut, guess: Cut, slack: float
) -> Cut:
    """Some w with `source + step(w) <= w`. It bounds the sum of all `step^n(source)`."""
    image = strip.new_cut(source.ports)
    for _ in range(_MOST_COLUMNS_A_ROW * strip.width):
        step(guess, image)
        arrays = source.rows, guess.rows, image.rows
        if all(_by_spans(strip, partial(_settle, slack), *arrays)):
            return guess
        guess, image = image, guess
        if not guess.rows[:_SPAN].max() < LARGEST:
            break
    raise RejectedError(f"the sums do not converge at x = {strip.x} in a strip of this width")


@kernel
def _settle(slack: float, source: Rows, guess: Rows, image: Rows) -> bool:
    """Whether the guess is a supersolution. `image` becomes the next guess."""
    holds = True
    for state in range(len(guess)):
        total = source[state, 0] + image[state, 0]
        holds &= total * DOUBLE_ERROR <= guess[state, 0] < LARGEST
        image[state, 0] = total * slack
    return holds


def _both_sides(strip: Strip, cut: Cut) -> list[Cut]:
    """From the weights for a port on the top seam, those for one on each side."""
    bottom = strip.new_cut(1)
    strip.put(bottom, strip.upside_down(cut), patterns.flipped)
    return [bottom, strip.copy(cut)]


def _dot(strip: Strip, left: Cut, right: Cut) -> float:
    return math.fsum(_by_spans(strip, np.vdot, left.rows, right.rows))


def _narrow(strip: Strip, cut: Cut, out: Singles) -> Singles:
    _by_spans(strip, lambda a, b: np.add(a, FLOORS[np.float32], out=b).size, cut.rows[:, 0], out)
    return out


def _by_spans(strip: Strip, work: Callable[..., Any], *arrays: Rows) -> list[Any]:
    def of_span(span: slice) -> Any:
        return work(*(array[span] for array in arrays))

    return strip.workers.over_spans(len(arrays[0]), of_span, _SPAN)
