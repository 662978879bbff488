"""States of weight zero escape the ratio, so they must form no cycle (a depth-first search)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....storage.machine.jit import kernel
from .copies import Scratch
from .source import BLOCK_STATES, Ids

SMALLEST_POSITIVE = 2.0**-60  # a smaller v has weight zero

# The mark of a state on the stack is 1 + the number of its moves already followed.
_UNSEEN, _LAST_MOVE_FOLLOWED, _FINISHED = 0, 4, 5


def find_cycle(
    values: NDArray[np.float64], chosen: NDArray[Any], zeros: int, scratch: Scratch
) -> Iterator[int | None]:
    """Yield, for each block of roots, a state on a cycle of zero weights or None."""
    space = scratch.zeros(8 * zeros + len(values))
    stack, marks = space[: 8 * zeros].view(np.int64), space[8 * zeros :]
    for first in range(0, len(values), BLOCK_STATES):
        state = _search(values, chosen, marks, stack, first, min(first + BLOCK_STATES, len(values)))
        yield state if state >= 0 else None


@kernel
def _search(
    values: NDArray[np.float64],
    chosen: NDArray[Any],
    marks: NDArray[np.uint8],
    stack: Ids,
    first_root: int,
    end_root: int,
) -> int:
    for root in range(first_root, end_root):
        if values[root] >= SMALLEST_POSITIVE or marks[root] != _UNSEEN:
            continue
        stack[0], marks[root], depth = root, 1, 1
        while depth:
            state = stack[depth - 1]
            if marks[state] == _LAST_MOVE_FOLLOWED:
                marks[state] = _FINISHED
                depth -= 1
                continue
            child = np.int64(chosen[state, marks[state] - 1])
            marks[state] += 1
            # Bad indices and children of positive weight are refused by the scan.
            if not 0 <= child < len(values) or values[child] >= SMALLEST_POSITIVE:
                continue
            if marks[child] == _UNSEEN:
                stack[depth], marks[child] = child, 1
                depth += 1
            elif marks[child] != _FINISHED:
                return int(child)
    return -1
