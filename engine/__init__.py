"""Proved upper bounds on the connective constant. The names listed here are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sawbound.storage.errors import SawboundError

if TYPE_CHECKING:
    from sawbound.engine.api import refine, resume, run
    from sawbound.engine.monitor import Progress
    from sawbound.engine.result import Interrupted, Result, open_run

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
    "api": ("refine", "resume", "run"),
    "monitor": ("Progress",),
    "result": ("Interrupted", "Result", "open_run"),
}


def __getattr__(name: str) -> Any:
    # Importing on first use keeps numba out of `--help`, `plan` and `status`.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
