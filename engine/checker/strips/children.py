"""States sorted by their tails, so that all the children of a state stand in a few ranges.

A child is a move followed by a *tail*: the first few arcs of its parent. Its entry here has, from
the top, the tail's moves, its own first move, and a bit for each arc that is spent, the newest
lowest. The entry is for the mirror image whose tail does not lean left.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.budget import Budget
from ....storage.machine.jit import inlined, kernel
from ....storage.machine.workers import Workers
from .keys import MOST_ARCS, MOVE_BITS, Keys, code_at, leans_left, mirror_move

BLOCK_STATES = 1 << 14
_PARTS_A_THREAD = 2
_MOST_PARTS = 64
TAIL_BIT = MOST_ARCS + MOVE_BITS


class Children(NamedTuple):
    entries: Keys  # increasing; the first is 0, for the empty state
    ids: NDArray[np.int32]


def index_children(keys: Keys, budget: Budget, workers: Workers) -> Children:
    """`keys` are distinct, and none leans left."""
    entries, ids = _sorted_entries(keys, budget, workers), budget.zeros(len(keys), np.int32)

    def find_ids(span: slice) -> None:
        own = np.empty_like(keys[span])
        _to_entries(keys[span], own)
        ids[entries.searchsorted(own)] = span.start + np.arange(len(own))

    workers.over_spans(len(keys), find_ids)
    return Children(entries, ids)


def _sorted_entries(keys: Keys, budget: Budget, workers: Workers) -> Keys:
    """Sort each part of the list, and then gather and sort each range of values."""
    count = min(_PARTS_A_THREAD * workers.threads, _MOST_PARTS, 1 + len(keys) // BLOCK_STATES)
    parts = np.array_split(budget.empty(len(keys), np.int64), count)

    def sort_part(part: int) -> None:
        _to_entries(np.array_split(keys, count)[part], parts[part])
        parts[part].sort()

    workers.map(count, sort_part)
    samples = np.sort(np.concatenate([part[:: 1 + len(part) // 256] for part in parts]))
    limits = samples[np.arange(1, count) * len(samples) // count]
    pieces = [np.split(part, part.searchsorted(limits)) for part in parts]
    entries = budget.empty(len(keys), np.int64)
    ranges = np.split(entries, sum(part.searchsorted(limits) for part in parts))

    def sort_range(number: int) -> None:
        np.concatenate([of_part[number] for of_part in pieces], out=ranges[number])
        ranges[number].sort()

    workers.map(count, sort_range)
    return entries


@inlined
def entry_of(key: int) -> int:
    entry, mirrored = 0, leans_left(key, 1)
    for arc in range(MOST_ARCS):
        move = code_at(key, arc) >> 1
        move = mirror_move(move) if mirrored else move
        entry |= move << (tail_place(arc - 1) if arc else MOST_ARCS)
        entry |= (code_at(key, arc) & 1) << arc
    return entry


@kernel
def _to_entries(keys: Keys, entries: Keys) -> None:
    for state in range(len(keys)):
        entries[state] = entry_of(keys[state])


@inlined
def tail_place(arc: int) -> int:
    """The lowest bit of the move of a tail's arc."""
    return TAIL_BIT + MOVE_BITS * (MOST_ARCS - 2 - arc)


@inlined
def first_move(entry: int) -> int:
    return entry >> MOST_ARCS & (1 << MOVE_BITS) - 1


@inlined
def first_at_least(entries: Keys, entry: int) -> int:
    low, high = 0, len(entries)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if entries[middle] < entry else (low, middle)
    return low
