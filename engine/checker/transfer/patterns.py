"""Link patterns: the ways to join an even number of points on a circle by chords that do not cross.

The points are a frontier's occupied edges from the bottom up, and then the ports already passed:
those of the top seam from right to left, and those of the bottom seam from left to right.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Pattern = tuple[int, ...]  # each point's partner
Change = Callable[[Pattern], Pattern | None]  # None if it would close a loop


class Pairs(NamedTuple):
    """Lists of (a pattern's number, its image's number). List i is `starts[i] : starts[i + 1]`."""

    starts: NDArray[np.int64]
    numbers: NDArray[np.uint32]


@cache
def patterns(points: int) -> dict[Pattern, int]:
    """Every pattern, and its number. An odd number of points has none."""
    found: list[Pattern] = [] if points else [()]
    for partner in range(1, points, 2):
        for inside in patterns(partner - 1):
            head = (partner, *(point + 1 for point in inside), 0)
            rests = patterns(points - partner - 1)
            found += [(*head, *(point + partner + 1 for point in rest)) for rest in rests]
    return {pattern: number for number, pattern in enumerate(found)}


def unchanged(pattern: Pattern) -> Pattern:
    return pattern


def joined(pattern: Pattern, at: int) -> Pattern | None:
    """Points `at` and `at + 1` are tied, and vanish. A negative `at` counts from the end."""
    at %= len(pattern)
    return None if pattern[at] == at + 1 else _without_two(pattern, at)


def without_chord(pattern: Pattern, at: int) -> Pattern | None:
    """The chord from `at` to `at + 1` vanishes, if there is one."""
    return _without_two(pattern, at) if pattern[at] == at + 1 else None


def _without_two(pattern: Pattern, at: int) -> Pattern:
    partners = list(pattern)
    partners[pattern[at]], partners[pattern[at + 1]] = pattern[at + 1], pattern[at]
    del partners[at : at + 2]
    return tuple([point - 2 if point > at else point for point in partners])


def entered(pattern: Pattern) -> Pattern:
    """A new port of the bottom seam: the last point, joined to a new first one."""
    return (len(pattern) + 1, *(point + 1 for point in pattern), 0)


def rotated(pattern: Pattern) -> Pattern:
    """The last point becomes the first."""
    return tuple((pattern[point - 1] + 1) % len(pattern) for point in range(len(pattern)))


def flipped(pattern: Pattern) -> Pattern:
    """Upside down, for a pattern with one port."""
    order = [*reversed(range(len(pattern) - 1)), len(pattern) - 1]
    return tuple(order[pattern[point]] for point in order)


@cache
def pairs_of(change: Change, least: int, most: int) -> Pairs:
    """List n is the change on patterns of n points, for n from `least` to `most`."""
    return listed(numbered(change, n) if n >= least else [] for n in range(most + 1))


@cache
def pairs_at_each_point(change: Callable[[Pattern, int], Pattern | None], most: int) -> Pairs:
    """List `n * n + at` is the change at `at`, on patterns of n points."""
    return listed(
        numbered(partial(change, at=at), n) if at + 1 < n else []  # type: ignore[call-arg]
        for n in range(most + 1)
        for at in range(2 * n + 1)
    )


def numbered(change: Change, points: int) -> list[tuple[int, int]]:
    images = enumerate(map(change, patterns(points)))
    return [(number, patterns(len(image))[image]) for number, image in images if image is not None]


def listed(lists: Iterable[list[tuple[int, int]]]) -> Pairs:
    arrays = [np.array(pairs, np.uint32).reshape(-1, 2) for pairs in lists]
    return Pairs(np.cumsum([0, *map(len, arrays)]), np.concatenate(arrays))
