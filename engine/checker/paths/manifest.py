"""The manifest of a certificate of paths: versions 1 and 3."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from pathlib import Path

from ..bound import UPPER
from ..files import require_hash
from ..location import MANIFEST
from ..manifest import (
    Fields,
    choice_field,
    fraction_field,
    hashes_field,
    integer_field,
    read_fields,
    require_only,
)
from ..verdict import HYPERCUBIC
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
        require_hash(path, digest, self.hashes[path.name])


def children_name(file: int) -> str:
    return f"children-{file:06d}.zst"


def read_manifest(folder: Path) -> Manifest:
    return read_fields(folder / MANIFEST, _parse)


def _parse(fields: Fields, sha256: str) -> Manifest:
    own = "dimension", "level", "states", "shard_states"
    if choice_field(fields, "version", [1, 3]) == 1:
        require_only(fields, own, side=UPPER)
        name, file_shards = HYPERCUBIC, None
    else:
        require_only(fields, (*own, "lattice", "file_shards"), side=UPPER)
        name = choice_field(fields, "lattice", sorted({name for name, _ in LATTICES}))
        file_shards = integer_field(fields, "file_shards", 1, 1024)
    dimension = integer_field(fields, "dimension", 2, 6)
    if (name, dimension) not in LATTICES:
        raise ValueError(f"the {name} lattice does not have dimension {dimension}")
    levels = ("plain", "tail") if LATTICES[name, dimension].is_square else ("plain",)
    place = f"in dimension {dimension}" if name == HYPERCUBIC else f"on the {name} lattice"
    level = choice_field(fields, "level", levels, place)
    states = integer_field(fields, "states", 1, 2**60)
    shard_states = integer_field(fields, "shard_states", 1, 2**18)
    claim, count = (
        fraction_field(fields, "ratio"),
        -(-states // (shard_states * (file_shards or 1))),
    )
    files = chain(["keys", "weights"], map(children_name, range(count)))
    hashes = hashes_field(fields, files, f"keys, weights and {count} children files")
    return Manifest(
        dimension, level, states, shard_states, claim, hashes, sha256, name, file_shards
    )
