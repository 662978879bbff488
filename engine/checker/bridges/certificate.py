"""Reading a certificate of bridges, which is untrusted. The manifest is all of it."""

import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..bound import LOWER
from ..location import MANIFEST
from ..manifest import (
    Fields,
    choice_field,
    fraction_field,
    hashes_field,
    integer_field,
    read_fields,
    require_only,
    wrong_field,
)
from ..verdict import HYPERCUBIC
from .enclosure import Enclosure
from .sizes import LEAST_STRANDS, MOST_COLUMNS, MOST_SPAN, MOST_STRANDS, Box

_DECIMAL = re.compile(r"[0-9]\.[0-9]{1,30}")


class Manifest(NamedTuple):
    x: Fraction
    boxes: list[Box]  # of the spans 2, 3, ...
    enclosures: list[Enclosure]  # of their sums, as claimed
    ratio: Fraction
    sha256: str

    @property
    def states(self) -> int:
        """Of the largest sweep."""
        return max((box.states for box in self.boxes), default=1)


def read_manifest(folder: Path) -> Manifest:
    return read_fields(folder / MANIFEST, _parse)


def _parse(fields: Fields, sha256: str) -> Manifest:
    choice_field(fields, "version", [4])
    choice_field(fields, "method", ["bridges"])
    own = "method", "x", "span", "strands", "columns", "bits", "low", "high"
    require_only(fields, own, dimension=2, lattice=HYPERCUBIC, level="bridges", side=LOWER)
    hashes_field(fields, [], "no file")
    x, ratio = fraction_field(fields, "x"), fraction_field(fields, "ratio")
    if not Fraction(1, 4) <= x <= Fraction(1, 2):
        raise ValueError(f"x must be from 1/4 to 1/2, not {x}")
    if not 2 <= ratio <= 1 / x:
        raise ValueError(f"the claim {ratio} must be from 2 to 1 / x, which is {1 / x}")
    spans = range(2, integer_field(fields, "span", 1, MOST_SPAN) + 1)
    strands = _caps(fields, "strands", spans, LEAST_STRANDS, MOST_STRANDS)
    columns = _caps(fields, "columns", spans, 1, MOST_COLUMNS)
    bits = _integers(fields, "bits", spans, 32, 64)
    if not {*bits} <= {32, 64}:
        raise ValueError("bits must be 32 or 64")
    boxes = list(map(Box, spans, strands, columns, bits))
    lows, highs = _decimals(fields, "low", spans), _decimals(fields, "high", spans)
    return Manifest(x, boxes, list(map(Enclosure, lows, highs)), ratio, sha256)


def _by_span(fields: Fields, name: str, spans: range) -> list[object]:
    entries = fields.get(name)
    if not isinstance(entries, list) or len(entries) != len(spans):
        raise wrong_field(fields, name, "be a list with an entry for each span from 2")
    return entries


def _decimals(fields: Fields, name: str, spans: range) -> list[Fraction]:
    entries = _by_span(fields, name, spans)
    if not all(isinstance(each, str) and _DECIMAL.fullmatch(each) for each in entries):
        raise ValueError(f'{name} must list decimals in quotes, like "0.0125"')
    return [Fraction(str(each)) for each in entries]


def _integers(fields: Fields, name: str, spans: range, low: int, high: int) -> list[int]:
    return [integer_field({name: each}, name, low, high) for each in _by_span(fields, name, spans)]


def _caps(fields: Fields, name: str, spans: range, low: int, high: int) -> list[int]:
    caps = _integers(fields, name, spans, low, high)
    for span, (narrower, wider) in enumerate(pairwise(caps), 3):
        if wider > narrower:
            raise ValueError(f"the cap on {name} grows, from {narrower} to {wider} at span {span}")
    return caps
