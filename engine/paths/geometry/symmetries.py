"""A lattice's symmetries, and the table that renames a path's directions to their least image."""

from functools import cache
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from ...lattices import Lattice

Renamings = NDArray[np.int8]  # a row for each: the image of each direction

NAME_BITS = 4
NAME_MASK = (1 << NAME_BITS) - 1


@cache
def symmetries(lattice: Lattice) -> Renamings:
    """The signed permutations of the coordinates that keep the steps.

    Where sites alternate, the inversion that swaps their kinds renames no direction.
    """
    steps, axes = np.array(lattice.steps, np.int32), len(lattice.origin)
    # A step's code is its coordinates in balanced ternary. A negative one counts from the end.
    powers = 3 ** np.arange(axes, dtype=np.int32)
    direction_of = np.full(3**axes, -1, np.int8)
    direction_of[steps @ powers] = range(len(steps))
    orders = np.array(list(permutations(powers)))
    signs = np.array(list(product((1, -1), repeat=axes)), np.int32)
    images = direction_of[(orders[:, None] * signs).reshape(-1, axes) @ steps.T]
    kept: Renamings = images[images.min(axis=1) >= 0]
    return kept


@cache
def naming_table(lattice: Lattice) -> NDArray[np.int32]:
    """An automaton that reads a path's directions, and names those of its least image.

    From `row = 0`, `table[row + direction]` is `next row << NAME_BITS | name`. A row stands for the
    symmetries that give the least image so far: any one of them, followed by the *subgroup* that
    fixes the names so far. Z^6 has 76,000 rows, and so all rows of a subgroup are made at once.
    """
    count = len(lattice.steps)
    parts: list[NDArray[np.int32]] = []

    def add_rows(subgroup: Renamings, renamings: Renamings) -> NDArray[np.int32]:
        least = subgroup.min(axis=0)
        first = sum(part.size for part in parts)
        rows = np.arange(first, first + renamings.size, count, dtype=np.int32) << NAME_BITS
        entries = rows[:, None] | least[renamings]
        parts.append(entries)
        for name in np.unique(least[least != subgroup.max(axis=0)]):
            orbit = np.flatnonzero(least == name)
            movers = subgroup[subgroup[:, orbit].argmin(axis=0)]
            stabiliser = subgroup[subgroup[:, name] == name]
            next_rows = add_rows(stabiliser, movers[:, renamings].reshape(-1, count))
            for member, targets in zip(orbit, next_rows.reshape(len(orbit), -1), strict=True):
                entries[renamings == member] = targets | name
        return rows

    add_rows(symmetries(lattice), np.arange(count, dtype=np.int8)[None])
    table = np.concatenate(parts).ravel()
    table.flags.writeable = False
    return table
