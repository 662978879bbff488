"""`verify`: check a certificate, and print one verdict."""

from argparse import Namespace
from contextlib import closing, suppress
from functools import partial

from ...engine.checker import RejectedError, Verdict
from ...engine.checker.bound import Bound
from ...engine.checker.kinds import kind_at
from ...engine.checker.location import Location, locate
from ...engine.lattices import lattice_of
from ...storage.machine.errors import SawboundError
from ...storage.machine.shortages import outside_cause
from ...storage.machine.units import counted
from .. import api
from .console import ProgressDisplay, say, say_fields, say_json, warn
from .failures import EXIT_REJECTED


def verify(options: Namespace) -> int:
    try:
        location = locate(options.path)
        verdict = _check(options, location)
    except RejectedError as rejection:
        place = "" if str(location.path) in str(rejection) else f" (in {location})"
        warn(f"REJECTED: {rejection}{place}")
        _report_failure(options, str(rejection), is_rejected=True)
        return EXIT_REJECTED
    except Exception as error:
        _report_failure(options, outside_cause(error) or "internal error", is_rejected=False)
        raise
    _report(options, verdict, location)
    return 0


def _check(options: Namespace, location: Location) -> Verdict:
    from ...storage.machine.jit import announcing_compilation

    with closing(ProgressDisplay()) as display, announcing_compilation(display.note):
        return api.verify(
            options.path,
            threads=options.threads,
            memory=options.memory,
            sha256=options.sha256,
            lattice=options.lattice,
            dimension=options.dimension,
            progress=partial(display.counting, "verify", unit=_unit_of(location)),
        )


def _unit_of(location: Location) -> str:
    with suppress(RejectedError, SawboundError, OSError):  # the check itself will say so
        return kind_at(location).unit
    return ""


def _report_failure(options: Namespace, error: str, is_rejected: bool) -> None:
    if options.json:
        nothing = dict.fromkeys(("bound", "ratio", "states"))
        say_json(nothing | {"verified": False, "rejected": is_rejected, "error": error})


def _report(options: Namespace, verdict: Verdict, location: Location) -> None:
    proved = Bound(verdict.ratio, verdict.side)
    if options.json:
        say_json(
            {"bound": verdict.bound, **vars(verdict), "ratio": proved.fraction}
            | {"verified": True, "checked": str(location.files[0])}
        )
        return
    say(
        f"VERIFIED: {proved} {lattice_of(verdict.dimension, verdict.lattice).place}"
        f" (ratio {proved.fraction}, {counted(verdict.states, 'state')}, {verdict.level} level)"
    )
    say_fields({"checked": str(location), "sha256": verdict.sha256})
