"""The two outcomes of a check. One that cannot be made raises `SawboundError` instead."""

import math
from dataclasses import dataclass
from fractions import Fraction

from .paths.lattices import HYPERCUBIC


class RejectedError(Exception):
    """The certificate proves nothing. The message is one line that names the state or file."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.splitlines()))


@dataclass(frozen=True)
class Verdict:
    """A proof that the connective constant of `lattice` in `dimension` is at most `ratio`."""

    ratio: Fraction  # the largest ratio found, which may be below the claim
    states: int
    dimension: int
    level: str
    tightest: int  # the lowest id that attains the ratio
    sha256: str  # of the manifest, or of the three files one after another
    lattice: str = HYPERCUBIC

    @property
    def bound(self) -> str:
        return rounded_up(self.ratio)


def rounded_up(ratio: Fraction) -> str:
    """To 12 decimals."""
    whole, decimals = divmod(math.ceil(ratio * 10**12), 10**12)
    return f"{whole}.{decimals:012d}"
