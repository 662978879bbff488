"""`plan`: what a run would need. It does not load numba, so it answers at once."""

from argparse import Namespace

from ...engine.checker.bound import UPPER, statement
from ...engine.job import planning
from ...engine.job.bounds import format_bound
from ...engine.job.cheapest import cheapest, reaching
from ...engine.job.method import Method
from ...engine.lattices import SQUARE, Lattice, lattice_of
from ...engine.methods import method_class
from ...storage.directory import DEFAULT_FOLDER
from ...storage.machine.budget import Budget
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import counted, format_duration, format_size
from .arguments import bound_in
from .console import say, say_fields, say_json
from .methods import commands


def plan(options: Namespace) -> None:
    lattice = lattice_of(options.dimension, options.lattice)
    budget = Budget(options.memory, options.threads, DEFAULT_FOLDER, lattice.moves)
    goal: dict[str, str] = {}
    if options.bound is None:
        method = _sized(options)
        _require_lattice(method.command, method.lattice, lattice)
    else:
        _require_lattice("--bound", SQUARE, lattice)
        method, goal = _for_a_bound(options, budget)
    needs = planning.plan(options.directory or DEFAULT_FOLDER / method.name, method, budget)
    if options.json:
        figures = ("states", "disk", "memory", "seconds", "serial_share", "free_disk", "fits")
        say_json(
            {name: getattr(needs, name) for name in figures}
            | {"threads": budget.threads, "lattice": lattice.name, "side": method.side}
            | {"settings": method.of_expected_size().to_record(), "command": method.command_line}
        )
        return
    inferred = f", inferred from a serial share of {needs.serial_share:.1%}; only 2 were measured"
    say("A prediction, extrapolated from measured runs:")
    say_fields(
        {
            **goal,
            "command": method.command_line,
            "states": f"{needs.states:,}",
            "disk": f"{format_size(needs.disk)} at most, of {format_size(needs.free_disk)} free",
            "memory": f"{format_size(needs.memory)}, of a budget of {format_size(needs.budget)}",
            "time": f"{format_duration(needs.seconds)} on {counted(budget.threads, 'thread')}"
            + inferred * (budget.threads > 2),
            "verdict": "it fits" if needs.fits else f"it does not fit here: {needs.misfit}",
        }
    )


def _require_lattice(subject: str, its: Lattice, asked: Lattice) -> None:
    if its != asked:
        raise SawboundError(
            f"{subject} is for {its} in dimension {its.dimension} only, not {asked}"
        )


def _given_sizes(options: Namespace) -> set[str]:
    flags = (flag for command in commands() for flag, _ in command.sizes)
    return {flag for flag in flags if getattr(options, flag.lstrip("-")) is not None}


def _sized(options: Namespace) -> Method:
    if options.using:
        raise SawboundError("--using goes with --bound")
    for command in commands():
        if dict(command.sizes).keys() == _given_sizes(options):
            return command.method(options)
    ways = (" with ".join(dict(command.sizes)) for command in commands())
    raise SawboundError(f"give one of: {', '.join(ways)}, or --bound")


def _for_a_bound(options: Namespace, budget: Budget) -> tuple[Method, dict[str, str]]:
    """Also returns the line that says what the bound is."""
    if given := _given_sizes(options):
        raise SawboundError(f"--bound chooses the size: it does not go with {min(given)}")
    bound = bound_in(
        options, SQUARE, method_class(options.using).kind.side if options.using else UPPER
    )
    assert bound is not None
    method = cheapest(reaching(bound, options.using), options.directory, budget)
    whose = ", the best public bound" * (options.bound == "record")
    return method, {"goal": statement(method.side, format_bound(bound)) + whose}
