"""Maps from one frontier to another: passing a port, and turning the strip upside down."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from . import patterns
from .layout import Integers
from .patterns import Change, Pairs, pairs_of

NOWHERE = -1


class Link(NamedTuple):
    """Some blocks of the target each take the weights of one block, with the patterns changed."""

    sources: Integers  # by the target's block, or NOWHERE
    pairs: Pairs  # by the edges of the source's block


class _Blocks:
    """Sets of blocks, each in the order of the other rows' edges."""

    def __init__(self, width: int) -> None:
        self.width, others = width, np.arange(1 << width - 1)
        self.by_bottom_edge = others << 1, others << 1 | 1
        self.by_top_edge = others, others | 1 << width - 1
        self.full = others | 1 << width
        self.mirrored = np.arange(1 << width).reshape((2,) * width).T.ravel()

    def link(self, targets: Integers, sources: Integers, pairs: Pairs) -> Link:
        by_target = np.full(3 << self.width - 1, NOWHERE)
        by_target[targets] = sources
        return Link(by_target, pairs)

    def pairs(self, ports: int, least_edges: int, *changes: Change) -> Pairs:
        """Those of several changes in turn."""
        pairs = pairs_of(changes, ports + least_edges, ports + self.width)
        return pairs._replace(starts=pairs.starts[ports:])


@cache
def entering(
    width: int, ports: int, then: Change = patterns.unchanged, upside_down: bool = False
) -> list[Link]:
    """From a cut to the start of the next column, with a port under it. The cut may be flipped."""
    blocks, first = _Blocks(width), patterns.flipped if upside_down else patterns.unchanged
    empty, edge = (blocks.mirrored[b] if upside_down else b for b in blocks.by_bottom_edge)
    opened = blocks.pairs(ports, 0, first, patterns.entered, then)
    closed = blocks.pairs(ports, 1, first, partial(patterns.rotated, steps=-1), then)
    return [
        blocks.link(blocks.by_bottom_edge[1], empty, opened),
        blocks.link(blocks.full, edge, closed),
    ]


@cache
def leaving(width: int, ports: int, then: Change = patterns.unchanged) -> list[Link]:
    """From the end of a column to the cut after it, with a port above it."""
    blocks = _Blocks(width)
    empty, edge = blocks.by_top_edge
    opened = blocks.pairs(ports, 0, partial(patterns.with_chord, before=ports), then)
    return [
        blocks.link(empty, edge, blocks.pairs(ports, 1, then)),
        blocks.link(edge, blocks.full, opened),
    ]


@cache
def before_the_last_port(width: int) -> list[Link]:
    """The transpose of `leaving` with one port behind, after which the two ports are tied."""
    blocks = _Blocks(width)
    empty, edge = blocks.by_top_edge
    tied = blocks.pairs(1, 1, partial(patterns.joined_or_ended, at=-2))
    return [
        blocks.link(edge, empty, Pairs(tied.starts[1:], tied.numbers[:, ::-1].copy())),
        blocks.link(blocks.full, edge, blocks.pairs(0, 0)),
    ]


@cache
def flipping(width: int) -> list[Link]:
    """A cut with one port behind, upside down."""
    blocks = _Blocks(width)
    pairs = blocks.pairs(1, 0, patterns.flipped)
    return [blocks.link(np.arange(1 << width), blocks.mirrored, pairs)]
