"""The manifest of a certificate of paths: versions 1 and 3."""

import reprlib
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..manifest import Fields, fraction_field, integer_field, read_fields
from ..verdict import HYPERCUBIC, RejectedError
from .lattices import LATTICES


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


def read_manifest(path: Path) -> Manifest:
    return read_fields(path, _parse)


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


def _hashes(hashes: object, files: int) -> dict[str, str]:
    if (
        not isinstance(hashes, dict)
        or len(hashes) != files + 2
        or set(hashes) != {"keys", "weights", *map(children_name, range(files))}
        or not all(isinstance(digest, str) for digest in hashes.values())
    ):
        raise ValueError(f"sha256 must list keys, weights and {files} children files")
    return hashes
