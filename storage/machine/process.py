"""Setting up a process that is sawbound's own: the command, or the checker."""

import ctypes
import io
import os
import resource
import signal
import sys
from contextlib import suppress

from .address_space import require_free
from .units import MIB

_PR_SET_PDEATHSIG = 1  # see prctl(2)
_COMMAND_BYTES = 32 * MIB  # for a command that needs no kernels


def prepare_command() -> None:
    """Call it before numpy is imported."""
    for stream in (sys.stdout, sys.stderr):
        # A file's name need not be text.
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")
    _spare_bytecode()
    require_free(_COMMAND_BYTES, for_kernels=False)


def prepare_worker() -> None:
    """On Linux the worker dies with its parent, even if it is stuck in native code."""
    _spare_bytecode()
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def child_environment() -> dict[str, str]:
    """For a Python process that must import what this one does, whatever its directory."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def _spare_bytecode() -> None:
    """Python keeps a .pyc that `ulimit -f` cut short, and fails on it ever after."""
    if resource.getrlimit(resource.RLIMIT_FSIZE)[0] != resource.RLIM_INFINITY:
        sys.dont_write_bytecode = True
