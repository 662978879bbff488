"""Vectors that threads make piece by piece: in memory if there is room to spare, else as files."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .data_folder import DataFolder, Vector
from .machine.budget import Budget
from .machine.workers import Chore, Workers

Kinds = Sequence[tuple[str, DTypeLike]]  # for each column, the label of its file and its type
Piece = Sequence[NDArray[Any]]


class Assembler(NamedTuple):
    folder: DataFolder
    budget: Budget
    workers: Workers

    def concatenate(
        self, kinds: Kinds, most: int, pieces: int, piece_of: Callable[[int], Piece]
    ) -> list[Vector]:
        """Columns of at most `most` items."""
        if self.budget.can_spare(most * sum(np.dtype(dtype).itemsize for _, dtype in kinds)):
            return self._in_memory(kinds, most, pieces, piece_of)
        return self._in_files(kinds, pieces, piece_of)

    def _in_memory(
        self, kinds: Kinds, most: int, pieces: int, piece_of: Callable[[int], Piece]
    ) -> list[Vector]:
        columns, used = [self.budget.empty(most, dtype) for _, dtype in kinds], 0

        def copy(piece: Piece, start: int) -> None:
            for column, part in zip(columns, piece, strict=True):
                column[start : start + len(part)] = part

        def allot(_: int, piece: Piece) -> Chore:
            nonlocal used
            used += len(piece[0])
            return partial(copy, piece, used - len(piece[0]))

        self.workers.stream(pieces, piece_of, allot)
        return [Vector(self.budget.shortened(column, used)) for column in columns]

    def _in_files(
        self, kinds: Kinds, pieces: int, piece_of: Callable[[int], Piece]
    ) -> list[Vector]:
        """The system lets one thread at a time write to a file, so this is done in the sink."""
        with ExitStack() as stack:
            writers = [stack.enter_context(self.folder.writer(label)) for label, _ in kinds]

            def append(_: int, piece: Piece) -> None:
                for writer, (_label, dtype), part in zip(writers, kinds, piece, strict=True):
                    writer.write(part.astype(dtype, copy=False))

            self.workers.stream(pieces, piece_of, append)
            files = [writer.finish() for writer in writers]
        return [Vector.mapped(file, dtype) for file, (_, dtype) in zip(files, kinds, strict=True)]
