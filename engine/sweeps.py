"""One pass over the automaton's shards: choosing children, or multiplying by the choice.

Each pass reads one vector and writes another, so no result depends on the order of the blocks.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawbound.engine.intrinsics import float_at, int_at, pick
from sawbound.engine.job import Job
from sawbound.storage.child_lists import (
    Candidates,
    Ids,
    Steps,
    next_id,
    pack_choice,
    unpack_candidates,
    unpack_choice,
)
from sawbound.storage.jit import kernel
from sawbound.storage.shards import ShardReader, Shards, ShardWriter, compress

Weights = NDArray[np.floating[Any]]

# Added to every weight at every sweep. A dead end's weight is then small but not zero, and its
# inequality has room to spare when the weights are rounded to integers.
FLOOR = 2.0**-45


class Sweep(NamedTuple):
    """What a product showed of the weights that went into it."""

    estimate: float  # of the eigenvalue
    upper: float  # the largest ratio of a state's children to itself


def multiply(job: Job, choice: ShardReader, weights: Weights, scale: float, out: Weights) -> Sweep:
    """`out = scale * (the weights of the chosen children) + FLOOR`."""

    def of_block(block: int) -> tuple[float, float, float]:
        span = job.layout.span(block)
        return _multiply(unpack_choice(choice.read(block)), weights, span.start, scale, out[span])

    return _summary(job.workers.map(job.layout.blocks(len(weights)), of_block))


def choose(
    job: Job, children: Shards, weights: Weights, scale: float, out: Weights, ranks: Weights
) -> tuple[Shards, Sweep]:
    """Choose each move's candidate of least rank, and `multiply` by that choice."""
    reader = ShardReader(children, job.layout)
    blocks = job.layout.blocks(len(weights))
    sums = [(0.0, 0.0, 0.0)] * blocks

    def frame_of(block: int) -> bytes:
        span = job.layout.span(block)
        payload = pack_choice(lightest(unpack_candidates(reader.read(block)), ranks))
        sums[block] = _multiply(unpack_choice(payload), weights, span.start, scale, out[span])
        return compress(payload)

    choice = job.layout.unwritten(len(weights))
    writer = ShardWriter(job.data, job.layout, "choice", separate=False)
    writer.fill(job.workers, choice, blocks, frame_of)
    return choice, _summary(sums)


def lightest(candidates: Candidates, weights: Weights) -> Ids:
    """Each slot's lightest candidate, the earliest if tied. Overwrites `candidates.firsts`."""
    _keep_lightest(candidates, weights)
    return candidates.firsts


def _summary(sums: list[tuple[float, float, float]]) -> Sweep:
    before, after, uppers = zip(*sums, strict=True)
    return Sweep(math.fsum(after) / math.fsum(before), max(uppers))


@kernel
def _keep_lightest(candidates: Candidates, weights: Weights) -> None:
    chosen, slots, others = candidates
    for entry in range(len(slots)):
        slot, other = int_at(slots, entry), int_at(others, entry)
        best = int_at(chosen, slot)
        chosen[slot] = pick(float_at(weights, other) < float_at(weights, best), other, best)


@kernel
def _multiply(
    choice: Steps, weights: Weights, start: int, scale: float, out: Weights
) -> tuple[float, float, float]:
    states = len(out)
    out[:] = 0.0
    child = jumps = 0
    for move in range(len(choice.codes) // states):
        for state in range(states):
            child, jumps, present = next_id(choice, move * states + state, child, jumps)
            out[state] += float_at(weights, child) * present
    before = after = upper = 0.0
    for state in range(states):
        weight, total = float_at(weights, start + state), out[state]
        before += weight
        after += total
        if total > upper * weight:
            upper = total / weight
        out[state] = total * scale + FLOOR
    return before, after, upper
