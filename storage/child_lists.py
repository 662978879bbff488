"""The candidate children of one block of states, and their bytes (docs/formats.md).

Slots run through the states once for each move, because the children of consecutive states under
one move have nearly consecutive ids.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .machine.intrinsics import LANES, address_of, array_at, int_at, lanes_between, lowest_bit, pick
from .machine.jit import helper, inlined, kernel

Ids = NDArray[np.int64]
Bytes = NDArray[np.uint8]

NO_CHILD = -1
ABSENT = -128
_ESCAPE = -127
RANKS = 64
_STRIDE = LANES - 1  # a mask of this many lanes is not negative
_CHUNK = 32 * _STRIDE  # decoded in several simple passes, which stay in the first-level cache
_HEADER_BYTES = 256  # with all padding


class Candidates(NamedTuple):
    """Each slot's first candidate, or NO_CHILD; then the others, in order of slot."""

    firsts: Ids
    slots: Ids
    others: Ids


class Steps(NamedTuple):
    """Ids as differences: one byte each, or an escape to the next of `jumps`."""

    codes: NDArray[np.int8]
    jumps: Ids


class Packed(NamedTuple):
    """`Steps` as they lie in a payload, where a jump takes one of the `halves`, or two."""

    codes: NDArray[np.int8]
    halves: NDArray[np.int32]
    is_wide: bool


def new_steps(count: int) -> Steps:
    return Steps(np.empty(count, np.int8), np.empty(count + 1, np.int64))


def new_payloads(count: int, codes: int) -> Bytes:
    """Room for the worst case, in which every code has a wide jump."""
    return np.empty(count * (_HEADER_BYTES + 9 * codes), np.uint8)


def unpack_choice(payload: bytes) -> Ids:
    children = np.empty(memoryview(payload).cast("q")[2], np.int64)
    _unpack_choice(np.frombuffer(payload, np.uint8), children)
    return children


def pack_candidates(candidates: Candidates) -> Bytes:
    slots, others = len(candidates.firsts), len(candidates.others)
    payload, steps = new_payloads(1, slots + 2 * others), new_steps(max(slots, others))
    return payload[: _pack_candidates(candidates, steps, np.zeros(RANKS, np.int64), payload)]


def unpack_candidates(payload: bytes) -> Candidates:
    words = memoryview(payload).cast("q")
    candidates = Candidates(np.empty(words[2], np.int64), *np.empty((2, words[6]), np.int64))
    _unpack_candidates(np.frombuffer(payload, np.uint8), np.zeros(RANKS, np.int64), candidates)
    return candidates


@helper
def write_choice(children: Ids, steps: Steps, payload: Bytes) -> int:
    """Returns the size of the payload."""
    jumps = _encode(children, steps)
    return _append(
        payload, _begin(payload, 1), 0, steps.codes[: len(children)], steps.jumps[:jumps]
    )


@kernel
def _pack_candidates(candidates: Candidates, steps: Steps, offsets: Ids, payload: Bytes) -> int:
    """Guess that a slot's r-th other is as far from its first as the last r-th other was."""
    firsts, slots, others = candidates
    jumps = _encode(firsts, steps)
    size = _append(payload, _begin(payload, 3), 0, steps.codes[: len(firsts)], steps.jumps[:jumps])
    jumps = _encode(slots, steps)
    size = _append(payload, size, 1, steps.codes[: len(slots)], steps.jumps[:jumps])
    slot = rank = jumps = 0
    for entry in range(len(slots)):
        rank, slot = (rank + 1) * (slots[entry] == slot) & RANKS - 1, slots[entry]
        offset = others[entry] - int_at(firsts, slot)
        jumps = _put(steps, entry, offset - int_at(offsets, rank), jumps)
        offsets[np.uint64(rank)] = offset
    return _append(payload, size, 2, steps.codes[: len(slots)], steps.jumps[:jumps])


@inlined
def _put(steps: Steps, slot: int, difference: int, jumps_used: int) -> int:
    escaped = abs(difference) >= -_ESCAPE
    steps.codes[np.uint64(slot)] = difference + (_ESCAPE - difference) * escaped
    steps.jumps[np.uint64(jumps_used)] = difference
    return jumps_used + escaped


@helper
def _encode(ids: Ids, steps: Steps) -> int:
    previous = used = 0
    for slot in range(len(ids)):
        absent = ids[slot] == NO_CHILD
        difference = (ids[slot] - previous) * (not absent)
        used = _put(steps, slot, difference, used)
        steps.codes[slot] += ABSENT * absent
        previous += difference
    return used


@inlined
def _begin(payload: Bytes, sequences: int) -> int:
    array_at(address_of(payload), 1, np.int64)[0] = 2 * sequences
    return 8 + 32 * sequences


