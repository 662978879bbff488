"""What the check of any kind of certificate is given."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .journal import Journal
from .location import Location
from .verdict import RejectedError

Report = Callable[[int, int], None]  # hears the work done, and its total


class Request(NamedTuple):
    location: Location
    threads: int
    memory: int  # bytes, for the whole process
    progress: Report | None
    sha256: str | None  # any other certificate is to be rejected

    # These two are trusted, so only the run that made the certificate gives them.
    journal: Journal
    tables: Path | None  # what the checker's own code has computed for that run

    def require_sha256(self, found: str) -> None:
        if self.sha256 not in (None, found):
            raise RejectedError(f"the certificate's SHA-256 is {found}, not {self.sha256}")
