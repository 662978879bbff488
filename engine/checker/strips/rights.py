"""All that leads on from a frontier to port 4, for each of its places.

States with many edges are most of the states and little of the weight. There several places share
a row: each has its own scale, and the row is the largest of their weights over their scales.
"""

import math
from typing import NamedTuple

import numpy as np

from ....storage.machine.jit import kernel
from ..transfer.frontier import FLOORS, Strip
from ..transfer.layout import Layer
from .parameters import Parameters
from .series import Doubles, Singles

_FLOOR = FLOORS[np.float32]


class RightLayer(NamedTuple):
    layer: Layer
    is_exact: bool
    rows: Singles  # [group, state]
    groups: list[int]  # by place
    scales: Doubles  # by place


class Rights:
    """A view of two flat arrays. Without them, it is new and empty."""

    def __init__(
        self, strip: Strip, parameters: Parameters, arrays: tuple[Singles, Doubles] | None = None
    ) -> None:
        layers, self._strip = strip.layout(1).layers, strip
        flat: tuple[Singles, Doubles] = arrays or (
            strip.budget.full(parameters.rights_size, np.float32, 0, strip.workers),
            np.ones(len(layers) * (2 * parameters.long_gap + 2)),
        )
        self.weights, self.scales = flat
        self.layers, rest = [], self.weights
        for layer, scales in zip(layers, self.scales.reshape(len(layers), -1), strict=True):
            groups = parameters.groups(layer.edges)
            shape = max(groups) + 1, layer.span.stop - layer.start
            rows, rest = np.split(rest, [math.prod(shape)])
            is_exact = layer.edges <= parameters.exact_edges
            self.layers.append(RightLayer(layer, is_exact, rows.reshape(shape), groups, scales))

    def enter(self, place: int, weights: Doubles) -> None:
        """Those of a frontier at the start of a column, from which the place is counted."""
        for layer, is_exact, rows, groups, scales in self.layers:
            own = weights[layer.span]
            if not is_exact:
                scales[place] = math.fsum(self._strip.by_spans(np.sum, own)) / len(own) + _FLOOR
            self._strip.by_spans(
                lambda row, some, scale=scales[place]: _raise_row(row, some, 1 / scale),
                rows[groups[place]],
                own,
            )


@kernel
def _raise_row(row: Singles, weights: Doubles, factor: float) -> None:
    for state in range(len(row)):
        row[state] = max(row[state], np.float32(weights[state] * factor + _FLOOR))
