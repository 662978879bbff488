"""The memory budget of a check, and what to say when the arrays beyond it find no room."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...storage.machine.budget import INTERPRETER_BYTES, THREAD_BYTES, Budget
from ...storage.machine.errors import DiskFullError
from ...storage.machine.shortages import NO_ROOM, lack_of_room
from ...storage.machine.units import format_size
from .request import Request


@contextmanager
def budget_for(request: Request, need: int) -> Iterator[Budget]:
    """`need` is about the most bytes that the check's arrays hold at once."""
    folder = request.tables.parent if request.tables else Path(tempfile.gettempdir())
    budget = Budget(max(request.memory, INTERPRETER_BYTES + THREAD_BYTES), request.threads, folder)

    def failure(cause: str) -> DiskFullError:
        return DiskFullError(
            f"cannot check: {cause}, but the arrays need {format_size(need)} and the memory budget"
            f" holds {format_size(budget.array_bytes)} of them: raise --memory, or"
            f" {'make room' if request.tables else 'set TMPDIR to a folder with room'}"
        )

    if need - budget.array_bytes > (free := shutil.disk_usage(folder).free):
        raise failure(f"{folder} has room for {format_size(free)}")
    try:
        yield budget
    except OSError as error:
        if error.errno in NO_ROOM:
            raise failure(lack_of_room(error, folder)) from error
        raise
