"""How large the transfer matrix of a strip is. This loads no numba."""

import math

MOST_WIDTH = 24
LANES = 8  # sums that go through the transfer matrix side by side; 16 spill out of the cache


def pattern_count(points: int) -> int:
    return 0 if points % 2 else math.comb(points, points // 2) // (points // 2 + 1)


def state_count(edges: int, ports: int) -> int:
    """Of a frontier with so many edges, behind which lie so many ports."""
    return sum(math.comb(edges, n) * pattern_count(n + ports) for n in range(edges + 1))


def column_work(width: int) -> int:
    """The work of passing a column with one port behind: the frontier's states times the cells."""
    return width * state_count(width + 1, 1)


def frontier_bytes(width: int) -> int:
    """What every column passes over several times, and so must stay in memory."""
    return 4 * LANES * state_count(width + 1, 2)
