"""The share of a machine that control groups and batch schedulers allot to this process."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .units import MIB

_ROOT = Path("/")
# SLURM, PBS, Torque, Grid Engine and LSF.
_CORE_VARIABLES = (
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"),
    *("NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC"),
)
_MEMORY_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")


def allotted_cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [usable or 1, *map(_variable, _CORE_VARIABLES)]
    for group in _control_groups("cpu"):
        match _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        ):
            case [quota, period] if period > 0:
                limits.append(math.ceil(quota / period))
    return min(limit for limit in limits if limit > 0)


def memory_limits() -> list[int]:
    """In bytes. A scheduler may enforce its own by watching, and not by a control group."""
    cores = _variable("SLURM_CPUS_ON_NODE") or _variable("SLURM_CPUS_PER_TASK") or 1
    limits = [_variable("SLURM_MEM_PER_NODE") * MIB, _variable("SLURM_MEM_PER_CPU") * cores * MIB]
    for group in _control_groups("memory"):
        limits += [limit for name in _MEMORY_FILES for limit in _numbers(group, name)]
    return [limit for limit in limits if limit > 0]


def _variable(name: str) -> int:
    with suppress(ValueError):
        return int(os.environ.get(name, ""))
    return 0


def _numbers(group: Path, *names: str) -> list[int]:
    with suppress(OSError, ValueError):  # no such group here, or "max"
        return [int(word) for name in names for word in (group / name).read_text().split()]
    return []


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's groups and their ancestors, v1 and v2."""
    for membership in _lines("proc/self/cgroup"):
        _, controllers, group = membership.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        for top, mount_point in _mounts(controller if controllers else None):
            # A container may have its own group mounted in place of the whole tree.
            below = Path(group).relative_to(top if Path(group).is_relative_to(top) else "/")
            yield from (mount_point / folder for folder in (below, *below.parents))


def _mounts(controller: str | None) -> Iterator[tuple[str, Path]]:
    """Where the tree of a v1 controller, or else that of v2, is mounted, and from which group."""
    for line in _lines("proc/self/mountinfo"):  # see proc_pid_mountinfo(5)
        fields = line.split(" ")
        kind, options = fields[-3], fields[-1].split(",")
        if (kind == "cgroup" and controller in options) if controller else kind == "cgroup2":
            yield fields[3], _ROOT / fields[4].lstrip("/")
    # A sandbox may show the usual folders, but not their mounts.
    usual = _ROOT / "sys/fs/cgroup"
    for folder in usual.glob(f"*{controller}*") if controller else [usual]:
        yield "/", folder


def _lines(name: str) -> list[str]:
    with suppress(OSError):
        return [os.fsdecode(line) for line in (_ROOT / name).read_bytes().splitlines()]
    return []
