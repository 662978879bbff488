"""The whole check of a certificate of strips: its states, the tables, and the claim."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from ....storage.machine.budget import INTERPRETER_BYTES, THREAD_BYTES, Budget
from ....storage.machine.errors import SawboundError
from ....storage.machine.units import format_size
from ....storage.machine.workers import Workers
from ..files import read_bounded
from ..request import Request
from ..verdict import RejectedError, Verdict
from .certificate import read_manifest, read_states
from .inequality import largest_ratio
from .moves import weigh_moves
from .parameters import Parameters
from .tables import Tables, compute_tables

_LARGEST_TABLES = 1 << 31  # bytes
_WORK_A_STATE = 5000  # in the units of `Parameters.work`


def check(request: Request) -> Verdict:
    folder, progress, own_tables = request.location.path, request.progress, request.tables
    manifest = read_manifest(folder)
    parameters, states = manifest.parameters, manifest.states
    scratch = own_tables.parent if own_tables else Path(tempfile.gettempdir())
    budget = Budget(max(request.memory, INTERPRETER_BYTES + THREAD_BYTES), request.threads, scratch)
    done: list[int] = []  # threads may append at once
    total = states * _WORK_A_STATE + (0 if own_tables else parameters.work)

    def report() -> None:
        if progress:
            progress(min(sum(done), total) * states // total, states)

    with closing(Workers(budget.threads, report)) as workers:
        read_states(folder, manifest, budget.zeros)  # damage should not take an hour to notice
        if own_tables:
            tables = Tables.from_bytes(parameters, read_bounded(own_tables, _LARGEST_TABLES))
        else:
            _require_room(parameters, budget, scratch)
            tables = compute_tables(parameters, budget, workers, done.append)
        moves = weigh_moves(*tables, budget, workers)
        keys, weights = read_states(folder, manifest, budget.zeros)
        ratio, tightest = largest_ratio(
            moves, keys, weights, budget, workers, lambda count: done.append(count * _WORK_A_STATE)
        )
    claimed = (manifest.ratio * parameters.x) ** (2 * parameters.width)
    if claimed < 1:
        raise RejectedError(f"the claim {manifest.ratio} is below 1 / x")
    if claimed < ratio:
        raise RejectedError(
            f"state {tightest} (key {int(keys[tightest]):016x}): its ratio {float(ratio):.9f}"
            f" exceeds the {float(claimed):.9f} that the claim allows"
        )
    if progress:
        progress(states, states)
    quoted = parameters._asdict() | {"x": str(parameters.x)}
    return Verdict(
        manifest.ratio, states, 2, "strips", tightest, manifest.sha256, parameters=quoted
    )


def _require_room(parameters: Parameters, budget: Budget, scratch: Path) -> None:
    spilt, free = parameters.table_bytes - budget.array_bytes, shutil.disk_usage(scratch).free
    if spilt > free:
        raise SawboundError(
            f"cannot check: the tables of width {parameters.width} need"
            f" {format_size(parameters.table_bytes)}, but the budget holds"
            f" {format_size(budget.array_bytes)} and {scratch} has room for {format_size(free)}"
        )
