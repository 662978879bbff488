"""Predicting a run's states, disk, memory and time from measured runs (docs/long-runs.md)."""

import math
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...storage.checkpoint import has_checkpoint
from ...storage.files import DATA, disk_usage
from ...storage.machine.budget import Budget, machine_memory
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import format_size
from ..checker.transfer.sizes import frontier_bytes
from .settings import RefineSettings, RunSettings, Settings, StripSettings, command_of


class Cost(NamedTuple):
    """For each state of the result."""

    disk_bytes: float  # at the peak, if the arrays are in memory
    array_bytes: float  # in memory while the budget lasts, else on disk
    thread_seconds: float


# States counted at some sizes. Others lie on the geometric sequence through the nearest two.
_COUNTED = {
    2: {14: 23_442, 18: 568_603, 20: 2_963_602, 24: 89_662_269, 26: 514_430_071},
    3: {10: 3_082, 12: 46_560, 14: 759_772},
    4: {10: 5_725, 12: 149_405},
    5: {10: 6_190, 12: 198_061},
    6: {10: 6_190, 12: 203_274},
}
_COUNTED_PLANAR_ORIGINAL = {14: 7_334, 18: 232_447}  # above the plane the methods hardly differ
_RUN_COST = {
    2: Cost(72, 16, 8.5e-6),
    3: Cost(120, 16, 14e-6),
    4: Cost(130, 16, 18e-6),
    5: Cost(150, 16, 24e-6),
    6: Cost(160, 16, 30e-6),
}
_REFINE_COST = {
    2: Cost(110, 45, 30e-6),
    3: Cost(200, 70, 45e-6),
    4: Cost(220, 70, 60e-6),
    5: Cost(280, 70, 70e-6),
    6: Cost(300, 70, 60e-6),
}
# Times are those of docs/results.md. Disk is 1.4 times that of a million states or fewer, plus 100
# bytes: a margin for sorting and longer lists that takes Z^3's figure there to its cost above.
_NAMED_COST = {
    "triangular": Cost(250, 70, 60e-6),
    "honeycomb": Cost(155, 85, 45e-6),
    "bcc": Cost(335, 70, 80e-6),
    "fcc": Cost(670, 70, 175e-6),
    "diamond": Cost(110, 45, 25e-6),  # 1.4 times the disk and memory of its largest run
}
# A state of strips has moves in proportion to the width. These are for a width of 16.
_STRIP_COST = Cost(300, 90, 75e-6)
_ENDS_COPIES = 1.15  # on disk, while a checkpoint is written
TABLE_SECONDS = 1.9e-9  # for a unit of `Parameters.work`
_MOVES_SECONDS = 4e-8  # for a byte of the moves' weights, which each stage makes twice
# The share of CPU time that only one core can run, from `bench` (docs/results.md#many-cores).
_SERIAL_SHARES = {"run": 0.021, "refine": 0.027, "strips": 0.095}
# Bytes a state that an ample budget keeps in memory, and a tight one in files or not at all.
_SPARED_BYTES = {"run": 10, "refine": 100, "strips": 300}
_START_SECONDS = 2.0
_FIXED_DISK_BYTES = 1 << 20


@dataclass(frozen=True)
class Plan:
    states: int
    disk: int
    memory: int
    seconds: float
    serial_share: float
    free_disk: int  # with what the run's directory already holds

    resident: int  # the part of the work that is hopeless from a disk
    budget: int
    machine_memory: int

    @property
    def obstacle(self) -> str | None:
        """What is certain to stop the run."""
        if self.resident > self.machine_memory:
            return (
                f"its transfer matrix needs {format_size(self.resident)} in memory, and this"
                f" machine has {format_size(self.machine_memory)}"
            )
        if self.disk > self.free_disk:
            return (
                f"about {self.states:,} states need {format_size(self.disk)} of disk, and there is"
                f" room for {format_size(self.free_disk)}"
            )
        return None

    @property
    def misfit(self) -> str | None:
        """An obstacle, or else a budget that the machine could not honour."""
        if self.obstacle or self.budget <= self.machine_memory:
            return self.obstacle
        return (
            f"the budget is {format_size(self.budget)}, and this machine has"
            f" {format_size(self.machine_memory)}"
        )

    @property
    def fits(self) -> bool:
        return self.misfit is None


def expected_states(settings: Settings) -> int:
    if not isinstance(settings, RunSettings):
        return settings.states
    is_original = (settings.method, settings.dimension) == ("ponitz-tittmann", 2)
    counted = _COUNTED_PLANAR_ORIGINAL if is_original else _COUNTED[settings.dimension]
    nearest = sorted(counted.items(), key=lambda row: abs(row[0] - settings.k))[:2]
    (small_k, small), (large_k, large) = sorted(nearest)
    return math.ceil(large * math.pow(large / small, (settings.k - large_k) / (large_k - small_k)))


def plan(root: Path, settings: Settings, budget: Budget) -> Plan:
    states, resident = expected_states(settings), 0
    if isinstance(settings, StripSettings):
        disk, arrays, seconds = _needs_of_strips(settings)
        resident = frontier_bytes(settings.width)
    else:
        costs = _REFINE_COST if isinstance(settings, RefineSettings) else _RUN_COST
        cost = _NAMED_COST.get(settings.lattice, costs[settings.dimension])
        disk, arrays, seconds = (states * part for part in cost)
    in_memory = min(arrays, budget.array_bytes)
    command = command_of(settings)
    serial_share = _SERIAL_SHARES[command]
    spared = min(arrays + states * _SPARED_BYTES[command], budget.array_bytes / 2)
    existing = next(
        folder for folder in (root / DATA, root, *root.resolve().parents) if folder.exists()
    )
    return Plan(
        states=states,
        disk=int(_FIXED_DISK_BYTES + disk + arrays - in_memory),
        memory=int(budget.memory - budget.array_bytes + max(in_memory, spared)),
        seconds=_START_SECONDS + seconds * (serial_share + (1 - serial_share) / budget.threads),
        serial_share=serial_share,
        free_disk=shutil.disk_usage(existing).free
        + (disk_usage(root) if has_checkpoint(root) else 0),
        resident=resident,
        budget=budget.memory,
        machine_memory=machine_memory(),
    )


def _needs_of_strips(settings: StripSettings) -> Cost:
    """In all. The tables are finished, and their arrays freed, before there are any states."""
    tables, states = settings.parameters, settings.states
    state_seconds = states * _STRIP_COST.thread_seconds * settings.width / 16
    return Cost(
        max(_ENDS_COPIES * tables.ends_bytes, states * _STRIP_COST.disk_bytes),
        max(tables.table_bytes, tables.moves_bytes + states * _STRIP_COST.array_bytes),
        tables.work * TABLE_SECONDS + tables.moves_bytes * _MOVES_SECONDS + state_seconds,
    )


def require_room(root: Path, settings: Settings, budget: Budget, force: bool) -> None:
    if (obstacle := plan(root, settings, budget).obstacle) and not force:
        raise SawboundError(f"this run cannot fit in {root}: {obstacle}; --force tries anyway")
