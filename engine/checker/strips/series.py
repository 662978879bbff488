"""The infinite sums of a strip, in double precision. Each is bounded by a checked supersolution."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.jit import kernel
from ..transfer.frontier import Frontier, Strip
from ..verdict import RejectedError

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
_WATCHED = 1 << 16  # weights, for a sign of divergence


def end_of(strip: Strip, is_right: bool, tick: Tick) -> Doubles:
    """All that lies left of a cut, with no port. Or all that closes one loop on its right.

    Either way the empty cut, state 0, has the weight 1, since anything more would close another.
    """
    frontier = Frontier(strip, 0, looping=is_right)
    source = np.ones(1)

    def step() -> None:
        (frontier.retreat if is_right else frontier.advance)()
        frontier.cut[0] = 0
        tick(strip.column_work // 2)

    frontier.cut[0] = 1
    return _supersolution(strip, frontier, step, source, END_SLACK)


def beyond(strip: Strip, frontier: Frontier, shrinking: float, tick: Tick) -> Doubles:
    """The sum of the weights that the frontier holds now, and would after any more retreats.

    It is found soonest if a retreat multiplies them by about `shrinking`.
    """
    source = strip.budget.empty(len(frontier.cut), np.float64)
    strip.copy(source, frontier.cut)

    def step() -> None:
        frontier.retreat()
        tick(strip.column_work)

    factor = 1 / max(1 - shrinking, 0.01)
    strip.by_spans(lambda some: np.multiply(some, factor, out=some).size, frontier.cut)
    return _supersolution(strip, frontier, step, source, _FAR_SLACK)


def _supersolution(
    strip: Strip, frontier: Frontier, step: Callable[[], None], source: Doubles, slack: float
) -> Doubles:
    """Some w with `source + step(w) <= w`. It bounds the sum of all `step^n(source)`.

    The frontier holds a first guess. The source is 0 past its end.
    """
    guess = strip.budget.empty(len(frontier.cut), np.float64)
    strip.copy(guess, frontier.cut)
    strip.by_spans(np.copyto, frontier.cut, guess)
    for _ in range(_MOST_COLUMNS_A_ROW * strip.width):
        step()
        strip.by_spans(lambda a, b: np.add(a, b, out=a).size, frontier.cut, source)
        if all(strip.by_spans(_is_under, frontier.cut, guess)):
            return guess
        strip.by_spans(partial(_next_guess, slack), frontier.cut, guess)
        if not guess[:_WATCHED].max() < LARGEST:
            break
    raise RejectedError(f"the sums do not converge at x = {strip.x} in a strip of this width")


@kernel
def _is_under(image: Doubles, guess: Doubles) -> bool:
    holds = True
    for state in range(len(guess)):
        holds &= (image[state] * DOUBLE_ERROR <= guess[state]) & (guess[state] < LARGEST)
    return holds


@kernel
def _next_guess(slack: float, image: Doubles, guess: Doubles) -> None:
    for state in range(len(guess)):
        guess[state] = image[state] = image[state] * slack
