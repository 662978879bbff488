"""A record of how far a check got, so that an interrupted one can continue."""

import hashlib
import os
import threading
import time
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

_SECONDS_BETWEEN_SAVES = 20.0


class Position(NamedTuple):
    """The first `parts` parts are valid, and this is their largest ratio."""

    parts: int = 0
    ratio: Fraction = Fraction(0)
    tightest: int = 0


class Journal:
    """One line: a position and its checksum. Failing to write it only costs time later."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path)
        self._subject = b""
        self._unsaved: Position | None = None
        self._saved_at = time.monotonic()
        self._lock = threading.Lock()

    def resume(self, sha256: str) -> Position:
        """Where to start. A damaged journal, or one of other files or code, counts for nothing."""
        if self._path is None:
            return Position()
        sources = sorted(Path(__file__).parent.rglob("*.py"))
        self._subject = sha256.encode() + b"".join(map(Path.read_bytes, sources))
        with suppress(OSError, ValueError, ZeroDivisionError):
            if self._path.is_file():
                with self._path.open("rb") as file:
                    record, _, checksum = file.read(1024).rpartition(b" ")
                if checksum == self._checksum(record):
                    parts, ratio, tightest = record.decode().split()
                    return Position(int(parts), Fraction(ratio), int(tightest))
        return Position()

    def advance(self, position: Position) -> None:
        with self._lock:
            self._unsaved = position
        if time.monotonic() - self._saved_at >= _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        """Write the latest position now. Any thread may call this."""
        with self._lock:
            if self._path is None or self._unsaved is None:
                return
            record = " ".join(map(str, self._unsaved)).encode()
            draft = Path(f"{self._path}.tmp")
            try:
                draft.write_bytes(record + b" " + self._checksum(record))
                draft.replace(self._path)
            except OSError:
                with suppress(OSError):
                    draft.unlink()
            self._unsaved, self._saved_at = None, time.monotonic()

    def discard(self) -> None:
        """The check has ended, so there is nothing to continue."""
        with self._lock, suppress(OSError):
            self._unsaved = None
            if self._path is not None:
                self._path.unlink()

    def _checksum(self, record: bytes) -> bytes:
        return hashlib.sha256(self._subject + record).hexdigest().encode() + b"\n"
