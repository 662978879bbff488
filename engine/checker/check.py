"""The check of any certificate: find it, and hand it to its kind."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...storage.machine.errors import SawboundError
from .journal import Journal
from .kinds import kind_at
from .location import MANIFEST, Location, locate
from .manifest import read_fields
from .request import Report, Request
from .verdict import RejectedError, Verdict


def check(
    path: str | os.PathLike[str],
    threads: int,
    memory: int,
    progress: Report | None,
    journal: Journal,
    tables: Path | None = None,
    sha256: str | None = None,
) -> Verdict:
    """The body of `verify`, with a journal that the caller can save at any moment."""
    location = locate(path)
    request = Request(location, threads, memory, progress, sha256, journal, tables)
    with rejecting_only_faults(location):
        kind = kind_at(location)
        if location.is_folder:  # the wrong certificate should not take an hour to notice
            request.require_sha256(read_fields(location.path / MANIFEST, lambda _, its: its))
        verdict = kind.check(request)
        request.require_sha256(verdict.sha256)
        return verdict


@contextmanager
def rejecting_only_faults(location: Location) -> Iterator[None]:
    """What the machine or another writer caused says nothing about the certificate."""
    stamp = location.stamp()
    try:
        yield
    except RejectedError as error:
        if location.stamp() != stamp:
            raise SawboundError(
                f"cannot check {location}: it was replaced during the check; try again"
            ) from error
        if "Allocation error" in str(error.__cause__):  # zstd has one exception for everything
            raise SawboundError(f"cannot check {location}: out of memory") from error
        raise
    except MemoryError as error:
        raise SawboundError(f"cannot check {location}: out of memory") from error
