"""Stdout and stderr. A result is never lost in silence, and progress never ends a run."""

import errno
import os
import re
import stat
import sys
from contextlib import suppress
from typing import Any, TextIO

from ...storage.machine.errors import SawboundError


class Stderr:
    """It goes quiet on any failure."""

    def write(self, text: str) -> None:
        if sys.stderr is not None:
            with suppress(OSError):
                _write(sys.stderr, text)

    def flush(self) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)


def say(text: str) -> None:
    """Only a reader who has left, by closing a pipe or a terminal, is forgiven."""
    if sys.stdout is None:
        raise SawboundError("cannot write the result: standard output is closed")
    try:
        _write(sys.stdout, text + "\n")
    except OSError as error:
        raise SawboundError(f"cannot write the result: {error.strerror}") from error


def warn(text: str) -> None:
    Stderr().write(text + "\n")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(_printable(text, stream.encoding or "utf-8"))
        stream.flush()
    except OSError as error:
        is_hung_up = error.errno == errno.EIO and stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
        # Otherwise Python's last flush would fail again, and change the exit code.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not (is_hung_up or isinstance(error, ConnectionError)):
            raise


def _printable(text: str, encoding: str) -> str:
    """The bytes of a name that are not text, and what the stream cannot encode, become escapes."""
    spelt = re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 0xFF:02x}", text)
    return spelt.encode(encoding, "backslashreplace").decode(encoding)
