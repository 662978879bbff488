"""Reading a certificate in the three-file exchange format."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..files import file_size
from ..verdict import HYPERCUBIC, RejectedError
from .copies import Copy, Scratch
from .keys import Words, from_exchange, well_formed
from .lattices import SQUARE
from .source import BLOCK_STATES, NO_CHILD, Block, Ids, Source, Task
from .zero_weights import SMALLEST_POSITIVE, find_cycle

PART_STATES = 4 * BLOCK_STATES


def index_type(states: int) -> str:
    """The type of the entries of `PREFIX.chosen`."""
    return "<u4" if states < 2**32 - 1 else "<u8"


class ExchangeSource(Source):
    """The files `PREFIX.keys`, `PREFIX.chosen` and `PREFIX.v`. They make no claim."""

    def __init__(self, files: list[Path], scratch: Scratch) -> None:
        self.lattice, self.dimension, self.level, self.claim = HYPERCUBIC, 2, "plain", None
        keys_path, chosen_path, values_path = files
        self.states, self.part_states = file_size(keys_path) // 8, PART_STATES
        if not self.states:
            raise RejectedError(f"{keys_path}: there are no states")
        # Wide indices are unambiguous, so they are also accepted where narrow ones would do.
        index = "<u8" if file_size(chosen_path) == 24 * self.states else index_type(self.states)
        keys = Copy(keys_path, "<u8", self.states, scratch)
        values = Copy(values_path, "<f8", self.states, scratch)
        chosen = Copy(chosen_path, index, 3 * self.states, scratch)
        self.copies, self._scratch = {"keys": keys, "chosen": chosen, "v": values}, scratch
        self.stored_keys, self._chosen = keys.array, chosen.array.reshape(-1, 3)
        self._values: NDArray[np.float64] = values.array

    def loading(self) -> list[Task]:
        return [self._load]

    def keys(self, ids: Ids) -> Words:
        return from_exchange(self.stored_keys.take(ids, mode="clip"))

    def weights(self, ids: Ids) -> Words:
        # Scaling by a power of two is exact, and the cast rounds down.
        return (self._values.take(ids, mode="clip") * 2.0**60).astype(np.uint64)

    def blocks(self, part: int) -> Iterator[Block]:
        start = part * self.part_states
        for first in range(start, min(start + self.part_states, self.states), BLOCK_STATES):
            chosen = self._chosen[first : first + BLOCK_STATES].T
            missing = chosen == np.iinfo(chosen.dtype).max
            self._require_in_range(missing | (chosen < self.states), first)
            children = chosen.astype(np.int64, order="C")
            children[missing] = NO_CHILD
            yield Block(first, children)

    def preliminaries(self, skipped_parts: int) -> list[Task]:
        return [*self._key_checks(), *self._on_spans(self._check_values), self._check_zeros]

    def _load(self) -> Iterator[None]:
        digest = hashlib.sha256()
        for copy in self.copies.values():
            yield from copy.feed(digest.update)
        self.sha256 = digest.hexdigest()

    def _straight_key(self, cells: int) -> int:
        return cells << 58

    def _well_formed(self, stored_keys: Words) -> NDArray[np.bool_]:
        in_range = stored_keys & (2**58 - 1) < 3**36
        return well_formed(from_exchange(stored_keys), SQUARE) & in_range

    def _check_values(self, span: slice) -> None:
        values = self._values[span]
        self._require((values >= 0) & (values <= 1), span.start, "v is not in [0, 1]")

    def _check_zeros(self) -> Iterator[None]:
        zeros = 0
        for start in range(0, self.states, BLOCK_STATES):
            values = self._values[start : start + BLOCK_STATES]
            zeros += int(np.count_nonzero(values < SMALLEST_POSITIVE))
            yield
        if zeros:
            for state in find_cycle(self._values, self._chosen, zeros, self._scratch):
                if state is not None:
                    raise self.rejection(state, "it lies on a cycle of states of weight zero")
                yield
