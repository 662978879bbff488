"""The checker's own definition of each lattice, as docs/formats.md gives it."""

from typing import NamedTuple

from ..verdict import HYPERCUBIC

Vector = tuple[int, ...]


class Lattice(NamedTuple):
    name: str
    dimension: int
    steps: tuple[Vector, ...]  # from the origin, by direction
    radix: int  # of keys
    digits: int
    has_two_kinds: bool = False  # of site, which alternate; the second subtracts the steps

    @property
    def moves(self) -> int:
        return len(self.steps) - 1

    @property
    def is_square(self) -> bool:
        """The only one with planar rules: dimension 2 is not enough."""
        return (self.name, self.dimension) == (HYPERCUBIC, 2)


def _axes(count: int) -> tuple[Vector, ...]:
    return tuple(tuple(int(i == axis) for i in range(count)) for axis in range(count))


def _both_ways(*steps: Vector) -> tuple[Vector, ...]:
    return tuple(tuple(sign * x for x in step) for step in steps for sign in (1, -1))


_TRIANGULAR = _both_ways((1, -1, 0), (1, 0, -1), (0, 1, -1))
_BCC = _both_ways((1, 1, 1), (1, 1, -1), (1, -1, 1), (1, -1, -1))
_FCC = _both_ways((1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1))

# By name and dimension.
LATTICES = {
    (lattice.name, lattice.dimension): lattice
    for lattice in (
        Lattice(HYPERCUBIC, 2, _both_ways(*_axes(2)), 3, 36),
        Lattice(HYPERCUBIC, 3, _both_ways(*_axes(3)), 6, 22),
        Lattice(HYPERCUBIC, 4, _both_ways(*_axes(4)), 8, 19),
        Lattice(HYPERCUBIC, 5, _both_ways(*_axes(5)), 10, 17),
        Lattice(HYPERCUBIC, 6, _both_ways(*_axes(6)), 12, 16),
        Lattice("triangular", 2, _TRIANGULAR, 5, 24),
        Lattice("bcc", 3, _BCC, 7, 20),
        Lattice("fcc", 3, _FCC, 11, 16),
        Lattice("honeycomb", 2, _axes(3), 2, 57, has_two_kinds=True),
        Lattice("diamond", 3, _axes(4), 3, 35, has_two_kinds=True),
    )
}
SQUARE = LATTICES[HYPERCUBIC, 2]
