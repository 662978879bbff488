"""Link patterns: the ways to join an even number of points on a circle by chords that do not cross.

The points are a frontier's occupied edges from the bottom up, and then the ports already passed:
those of the top seam from right to left, and those of the bottom seam from left to right.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Partners = NDArray[np.int8]  # [pattern, point]
Numbers = NDArray[np.uint32]

_NO_PAIRS: Numbers = np.zeros((0, 2), np.uint32)


class Patterns(NamedTuple):
    """Some patterns of one size, on their way through a change."""

    numbers: NDArray[np.int64]  # that they had before it
    partners: Partners

    @property
    def points(self) -> int:
        return int(self.partners.shape[1])

    def where(self, kept: NDArray[np.bool_]) -> "Patterns":
        return Patterns(self.numbers[kept], self.partners[kept])


Change = Callable[[Patterns], Patterns]  # it leaves out those in which it would close a loop


class Pairs(NamedTuple):
    """Lists of (a pattern's number, its image's number). List i is `starts[i] : starts[i + 1]`."""

    starts: NDArray[np.int64]
    numbers: Numbers


@cache
def all_partners(points: int) -> Partners:
    """Every pattern of an even number of points, in the order of their numbers."""
    found = [np.zeros((0 if points else 1, points), np.int8)]
    for partner in range(1, points, 2):
        insides, rests = all_partners(partner - 1), all_partners(points - partner - 1)
        some = np.zeros((len(insides), len(rests), points), np.int8)
        some[..., 0], some[..., 1:partner] = partner, insides[:, None] + 1
        some[..., partner + 1 :] = rests + partner + 1
        found.append(some.reshape(-1, points))
    return np.concatenate(found)


def unchanged(patterns: Patterns) -> Patterns:
    return patterns


def joined(patterns: Patterns, at: int) -> Patterns:
    """Points `at` and `at + 1` are tied, and vanish. A negative `at` counts from the end."""
    at %= patterns.points
    return _without_two(patterns.where(patterns.partners[:, at] != at + 1), at)


def joined_or_ended(patterns: Patterns, at: int) -> Patterns:
    """The same, but the last chord may close a loop."""
    return joined(patterns, at) if patterns.points > 2 else without_chord(patterns, 0)


def without_chord(patterns: Patterns, at: int) -> Patterns:
    """The chord from `at` to `at + 1` vanishes, in those that have it."""
    return _without_two(patterns.where(patterns.partners[:, at] == at + 1), at)


def without_chord_but_the_last(patterns: Patterns, at: int) -> Patterns:
    return without_chord(patterns, at) if patterns.points > 2 else joined(patterns, 0)


def _without_two(patterns: Patterns, at: int) -> Patterns:
    partners, rows = patterns.partners.copy(), np.arange(len(patterns.numbers))
    one, other = patterns.partners[:, at], patterns.partners[:, at + 1]
    partners[rows, one], partners[rows, other] = other, one
    partners = np.delete(partners, [at, at + 1], axis=1)
    return patterns._replace(partners=partners - np.int8(2) * (partners > at))


def with_chord(patterns: Patterns, before: int) -> Patterns:
    """Two new points, joined to each other, come before the last so many."""
    at, partners = patterns.points - before, patterns.partners
    moved = partners + np.int8(2) * (partners >= at)
    return patterns._replace(partners=np.insert(moved, [at, at], [at + 1, at], axis=1))


def rotated(patterns: Patterns, steps: int = 1) -> Patterns:
    """The last point becomes the first, so many times."""
    partners = (np.roll(patterns.partners, steps, axis=1) + steps) % max(patterns.points, 1)
    return patterns._replace(partners=partners)


def entered(patterns: Patterns) -> Patterns:
    """A new port of the bottom seam: the last point, joined to a new first one."""
    return rotated(with_chord(patterns, before=0))


def flipped(patterns: Patterns) -> Patterns:
    """Upside down, for patterns with one port."""
    return rotated(patterns._replace(partners=patterns.points - 1 - patterns.partners[:, ::-1]), -1)


def pairs_of(changes: Sequence[Change], least: int, most: int) -> Pairs:
    """List n is the changes, in turn, on patterns of n points, for n from `least` to `most`."""

    def in_turn(patterns: Patterns) -> Patterns:
        for change in changes:
            patterns = change(patterns)
        return patterns

    return listed(numbered(in_turn, n) if n >= least else _NO_PAIRS for n in range(most + 1))


@cache
def pairs_at_each_point(change: Callable[[Patterns, int], Patterns], most: int) -> Pairs:
    """List `n * n + at` is the change at `at`, on patterns of n points."""
    return listed(
        numbered(partial(change, at=at), n) if at + 1 < n else _NO_PAIRS  # type: ignore[call-arg]
        for n in range(most + 1)
        for at in range(2 * n + 1)
    )


def numbered(change: Change, points: int) -> Numbers:
    if points % 2:
        return _NO_PAIRS
    partners = all_partners(points)
    images = change(Patterns(np.arange(len(partners)), partners))
    words, numbers = _dictionary(images.points)
    found = numbers[words.searchsorted(_words(images.partners))]
    return np.stack([images.numbers, found], axis=1).astype(np.uint32)


def listed(lists: Iterable[ArrayLike]) -> Pairs:
    arrays = [np.asarray(pairs, np.uint32).reshape(-1, 2) for pairs in lists]
    return Pairs(np.cumsum([0, *map(len, arrays)]), np.concatenate(arrays))


def _words(partners: Partners) -> NDArray[np.uint32]:
    """A pattern is known by the points at which its chords begin."""
    begins = np.zeros((len(partners), 32), np.bool_)
    begins[:, : partners.shape[1]] = partners > np.arange(partners.shape[1], dtype=np.int8)
    return np.packbits(begins).view(np.uint32)


@cache
def _dictionary(points: int) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    words = _words(all_partners(points))
    return np.sort(words), words.argsort()
