"""`plan`: what a run would need. It does not load numba, so it answers at once."""

from argparse import Namespace
from functools import partial

from ...engine.job import planning
from ...engine.job.settings import (
    DEFAULT_FOLDER,
    RefineSettings,
    Settings,
    StripSettings,
    command_line,
    lattice_in,
    to_record,
)
from ...engine.lattices import lattice_of
from ...engine.runs.cheapest import cheapest
from ...storage.machine.budget import Budget
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import counted, format_duration, format_size
from ..published import RECORD
from .console import say, say_fields, say_json
from .run import run_settings


def plan(options: Namespace) -> None:
    settings = _planned(options)
    needs, threads = _needs(options, settings), _budget(options, settings).threads
    if options.json:
        figures = ("states", "disk", "memory", "seconds", "serial_share", "free_disk", "fits")
        say_json(
            {name: getattr(needs, name) for name in figures}
            | {"threads": threads, "lattice": settings.lattice, "settings": to_record(settings)}
        )
        return
    inferred = f", inferred from a serial share of {needs.serial_share:.1%}; only 2 were measured"
    say("A prediction, extrapolated from measured runs:")
    say_fields(
        {
            "command": command_line(settings),
            "states": f"{needs.states:,}",
            "disk": f"{format_size(needs.disk)} at most, of {format_size(needs.free_disk)} free",
            "memory": f"{format_size(needs.memory)}, of a budget of {format_size(needs.budget)}",
            "time": f"{format_duration(needs.seconds)} on {counted(threads, 'thread')}"
            + inferred * (threads > 2),
            "verdict": "it fits" if needs.fits else f"it does not fit here: {needs.misfit}",
        }
    )


def _budget(options: Namespace, settings: Settings) -> Budget:
    return Budget(options.memory, options.threads, DEFAULT_FOLDER, lattice_in(settings).moves)


def _needs(options: Namespace, settings: Settings) -> planning.Plan:
    root = options.directory or DEFAULT_FOLDER / settings.name
    return planning.plan(root, settings, _budget(options, settings))


def _planned(options: Namespace) -> Settings:
    if options.using and options.bound is None:
        raise SawboundError("--using goes with --bound")
    if options.width is not None and options.states is None:
        raise SawboundError("--width goes with --states")
    if options.k is not None:
        return run_settings(options)
    lattice = lattice_of(options.dimension, options.lattice)
    if options.states is not None and options.width is None:
        return RefineSettings(options.states, lattice.dimension, lattice=lattice.name)
    if not lattice.is_square:
        raise SawboundError(
            f"--bound and --width are for the square lattice in dimension 2 only, not {lattice}"
        )
    if options.width is not None:
        return StripSettings(options.width, options.states)
    try:
        bound = float(RECORD if options.bound == "record" else options.bound)
    except ValueError:
        raise SawboundError(f"--bound takes a number or `record`, not {options.bound!r}") from None
    return cheapest(bound, partial(_needs, options), options.using)
