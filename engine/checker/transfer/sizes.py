"""How large the transfer matrix of a strip is. This loads no numba."""

import math

MOST_WIDTH = 24
LANES = 4  # sums in single precision that go through the transfer matrix side by side


def pattern_count(points: int) -> int:
    return 0 if points % 2 else math.comb(points, points // 2) // (points // 2 + 1)


def layer_size(rows: int, edges: int, ports: int) -> int:
    return math.comb(rows, edges) * pattern_count(edges + ports)


def state_count(rows: int, ports: int) -> int:
    """Of a straight cut across so many rows, behind which lie so many ports."""
    return sum(layer_size(rows, edges, ports) for edges in range(rows + 1))


def frontier_size(width: int, ports: int) -> int:
    """The states inside a column: those of a cut, and those with a full cell."""
    return state_count(width, ports) + state_count(width - 1, ports)


def column_work(width: int) -> int:
    """The work of passing a column with one port behind: the frontier's states times the cells."""
    return width * frontier_size(width, 1)


def frontier_bytes(width: int) -> int:
    """What every column passes over several times, and so must stay in memory."""
    return 4 * LANES * frontier_size(width, 2)
