"""`inspect-state`: find the state that was asked for, and show what the automaton does with it."""

import re
from argparse import Namespace
from pathlib import Path

from ...engine.checker import RejectedError
from ...engine.checker.location import Location, locate
from ...engine.checker.manifest import is_of_strips
from ...engine.job.settings import StripSettings
from ...engine.lattices import SQUARE, Cell, Lattice, mismatch
from ...engine.paths.keys import LENGTH_MASK
from ...engine.paths.notation import cells_of, key_of_cells, parse_steps, walk
from ...engine.paths.snapshot import Snapshot
from ...engine.proving.saved_proof import read_evidenced
from ...storage.checkpoint import has_checkpoint
from ...storage.machine.errors import SawboundError
from ...storage.machine.jit import announcing_compilation
from .. import api
from ..views.paths import drawing
from ..views.paths.bare_certificate import BareCertificate
from ..views.paths.explanation import Report, explain, follow, summary
from .console import say, say_fields, say_json, warn


def inspect(options: Namespace) -> None:
    if options.state and (options.top or options.tightest):
        raise SawboundError("give a STATE, --top or --tightest, but only one of them")
    if options.top and (options.follow or options.svg):
        raise SawboundError("--top lists states: --follow and --svg need a single one")
    # A minus sign that was copied from a paper.
    options.state = [word.replace("\N{MINUS SIGN}", "-") for word in options.state]
    options.follow = options.follow and options.follow.replace("\N{MINUS SIGN}", "-")
    if options.state:  # our own listings say `state 5`
        options.state = [re.sub(r"^\s*state\s+", "", " ".join(options.state))]
    try:
        with announcing_compilation(warn):
            if has_checkpoint(options.directory):
                _inspect_run(options)
            else:
                _inspect_certificate(_locate(options.directory), options)
    except RejectedError as error:
        raise SawboundError(f"the certificate is damaged: {error}") from error


def _inspect_run(options: Namespace) -> None:
    if isinstance(read_evidenced(options.directory).settings, StripSettings):
        _inspect_strips(options.directory, options)
    else:
        _inspect_paths(Snapshot(options.directory), options)


def _locate(path: Path) -> Location:
    location = locate(f"{path}/" if path.is_dir() else path)
    if not location.is_folder:
        raise SawboundError(f"{location} are an export: inspect the run or its certificate folder")
    return location


def _inspect_certificate(location: Location, options: Namespace) -> None:
    # Only a check can tell which state is the tightest.
    tightest = api.verify(location.files[0]).tightest if options.tightest else None
    if is_of_strips(location.path):
        _inspect_strips(location.path, options, tightest)
    else:
        certificate = BareCertificate(location)
        certificate.tightest = tightest
        _inspect_paths(certificate, options)


def _inspect_strips(path: Path, options: Namespace, tightest: int | None = None) -> None:
    from ...engine.methods.strips.snapshot import StripSnapshot
    from ..views.strips.view import inspect_arcs

    _require_lattice(options, SQUARE)
    run = StripSnapshot(path)
    if tightest is not None:
        run.tightest = tightest
    inspect_arcs(run, options)


def _inspect_paths(run: Snapshot, options: Namespace) -> None:
    _require_lattice(options, run.lattice)
    report = _top(run, options.top) if options.top else _one(run, options)
    if options.svg:
        drawing.as_picture(report["cells"], report["dead"], run.lattice).save(options.svg)
    if options.json:
        say_json(report)
    elif options.top:
        say("\n".join(map(_line, report["top"])))
    else:
        _show(report, run)


def _require_lattice(options: Namespace, lattice: Lattice) -> None:
    if other := mismatch(lattice, options.dimension, options.lattice):
        raise SawboundError(f"{options.directory} is a run for {other}")


def _top(run: Snapshot, count: int) -> Report:
    _need_weights(run, "--top")
    return {"top": [summary(run, int(run.keys[state])) for state in run.heaviest(count)]}


