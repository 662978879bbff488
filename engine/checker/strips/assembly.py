"""From the sums of the slices to the table of pairs, with the allowance for rounding."""

import numpy as np

from ..transfer.frontier import FLOORS
from .ends import Ends
from .pairs import ALL, EXACT, rounding_error
from .parameters import BOTTOM, TOP, Parameters
from .reflections import require_agreement
from .series import Doubles


def assemble(parameters: Parameters, ends: Ends, slices: list[Doubles]) -> Doubles:
    """`Tables.pairs`. There port 3 is on top, unless port 4 is right above it."""
    lanes, long_gap = np.concatenate(slices), parameters.long_gap
    by_left = lanes[2 : 2 + 2 * parameters.lefts].reshape(-1, 2, *lanes.shape[1:])
    cuts = np.arange(parameters.middle_gap + 1)
    error = (rounding_error(parameters.width, cuts) - 1)[:, None, None, None]

    # [first gap, side of port 1, cut, side of port 3, joining, place of port 4]
    upper, exact = np.full((2, parameters.outer_gap + 1, 2, *lanes.shape[2:]), np.inf)
    upper[0, TOP], exact[0, TOP] = lanes[0, ALL] * (1 + error), lanes[0, EXACT]
    for gap, multiples in enumerate(ends.multiples.reshape(parameters.outer_gap, -1), 1):
        # The floors add the same to each lane, and must not be taken away in all.
        floors = max(0, -multiples.sum()), lanes[1, ALL]
        terms = *zip(multiples, by_left[:, :, ALL], strict=True), floors
        total = sum(
            (multiple + abs(multiple) * error) * sums for multiple, sums in terms if multiple
        )
        # Only an overflow under a negative multiple makes a total that is not positive.
        upper[gap] = np.where(total > 0, np.maximum(total, FLOORS[np.float32] ** 2), np.nan)
    exact[list(parameters.first_gaps)] = by_left[: len(parameters.first_gaps), :, EXACT]

    table = _with_port_3_on_top(parameters, upper)
    require_agreement(parameters, table, _with_port_3_on_top(parameters, exact))
    by_gap = table.reshape(*table.shape[:-1], -1, 2)
    by_gap[..., long_gap + 1 :, :] = by_gap[..., long_gap, None, :] * ends.decay[:, None]
    return table


def _with_port_3_on_top(parameters: Parameters, sums: Doubles) -> Doubles:
    """Where it is on the bottom, the strip is turned upside down."""
    outer_gap, middle_gap, long_gap = (
        parameters.outer_gap,
        parameters.middle_gap,
        parameters.long_gap,
    )
    # [side of port 3, cut, joining, first gap, its side, last gap from the next column, its side]
    top, bottom = (
        sums[:, :, :, side].reshape(*sums.shape[:3], 2, -1, 2).transpose(2, 3, 0, 1, 4, 5)
        for side in (TOP, BOTTOM)
    )
    table = np.full((2, middle_gap + 1, 2, outer_gap + 1, 2, parameters.reach + 1, 2), np.inf)
    table[BOTTOM, :, :, 1:, :, 1 : long_gap + 1] = top[:, :, 1:, :, :-1]
    table[TOP, 1:, :, :, :, 1 : long_gap + 1] = bottom[:-1, :, :, ::-1, 1:, ::-1]
    # Ports 3 and 4 in one column only change places when it is turned.
    table[BOTTOM, 1:, :, 1:, :, 0, TOP] = bottom[:-1, :, 1:, :, 0, TOP]
    table[TOP, 1:, :, :, :, 0, TOP] = bottom[:-1, :, :, ::-1, 0, TOP]
    return table.reshape(2, middle_gap + 1, 2, 2 * outer_gap + 2, -1)
