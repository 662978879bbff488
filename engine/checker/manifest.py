"""Parsing `manifest.json`, which is untrusted."""

import codecs
import hashlib
import json
import re
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from ...storage.machine.errors import SawboundError
from .files import file_size, read_bounded
from .paths.lattices import HYPERCUBIC, LATTICES
from .verdict import RejectedError

Fields = dict[str, Any]
Parsed = TypeVar("Parsed")

_MAX_BYTES = 1 << 24  # and more in proportion to the keys, so that no size is out of reach
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MAX_CONTAINERS = 200  # a manifest needs two; millions would exhaust the parser's memory


@dataclass(frozen=True)
class Manifest:
    dimension: int
    level: str
    states: int
    shard_states: int
    ratio: Fraction
    hashes: dict[str, str]
    sha256: str
    lattice: str
    file_shards: int | None  # None in version 1, where a file is a bare frame

    def require_hash(self, path: Path, digest: str) -> None:
        if digest != self.hashes[path.name]:
            raise RejectedError(f"{path}: SHA-256 differs from the manifest's")


def children_name(file: int) -> str:
    return f"children-{file:06d}.zst"


def read_fields(path: Path, parse: Callable[[Fields, str], Parsed]) -> Parsed:
    """`parse` gets the fields of a manifest of any version, and the SHA-256 of its bytes."""
    keys = path.with_name("keys")
    content = read_bounded(path, _MAX_BYTES + (file_size(keys) // 4096 if keys.exists() else 0))
    try:
        fields = _fields(content)
        if (version := integer_field(fields, "version", 1, 2**31)) > 3:
            raise SawboundError(
                f"{path}: version {version} needs a newer sawbound; this one reads 1 to 3"
            )
        return parse(fields, hashlib.sha256(content).hexdigest())
    except ValueError as error:
        raise RejectedError(f"{path}: {error}") from error


def is_of_strips(folder: Path) -> bool:
    return read_fields(folder / "manifest.json", lambda fields, _: int(fields["version"])) == 2


def read_manifest(path: Path) -> Manifest:
    return read_fields(path, _parse)


def _fields(content: bytes) -> Fields:
    if content.count(b"{") + content.count(b"[") > _MAX_CONTAINERS:
        raise ValueError("too many JSON objects or arrays")
    if content.startswith(_BYTE_ORDER_MARKS) or b"\0" in content[:2]:
        raise ValueError(
            "it has a byte-order mark or is in UTF-16, as after an editor has saved it:"
            " a manifest is plain UTF-8"
        )
    try:
        fields = json.loads(content.decode(), object_pairs_hook=_without_repeats, parse_int=_short)
    except UnicodeDecodeError as error:
        raise ValueError(f"byte {error.start} is not UTF-8 text") from error
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"not valid JSON at {place}" if content else "it is empty") from error
    if not isinstance(fields, dict) or fields.get("format") != "sawbound-certificate":
        raise ValueError("not the manifest of a sawbound certificate")
    return fields


def _short(digits: str) -> int:
    if len(digits) > 4000:
        raise ValueError("a number is too long")
    return int(digits)


def _parse(fields: Fields, sha256: str) -> Manifest:
    name, file_shards = _additions(fields)
    dimension = integer_field(fields, "dimension", 2, 6)
    if (name, dimension) not in LATTICES:
        raise ValueError(f"the {name} lattice does not have dimension {dimension}")
    levels = ("plain", "tail") if LATTICES[name, dimension].is_square else ("plain",)
    if fields.get("level") not in levels:
        place = f"in dimension {dimension}" if name == HYPERCUBIC else f"on the {name} lattice"
        raise ValueError(f"level must be {' or '.join(levels)} {place}")
    states = integer_field(fields, "states", 1, 2**60)
    shard_states = integer_field(fields, "shard_states", 1, 2**18)
    return Manifest(
        dimension,
        fields["level"],
        states,
        shard_states,
        fraction_field(fields, "ratio"),
        _hashes(fields.get("sha256"), files=-(-states // (shard_states * (file_shards or 1)))),
        sha256,
        name,
        file_shards,
    )


def _additions(fields: Fields) -> tuple[str, int | None]:
    """The two fields that version 3 adds."""
    if fields["version"] == 1:
        if "lattice" in fields or "file_shards" in fields:
            raise ValueError("version 1 has no lattice and no file_shards: they need version 3")
        return HYPERCUBIC, None
    if fields["version"] != 3:
        raise ValueError("not a certificate of paths")
    names = sorted({name for name, _ in LATTICES})
    if (name := fields.get("lattice")) not in names:
        raise ValueError(f"lattice must be one of {', '.join(names)}, not {reprlib.repr(name)}")
    return str(name), integer_field(fields, "file_shards", 1, 1024)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # Another reader could take the other copy, and so see another claim.
    fields = dict(pairs)
    if len(fields) != len(pairs):
        raise ValueError("a field appears twice")
    return fields


def integer_field(fields: Fields, name: str, low: int, high: int) -> int:
    value = fields.get(name)
    if type(value) is not int or not low <= value <= high:
        found = reprlib.repr(value)
        raise ValueError(f"{name} must be an integer from {low} to {high}, not {found}")
    return value


def fraction_field(fields: Fields, name: str) -> Fraction:
    text = fields.get(name)
    if not isinstance(text, str) or not re.fullmatch("[0-9]{1,99}/[1-9][0-9]{0,98}", text):
        raise ValueError(f"{name} must be a fraction p/q, not {reprlib.repr(text)}")
    return Fraction(text)


def _hashes(hashes: object, files: int) -> dict[str, str]:
    if (
        not isinstance(hashes, dict)
        or len(hashes) != files + 2
        or set(hashes) != {"keys", "weights", *map(children_name, range(files))}
        or not all(isinstance(digest, str) for digest in hashes.values())
    ):
        raise ValueError(f"sha256 must list keys, weights and {files} children files")
    return hashes