def _one(run: Snapshot, options: Namespace) -> Report:
    lattice = run.lattice
    if options.state:
        cells = _parse_state(run, " ".join(options.state).strip())
    elif options.tightest:
        if run.tightest is None:
            raise SawboundError("--tightest needs a proved bound, and this run has none yet")
        cells = cells_of(int(run.keys[run.tightest]), lattice)
    elif options.follow is not None:
        cells = walk([0] * (run.start_cells - 1), lattice)
    else:
        raise SawboundError("say which state: give a STATE, --top, --tightest or --follow")
    if options.follow is None:
        return explain(run, cells)
    _need_weights(run, "--follow")
    if len(cells) > lattice.most_cells or run.id_of(key_of_cells(cells, lattice)) is None:
        raise SawboundError("--follow must start from a state, and this path is not one")
    trail, cells = follow(run, cells, parse_steps(options.follow, lattice))
    return {"follow": trail} | explain(run, cells)


def _need_weights(run: Snapshot, option: str) -> None:
    if run.weights is None:
        raise SawboundError(f"{option} needs weights, and this run has saved none yet")


def _parse_state(run: Snapshot, text: str) -> list[Cell]:
    lattice = run.lattice
    if re.fullmatch(r"-?[0-9][0-9,_]{0,30}", text):
        state = int(re.sub("[,_]", "", text))
        if not len(run.keys):
            raise SawboundError("states get their ids once all are known: give steps or a key")
        if not 0 <= state < len(run.keys):
            raise SawboundError(f"there is no state {state}: ids run from 0 to {len(run.keys) - 1}")
        return cells_of(int(run.keys[state]), lattice)
    if not text.lower().startswith("0x"):
        return walk(parse_steps(text, lattice), lattice)
    if re.fullmatch(r"0x[0-9a-f]{1,16}", text.lower()):
        key = int(text, 16)
        if 2 <= key & LENGTH_MASK <= lattice.most_cells:
            cells = cells_of(key, lattice)
            if len(set(cells)) == len(cells) and key_of_cells(cells, lattice) == key:
                return cells
    raise SawboundError(f"{text} is not the canonical key of a path {lattice.place}")


def _line(state: Report) -> str:
    parts = [f"state {state['id']}"] if state["id"] is not None else []
    parts += [f"weight {state['weight']}"] if state["weight"] is not None else []
    return "  ".join([*parts, state["steps"], *([f"({state['rule']})"] if "rule" in state else [])])


def _show(report: Report, run: Snapshot) -> None:
    for step in report.get("follow", []):
        say(
            f"{step['step']}: "
            + (f"refused: {step['refused']}" if step["refused"] else _line(step))
        )
    picture = drawing.as_text(report["cells"], report["dead"], run.lattice)
    say(f"\n{picture}\n\n{drawing.legend(run.lattice)}\n")
    no_allowance = "none: states are chosen by worth" if run.rules else "known only to the run"
    absent = "not in the store" if report["in_store"] is False else "not known yet"
    fields = {
        "state": absent if report["id"] is None else str(report["id"]),
        "key": report["key"],
        "steps": report["steps"],
    }
    if not run.lattice.is_named:
        fields["size-loop"] = str(report["size_loop"])
        fields["allowance"] = str(report["allowance"] or no_allowance)
    say_fields(fields | {"weight": absent if report["weight"] is None else str(report["weight"])})
    if "reason" in report:
        say(f"\nIt is not a state, because {report['reason']}.")
        reduced = report["reduces_to"]
        say(f"It reduces to {_line(reduced)}" if reduced else "It reduces to no state.")
    for move in report.get("moves", []):
        say(f"\nmove {move['move']}" + (f": refused: {move['refused']}" if move["refused"] else ""))
        for candidate in move["candidates"]:
            say(f"  {'chosen' if candidate['chosen'] else '      '}  {_line(candidate)}")