@helper
def _append(payload: Bytes, size: int, sequence: int, codes: NDArray[np.int8], jumps: Ids) -> int:
    """Add a sequence to a payload of this size, and return the new size."""
    is_wide = False
    for slot in range(len(jumps)):
        is_wide |= jumps[slot] != np.int32(jumps[slot])
    width, words = 8 if is_wide else 4, array_at(address_of(payload), len(payload) // 8, np.int64)
    for field, word in enumerate((1, len(codes), width, len(jumps))):
        words[1 + 4 * sequence + field] = word
    middle = size + (len(codes) + 7 & -8)
    end = middle + (width * len(jumps) + 7 & -8)
    words[middle // 8 - 1] *= middle == size  # the padding is zeros
    words[end // 8 - 1] *= end == middle
    _copy(payload[size:middle], codes)
    if is_wide:
        _copy(words[middle // 8 :], jumps)
    else:
        _copy(array_at(address_of(payload) + middle, len(jumps), np.int32), jumps)
    return end


@inlined
def _copy(target: NDArray[np.integer], source: NDArray[np.integer]) -> None:
    for item in range(len(source)):
        target[item] = source[item]


@inlined
def packed(payload: Bytes, sequence: int) -> Packed:
    words = array_at(address_of(payload), len(payload) // 8, np.int64)
    start = 8 + 16 * words[0]
    for field in range(1, 4 * sequence, 2):
        start += words[field] * words[field + 1] + 7 & -8
    field = 4 * sequence + 2
    count, width, jumps = words[field], words[field + 1], words[field + 2]
    codes = array_at(address_of(payload) + start, count, np.int8)
    halves = array_at(address_of(codes) + (count + 7 & -8), width // 4 * jumps, np.int32)
    return Packed(codes, halves, width == 8)


@inlined
def _jump(steps: Packed, number: int) -> int:
    if steps.is_wide:
        low, high = int_at(steps.halves, 2 * number), int_at(steps.halves, 2 * number + 1)
        return low & 0xFFFFFFFF | high << 32
    return int_at(steps.halves, number)


@inlined
def differences(steps: Packed, start: int, out: Ids, jumps_used: int) -> int:
    """Decode the differences from `start` on until `out` is full; returns the jumps now used."""
    codes = steps.codes[start:]
    for slot in range(len(out)):
        out[slot] = codes[slot] * (codes[slot] != ABSENT)
    done = 0
    while done + _STRIDE <= len(out) and done + LANES <= len(codes):
        escapes = lanes_between(codes, done, _ESCAPE, _ESCAPE) & (1 << _STRIDE) - 1
        while escapes:
            out[np.uint64(done + lowest_bit(escapes))] = _jump(steps, jumps_used)
            jumps_used += 1
            escapes &= escapes - 1
        done += _STRIDE
    for slot in range(done, len(out)):
        if codes[slot] == _ESCAPE:
            out[slot] = _jump(steps, jumps_used)
            jumps_used += 1
    return jumps_used


@helper
def skip(steps: Packed, start: int, stop: int, jumps_used: int) -> tuple[int, int]:
    """The sum of the differences from `start` to `stop`, and the jumps then used."""
    codes, total, escapes = steps.codes[start:stop], np.int32(0), np.int32(0)
    for slot in range(len(codes)):  # narrow sums fill the vector lanes
        code = np.int32(codes[slot])
        total = np.int32(total + (code if code > _ESCAPE else np.int32(0)))
        escapes = np.int32(escapes + np.int32(code == _ESCAPE))
    whole = int(total)
    for number in range(jumps_used, jumps_used + escapes):
        whole += _jump(steps, number)
    return whole, jumps_used + int(escapes)


@helper
def read_choice(payload: Bytes, room: Ids) -> int:
    """Put the ids of the first sequence at the start of `room`, and count them."""
    steps = packed(payload, 0)
    ids = room[: len(steps.codes)]
    latest = used = 0
    for start in range(0, len(ids), _CHUNK):
        chunk, codes = ids[start : start + _CHUNK], steps.codes[start:]
        used = differences(steps, start, chunk, used)
        for slot in range(len(chunk)):
            latest += chunk[slot]
            chunk[slot] = latest
        for slot in range(len(chunk)):
            chunk[slot] = pick(codes[slot] == ABSENT, NO_CHILD, chunk[slot])
    return len(ids)


@helper
def read_candidates(payload: Bytes, offsets: Ids, room: Candidates) -> Candidates:
    """`offsets` is scratch, of `RANKS` words."""
    gaps, errors = packed(payload, 1), packed(payload, 2)
    firsts = room.firsts[: read_choice(payload, room.firsts)]
    out = Candidates(firsts, room.slots[: len(gaps.codes)], room.others[: len(gaps.codes)])
    offsets[:] = slot = rank = gap_jumps = error_jumps = 0
    for start in range(0, len(out.slots), _CHUNK):
        slots, others = out.slots[start : start + _CHUNK], out.others[start : start + _CHUNK]
        gap_jumps = differences(gaps, start, slots, gap_jumps)
        error_jumps = differences(errors, start, others, error_jumps)
        for entry in range(len(slots)):
            slot += slots[entry]
            rank = pick(slots[entry] == 0, rank + 1 & RANKS - 1, 0)
            offset = offsets[np.uint64(rank)] = int_at(offsets, rank) + others[entry]
            slots[entry], others[entry] = slot, int_at(firsts, slot) + offset
    return out


@kernel
def _unpack_choice(payload: Bytes, room: Ids) -> None:
    read_choice(payload, room)


@kernel
def _unpack_candidates(payload: Bytes, offsets: Ids, room: Candidates) -> None:
    read_candidates(payload, offsets, room)
