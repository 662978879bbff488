"""A square-lattice path as two bit planes of turns, read from the head, and its key."""

from typing import NamedTuple

import numpy as np

from .....storage.machine.intrinsics import int_at
from .....storage.machine.jit import inlined
from ....lattices import SQUARE
from ...keys import LENGTH_BITS, cell_count

MOVES = 3
KEY_CELLS = SQUARE.most_cells

# A key's 36 digits are converted in six groups of six.
_GROUP = 6
_GROUPS = 6
_GROUP_VALUES = 3**_GROUP
_PLACES = 3 ** np.arange(_GROUP - 1, -1, -1)
_BITS = 1 << np.arange(_GROUP)
_DIGITS = np.arange(_GROUP_VALUES)[:, None] // _PLACES % 3
_LEFTS_OF_GROUP = ((_DIGITS == 1) @ _BITS).astype(np.uint8)
_RIGHTS_OF_GROUP = ((_DIGITS == 2) @ _BITS).astype(np.uint8)
_GROUP_OF_PLANE = ((np.arange(1 << _GROUP)[:, None] & _BITS) != 0) @ _PLACES
_PAIR_OF_PLANE = np.add.outer(_GROUP_OF_PLANE, _GROUP_OF_PLANE * _GROUP_VALUES).ravel()
_PAIR_OF_PLANE = _PAIR_OF_PLANE.astype(np.int32)


class Path(NamedTuple):
    """Bit i of a plane is set if the path, walked from the head c_0, turns that way at c_i."""

    lefts: int
    rights: int
    cells: int


@inlined
def below(position: int) -> int:
    """The mask of the bits under a position."""
    return (1 << position) - 1


@inlined
def path_of(key: int) -> Path:
    digits = key >> LENGTH_BITS
    lefts = rights = 0
    for _ in range(_GROUPS):
        group = digits % _GROUP_VALUES
        digits //= _GROUP_VALUES
        lefts = lefts << _GROUP | int_at(_LEFTS_OF_GROUP, group)
        rights = rights << _GROUP | int_at(_RIGHTS_OF_GROUP, group)
    return Path(lefts << 1, rights << 1, cell_count(key))


@inlined
def key_of(path: Path) -> int:
    """The canonical key. Cells that do not fit in a key are erased."""
    lefts, rights, cells = newest(path, min(path.cells, KEY_CELLS))
    turns = lefts | rights
    twos = lefts if rights & turns & -turns else rights
    digits = 0
    for shift in (1, 1 + 2 * _GROUP, 1 + 4 * _GROUP):
        pair = int_at(_PAIR_OF_PLANE, turns >> shift & below(2 * _GROUP))
        pair += int_at(_PAIR_OF_PLANE, twos >> shift & below(2 * _GROUP))
        digits = digits * _GROUP_VALUES * _GROUP_VALUES + pair
    return digits << LENGTH_BITS | cells


@inlined
def newest(path: Path, cells: int) -> Path:
    """The path with its oldest cells erased until `cells` remain."""
    kept = below(cells - 1)
    return Path(path.lefts & kept, path.rights & kept, cells)


@inlined
def moved(path: Path, move: int) -> Path:
    """The path with a new head: move 0 is straight on, 1 is up and 2 is down."""
    return Path(path.lefts << 1 | move & 2, path.rights << 1 | (move & 1) << 1, path.cells + 1)
