"""The checker as a worker process, for callers that must not import it.

Each line of stdin is a request {"path", "threads", "memory", "journal", "tables"}; the last two are
trusted files of the run that asks. The answer is JSON lines: any number of {"done", "total"} and
{"note"}, then one of {"verdict"}, {"rejected"}, {"unable", "disk_full"} if the machine is at fault,
or {"bug"} with a traceback. The end of stdin is the only way to stop the worker: it then saves its
journal and exits at once. An argument names the kind of certificate to get ready for.
"""

import json
import os
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from ...storage.machine.errors import DiskFullError
from ...storage.machine.process import prepare_worker
from ...storage.machine.shortages import outside_cause
from .bound import Bound
from .check import check
from .journal import Journal
from .verdict import RejectedError, Verdict

_SECONDS_BETWEEN_REPORTS = 0.2


class _Worker:
    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._journal = Journal(None)
        self._next_report = 0.0

    def run(self) -> NoReturn:
        threading.Thread(target=self._serve, daemon=True).start()
        try:
            for line in sys.stdin.buffer:
                if line.strip():
                    self._requests.put(line)
        finally:
            self._exit()

    def _exit(self) -> NoReturn:
        self._journal.save()
        os._exit(0)  # an orderly exit would wait for a compilation or a kernel

    def _serve(self) -> None:
        with suppress(Exception):  # only a head start; `_check` reports any failure
            for kind in sys.argv[1:]:
                import_module(f".{kind}.check", __package__)
        while True:
            line = self._requests.get()
            try:
                verdict = self._check(line)
            except RejectedError as error:
                self._send(rejected=str(error))
            except Exception as error:  # the parent waits for an answer, whatever happened
                if cause := outside_cause(error):
                    self._send(unable=cause, disk_full=isinstance(error, DiskFullError))
                else:
                    self._send(bug=traceback.format_exc())
            else:
                ratio = Bound(verdict.ratio, verdict.side).fraction
                self._send(verdict=asdict(verdict) | {"ratio": ratio, "bound": verdict.decimal})

    def _check(self, line: bytes) -> Verdict:
        # Imported here, so that the main thread watches stdin while numba loads.
        from ...storage.machine.jit import announcing_compilation

        request = json.loads(line)
        threads, memory = int(request["threads"]), int(request["memory"])
        path, tables = Path(request["path"]), request.get("tables") and Path(request["tables"])
        self._journal = Journal(request.get("journal"))
        with announcing_compilation(lambda text: self._send(note=text)):
            return check(path, threads, memory, self._report, self._journal, tables)

    def _report(self, done: int, total: int) -> None:
        if time.monotonic() >= self._next_report:
            self._next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
            self._send(done=done, total=total)

    def _send(self, **message: object) -> None:
        try:
            sys.stdout.buffer.write(json.dumps(message).encode() + b"\n")
            sys.stdout.buffer.flush()
        except OSError:  # the parent has gone
            self._exit()


if __name__ == "__main__":
    prepare_worker()
    for ignored in (signal.SIGINT, signal.SIGHUP):
        signal.signal(ignored, signal.SIG_IGN)
    _Worker().run()
