"""The memory that a process holds, mapped files aside."""

import ctypes
import sys

import psutil

_IS_MACOS = sys.platform == "darwin"
_RUSAGE_WORDS, _PHYS_FOOTPRINT = 12, 9  # `struct rusage_info_v0` of sys/resource.h, in 64-bit words


def own_memory(process: psutil.Process) -> int:
    if _IS_MACOS:  # where the resident size does not tell mapped files apart
        words = (ctypes.c_uint64 * _RUSAGE_WORDS)()
        if ctypes.CDLL(None).proc_pid_rusage(process.pid, 0, words) == 0:
            return int(words[_PHYS_FOOTPRINT])
    usage = process.memory_info()
    return int(usage.rss - getattr(usage, "shared", 0))
