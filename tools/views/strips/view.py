"""`inspect-state` for strips."""

import re
from argparse import Namespace
from itertools import groupby
from pathlib import Path

import numpy as np

from ....engine.lattices import SQUARE
from ....engine.methods.strips.notation import Arc, arcs_of, key_of, parse_arcs, spelling
from ....engine.methods.strips.snapshot import QUICK_WIDTH, StripSnapshot
from ....storage.machine.errors import SawboundError
from ...commands.arguments import require_lattice
from ...commands.console import say, say_fields, say_json
from . import drawing
from .explanation import Report, explain, follow, summary

_NO_TABLES = (
    f"the moves need the tables, which past width {QUICK_WIDTH} only a run's directory has,"
    " and some states"
)


def show(path: Path, tightest: int | None, options: Namespace) -> None:
    require_lattice(options, SQUARE)
    run = StripSnapshot(path)
    if tightest is not None:
        run.tightest = tightest
    if options.top:
        heaviest = np.argsort(-run.weights.astype(float), kind="stable")[: options.top]
        if not len(heaviest):
            raise SawboundError("--top needs weights, and this run has saved none yet")
        top = [summary(run, arcs_of(int(run.keys[state]))) for state in heaviest]
        say_json({"top": top}) if options.json else say("\n".join(map(_line, top)))
        return
    arcs, report = _asked_for(run, options), {}
    if options.follow is not None:
        if not run.has_moves:
            raise SawboundError(f"--follow cannot work here: {_NO_TABLES}")
        if run.id_of(arcs) is None:
            raise SawboundError("--follow must start from a state, and these arcs are not one")
        moves = parse_arcs(options.follow, run.parameters.reach)[::-1]
        report["follow"], arcs = follow(run, arcs, moves)
    report |= explain(run, arcs)
    if options.svg:
        drawing.as_picture(arcs).save(options.svg)
    say_json(report) if options.json else _show(report, arcs)


def _asked_for(run: StripSnapshot, options: Namespace) -> list[Arc]:
    text = " ".join(options.state).strip().lower()
    if options.tightest:
        if run.tightest is None:
            raise SawboundError("--tightest needs a proved bound, and this run has none yet")
        return arcs_of(int(run.keys[run.tightest]))
    if not options.state:
        if options.follow is None:
            raise SawboundError("say which state: give a STATE, --top, --tightest or --follow")
        return []
    if re.fullmatch(r"-?[0-9][0-9,_]{0,30}", text):
        state = int(re.sub("[,_]", "", text))
        if not 0 <= state < len(run.keys):
            raise SawboundError(f"there is no state {state}: the run has {len(run.keys):,} so far")
        return arcs_of(int(run.keys[state]))
    if re.fullmatch(r"0x[0-9a-f]{1,16}", text):
        arcs = parse_arcs(spelling(arcs_of(int(text, 16))), run.parameters.reach)
        if key_of(arcs) != int(text, 16):
            raise SawboundError(f"{text} is not the key of a list of arcs")
        return arcs
    return parse_arcs(text, run.parameters.reach)


def _line(state: Report) -> str:
    return f"state {state['id']}  weight {state['weight']:g}  {state['steps']}"


def _move_line(move: Report) -> str:
    if move["refused"]:
        return f"{move['move']:<6} refused: {move['refused']}"
    how = "alone"
    if move["paired_with"]:
        how = f"with arc {move['paired_with']}, {move['weight'] / move['alone']:.3f} of z"
    return f"{move['move']:<6} {move['weight']:<11.5g} {how:<24} {_line(move['child'])}"


def _show(report: Report, arcs: list[Arc]) -> None:
    for move in report.get("follow", []):
        say(_move_line(move))
    say(f"\n{drawing.as_text(arcs)}\n\n{drawing.LEGEND}\n")
    absent = "not in the store" if report["in_store"] is False else "not known yet"
    fields = {
        name: report[name] for name in ("id", "key", "steps", "weight", "ratio") if name in report
    }
    say_fields({name: absent if value is None else str(value) for name, value in fields.items()})
    if "reduces_to" in report:
        say(f"\nIt is not a state. Its longest prefix that is one: {_line(report['reduces_to'])}")
    elif "moves" not in report:
        say(f"\nNo more is known: {_NO_TABLES}.")
    else:
        say("\nEach move takes the pairing and the child with the least product of weights.\n")
        for (refusal, _), run in groupby(report["moves"], lambda m: (m["refused"], m["move"][0])):
            moves = list(run)
            if refusal and len(moves) > 1:
                moves = [moves[0] | {"move": f"{moves[0]['move']} to {moves[-1]['move']}"}]
            say("\n".join(map(_move_line, moves)))
        say(f"longer {report['far_weight']:<11.5g} all together, to the empty state")
