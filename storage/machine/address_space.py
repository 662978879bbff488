"""Living within `ulimit -v` and `ulimit -d`, which count what a process reserves, used or not.

Native libraries that meet such a limit hang or abort, so it has to be respected beforehand.
"""

import ctypes
import os
import resource
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from .errors import SawboundError
from .units import MIB, format_size

_STACK_BYTES = 8 * MIB
THREAD_RESERVE = _STACK_BYTES + 32 * MIB  # beyond its arrays: a stack, and a buffer of OpenBLAS
WORKING_BYTES = 144 * MIB  # for compiling, or for the work of one thread
_LEAST_BYTES = 64 * MIB  # an earlier call may have claimed the rest, and left it for reuse
HEAP_BYTES = 64 * MIB  # glibc gives threads their memory in heaps of this size
_HEAPS_SHARE = 8  # one part in this many may go to heaps that are mostly empty
_MOST_HEAPS = 1024
_M_ARENA_MAX = -8  # see mallopt(3)
_SCIPY_BLAS = "scipy.linalg.cython_blas"


class _Kind(NamedTuple):
    flag: str
    resource: int
    column: int  # of /proc/self/statm
    least: int  # for a run; one figure for all its processes, so that none refuses late
    libraries: dict[str, int]  # what importing each takes, measured on x86-64


_KINDS = (
    _Kind("-v", resource.RLIMIT_AS, 0, 470 * MIB, {"numpy": 90 * MIB, "numba": 190 * MIB}),
    _Kind("-d", resource.RLIMIT_DATA, 5, 260 * MIB, {"numpy": 48 * MIB, "numba": 28 * MIB}),
)


class Limit(NamedTuple):
    flag: str
    size: int
    least: int
    free: int  # once the libraries are loaded

    def __str__(self) -> str:
        return f"ulimit {self.flag} allows {format_size(self.size)}"


def tightest_limit(libraries: tuple[str, ...] = ("numpy", "numba")) -> Limit | None:
    return min(limits_in_force(libraries), key=lambda limit: limit.free, default=None)


def limits_in_force(libraries: tuple[str, ...] = ("numpy", "numba")) -> list[Limit]:
    limits = []
    for kind in _KINDS:
        size = resource.getrlimit(kind.resource)[0]
        if size != resource.RLIM_INFINITY:
            with suppress(OSError):  # only Linux says what it counts
                pages = int(Path("/proc/self/statm").read_text().split()[kind.column])
                to_load = sum(kind.libraries[name] for name in libraries if name not in sys.modules)
                used = pages * resource.getpagesize() + to_load
                limits.append(Limit(kind.flag, size, kind.least, size - used))
    return limits


def require_free(needed: int, *, for_kernels: bool = True) -> None:
    if limit := tightest_limit(("numpy", "numba") if for_kernels else ("numpy",)):
        least = limit.size - limit.free + needed
        if limit.size < max(least, limit.least * for_kernels):
            raise SawboundError(
                f"too little memory: {limit}, and sawbound needs at least"
                f" {format_size(max(least, limit.least))}"
            )


def economise() -> None:
    """Under a limit, reserve no more than is needed. Call it before numpy or any thread starts."""
    if not (limit := tightest_limit()):
        return
    if "numpy" not in sys.modules:  # it would reserve a thread and a buffer for each core
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threading.stack_size(_STACK_BYTES)  # whatever `ulimit -s` is
    heaps = min(max(1, limit.free // _HEAPS_SHARE // HEAP_BYTES), _MOST_HEAPS)
    os.environ["MALLOC_ARENA_MAX"] = str(heaps)  # for the checker's process
    with suppress(AttributeError):  # another C library
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, heaps)


@contextmanager
def loading_compiler() -> Iterator[None]:
    """Refuse a limit that numba could not work in. Import it inside the block."""
    require_free(WORKING_BYTES)
    yield
    _spare_second_blas()


def fit_loaded_process() -> None:
    """A program may set its limits after it has imported us."""
    economise()
    require_free(_LEAST_BYTES)
    _spare_second_blas()


def _spare_second_blas() -> None:
    """Numba would load scipy's, only to learn that there is one. No kernel uses it."""
    if _SCIPY_BLAS not in sys.modules and tightest_limit():
        sys.modules[_SCIPY_BLAS] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[_SCIPY_BLAS]
