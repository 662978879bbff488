"""The longest known prefix of a path: find its place among the sorted keys, then climb."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawbound.engine.keys import Keys, is_prefix, place_values
from sawbound.engine.lists import Lists
from sawbound.storage.budget import Budget
from sawbound.storage.child_lists import NO_CHILD, Ids
from sawbound.storage.intrinsics import WINDOW, bit_length, count_at_most, int_at, pick
from sawbound.storage.jit import helper, inlined, kernel

_STREAMS = 1 << 13


class Index(NamedTuple):
    keys: Keys
    parents: NDArray[np.signedinteger[Any]]  # each state's longest shorter known prefix
    places: NDArray[np.int64]


def index_of(keys: Keys, dimension: int, budget: Budget) -> Index:
    parents = budget.zeros(len(keys), np.int32 if len(keys) < 2**31 else np.int64)
    index = Index(budget.in_memory_if_room(keys), parents, place_values(dimension))
    _find_parents(index)
    return index


def listed_prefixes(index: Index, lists: Lists, moves: int) -> Ids:
    """For each listed path, the id of its longest known prefix, or NO_CHILD."""
    ids = np.empty(len(lists.paths), np.int64)
    _find_listed(index, lists, np.zeros(moves, np.int64), np.zeros(_STREAMS, np.int64), ids)
    return ids


def sorted_prefixes(index: Index, paths: Keys) -> Ids:
    """The same for sorted paths."""
    ids = np.searchsorted(index.keys, paths, side="right") - 1
    _climb_all(index, paths, ids)
    return ids


@inlined
def _climb(index: Index, path: int, place: int) -> int:
    """Every known prefix of a path is a prefix of the last key that is at most the path."""
    while place != NO_CHILD and not is_prefix(int_at(index.keys, place), path, index.places):
        place = int_at(index.parents, place)
    return place


@kernel
def _find_parents(index: Index) -> None:
    for state in range(len(index.keys)):
        index.parents[state] = _climb(index, index.keys[state], state - 1)


@kernel
def _climb_all(index: Index, paths: Keys, ids: Ids) -> None:
    for entry in range(len(ids)):
        ids[entry] = _climb(index, paths[entry], ids[entry])


@kernel
def _find_listed(index: Index, lists: Lists, anchors: Ids, offsets: Ids, ids: Ids) -> None:
    """From state to state, a move's first path hardly moves, and nor does the way from it to a
    path that differs from it alike. So each search starts where the last of its kind ended."""
    for state in range((len(lists.bounds) - 1) // len(anchors)):
        for move in range(len(anchors)):
            slot = state * len(anchors) + move
            start, stop = int_at(lists.bounds, slot), int_at(lists.bounds, slot + 1)
            if start == stop:
                continue
            first = int_at(lists.paths, start)
            anchor = anchors[move] = _last_at_most(index.keys, first, anchors[move])
            ids[start] = _climb(index, first, anchor)
            for entry in range(start + 1, stop):
                path = int_at(lists.paths, entry)
                stream = _stream(path - first, int_at(lists.origins, entry), move)
                place = _last_at_most(index.keys, path, anchor + int_at(offsets, stream))
                offsets[stream] = place - anchor
                ids[entry] = _climb(index, path, place)


@inlined
def _stream(difference: int, origin: int, move: int) -> int:
    size = 2 * bit_length(abs(difference)) + (difference < 0)
    return ((origin ^ move << 28) * 0x9E3779B97F4A7C1 >> 40 ^ size) & _STREAMS - 1


@inlined
def _last_at_most(keys: Keys, key: int, hint: int) -> int:
    """The last place that holds at most `key`, or -1. Fastest if that is near `hint`."""
    start = hint - WINDOW // 2
    if 0 <= start <= len(keys) - WINDOW:
        count = count_at_most(keys, start, key)
        if 0 < count < WINDOW:
            return start + count - 1
    return _gallop(keys, key, min(max(hint, 0), len(keys) - 1))


@helper
def _gallop(keys: Keys, key: int, hint: int) -> int:
    reach = 4 * WINDOW
    while True:
        low, high = max(hint - reach, -1), min(hint + reach, len(keys))
        if (low < 0 or int_at(keys, low) <= key) and (
            high == len(keys) or int_at(keys, high) > key
        ):
            break
        reach *= 8
    width = high - low
    # Near the ends of the keys there may be no room for a window.
    enough = WINDOW if high + WINDOW < len(keys) else 1
    while width > enough:
        half = width >> 1
        low = pick(int_at(keys, low + half) <= key, low + half, low)
        width -= half
    return low + count_at_most(keys, low + 1, key) if enough > 1 else low
