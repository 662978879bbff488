"""Sets of keys too large for memory, as sorted runs. Keys may carry scores, which add."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .assembly import Assembler
from .data_folder import Vector
from .machine.intrinsics import address_of, array_at
from .machine.jit import helper, kernel

Words = NDArray[np.int64]
Columns = list[Words]  # keys alone, or keys and their scores
Run = list[Vector]

PIECE_KEYS = 1 << 19
_SAMPLES_A_PIECE = 64
_LOWEST, _HIGHEST = -(2**63), 2**63 - 1  # no key is either


def combine(columns: Columns) -> Columns:
    """Sort the keys and drop repeats, adding up their scores. It may overwrite the columns."""
    keys, *scores = columns
    if not scores:
        keys.sort()
        return [keys[: _drop_repeats(keys)]]
    order = keys.argsort()
    keys, totals = keys.take(order), scores[0].take(order)
    count = _add_repeats(keys, totals)
    return [keys[:count], totals[:count]]


@kernel
def _drop_repeats(keys: Words) -> int:
    last = 0
    for key in keys:
        last += key != keys[last]
        keys[last] = key
    return min(last + 1, len(keys))


@kernel
def _add_repeats(keys: Words, scores: Words) -> int:
    last = total = 0
    for index in range(len(keys)):
        is_new = keys[index] != keys[last]
        last += is_new
        total = scores[index] + (0 if is_new else total)
        keys[last], scores[last] = keys[index], total
    return min(last + 1, len(keys))


class Sorter(NamedTuple):
    assembler: Assembler

    def merge(self, runs: Sequence[Run], without: Sequence[Run] = (), label: str = "sorted") -> Run:
        """The union of some runs, less the keys of `without`. A task takes a range of keys."""
        stride = max(1, PIECE_KEYS // _SAMPLES_A_PIECE)
        samples = np.sort(np.concatenate([run[0].array[stride // 2 :: stride] for run in runs]))
        cuts = [_LOWEST, *samples[_SAMPLES_A_PIECE::_SAMPLES_A_PIECE].tolist(), _HIGHEST]
        sources, exclusions = _table(runs), _table(without)

        def piece_of(piece: int) -> Columns:
            low, high = cuts[piece : piece + 2]
            spans = np.empty((len(runs), 2), np.int64)
            gathered = np.empty((len(runs[0]), _locate(sources, low, high, spans)), np.int64)
            _gather(sources, spans, gathered)
            columns = combine(list(gathered))
            count = _drop_known(columns[0], columns[-1], exclusions, low)
            return [column[:count] for column in columns]

        most = sum(len(run[0]) for run in runs)
        kinds = [(label, np.int64)] * len(runs[0])
        return self.assembler.concatenate(kinds, most, len(cuts) - 1, piece_of)

    def thin(self, runs: Sequence[Run], most: int) -> list[Run]:
        """At most `most` runs with the same keys, by merging the smaller half if need be."""
        if len(runs) <= most:
            return list(runs)
        by_size = sorted(runs, key=lambda run: len(run[0]))
        cut = len(runs) - most // 2
        return [self.merge(by_size[:cut]), *by_size[cut:]]


def _table(runs: Sequence[Run]) -> Words:
    """A row for each run: its length, and the addresses of its first and last columns."""
    rows = [(len(run[0]), address_of(run[0].array), address_of(run[-1].array)) for run in runs]
    return np.array(rows, np.int64).reshape(-1, 3)


@helper
def first_at_least(keys: Words, key: int) -> int:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low


@kernel
def _locate(table: Words, low: int, high: int, spans: Words) -> int:
    """Find where each run has its keys from `low` to before `high`, and count them."""
    total = 0
    for run in range(len(table)):
        keys = array_at(table[run, 1], table[run, 0], np.int64)
        spans[run, 0], spans[run, 1] = first_at_least(keys, low), first_at_least(keys, high)
        total += spans[run, 1] - spans[run, 0]
    return total


@kernel
def _gather(table: Words, spans: Words, out: Words) -> None:
    for column in range(len(out)):
        target = out[column]
        for run in range(len(table)):
            source = array_at(table[run, 1 + column], spans[run, 1], np.int64)[spans[run, 0] :]
            for item in range(len(source)):
                target[item] = source[item]
            target = target[len(source) :]


@kernel
def _drop_known(keys: Words, scores: Words, table: Words, low: int) -> int:
    """Close up the keys that are in none of the runs, and count them. `scores` may be `keys`."""
    left = len(keys)
    for run in range(len(table)):
        known = array_at(table[run, 1], table[run, 0], np.int64)
        count, index, place = 0, 0, first_at_least(known, low)
        while index < left:
            key, other = keys[index], known[place] if place < len(known) else _HIGHEST
            keys[count], scores[count] = key, scores[index]
            count += key < other
            index += key <= other
            place += key >= other
            while place + 16 < len(known) and known[place + 16] < key:
                place += 16
        left = count
    return left
