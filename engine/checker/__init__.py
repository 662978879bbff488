"""All that a verdict rests on. It imports `storage.machine`, and nothing else of ours.

`kinds.py` lists the kinds of certificate, each with a folder here and a proof in `docs/`.
`transfer/` is the transfer matrix of a strip, which the methods borrow.
"""

import os
from collections.abc import Callable

from . import check
from .journal import Journal
from .verdict import RejectedError, Verdict

__all__ = ["RejectedError", "Verdict", "verify"]


def verify(
    path: str | os.PathLike[str],
    *,
    threads: int,
    memory: int,
    progress: Callable[[int, int], None] | None = None,
    journal: str | os.PathLike[str] | None = None,
    sha256: str | None = None,
) -> Verdict:
    """Check a certificate and return what it proves, or raise `RejectedError`.

    `path` is a run directory, a certificate folder, its manifest, or a three-file prefix.
    `memory` is the budget in bytes of the whole process, mapped files aside; one thread always
    runs. `progress` receives the number of states checked and their total. `journal` lets an
    interrupted check of a folder continue. It is trusted: never pass someone else's.
    Given `sha256`, any other certificate is rejected. Failing to check is a `SawboundError`.
    """
    return check.check(path, threads, memory, progress, Journal(journal), sha256=sha256)
