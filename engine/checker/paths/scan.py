"""The whole check: the files first, then the geometry and the ratio of every state."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path

from ....storage.machine.errors import SawboundError
from ..journal import Journal, Position
from ..location import MANIFEST, Location, locate
from ..manifest import is_of_strips, read_fields, read_manifest
from ..verdict import RejectedError, Verdict
from .copies import Scratch
from .embedding import find_embedding_fault
from .exchange import PART_STATES, ExchangeSource
from .faults import NO_FAULT, NO_MOVE, REASONS
from .folder import FolderSource
from .lattices import LATTICES, SQUARE
from .pool import in_order
from .ratio import largest_ratio
from .source import BLOCK_STATES, Block, Ids, Source
from .square import find_square_fault
from .symmetries import geometry_of

INTERPRETER_BYTES = 150 << 20
_MOST_PARTS_A_TASK = 16

Report = Callable[[int, int], None]


def check(
    path: str | os.PathLike[str],
    threads: int,
    memory: int,
    progress: Report | None,
    journal: Journal,
    own_tables: Path | None = None,
    sha256: str | None = None,
) -> Verdict:
    """The body of `verify`, with a journal that the caller can save at any moment."""
    location = locate(path)
    with rejecting_only_faults(location):
        if location.is_folder:  # the wrong certificate should not take an hour to notice
            _require_sha256(read_fields(location.path / MANIFEST, lambda _, its: its), sha256)
        if location.is_folder and is_of_strips(location.path):
            from ..strips.check import check_strips

            verdict = check_strips(location.path, threads, memory, progress, own_tables)
        else:
            source, threads = open_source(location, threads, memory)
            _require_sha256(source.sha256, sha256)
            verdict = check_source(source, threads, progress, journal)
        _require_sha256(verdict.sha256, sha256)
        return verdict


@contextmanager
def rejecting_only_faults(location: Location) -> Iterator[None]:
    """What the machine or another writer caused says nothing about the certificate."""
    stamp = location.stamp()
    try:
        yield
    except RejectedError as error:
        if location.stamp() != stamp:
            raise SawboundError(
                f"cannot check {location}: it was replaced during the check; try again"
            ) from error
        if "Allocation error" in str(error.__cause__):  # zstd has one exception for everything
            raise SawboundError(f"cannot check {location}: out of memory") from error
        raise
    except MemoryError as error:
        raise SawboundError(f"cannot check {location}: out of memory") from error


def open_source(location: Location, threads: int, memory: int) -> tuple[Source, int]:
    """Load a certificate of paths. Also returns the threads that the memory allows."""
    manifest = read_manifest(location.path / MANIFEST) if location.is_folder else None
    lattice = LATTICES[manifest.lattice, manifest.dimension] if manifest else SQUARE
    part_states = manifest.shard_states if manifest else PART_STATES
    geometry_of(lattice)  # cached now, or every thread would derive it at once
    # A shard as a frame, in the decompressor's window and unpacked; then the arrays of a block.
    thread_bytes = 8 * lattice.moves * (3 * part_states + 8 * BLOCK_STATES)
    spare = memory - INTERPRETER_BYTES
    threads = max(1, min(threads, spare // thread_bytes))
    scratch = Scratch(spare - threads * thread_bytes, location.path.absolute().parent)
    source = (
        FolderSource(location.path, manifest, scratch)
        if manifest
        else ExchangeSource(location.files, scratch)
    )
    list(in_order((task for copy in source.copies.values() for task in copy.filling()), threads))
    list(in_order(source.loading(), threads))
    return source, threads


def check_source(
    source: Source, threads: int, progress: Report | None, journal: Journal
) -> Verdict:
    start = journal.resume(source.sha256)
    if not (0 <= start.parts <= source.parts and 0 <= start.tightest < source.states):
        start = Position()
    _, ratio, tightest = _scan(source, start, threads, progress, journal)
    if start != Position() and ratio != source.claim:  # a journal's word is never the bound
        _, ratio, tightest = _scan(source, Position(), threads, progress, journal)
    return Verdict(
        ratio,
        source.states,
        source.dimension,
        source.level,
        tightest,
        source.sha256,
        source.lattice,
    )


def _scan(
    source: Source, position: Position, threads: int, progress: Report | None, journal: Journal
) -> Position:
    def report() -> None:
        if progress:
            progress(min(position.parts * source.part_states, source.states), source.states)

    report()
    list(in_order(source.preliminaries(position.parts), threads))
    # Handing over a task takes the GIL, so there are only enough to keep the threads even.
    parts = range(position.parts, source.parts)
    size = max(1, min(_MOST_PARTS_A_TASK, len(parts) // (16 * threads)))
    groups = [parts[start : start + size] for start in range(0, len(parts), size)]
    tasks = (partial(_check_parts, source, group) for group in groups)
    try:
        with closing(in_order(tasks, threads)) as results:
            for group, maxima in zip(groups, results, strict=True):
                # Of equal ratios `max` keeps the first, which has the lowest id.
                ratio, tightest = max(position[1:], *maxima, key=lambda maximum: maximum[0])
                position = Position(group.stop, ratio, tightest)
                journal.advance(position)
                report()
        journal.discard()
    finally:
        journal.save()
    return position


def _require_sha256(found: str, expected: str | None) -> None:
    if expected not in (None, found):
        raise RejectedError(f"the certificate's SHA-256 is {found}, not {expected}")


def check_part(source: Source, part: int) -> Iterator[tuple[Fraction, int]]:
    for block in source.blocks(part):
        ids = block.ids
        _check_geometry(source, block, ids)
        yield _check_ratio(source, block, ids)


def _check_parts(source: Source, parts: range) -> Iterator[tuple[Fraction, int]]:
    for part in parts:
        yield from check_part(source, part)


def _check_geometry(source: Source, block: Block, ids: Ids) -> None:
    arrays = source.keys(ids), block.children, source.keys(block.children)
    if source.definition.is_square:
        fault, offset, move = find_square_fault(*arrays, source.level == "tail")
    else:
        fault, offset, move = find_embedding_fault(*arrays, source.definition)
    if fault != NO_FAULT:
        state = block.first + offset
        raise source.rejection(state, REASONS[fault], None if move == NO_MOVE else move)


def _check_ratio(source: Source, block: Block, ids: Ids) -> tuple[Fraction, int]:
    weights, child_weights = source.weights(ids), source.weights(block.children)
    offset, total, weight = largest_ratio(weights, block.children, child_weights)
    state = block.first + offset
    if weight == 0:
        raise source.rejection(state, "its weight is zero, but a child's is not")
    ratio = Fraction(int(total), int(weight))
    if source.claim is not None and ratio > source.claim:
        raise source.rejection(state, f"its ratio {ratio} exceeds the claim {source.claim}")
    return ratio, state
