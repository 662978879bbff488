"""The candidate children of one block of states, and their bytes (docs/formats.md).

Slots run through the states once for each move, because the children of consecutive states under
one move have nearly consecutive ids.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawbound.storage.jit import inlined, kernel

Ids = NDArray[np.int64]
Integers = NDArray[np.signedinteger[Any]]

NO_CHILD = -1
_ABSENT = -128
_ESCAPE = -127
_ITEM_TYPES = {1: np.dtype("<i1"), 4: np.dtype("<i4"), 8: np.dtype("<i8")}


class Candidates(NamedTuple):
    """Each slot's first candidate, or NO_CHILD; then the others, in order of slot."""

    firsts: Ids
    slots: Ids
    others: Ids


class Steps(NamedTuple):
    """Ids as differences: one byte each, or an escape to `jumps`, which ends on a spare entry."""

    codes: NDArray[np.int8]
    jumps: Integers


@inlined
def next_id(steps: Steps, slot: int, previous: int, jumps_used: int) -> tuple[int, int, bool]:
    """Decode one slot, with no branch: the latest id, the jumps used, and whether it has an id."""
    code = np.int64(steps.codes[np.uint64(slot)])
    jump = np.int64(steps.jumps[np.uint64(jumps_used)])
    escaped, present = code == _ESCAPE, code != _ABSENT
    difference = code * present + (jump - _ESCAPE) * escaped
    return previous + difference, jumps_used + escaped, present


def to_steps(ids: Ids) -> Steps:
    codes, jumps = np.empty(len(ids), np.int8), np.empty(len(ids) + 1, np.int64)
    return Steps(codes, _narrowed(jumps[: _encode(ids, codes, jumps)]))


def to_ids(steps: Steps) -> Ids:
    ids = np.empty(len(steps.codes), np.int64)
    _decode(steps, ids)
    return ids


@kernel
def _encode(ids: Ids, codes: NDArray[np.int8], jumps: Ids) -> int:
    previous = used = 0
    for slot in range(len(ids)):
        present = ids[slot] != NO_CHILD
        difference = (ids[slot] - previous) * present
        escaped = abs(difference) >= -_ESCAPE
        codes[slot] = (_ESCAPE if escaped else difference) + _ABSENT * (not present)
        jumps[used] = difference
        used += escaped
        previous += difference
    jumps[used] = 0
    return used + 1


@kernel
def _decode(steps: Steps, ids: Ids) -> None:
    latest = used = 0
    for slot in range(len(ids)):
        latest, used, present = next_id(steps, slot, latest, used)
        ids[slot] = latest if present else NO_CHILD


def pack_choice(children: Ids) -> bytes:
    return _pack(*to_steps(children))


def unpack_choice(payload: bytes) -> Steps:
    return Steps(*_unpack(payload))


def pack_candidates(candidates: Candidates) -> bytes:
    firsts, slots, others = candidates
    return _pack(*to_steps(firsts), *to_steps(slots), _narrowed(others - firsts[slots]))


def unpack_candidates(payload: bytes) -> Candidates:
    first_codes, first_jumps, slot_codes, slot_jumps, offsets = _unpack(payload)
    firsts = to_ids(Steps(first_codes, first_jumps))
    slots = to_ids(Steps(slot_codes, slot_jumps))
    return Candidates(firsts, slots, firsts[slots] + offsets)


def _narrowed(words: Ids) -> Integers:
    narrow = words.astype(np.int32)
    return narrow if np.array_equal(narrow, words) else words


def _pack(*arrays: Integers) -> bytes:
    header = [len(arrays), *(size for array in arrays for size in (array.itemsize, len(array)))]
    padded = [part for array in arrays for part in (array.data, bytes(-array.nbytes % 8))]
    return b"".join([np.array(header, "<i8").data, *padded])


def _unpack(payload: bytes) -> list[Any]:
    words = memoryview(payload).cast("q")
    offset = 8 + 16 * words[0]
    arrays = []
    for field in range(1, 2 * words[0], 2):
        width, length = words[field], words[field + 1]
        arrays.append(np.frombuffer(payload, _ITEM_TYPES[width], length, offset))
        offset += (width * length + 7) & -8
    return arrays
