"""What a formal check costs, fitted to the measurements in docs/formal.md."""

from typing import NamedTuple

from ...engine.checker.strips.parameters import Parameters
from ...engine.checker.transfer.sizes import state_count
from ...storage.machine.units import MIB, format_duration, format_size

COQ_BYTES = 1024 * MIB  # to compile any file of the proofs


class Cost(NamedTuple):
    seconds: float
    memory: int

    def __str__(self) -> str:
        return f"about {format_duration(self.seconds)} and {format_size(self.memory)}"


class Rates(NamedTuple):
    work_seconds: float  # for a unit of `Parameters.work`
    state_seconds: float
    least_bytes: int
    frontier_bytes: int
    state_bytes: int

    def cost(self, parameters: Parameters, states: int) -> Cost:
        frontiers = state_count(parameters.width + 1, 2)
        return Cost(
            _START_SECONDS + self.work_seconds * parameters.work + self.state_seconds * states,
            self.least_bytes + self.frontier_bytes * frontiers + self.state_bytes * states,
        )


_START_SECONDS = 10
IN_COQ = Rates(1e-6, 7e-4, 700 * MIB, 3000, 2000)
EXTRACTED = Rates(5e-8, 5e-5, 50 * MIB, 2500, 300)
