"""The closeness that a width and a number of states should give (docs/strips.md).

The formula is a least-squares fit to 33 stages of runs from width 4 to 21. No bound rests on it.
"""

import math
from bisect import bisect_left

_MARGIN = 0.6  # no stage of over 10,000 states fell so far short of the formula


def expected_closeness(width: int, states: int) -> float:
    """The last term is what a wide strip loses while it has too few states for its many moves."""
    starved = 0.101 * math.pow(width, 2.5) * math.pow(states, -0.295)
    return -5.71 + 3.532 * width + 1.668 * math.log(states) - starved - _MARGIN


def states_for(closeness: float, width: int, most: int) -> int | None:
    """None if more than `most` are needed."""
    sizes = range(1, most + 1)
    place = bisect_left(sizes, closeness, key=lambda states: expected_closeness(width, states))
    return sizes[place] if place < len(sizes) else None
