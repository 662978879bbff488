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
TAIL_BIT = MOST_ARCS + MOVE_BITS


class Children(NamedTuple):
    entries: Keys  # increasing; the first is 0, for the empty state
    ids: NDArray[np.int32]


def index_children(keys: Keys, budget: Budget, workers: Workers) -> Children:
    """`keys` are distinct, and none leans left."""
    entries, ids = budget.zeros(len(keys), np.int64), budget.zeros(len(keys), np.int32)
    workers.over_spans(len(keys), lambda span: _to_entries(keys[span], entries[span]), BLOCK_STATES)
    entries.sort()

    def find_ids(span: slice) -> None:
        own = np.empty_like(keys[span])
        _to_entries(keys[span], own)
        ids[entries.searchsorted(own)] = span.start + np.arange(len(own))

    workers.over_spans(len(keys), find_ids, BLOCK_STATES)
    return Children(entries, ids)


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
