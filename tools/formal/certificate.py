"""A certificate as integers. Nothing else of it is handed to Coq, or to the extracted checker."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...engine.checker.strips.certificate import Manifest, read_manifest, read_states
from ...engine.checker.strips.inequality import Weights
from ...engine.checker.strips.keys import Keys

_BLOCK = 500  # states. Coq's stack grows with the length of a list that it reads


class Certificate(NamedTuple):
    manifest: Manifest
    keys: Keys
    weights: Weights

    @property
    def fields(self) -> dict[str, int]:
        """Those of the record in Checker.v, in its order, but for the states."""
        parameters, claim = self.manifest.parameters, self.manifest.ratio
        return {
            "width": parameters.width,
            "x_numerator": parameters.x.numerator,
            "x_denominator": parameters.x.denominator,
            "reach": parameters.reach,
            "outer_gap": parameters.outer_gap,
            "middle_gap": parameters.middle_gap,
            "claim_numerator": claim.numerator,
            "claim_denominator": claim.denominator,
        }

    @property
    def block_count(self) -> int:
        return -(-len(self.keys) // _BLOCK)

    def blocks(self) -> Iterator[list[tuple[int, int]]]:
        """Of keys with their weights."""
        for start in range(0, len(self.keys), _BLOCK):
            span = slice(start, start + _BLOCK)
            yield list(zip(self.keys[span].tolist(), self.weights[span].tolist(), strict=True))

    def describe_state(self, key: int) -> str:
        return f"state {int(np.searchsorted(self.keys, key))} (key {key:016x})"


def read_certificate(folder: Path, manifest: Manifest | None = None) -> Certificate:
    manifest = manifest or read_manifest(folder)
    return Certificate(manifest, *read_states(folder, manifest, np.zeros))
