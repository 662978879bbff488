"""All that lies left of port 2, for each gap from a port 1 on top.

The weights change slowly with the gap, so only some gaps are kept. Any other is at most a sum of
multiples of those, plus a multiple of one *envelope* that covers all their remainders. The
multiples come from least squares, and need not be right: the remainders are computed from them.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....storage.machine.jit import kernel
from ..transfer.frontier import FLOORS, Frontier, Strip
from ..transfer.links import flipping
from .parameters import Parameters
from .series import Doubles, Singles, Tick

_SAMPLE = 1 << 20  # the first weights of a cut have the fewest edges, and matter most
_LEAST_REMAINDER = 2.0**-30
_FLOOR = FLOORS[np.float32]


def fill_lefts(
    strip: Strip, parameters: Parameters, first: Singles, lefts: Singles, tick: Tick
) -> Doubles:
    """Fill `lefts[left, state]`, which is 0, and return the multiples, flat, by gap and left.

    `first` is the cut just past a port on the bottom.
    """
    frontier, gaps = Frontier(strip, 1), parameters.first_gaps

    def sweep() -> Iterator[int]:
        strip.put(frontier.cut, 1, first, 1, flipping(strip.width))
        for gap in range(1, parameters.outer_gap + 1):
            if gap > 1:
                frontier.advance()
            yield gap
            tick(strip.column_work)

    samples = []
    for gap in sweep():
        samples.append(frontier.cut[: min(_SAMPLE, len(frontier.cut) // 64 + 1024)].copy())
        if gap in gaps:
            strip.copy(lefts[gaps.index(gap)], frontier.cut)
    if len(gaps) == parameters.outer_gap:
        return np.eye(len(gaps)).ravel()
    multiples = _multiples(np.array(samples), gaps)
    for gap in sweep():
        if gap not in gaps:
            strip.workers.over_spans(
                len(frontier.cut), partial(_cover, lefts, multiples[gap - 1], frontier.cut)
            )
    return multiples.ravel()


def _multiples(samples: Doubles, gaps: tuple[int, ...]) -> Doubles:
    """The last of each row is that of the envelope, which is positive."""
    kept = np.array(gaps) - 1
    gram = samples[kept] @ samples.T
    norms = np.sqrt(gram[:, kept].diagonal())[:, None]
    scaled = np.linalg.lstsq(gram[:, kept] / (norms * norms.T), gram / norms, rcond=1e-12)[0]
    multiples = (scaled / norms).T
    remainders = np.maximum(samples - multiples @ samples[kept], 0).sum(axis=1)
    multiples = np.column_stack([multiples, remainders / samples[0].sum() + _LEAST_REMAINDER])
    multiples[kept] = np.eye(len(gaps), len(gaps) + 1)
    return multiples


def _cover(lefts: Singles, multiples: Doubles, weights: Doubles, span: slice) -> None:
    _raise_envelope(lefts, multiples, weights[span], span.start, np.empty(1024))


@kernel
def _raise_envelope(
    lefts: Singles, multiples: Doubles, weights: Doubles, start: int, remainders: Doubles
) -> None:
    for at in range(0, len(weights), len(remainders)):
        some = weights[at : at + len(remainders)]
        for state in range(len(some)):
            remainders[state] = some[state]
        for left in range(len(lefts) - 1):
            kept = lefts[left, start + at :]
            for state in range(len(some)):
                remainders[state] -= multiples[left] * kept[state]
        envelope, scale = lefts[-1, start + at :], 1 / multiples[-1]
        for state in range(len(some)):
            envelope[state] = max(envelope[state], max(remainders[state] * scale, _FLOOR))
