"""The bound at which a run is asked to stop. It is read, kept and compared exactly."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from ...storage.machine.errors import SawboundError
from ..checker.bound import UPPER, Bound, Side, statement
from ..lattices import Lattice

_MOST_DECIMALS = 40
_BOUND = re.compile(rf"\d{{1,9}}(\.\d{{1,{_MOST_DECIMALS}}})?|\d{{1,60}}/[1-9]\d{{0,59}}")


def read_bound(value: object) -> Fraction:
    """A float means the decimal that it prints as: 2.66 is 133/50."""
    text = str(value).strip() if isinstance(value, str | numbers.Real | Decimal) else ""
    if not _BOUND.fullmatch(text):
        raise SawboundError(f"{value!r} is not a bound: write it like 2.665 or 8/3")
    return Fraction(text)


def format_bound(bound: Fraction) -> str:
    """Exactly: as a decimal if it is one."""
    scaled = bound * 10**_MOST_DECIMALS
    if scaled.denominator != 1:
        return str(bound)
    whole, decimals = divmod(scaled.numerator, 10**_MOST_DECIMALS)
    return f"{whole}.{decimals:0{_MOST_DECIMALS}d}".rstrip("0").rstrip(".")


def check_bound(bound: Fraction | None, side: Side, lattice: Lattice) -> None:
    if bound is not None and Bound(bound, side).implies(Fraction(lattice.estimate)):
        raise SawboundError(
            f"{statement(side, format_bound(bound))} cannot be proved: {lattice.place}, mu is"
            f" estimated to {'exceed' if side == UPPER else 'be'} {lattice.estimate}"
        )
