"""Handing over, within a run, the enclosures that the checker's own code has computed for it."""

import hashlib
from collections.abc import Sequence
from fractions import Fraction

from ..verdict import RejectedError
from .enclosure import Enclosure
from .sizes import Box


def to_bytes(x: Fraction, boxes: Sequence[Box], enclosures: Sequence[Enclosure]) -> bytes:
    lines = "".join(f"{low} {high}\n" for low, high in enclosures).encode()
    return _digest(x, boxes, lines) + b"\n" + lines


def from_bytes(x: Fraction, boxes: Sequence[Box], content: bytes) -> list[Enclosure]:
    digest, _, lines = content.partition(b"\n")
    if digest != _digest(x, boxes, lines):
        raise RejectedError("the run's enclosures are damaged, or are those of other sums")
    return [Enclosure(*map(Fraction, line.split())) for line in lines.decode().splitlines()]


def _digest(x: Fraction, boxes: Sequence[Box], lines: bytes) -> bytes:
    subject = f"{x} {[tuple(box) for box in boxes]}\n".encode()
    return hashlib.sha256(subject + lines).hexdigest().encode()
