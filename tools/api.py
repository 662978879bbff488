"""The public `verify` call: the checker, with this machine's limits as its defaults."""

import re
from collections.abc import Callable

from ..engine import checker
from ..engine.job.quantities import PathName, Quantity, read_limits, read_name
from ..engine.lattices import lattice_of, mismatch
from ..storage.machine.budget import default_memory, limits_or_defaults
from ..storage.machine.errors import SawboundError


def verify(
    path: PathName,
    *,
    threads: Quantity | None = None,
    memory: Quantity | None = None,
    progress: Callable[[int, int], None] | None = None,
    sha256: str | None = None,
    lattice: str | None = None,
    dimension: int | None = None,
) -> checker.Verdict:
    """Check a certificate and return what it proves, or raise `RejectedError`.

    `path` is a run directory, a certificate folder, its manifest, or a three-file prefix.
    `memory` is in bytes, or like "8G". `progress` receives the number of states checked and their
    total. Given `sha256`, `lattice` or `dimension`, any other certificate is rejected. A check that
    cannot be made raises `SawboundError`.
    """
    if progress and not callable(progress):
        raise SawboundError(f"progress must be a function, not {progress!r}")
    lattice_of(dimension, lattice)  # a misspelt name need not wait for the check
    memory, threads = limits_or_defaults(*read_limits(memory, threads))
    verdict = checker.verify(
        read_name(path),
        threads=threads,
        memory=min(memory, default_memory()),  # the checker fills what it is given
        progress=progress,
        sha256=None if sha256 is None else _read_sha256(sha256),
    )
    if other := mismatch(lattice_of(verdict.dimension, verdict.lattice), dimension, lattice):
        raise checker.RejectedError(f"the certificate is for {other}")
    return verdict


def _read_sha256(text: str) -> str:
    if found := re.fullmatch(
        r"(?:sha-?256[: ]+)?([0-9a-f]{64})(?:\s.*)?", str(text).strip().lower()
    ):
        return found[1]
    raise SawboundError(f"{text!r} is not a SHA-256: it needs all 64 hexadecimal digits")
