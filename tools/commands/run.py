"""`run`, `refine`, `strips` and `resume`: signals, progress and the final report around the API."""

import os
import shlex
import signal
import string
import threading
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...engine.job.bounds import format_bound
from ...engine.job.settings import SWITCHES, RunSettings, bound_of
from ...engine.job.signals import ENDING, STOPPING
from ...engine.job.state import read_state
from ...engine.lattices import SQUARE, Lattice, lattice_of
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import format_duration, format_size
from ..cli import EXIT_SIGNAL, EXIT_TIME_LIMIT
from ..published import record_on
from .console import ProgressDisplay, say, say_fields, say_json, warn
from .failures import EXIT_MISSED

if TYPE_CHECKING:
    from ...engine import Result


def run_settings(options: Namespace) -> RunSettings:
    switches = {switch: getattr(options, switch) for switch in SWITCHES}
    lattice = lattice_of(options.dimension, options.lattice)
    if lattice.is_named:
        raise SawboundError(f"-k is for Z^d only: {lattice.place}, use `refine` with --states")
    return RunSettings(options.k, lattice.dimension, options.method, **switches)


def run(options: Namespace) -> int:
    return _work(options, "run", **vars(run_settings(options)))


def refine(options: Namespace) -> int:
    lattice = lattice_of(options.dimension, options.lattice)
    goal = _goal(options, lattice)
    return _work(options, "refine", dimension=lattice.dimension, lattice=lattice.name, **goal)


def strips(options: Namespace) -> int:
    return _work(options, "strips", width=options.width, **_goal(options, SQUARE))


def _goal(options: Namespace, lattice: Lattice) -> dict[str, Any]:
    if options.states is None and options.bound is None:
        raise SawboundError("give --states, --bound, or both")
    bound = record_on(lattice.name) if options.bound == "record" else options.bound
    return {"states": options.states, "bound": bound}


def resume(options: Namespace) -> int:
    return _work(options, "resume")


class _Signals:
    """A signal asks for a stop, and a second SIGINT or SIGTERM ends the process: both are safe."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self.received: list[int] = []
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        for number in STOPPING:
            signal.signal(number, self._handle)

    def _handle(self, number: int, _frame: object) -> None:
        if number in ENDING and any(earlier in ENDING for earlier in self.received):
            os._exit(EXIT_SIGNAL + number)
        self.received.append(number)
        self.stop.set()


def _work(options: Namespace, call: str, **settings: Any) -> int:
    signals = _Signals()  # before numba loads
    from ...engine import Interrupted
    from ...engine.runs import api

    resources = {
        name: getattr(options, name) for name in ("threads", "memory", "time_limit", "force")
    }
    work: Callable[..., Result] = partial(getattr(api, call), **settings, **resources)
    try:
        with closing(ProgressDisplay()) as display:
            result = work(directory=options.directory, progress=display, stop=signals.stop)
    except Interrupted as stop:
        if stop.best:
            _report(stop.best, options.json, finished=False)
        elif options.json:
            nothing = dict.fromkeys(("bound", "ratio", "states"))
            say_json(
                nothing | {"verified": False, "finished": False, "directory": str(stop.directory)}
            )
        warn(f"sawbound: {stop}; continue with: sawbound resume {_for_shell(stop.directory)}")
        return EXIT_TIME_LIMIT if stop.out_of_time else EXIT_SIGNAL + signals.received[0]
    wanted = bound_of(read_state(result.directory).settings)
    reached = None if wanted is None else result.bound <= wanted
    _report(result, options.json, finished=True, reached=reached)
    if wanted and not reached:
        warn(
            f"sawbound: mu <= {format_bound(wanted)} was not reached within the cap on the states;"
            " a larger --states, or none, continues the run"
        )
        return EXIT_MISSED
    return 0


def _for_shell(path: Path) -> str:
    if str(path).isprintable():
        return shlex.quote(str(path))
    plain = (string.ascii_letters + string.digits + "/._-").encode()
    spelt = (chr(byte) if byte in plain else f"\\x{byte:02x}" for byte in os.fsencode(path))
    return f"$'{''.join(spelt)}'"


def _report(result: "Result", as_json: bool, finished: bool, reached: bool | None = None) -> None:
    ratio = f"{result.bound.numerator}/{result.bound.denominator}"
    copied = ("lattice", "dimension", "level", "sha256", "child_bytes", "peak_memory", "peak_disk")
    if as_json:
        say_json(
            {"bound": result.decimal, "ratio": ratio, "states": result.state_count}
            | {"verified": True, "finished": finished, "seconds": round(result.seconds, 3)}
            | {name: getattr(result, name) for name in copied}
            | {"directory": str(result.directory)}
            | ({} if reached is None else {"reached": reached})
        )
        return
    standing = "proved" if finished else "proved so far"
    memory, disk = format_size(result.peak_memory), format_size(result.peak_disk)
    lattice = lattice_of(result.dimension, result.lattice)
    place = lattice.place if lattice.is_named else f"dimension {lattice.dimension}"
    say(f"mu <= {result.decimal}  ({standing}; {place})")
    say_fields(
        {
            "ratio": ratio,
            "states": f"{result.state_count:,}",
            "time": format_duration(result.seconds),
            "peak": f"{memory} memory, {disk} disk",
            "certificate": f"{result.directory / 'certificate'} ({result.level} level)",
            "sha256": result.sha256,
        }
    )
