"""What a certificate claims: enclosures in decimals, and the best ratio that they allow."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from ...checker.bridges.enclosure import Enclosure
from ...checker.bridges.inequality import shares

_PLACES = 15  # of an enclosure
_GRID = 10**8  # of a ratio
_SURE = Fraction("2.41421356")  # below 1 + sqrt(2), so span 1 alone proves it


def in_decimals(enclosure: Enclosure) -> Enclosure:
    unit = Fraction(1, 10**_PLACES)
    low, high = enclosure
    return Enclosure(math.floor(low / unit) * unit, math.ceil(high / unit) * unit)


def decimal(end: Fraction) -> str:
    """Of an enclosure that is `in_decimals`."""
    whole, places = divmod(int(end * 10**_PLACES), 10**_PLACES)
    return f"{whole}.{places:0{_PLACES}d}"


def best_claim(x: Fraction, enclosures: Sequence[Enclosure]) -> Fraction:
    """1 / x if it holds, and else a decimal of 8 places."""

    def fails(ratio: Fraction) -> bool:
        return sum(shares(x, enclosures, ratio)) < 1

    if not fails(1 / x):
        return 1 / x
    claims = range(int(_SURE * _GRID), int(_GRID / x) + 1)
    first_failure = bisect_left(claims, True, key=lambda claim: fails(Fraction(claim, _GRID)))
    return Fraction(claims[first_failure - 1], _GRID)
