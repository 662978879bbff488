"""The longest known prefix of a path, by galloping through the sorted keys."""

import numpy as np
from numpy.typing import NDArray

from sawbound.engine.intrinsics import bit_length, int_at
from sawbound.engine.keys import Keys, cell_count, is_prefix, place_values, prefix
from sawbound.engine.lists import Lists
from sawbound.storage.child_lists import NO_CHILD, Ids
from sawbound.storage.jit import inlined, kernel

_HINTS_A_MOVE = 64


def known_prefixes(keys: Keys, lists: Lists, dimension: int) -> Ids:
    """For each listed path, the id of its longest prefix in `keys`, or NO_CHILD."""
    moves = 2 * dimension - 1
    ids = np.empty(len(lists.paths), np.int64)
    hints = np.zeros(moves * _HINTS_A_MOVE, np.int64)
    _known_prefixes(keys, lists, moves, place_values(dimension), hints, ids)
    return ids


@kernel
def _known_prefixes(
    keys: Keys, lists: Lists, moves: int, places: NDArray[np.int64], hints: Ids, ids: Ids
) -> None:
    move = 0
    for slot in range(len(lists.bounds) - 1):
        first = int_at(lists.bounds, slot)
        for entry in range(first, int_at(lists.bounds, slot + 1)):
            path = int_at(lists.paths, entry)
            # Paths that leave the first at the same depth lie close together from state to state.
            stream = move * _HINTS_A_MOVE + bit_length(abs(path - int_at(lists.paths, first)))
            hints[stream] = place = _last_at_most(keys, path, max(0, int_at(hints, stream)))
            ids[entry] = _climb(keys, path, place, places)
        move = move + 1 if move + 1 < moves else 0


@inlined
def _last_at_most(keys: Keys, key: int, hint: int) -> int:
    """The last place that holds at most `key`, or -1. Fastest if that is near `hint`."""
    low, high, reach = hint, hint + 4, 4
    while high < len(keys) and int_at(keys, high) <= key:
        reach *= 4
        low, high = high, high + reach
    while low >= 0 and int_at(keys, low) > key:
        low, high = low - reach, low
        reach *= 4
    low = max(low, -1)
    width = min(high, len(keys)) - low
    while width > 1:
        half = width >> 1
        low += half * (int_at(keys, low + half) <= key)
        width -= half
    return low


@inlined
def _climb(keys: Keys, path: int, place: int, places: NDArray[np.int64]) -> int:
    """The id of the longest known prefix, given the last place that holds at most `path`."""
    while place >= 0:
        before = int_at(keys, place)
        if is_prefix(before, path, places):
            return place
        # Any known prefix of the path sorts before this key, so it is a prefix of both.
        cells = min(cell_count(before), cell_count(path)) - 1
        while int_at(places, cells) <= path - before or prefix(path, cells, places) > before:
            cells -= 1
        path = prefix(path, cells, places)
        place = _last_at_most(keys, path, place)
    return NO_CHILD
