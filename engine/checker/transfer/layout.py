"""Where the weights of a frontier lie in their array.

A *block* holds the link patterns of one mask of occupied edges. Blocks 0 to 2^L - 1 are those of a
straight cut. The next 2^(L - 1) have a *full* cell, one that needs no further edge, and a mask of
the other rows (column.py). A *layer* is the blocks of one kind with the same number of edges.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .sizes import pattern_count

Integers = NDArray[np.int64]


class Layer(NamedTuple):
    edges: int
    blocks: Integers
    start: int
    patterns: int  # in each block

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.blocks) * self.patterns)

    def pieces(self, weights: int) -> list["Layer"]:
        """Of about so many weights each."""
        size = max(1, weights // self.patterns)
        return [
            self._replace(blocks=self.blocks[at : at + size], start=self.start + at * self.patterns)
            for at in range(0, len(self.blocks), size)
        ]


class Layout(NamedTuple):
    width: int
    ports: int  # behind the frontier
    starts: Integers  # by block
    layers: list[Layer]
    cut_size: int  # the weights of a straight cut come first
    size: int


@cache
def layout_of(width: int, ports: int) -> Layout:
    starts, size, sizes = np.zeros(3 << width - 1, np.int64), 0, []
    layers: list[Layer] = []
    for first, rows in ((0, width), (1 << width, width - 1)):
        counts = np.bitwise_count(np.arange(1 << rows))
        for edges in range(ports % 2, rows + 1, 2):
            blocks, patterns = first + np.flatnonzero(counts == edges), pattern_count(edges + ports)
            layers.append(Layer(edges, blocks, size, patterns))
            starts[blocks] = size + patterns * np.arange(len(blocks))
            size += patterns * len(blocks)
        sizes.append(size)
    return Layout(width, ports, starts, layers, *sizes)
