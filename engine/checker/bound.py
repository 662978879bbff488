"""A bound on mu. It knows its side, and so which way to round and how to read."""

import math
from fractions import Fraction
from typing import Final, Literal, NamedTuple

Side = Literal["upper", "lower"]
UPPER: Final = "upper"
LOWER: Final = "lower"
RELATIONS = {UPPER: "<=", LOWER: ">="}

_DECIMALS = 12


class Bound(NamedTuple):
    ratio: Fraction
    side: Side

    def __str__(self) -> str:
        return statement(self.side, self.decimal)

    @property
    def decimal(self) -> str:
        """Rounded outwards, so that it is true if the ratio is."""
        outwards = math.ceil if self.side == UPPER else math.floor
        whole, decimals = divmod(outwards(self.ratio * 10**_DECIMALS), 10**_DECIMALS)
        return f"{whole}.{decimals:0{_DECIMALS}d}"

    @property
    def fraction(self) -> str:
        return f"{self.ratio.numerator}/{self.ratio.denominator}"

    def implies(self, other: Fraction) -> bool:
        """Whether `other` is a bound on the same side."""
        return self.ratio <= other if self.side == UPPER else self.ratio >= other


def statement(side: Side, number: str) -> str:
    """Like "mu <= 2.66"."""
    return f"mu {RELATIONS[side]} {number}"
