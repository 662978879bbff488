"""Proved bounds on the connective constant. The names listed here are the public API."""

# This folder installs as `sawbound` itself, so `.engine` and `.tools` are the checkout's folders.

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .engine import Interrupted, Progress, Result, SawboundError, open_run, refine, resume, run
    from .engine.checker import RejectedError, Verdict
    from .engine.runs.api import lower, strips
    from .tools.api import verify
    from .tools.commands.plan import Prediction
    from .tools.plan_api import plan

    __version__: str

__all__ = [
    "Interrupted",
    "Prediction",
    "Progress",
    "RejectedError",
    "Result",
    "SawboundError",
    "Verdict",
    "__version__",
    "lower",
    "open_run",
    "plan",
    "refine",
    "resume",
    "run",
    "strips",
    "verify",
]

# Where the names are that `engine` does not offer. There, `strips` is a folder.
_HOMES = {
    "Prediction": ".tools.commands.plan",
    "RejectedError": ".engine.checker",
    "Verdict": ".engine.checker",
    "lower": ".engine.runs.api",
    "plan": ".tools.plan_api",
    "strips": ".engine.runs.api",
    "verify": ".tools.api",
}


def __getattr__(name: str) -> Any:
    # Importing on first use keeps numba out of quick commands, and the engine out of the checkers.
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in __all__:
        return getattr(import_module(_HOMES.get(name, ".engine"), __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
