"""What a formal check costs, fitted to the measurements in docs/formal.md."""

from typing import NamedTuple

from ...engine.checker.strips.parameters import Parameters
from ...engine.checker.transfer.sizes import state_count
from ...storage.machine.units import MIB, format_duration, format_size

COQ_BYTES = 1024 * MIB  # to compile any file of the proofs
_START_SECONDS = 5
_START_BYTES = 550 * MIB


class Cost(NamedTuple):
    seconds: float
    memory: int

    def __str__(self) -> str:
        return f"about {format_duration(self.seconds)} and {format_size(self.memory)}"


class Rates(NamedTuple):
    work_seconds: float  # for a unit of `_work`
    gaps_seconds: float  # to store the pairs with one choice of the three gaps
    state_seconds: float
    frontier_bytes: int
    state_bytes: int

    def cost(self, parameters: Parameters, states: int) -> Cost:
        gaps = parameters.outer_gap * parameters.middle_gap * parameters.reach
        tables = self.work_seconds * _work(parameters) + self.gaps_seconds * gaps
        frontiers = state_count(parameters.width + 1, 2)
        return Cost(
            _START_SECONDS + tables + self.state_seconds * states,
            _START_BYTES + self.frontier_bytes * frontiers + self.state_bytes * states,
        )


def _work(parameters: Parameters) -> int:
    """Frontiers times cells. The formal checker takes no shortcuts: it sweeps every first gap."""
    width, _, reach, outer_gap, middle_gap, _ = parameters
    columns = 5 * width + reach + outer_gap + 6 * (outer_gap // 4 + 1) * (middle_gap + 1)
    return columns * width * state_count(width + 1, 1)


IN_COQ = Rates(5.5e-7, 2.4e-4, 6e-4, 2500, 4000)
EXTRACTED = Rates(6e-8, 2e-5, 8e-5, 850, 400)
