"""One writer at a time, on file systems whose `flock` works, fails, or holds on one host only.

A writer takes `flock` if it can, waits until no other writer's file is alive, leaves its own, and
looks again: of two that do this at once, at least one sees the other. Deleting a writer's file
takes the directory from it, for it checks that file before it commits or deletes anything.
"""

import errno
import fcntl
import os
import random
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from . import writers
from .files import remove
from .machine.errors import SawboundError
from .writers import Writer, modified, writers_of

LOCK = "lock"
STATUS = "status.json"  # rewritten every 2 s, and also by releases that leave no writer's file

_PATIENCE = 0.5  # seconds; a reader holds the lock for a moment, and a killed writer is dying
_POLL_SECONDS = 0.02
_WATCHES_A_HEARTBEAT = 4
_LATE_HEARTBEATS = 3  # a live writer is seldom later than this


class Activity(NamedTuple):
    """Of the live writer, or else of one that died. One that ended in order leaves no trace."""

    running: bool
    host: str | None = None
    pid: int | None = None
    heartbeat_age: float | None = None  # seconds


def activity_in(root: Path) -> Activity:
    """This changes nothing."""
    is_locked, found = _is_locked(root), []
    for writer, beat in writers_of(root).items():
        age = max(0.0, time.time() - beat)
        is_late = age > _LATE_HEARTBEATS * writers.HEARTBEAT_SECONDS
        alive = writer.is_alive(root, lock_is_free=is_late and not is_locked)
        if alive is None:
            alive = age < writers.SILENCE_SECONDS or (is_locked and writer.shares_our_kernel)
        found.append(Activity(alive, writer.host, writer.pid, age))
    latest = min(found, key=lambda each: (not each.running, each.heartbeat_age), default=None)
    if latest and (latest.running or not is_locked or _lock_is_orphaned(root)):
        return latest
    return Activity(is_locked)


class Lock:
    def __init__(self, root: Path) -> None:
        self.is_lost = False  # as of the last heartbeat
        self._root = root
        self._file: IO[str] | None = None
        self._ours: Path | None = None
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def acquire(self, poll: Callable[[], None], note: Callable[[str], None]) -> None:
        """`poll` may raise, to give up waiting for a silent host."""
        while True:
            if not self._flock():
                self._break_orphaned_lock(poll, note)
                continue
            holds_lock = _is_locked(self._root)
            self._outlast_others(holds_lock, poll, note)
            writer = Writer.this_process(self._root, holds_lock)
            with suppress(FileExistsError):  # another thread's
                (self._root / writer.name).touch(exist_ok=False)
                self._ours = self._root.absolute() / writer.name
                if writers_of(self._root).keys() <= {writer}:
                    self._heart.start()
                    return
                self._withdraw()
            time.sleep(random.uniform(0, _PATIENCE))

    def is_held(self) -> bool:
        """Beat once. The file's server is asked, so the answer is never a cached one."""
        if ours := self._ours:
            try:
                os.utime(ours)
            except OSError as error:
                self.is_lost |= error.errno in (errno.ENOENT, errno.ESTALE)
        return not self.is_lost

    def release(self) -> None:
        self._released.set()
        if self._heart.is_alive():
            self._heart.join()
        self._withdraw()
        if self._file:
            self._file.close()

    def _withdraw(self) -> None:
        if self._ours:
            remove(self._ours)
        self._ours = None

    def _beat(self) -> None:
        while not self._released.wait(writers.HEARTBEAT_SECONDS):
            self.is_held()

    def _flock(self) -> bool:
        """False if another process holds the lock."""
        if self._file:
            self._file.close()
        self._file = (self._root / LOCK).open("a")
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(_POLL_SECONDS)
                continue
            except OSError:  # this file system has no locks
                pass
            return True
        return False

    def _break_orphaned_lock(self, poll: Callable[[], None], note: Callable[[str], None]) -> None:
        """NFS 3 keeps the lock of a dead host until that host is back."""
        found = writers_of(self._root)
        if not _are_all_elsewhere(self._root, found):
            raise self._in_use(max(found, key=found.__getitem__, default=None))
        for writer in found:
            self._await_silence(writer, poll, note, self._root / STATUS)
        # Of two that get here, only the one that removes the files may replace the lock.
        with suppress(FileNotFoundError):
            for writer in sorted(found):
                (self._root / writer.name).unlink()
            (self._root / LOCK).unlink()

    def _outlast_others(
        self, holds_lock: bool, poll: Callable[[], None], note: Callable[[str], None]
    ) -> None:
        if not (found := writers_of(self._root)):
            self._outlast_earlier_release()
        for writer in found:
            deadline = time.monotonic() + _PATIENCE
            while alive := writer.is_alive(self._root, lock_is_free=holds_lock):
                if time.monotonic() > deadline:
                    raise self._in_use(writer)
                time.sleep(_POLL_SECONDS)
            if alive is None:
                self._await_silence(writer, poll, note)
            (self._root / writer.name).unlink(missing_ok=True)

    def _outlast_earlier_release(self) -> None:
        """On another host, its status file may be all that shows of it."""
        if (first := modified(self._root / STATUS)) is not None:
            patience = _LATE_HEARTBEATS * writers.HEARTBEAT_SECONDS
            time.sleep(min(patience, max(0.0, first + patience - self._now())))
            if modified(self._root / STATUS) not in (first, None):
                raise self._in_use(None)

    def _now(self) -> float:
        """Hosts' clocks may differ, so the file system says what time it is."""
        (self._root / LOCK).touch()
        return modified(self._root / LOCK) or 0.0

    def _await_silence(
        self, writer: Writer, poll: Callable[[], None], note: Callable[[str], None], *also: Path
    ) -> None:
        """Return once a writer has gone or counts as dead. Refuse at its first heartbeat."""
        paths = [self._root / writer.name, *also]
        first, since = [modified(path) for path in paths], time.monotonic()
        silent = max(0.0, self._now() - max(beat or 0.0 for beat in first))
        notice = [
            f"process {writer.pid} on {writer.host} has gone silent;"
            f" taking over after {writers.SILENCE_SECONDS:.0f} s without a heartbeat"
        ]
        while silent + (waited := time.monotonic() - since) < writers.SILENCE_SECONDS:
            if notice and waited > _LATE_HEARTBEATS * writers.HEARTBEAT_SECONDS:
                note(notice.pop())
            poll()
            time.sleep(writers.HEARTBEAT_SECONDS / _WATCHES_A_HEARTBEAT)
            beats = [modified(path) for path in paths]
            if beats[0] is None:
                return
            if any(beat not in (old, None) for beat, old in zip(beats, first, strict=True)):
                raise self._in_use(writer)

    def _in_use(self, writer: Writer | None) -> SawboundError:
        who = f" ({writer.pid} on {writer.host})" if writer else ""
        return SawboundError(f"{self._root} is in use by another sawbound process{who}")


def _is_locked(root: Path) -> bool:
    try:
        with (root / LOCK).open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _are_all_elsewhere(root: Path, found: dict[Writer, float]) -> bool:
    return bool(found) and all(
        writer.is_alive(root, lock_is_free=False) is None and not writer.shares_our_kernel
        for writer in found
    )


def _lock_is_orphaned(root: Path) -> bool:
    is_silent = time.time() - (modified(root / STATUS) or 0.0) >= writers.SILENCE_SECONDS
    return is_silent and _are_all_elsewhere(root, writers_of(root))
