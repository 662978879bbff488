"""Random states of any lattice, and what the rules of refinement make of them."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from sawbound.engine.methods.refinement.growth import refinable_rules
from sawbound.engine.paths.notation import cells_of, key_of_cells, move_directions
from sawbound.storage.data_folder import read_only

rules_of = cache(refinable_rules)


@st.composite
def states(draw, lattice):
    """Self-avoiding paths that curl enough to make contacts and pockets."""
    cells, ways = [lattice.origin], range(len(lattice.steps))
    length = draw(st.integers(1, lattice.most_cells - 1))
    random = draw(st.randoms(use_true_random=True))
    for _ in range(length):
        if free := [c for way in ways if (c := lattice.stepped(cells[-1], way)) not in cells]:
            cells.append(random.choices(free, [(1 + sum(map(abs, c))) ** -2 for c in free])[0])
    return key_of_cells(cells[:: draw(st.sampled_from([1, -1]))], lattice)


def moves_and_variants(key, lattice):
    """For each move: the state with its new head, and the key and origin of each variant."""
    lists = rules_of(lattice).variants(read_only(np.array([key])))
    cells = cells_of(key, lattice)
    for move, direction in enumerate(move_directions(lattice)):
        span = slice(*lists.bounds[move : move + 2])
        variants = list(zip(lists.paths[span].tolist(), lists.origins[span].tolist(), strict=True))
        yield [lattice.stepped(cells[0], direction), *cells], variants
