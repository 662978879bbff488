"""Proved bounds on the connective constant. The names listed here are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..storage.machine.errors import SawboundError

if TYPE_CHECKING:
    from .job.progress import Progress
    from .job.result import Interrupted, Result, open_run
    from .runs.api import refine, resume, run

__all__ = [
    "Interrupted",
    "Progress",
    "Result",
    "SawboundError",
    "open_run",
    "refine",
    "resume",
    "run",
]

_HOMES = {
    "runs.api": ("refine", "resume", "run"),
    "job.progress": ("Progress",),
    "job.result": ("Interrupted", "Result", "open_run"),
}


def __getattr__(name: str) -> Any:
    # Importing on first use keeps numba out of `--help`, `plan` and `status`.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
