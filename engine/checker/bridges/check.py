"""The whole check of a certificate of bridges: the claim, and then a sweep for each span."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from fractions import Fraction

from ....storage.machine.errors import SawboundError
from ....storage.machine.units import format_size
from ....storage.machine.workers import Workers
from ..bound import LOWER, Bound
from ..files import read_bounded
from ..request import Request
from ..verdict import RejectedError, Verdict
from . import tables
from .certificate import Manifest, read_manifest
from .enclosure import Enclosure, enclose
from .inequality import shares
from .sweep import Sweep

_LARGEST_TABLES = 1 << 16  # bytes


def check(request: Request) -> Verdict:
    manifest = read_manifest(request.location.path)
    x, boxes, claimed, ratio, sha256 = manifest
    if (total := sum(shares(x, claimed, ratio), Fraction(0))) < 1:
        raise RejectedError(
            f"the irreducible bridges are shown to weigh only {Bound(total, LOWER).decimal}"
            f" at x = 1 / ({ratio}), and the claim needs 1"
        )
    found: Iterable[Enclosure]
    if request.tables:
        found = tables.from_bytes(x, boxes, read_bounded(request.tables, _LARGEST_TABLES))
    else:
        found = _computed(manifest, request)
    for box, stated, own in zip(boxes, claimed, found, strict=True):
        _require_within(box.span, own, stated)
    quoted: dict[str, int | str] = {"span": len(boxes) + 1, "x": str(x)}
    return Verdict(ratio, manifest.states, 2, "bridges", 0, sha256, side=LOWER, parameters=quoted)


def _require_within(span: int, own: Enclosure, stated: Enclosure) -> None:
    if stated.low <= own.low and own.high <= stated.high:
        return
    finding = (
        f"span {span}: its sum is shown to lie from {float(own.low)} to {float(own.high)},"
        f" and is claimed to lie from {float(stated.low)} to {float(stated.high)}"
    )
    if max(own.low, stated.low) > min(own.high, stated.high):
        raise RejectedError(finding)
    raise SawboundError(f"cannot check {finding}; that needs more bits, or a wider claim")


def _computed(manifest: Manifest, request: Request) -> Iterator[Enclosure]:
    for box in sorted(manifest.boxes, key=lambda box: -box.bytes):
        if box.memory > request.memory:
            raise SawboundError(
                f"cannot check: span {box.span} needs {format_size(box.memory)} of memory,"
                f" and the budget is {format_size(request.memory)}"
            )
    done, total = 0, sum(box.work for box in manifest.boxes)

    def report() -> None:
        if request.progress:
            request.progress(done, total)

    with closing(Workers(request.threads, report)) as workers:
        for box in manifest.boxes:
            sweep, readings = Sweep(box, manifest.x), []
            for _ in range(box.columns):
                readings.append(sweep.advance(workers))
                done += box.column_work
            del sweep  # before the next one takes its memory
            report()
            yield enclose(box, readings)
