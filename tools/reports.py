"""`status` and `plan`. Neither loads numba, so both answer at once."""

from argparse import Namespace
from dataclasses import asdict

from sawbound.engine import planning
from sawbound.engine.settings import DEFAULT_FOLDER, RefineSettings, Settings
from sawbound.engine.status import read_status
from sawbound.storage.budget import Budget, format_size
from sawbound.storage.errors import SawboundError
from sawbound.tools.console import describe, say, say_fields, say_json
from sawbound.tools.published import RECORD
from sawbound.tools.quantities import format_duration
from sawbound.tools.working import run_settings


def status(options: Namespace) -> None:
    found = read_status(options.directory)
    if options.json:
        say_json(found)
        return
    state = "finished" if found["finished"] else "stopped; `sawbound resume` continues it"
    progress = describe(*(found[name] for name in ("done", "total", "unit", "eta", "estimate")))
    memory = f"{format_size(found['memory'])} now, " if found["memory"] else ""
    disk, peak_disk = format_size(found["disk"]), format_size(found["peak_disk"])
    say_fields(
        {
            "run": " ".join(f"{name}={value}" for name, value in found["settings"].items()),
            "state": f"running, process {found['pid']}" if found["running"] else state,
            "phase": found["phase"] + f": {progress}" * bool(progress),
            "proved": f"mu <= {found['bound']} with {found['states']:,} states"
            if found["bound"]
            else "nothing yet",
            "time": format_duration(found["seconds"]),
            "memory": f"{memory}{format_size(found['peak_memory'])} at the peak",
            "disk": f"{disk} now, {peak_disk} at the peak",
        }
    )


def plan(options: Namespace) -> None:
    settings = _planned(options)
    root = options.directory or DEFAULT_FOLDER / settings.name
    budget = Budget(options.memory, options.threads, root, 2 * settings.dimension - 1)
    needs = planning.plan(root, settings, budget)
    if options.json:
        say_json(asdict(needs) | {"fits": needs.fits, "threads": budget.threads})
        return
    say("A prediction, extrapolated from measured runs:")
    say_fields(
        {
            "states": f"{needs.states:,}",
            "disk": f"{format_size(needs.disk)} at most, of {format_size(needs.free_disk)} free",
            "memory": f"{format_size(needs.memory)}, of a budget of {format_size(budget.memory)}",
            "time": f"{format_duration(needs.seconds)} on {budget.threads} threads",
            "verdict": "it fits" if needs.fits else "it does not fit on this disk",
        }
    )


def _planned(options: Namespace) -> Settings:
    if options.k is not None:
        return run_settings(options)
    if options.states is not None:
        return RefineSettings(options.states, options.dimension)
    if options.dimension != 2:
        raise SawboundError("--bound has a measured curve in dimension 2 only")
    try:
        bound = float(RECORD if options.bound == "record" else options.bound)
    except ValueError:
        raise SawboundError(f"--bound takes a number or `record`, not {options.bound!r}") from None
    return RefineSettings(planning.states_for_bound(bound))
