"""A lattice's steps and symmetries as arrays, derived from its definition and checked.

A cell is the integer `sum of x_a * 256^a`, which is unique while all coordinates are below 128.
A symmetry that fixes the origin is kept as the permutation that it makes of the directions.
A *stabiliser* is the group of those that fix some directions; number 0 is the whole group.
"""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..verdict import HYPERCUBIC
from .keys import Words
from .lattices import Lattice
from .source import Ids

Directions = NDArray[np.int8]

NO_SYMMETRY = -1
MOST_DIRECTIONS = 12  # of Z^6 and fcc


class Geometry(NamedTuple):
    steps: Ids  # [kind of site, direction]; the rows are equal if there is one kind
    reverse: Ids  # [direction]
    stride: int  # 2 if the lattice is bipartite, else 1
    radix: int
    powers: Words  # of the radix, up to the number of a key's digits
    skips_reverse: bool  # whether a key's digits leave out the direction that leads back
    narrowed: Ids  # [stabiliser, d]: its subgroup that fixes d as well
    carriers: Ids  # [stabiliser, d, e]: a member that takes e to d, packed, or NO_SYMMETRY


@cache
def geometry_of(lattice: Lattice) -> Geometry:
    vectors = np.array(lattice.steps)
    places, sums = 256 ** np.arange(vectors.shape[1]), vectors.sum(axis=1)
    steps = np.outer([1, -1 if lattice.has_two_kinds else 1], vectors @ places)
    leads_back = steps[0, :, None] + steps[1] == 0
    group = origin_symmetries(lattice)
    # The first two make x -> A + x, or x -> A - x with two kinds, a symmetry for each neighbour A.
    if not (
        (leads_back.sum(axis=1) == 1).all()
        and (not lattice.has_two_kinds or (sums == 1).all())
        and len(np.unique(group[:, 0])) == len(vectors)
    ):
        raise AssertionError(f"the directed edges of the {lattice.name} lattice are not all alike")
    stride = 2 if (sums % 2 == 1).all() else 1  # the coordinate sum then colours the sites
    powers = np.array([lattice.radix**power for power in range(lattice.digits + 1)], np.uint64)
    layout = lattice.radix, powers, lattice.name != HYPERCUBIC
    return Geometry(steps, leads_back.argmax(axis=1), stride, *layout, *_stabilisers(group))


def origin_symmetries(lattice: Lattice) -> Directions:
    """Of all signed permutations of the coordinates, those that take every step to a step."""
    vectors = np.array(lattice.steps)
    places = 256 ** np.arange(vectors.shape[1])
    signed = np.array(list(product((1, -1), repeat=len(places))))[:, None] * vectors
    images = np.array(list(permutations(places))) @ signed.reshape(-1, len(places)).T
    directions = np.full(images.shape, NO_SYMMETRY, np.int8)
    for direction, step in enumerate(vectors @ places):
        directions[images == step] = direction
    maps = directions.reshape(-1, len(vectors))
    return np.asarray(maps[(maps != NO_SYMMETRY).all(axis=1)])


def _packed(maps: Ids) -> Ids:
    """Each permutation as a word, with the image of direction d in the 4 bits from bit 4 d.

    It leaves alone the directions that the lattice lacks.
    """
    count, places = maps.shape[-1], 16 ** np.arange(MOST_DIRECTIONS)
    return np.asarray(maps @ places[:count] + np.arange(count, MOST_DIRECTIONS) @ places[count:])


def _stabilisers(whole: Directions) -> tuple[Ids, Ids]:
    """Z^6 has only 64, so its 46,080 symmetries are products of a few tabulated ones."""
    count = whole.shape[1]
    groups, numbers = [whole], {_fixed(whole): 0}
    narrowed, carriers = [], []
    for group in groups:
        for target in range(count):
            subgroup = group[group[:, target] == target]
            if numbers.setdefault(fixed := _fixed(subgroup), len(groups)) == len(groups):
                groups.append(subgroup)
            narrowed.append(numbers[fixed])
            sources, members = np.unique(group[:, target], return_index=True)
            carriers.append(np.full(count, NO_SYMMETRY))
            carriers[-1][sources] = _packed(group[members].argsort(axis=1))  # their inverses
    return np.reshape(narrowed, (-1, count)), np.reshape(carriers, (-1, count, count))


def _fixed(stabiliser: Directions) -> bytes:
    """Which directions it fixes. That determines it."""
    return bytes((stabiliser == np.arange(stabiliser.shape[1], dtype=np.int8)).all(axis=0))
