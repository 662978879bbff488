"""Parsing `manifest.json`, which is untrusted. Each kind of certificate reads its own fields."""

import codecs
import hashlib
import json
import re
import reprlib
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from .files import file_size, read_bounded
from .verdict import RejectedError

Fields = dict[str, Any]
Parsed = TypeVar("Parsed")

_MAX_BYTES = 1 << 24  # and more in proportion to the keys, so that no size is out of reach
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MAX_CONTAINERS = 200  # a manifest needs two; millions would exhaust the parser's memory


def read_fields(path: Path, parse: Callable[[Fields, str], Parsed]) -> Parsed:
    """`parse` gets the fields of a manifest of any version, and the SHA-256 of its bytes."""
    keys = path.with_name("keys")
    content = read_bounded(path, _MAX_BYTES + (file_size(keys) // 4096 if keys.exists() else 0))
    try:
        fields = _fields(content)
        integer_field(fields, "version", 1, 2**31)
        return parse(fields, hashlib.sha256(content).hexdigest())
    except ValueError as error:
        raise RejectedError(f"{path}: {error}") from error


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
