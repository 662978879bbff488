"""Whether a run would fit this machine, and how long it would take (docs/long-runs.md)."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...storage.checkpoint import has_checkpoint
from ...storage.files import DATA, disk_usage
from ...storage.machine.budget import Budget, machine_memory
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import format_size
from ...storage.shards import Layout
from .state import Usage

if TYPE_CHECKING:
    from .method import Method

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


def plan(root: Path, method: "Method", budget: Budget) -> Plan:
    needs, share = method.needs(), method.serial_share
    unbegun = method.sections(method, Layout(), Usage(0.0, 0, 0, {}))
    seconds = sum(work.seconds for work in method.work_left(unbegun) or ())
    in_memory = min(needs.arrays, budget.array_bytes)
    spared = min(needs.arrays + needs.spared, budget.array_bytes / 2)
    existing = next(
        folder for folder in (root / DATA, root, *root.resolve().parents) if folder.exists()
    )
    return Plan(
        states=needs.states,
        disk=int(_FIXED_DISK_BYTES + needs.disk + needs.arrays - in_memory),
        memory=int(budget.memory - budget.array_bytes + max(in_memory, spared)),
        seconds=_START_SECONDS + seconds * (share + (1 - share) / budget.threads),
        serial_share=share,
        free_disk=shutil.disk_usage(existing).free
        + (disk_usage(root) if has_checkpoint(root) else 0),
        resident=needs.resident,
        budget=budget.memory,
        machine_memory=machine_memory(),
    )


def require_room(root: Path, method: "Method", budget: Budget, force: bool) -> None:
    if (obstacle := plan(root, method, budget).obstacle) and not force:
        raise SawboundError(f"this run cannot fit in {root}: {obstacle}; --force tries anyway")
