"""Linking: the candidate children of every state and move, as ids (the paper's second pass)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sawbound.engine.intrinsics import int_at
from sawbound.engine.job import Job
from sawbound.engine.keys import Keys, is_prefix, place_values
from sawbound.engine.rules import Rules
from sawbound.engine.search import known_prefixes
from sawbound.storage.child_lists import NO_CHILD, Candidates, Ids, pack_candidates
from sawbound.storage.jit import kernel
from sawbound.storage.shards import Shards, ShardWriter, compress


def link(job: Job, rules: Rules, keys: Keys, shards: Shards) -> None:
    """Write the shards of candidates that are missing."""
    write_candidates(
        job, len(keys), shards, lambda block: candidates_of(rules, keys, job.layout.span(block))
    )


def write_candidates(
    job: Job, states: int, shards: Shards, of_block: Callable[[int], Candidates]
) -> None:
    def frame_of(block: int) -> bytes:
        frame = compress(pack_candidates(of_block(block)))
        job.monitor.advance(job.layout.block_states)
        return frame

    written = sum(shard is not None for shard in shards)
    job.monitor.count(states, written * job.layout.shard_blocks * job.layout.block_states)
    writer = ShardWriter(job.data, job.layout, "children", separate=True)
    writer.fill(job.workers, shards, job.layout.blocks(states), frame_of, job.reached)


def candidates_of(rules: Rules, keys: Keys, span: slice) -> Candidates:
    lists = rules.variants(keys[span])
    ids = known_prefixes(keys, lists, rules.dimension)
    room = len(ids) + 1
    found = Candidates(
        np.empty(len(lists.bounds) - 1, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    )
    count = _by_move(lists.bounds, ids, 2 * rules.dimension - 1, found)
    if count < 0:
        raise AssertionError("the rules allow a move that leads to no known state")
    found = Candidates(found.firsts, found.slots[:count], found.others[:count])
    return without_redundant(found, keys, rules.dimension)


def without_redundant(candidates: Candidates, keys: Keys, dimension: int) -> Candidates:
    """Sort each slot's other candidates, and drop those that a fellow candidate extends.

    The result depends only on each slot's set, so a relinked shard equals a linked one.
    """
    count = _drop_redundant(candidates, keys, place_values(dimension))
    return Candidates(candidates.firsts, candidates.slots[:count], candidates.others[:count])


@kernel
def _by_move(bounds: NDArray[np.int32], ids: Ids, moves: int, found: Candidates) -> int:
    """Regroup ids by move. Returns how many are not firsts, or -1 if a list found no state."""
    states = len(found.firsts) // moves
    count = 0
    for move in range(moves):
        for state in range(states):
            slot, listed = move * states + state, state * moves + move
            start, stop = int_at(bounds, listed), int_at(bounds, listed + 1)
            first = NO_CHILD
            for entry in range(start, stop):
                child = int_at(ids, entry)
                first = child if first == NO_CHILD else first
                found.slots[count], found.others[count] = slot, child
                count += (child != first) & (child != NO_CHILD)
            if stop > start and first == NO_CHILD:
                return -1
            found.firsts[slot] = first
    return count


@kernel
def _drop_redundant(candidates: Candidates, keys: Keys, places: NDArray[np.int64]) -> int:
    firsts, slots, others = candidates
    kept = start = 0
    while start < len(slots):
        slot, stop = int_at(slots, start), start + 1
        while stop < len(slots) and slots[stop] == slot:
            child, place = int_at(others, stop), stop
            while place > start and others[place - 1] > child:
                others[place] = others[place - 1]
                place -= 1
            others[place] = child
            stop += 1
        first_key = int_at(keys, int_at(firsts, slot))
        for entry in range(start, stop):
            child = int_at(others, entry)
            key = int_at(keys, child)
            next_key = int_at(keys, int_at(others, entry + 1)) if entry + 1 < stop else first_key
            slots[kept], others[kept] = slot, child
            kept += not (is_prefix(key, first_key, places) | is_prefix(key, next_key, places))
        start = stop
    return kept
