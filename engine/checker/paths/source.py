"""What the scan needs from a certificate, in either format."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..verdict import HYPERCUBIC, RejectedError
from .copies import Copy
from .keys import Words
from .lattices import LATTICES, Lattice

BLOCK_STATES = 1 << 16
NO_CHILD = -1

Ids = NDArray[np.int64]
# A piece of checking. It yields often, so that it can be abandoned.
Task = Callable[[], Iterator[None]]


class Block(NamedTuple):
    """The children of consecutive states."""

    first: int
    children: Ids  # [move, state - first]: an id in range, or NO_CHILD

    @property
    def ids(self) -> Ids:
        return np.arange(self.first, self.first + self.children.shape[1])


class Source(ABC):
    """An open certificate. Its states come in parts that can be read independently."""

    lattice: str
    dimension: int
    level: str
    states: int
    part_states: int
    claim: Fraction | None
    sha256: str  # known once the files are loaded
    stored_keys: Words
    copies: dict[str, Copy]  # of the files that are read at random; they are filled first

    @abstractmethod
    def loading(self) -> list[Task]:
        """Hash the filled copies. This comes before any other use."""

    @abstractmethod
    def keys(self, ids: Ids) -> Words:
        """Keys in our layout. NO_CHILD reads as state 0."""

    @abstractmethod
    def weights(self, ids: Ids) -> Words:
        """Integer weights. NO_CHILD reads as state 0."""

    @abstractmethod
    def blocks(self, part: int) -> Iterator[Block]:
        """The children of the states of one part."""

    @abstractmethod
    def preliminaries(self, skipped_parts: int) -> list[Task]:
        """All checks but those of geometry and ratio, given that some parts will not be read."""

    @abstractmethod
    def _straight_key(self, cells: int) -> int:
        """The stored key of a straight state."""

    @abstractmethod
    def _well_formed(self, stored_keys: Words) -> NDArray[np.bool_]:
        """Which stored keys describe a lattice path."""

    @property
    def definition(self) -> Lattice:
        return LATTICES[self.lattice, self.dimension]

    @property
    def parts(self) -> int:
        return -(-self.states // self.part_states)

    def longest_straight_state(self) -> int:
        """The number of its cells, or 0 if there is none. On a named lattice only 2 counts."""
        most = self.definition.digits + 2 if self.lattice == HYPERCUBIC else 2
        for cells in range(most, 1, -1):
            key = np.uint64(self._straight_key(cells))
            if self.stored_keys.take(self.stored_keys.searchsorted(key), mode="clip") == key:
                return cells
        return 0

    def rejection(self, state: int, reason: str, move: int | None = None) -> RejectedError:
        place = f"state {state} (key {int(self.stored_keys[state]):016x})"
        return RejectedError(f"{place}{'' if move is None else f', move {move}'}: {reason}")

    def _on_spans(self, check: Callable[[slice], None]) -> list[Task]:
        def task(start: int) -> Iterator[None]:
            check(slice(start, start + size))
            yield

        size = 4 * BLOCK_STATES
        return [partial(task, start) for start in range(0, self.states, size)]

    def _require(self, holds: NDArray[np.bool_], first: int, reason: str) -> None:
        if not holds.all():
            raise self.rejection(first + int(holds.argmin()), reason)

    def _require_in_range(self, in_range: NDArray[np.bool_], first: int) -> None:
        if not in_range.all():
            offset, move = map(int, np.argwhere(~in_range.T)[0])
            raise self.rejection(first + offset, "the child's id is out of range", move)

    def _key_checks(self) -> list[Task]:
        return [*self._on_spans(self._check_keys), self._check_start]

    def _check_keys(self, span: slice) -> None:
        self._require(self._well_formed(self.stored_keys[span]), span.start, "malformed key")
        keys = self.stored_keys[span.start : span.stop + 1]
        self._require(keys[:-1] < keys[1:], span.start + 1, "keys are not strictly increasing")

    def _check_start(self) -> Iterator[None]:
        yield
        if not self.longest_straight_state():
            start = "straight state" if self.lattice == HYPERCUBIC else "state of two cells"
            raise RejectedError(f"keys: there is no {start} to start from")
