"""The weight of every move, alone or paired with any one remembered arc."""

import math
from typing import NamedTuple

import numpy as np

from ....storage.machine.budget import Budget
from ....storage.machine.jit import helper, inlined, kernel
from ....storage.machine.workers import Workers
from ..transfer.frontier import FLOORS
from ..verdict import RejectedError
from .ends import LARGEST, Doubles, Singles
from .keys import Port, shift_of
from .pairs import APART, THROUGH
from .parameters import BOTTOM, TOP

_ROUND_UP = 1 + 2.0**-22  # covers a division and the narrowing to single precision
_FLOOR = FLOORS[np.float32]
_RIGHT_END = 1 << 20  # beyond every column


class Moves(NamedTuple):
    """Upper bounds. A number that stands for no move has the weight 0."""

    far: float  # all shifts beyond the reach together
    alone: Singles  # by move
    # [an arc's newer port, the arc, move]: the lesser of z(b) and
    # z(a, b) / z(a); or 0, exactly if the two share a port or must cross
    paired: Singles


def weigh_moves(single: Doubles, slices: Doubles, budget: Budget, workers: Workers) -> Moves:
    reach = len(single) // 2 - 1
    places = [2 * (move >> 2) + (move & 1) for move in range(4 * reach + 4)]
    alone = (np.maximum(single[places], _FLOOR) * _ROUND_UP).astype(np.float32)
    alone[[0, 2, 3]] = 0  # a return to the same port, and shifts of minus zero
    # [side of port 2, middle gap, joining, place of port 1, place of port 4]
    table = np.array([np.concatenate(slices[side::2], axis=2) for side in (BOTTOM, TOP)])
    if not ((single < LARGEST).all() and (table > 0).all()):
        raise RejectedError("the tables are not finite at this x")
    shape = (2 * (4 * reach + 1), len(alone), len(alone))
    paired = budget.full(math.prod(shape), np.float32, np.inf, workers)
    paired = paired.reshape(shape)  # so an entry that was never written could hide no move
    workers.map(shape[0], lambda row: _weigh_pairs(table, alone, row - 4 * reach, paired[row]))
    return Moves(float(single[0]), alone, paired)


@inlined
def paired_row(moves: Moves, port: Port) -> int:
    """The row of `paired` for the arc that ends at this port; or -1, if it can meet no move."""
    row = 2 * port.column + port.seam + len(moves.paired) // 2 - 1
    in_strip = port.seam == port.upwards
    return row if in_strip and 0 <= row < len(moves.paired) else -1


@kernel
def _weigh_pairs(table: Doubles, alone: Singles, newer: int, out: Singles) -> None:
    """Here a port is `2 * column + side`, and the head's is 0."""
    for arc in range(len(alone)):
        older = (newer - 2 * shift_of(arc)) ^ (arc & 1)
        for move in range(len(alone)):
            end = 2 * shift_of(move) + (move & 1)
            if alone[arc] and alone[move] and not _meet(older, newer, 0, end):
                ratio = _pair_weight(table, older, newer, end) / alone[arc]
                out[arc, move] = min(alone[move], max(ratio, _FLOOR) * _ROUND_UP)
            else:
                out[arc, move] = 0


@inlined
def _meet(a: int, b: int, c: int, d: int) -> bool:
    """Whether the arcs a-b and c-d share a port, or interleave round the strip's boundary."""
    a, b, c, d = _round(a), _round(b), _round(c), _round(d)
    return a in (c, d) or b in (c, d) or ((a < c) != (b < c)) != ((a < d) != (b < d))


@inlined
def _round(port: int) -> int:
    """Along the bottom seam to the right, and then back along the top."""
    return _RIGHT_END - port if port & 1 else port


@helper
def _pair_weight(table: Doubles, a: int, b: int, end: int) -> float:
    """The least entry of the table among the four reflections of the arcs a-b and 0-end."""
    weight = np.inf
    for image in range(4):
        ports = _image(a, image), _image(b, image), _image(0, image), _image(end, image)
        weight = min(weight, _entry(table, *ports))
    return weight


@inlined
def _image(port: int, image: int) -> int:
    return 2 * (port >> 1) * (1 - (image & 2)) + ((port ^ image) & 1)


@inlined
def _entry(table: Doubles, a: int, b: int, c: int, d: int) -> float:
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    joining = APART if b < c or d < a else THROUGH
    first, last = min(a, c), max(b, d)
    second, third = min(max(a, c), min(b, d)), max(max(a, c), min(b, d))
    middle = (third >> 1) - (second >> 1)
    left = 2 * ((second >> 1) - (first >> 1)) + (first & 1)
    right = 2 * ((last >> 1) - (third >> 1)) + (last & 1)
    is_listed = middle < table.shape[1] and left < table.shape[3] and right < table.shape[4]
    if not is_listed or (third & 1 == BOTTOM and right != TOP):
        return np.inf
    return float(table[second & 1, middle, joining, left, right])
