"""The memory budget: large arrays live in RAM while it lasts, and in mapped files after that."""

import ctypes
import resource
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from numpy.typing import DTypeLike, NDArray

from .address_space import HEAP_BYTES, THREAD_RESERVE, WORKING_BYTES, tightest_limit
from .errors import SawboundError
from .limits import allotted_cores, memory_limits
from .mapping import Mapping, is_mapped, reserve
from .units import MIB, format_size
from .workers import Workers

PROCESS_BYTES = 100 * MIB  # Python with numba loaded
INTERPRETER_BYTES = 2 * PROCESS_BYTES  # the checker has a process of its own
THREAD_BYTES = 56 * MIB  # the buffers for one block, with three moves a state
_SORT_SHARE = 8  # one part in this many is for sorting
_SORT_BYTES_A_KEY = 20  # with its score, and the allocator's waste
_MOST_SORT_BYTES = 256 * MIB  # for each thread
_LINE_BYTES = 64  # of the cache
_M_TOP_PAD, _M_MMAP_THRESHOLD = -2, -3  # see mallopt(3)
_OWN_FILES, _FILES_A_THREAD = 24, 2  # open at once


def default_memory() -> int:
    """Most of what this process may have; the rest is for the cache behind mapped files."""
    return min([psutil.virtual_memory().available, *memory_limits()]) * 2 // 3


def machine_memory() -> int:
    """All that this process could ever have."""
    return min([psutil.virtual_memory().total, *memory_limits()])


def limits_or_defaults(
    memory: int | None, threads: int | None, thread_bytes: int = THREAD_BYTES
) -> tuple[int, int]:
    """The memory and threads that were asked for, if they can work, or else the machine's.

    Both are cut down to what `ulimit` allows.
    """
    least = INTERPRETER_BYTES + thread_bytes
    memory = max(least, default_memory()) if memory is None else memory
    if memory < least:
        raise SawboundError(
            f"a memory budget of {format_size(memory)} is too small:"
            f" the least is {format_size(least)}"
        )
    if threads is not None and threads < 1:
        raise SawboundError(f"the number of threads must be at least 1, not {threads}")
    threads = threads or allotted_cores()
    if (files := resource.getrlimit(resource.RLIMIT_NOFILE)[0]) != resource.RLIM_INFINITY:
        threads = min(threads, max(1, (files - _OWN_FILES) // _FILES_A_THREAD))
    if limit := tightest_limit():
        share = max(0, limit.free - WORKING_BYTES) // 2  # the rest is for mapped files and slack
        memory = min(memory, least + share)
        threads = min(threads, 1 + share // (thread_bytes + THREAD_RESERVE))
    return memory, threads


def keep_buffers_between_blocks() -> None:
    """Stop glibc from returning a thread's buffers to the system, to be faulted in again."""
    with suppress(AttributeError):  # another C library
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, HEAP_BYTES // 2)
        mallopt(_M_TOP_PAD, HEAP_BYTES)


class Budget:
    """Shares `memory` bytes between the interpreter, the threads, sorting and large arrays."""

    def __init__(
        self, memory: int | None, threads: int | None, scratch: Path, moves: int = 3
    ) -> None:
        self.moves, thread_bytes = moves, THREAD_BYTES * moves // 3
        self.memory, threads = limits_or_defaults(memory, threads, thread_bytes)
        spare = self.memory - INTERPRETER_BYTES
        sort_bytes = min(spare // _SORT_SHARE, _MOST_SORT_BYTES * threads)
        fitting = max(1, (spare - sort_bytes) // thread_bytes)
        self.threads = min(threads, fitting)
        self.sort_keys = sort_bytes // _SORT_BYTES_A_KEY
        self.array_bytes = max(0, spare - sort_bytes - self.threads * thread_bytes)
        self.bytes_in_memory = 0
        self.bytes_mapped = 0
        self.before_unmapping: Callable[[], None] = lambda: None
        self._scratch = scratch
        self.affords_kept_buffers = self.array_bytes >= 4 * self.threads * HEAP_BYTES
        if self.affords_kept_buffers:
            self.array_bytes -= self.threads * HEAP_BYTES

    def zeros(self, length: int, dtype: DTypeLike) -> NDArray[Any]:
        return self._new(np.zeros, length, dtype)

    def empty(self, length: int, dtype: DTypeLike) -> NDArray[Any]:
        """For threads to fill. One thread alone would clear `zeros`."""
        return self._new(np.empty, length, dtype)

    def full(self, length: int, dtype: DTypeLike, value: float, workers: Workers) -> NDArray[Any]:
        array = self.empty(length, dtype)
        workers.over_spans(length, lambda span: np.copyto(array[span], value))
        return array

    def shortened(self, array: NDArray[Any], length: int) -> NDArray[Any]:
        """The start of an array in memory, whose rest was never written and so costs nothing."""
        unused = array[length:].nbytes
        self._count(-unused, 0)
        weakref.finalize(array.base, self._count, unused, 0)
        return array[:length]

    def can_spare(self, size: int) -> bool:
        """Memory for what could be read from a file. Half is kept for arrays that need it more."""
        return self.bytes_in_memory + size <= self.array_bytes // 2

    def in_memory_if_room(self, array: NDArray[Any], workers: Workers) -> NDArray[Any]:
        """Read-only. Large pages are quicker to search than those of a mapped file."""
        if not is_mapped(array) or not self.can_spare(array.nbytes):
            return array
        copy = self.empty(len(array), array.dtype)
        workers.over_spans(len(array), lambda span: np.copyto(copy[span], array[span]))
        copy.flags.writeable = False
        return copy

    def _new(self, allocate: Callable[..., Any], length: int, dtype: DTypeLike) -> NDArray[Any]:
        size = int(length) * np.dtype(dtype).itemsize
        if size == 0 or self.bytes_in_memory + size <= self.array_bytes:
            room: NDArray[np.uint8] = allocate(size + _LINE_BYTES, np.uint8)
            self._count(size, 0)
            weakref.finalize(room, self._count, -size, 0)
            return room[-room.ctypes.data % _LINE_BYTES :][:size].view(dtype)
        with tempfile.TemporaryFile(dir=self._scratch) as file:
            reserve(file, size)
            mapping = Mapping(file, size, writable=True)
        self._count(0, size)
        weakref.finalize(mapping, self._count, 0, -size)
        return np.asarray(mapping).view(dtype)

    def _count(self, in_memory: int, mapped: int) -> None:
        if mapped < 0:
            self.before_unmapping()
        self.bytes_in_memory += in_memory
        self.bytes_mapped += mapped
