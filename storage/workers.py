"""Threads that work through numbered tasks and hand over the results in order."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

Result = TypeVar("Result")

_LEAD_A_THREAD = 4


class Workers:
    """The calling thread works too. Between its tasks it calls `poll`, which may raise to stop."""

    def __init__(self, threads: int, poll: Callable[[], None] = lambda: None) -> None:
        self.threads = threads
        self.poll = poll
        self._pool = ThreadPoolExecutor(max(1, threads - 1), thread_name_prefix="sawbound")

    def stream(
        self,
        tasks: range,
        work: Callable[[int], Result],
        sink: Callable[[int, Result], None],
        lead: int = 0,
    ) -> None:
        """Run `work` on all threads, and `sink` on the results, one at a time and in order.

        At most `lead` results wait for the sink; by default, a few for each thread.
        """
        stream = _Stream(tasks, work, sink, lead or _LEAD_A_THREAD * self.threads)
        helpers = min(self.threads, len(tasks)) - 1
        futures = [self._pool.submit(stream.serve, lambda: None) for _ in range(helpers)]
        stream.serve(self.poll)
        for future in futures:
            future.result()
        if stream.failures:
            raise stream.failures[0]

    def map(self, count: int, work: Callable[[int], Result]) -> list[Result]:
        """For small results, which can all wait."""
        results: list[Result] = []
        self.stream(range(count), work, lambda _, result: results.append(result), lead=count)
        return results

    def close(self) -> None:
        self._pool.shutdown()


class _Stream(Generic[Result]):
    def __init__(
        self,
        tasks: range,
        work: Callable[[int], Result],
        sink: Callable[[int, Result], None],
        lead: int,
    ) -> None:
        self.failures: list[BaseException] = []
        self._work, self._sink = work, sink
        self._lead = lead  # how far work may run ahead of the sink, which bounds memory
        self._next = self._sunk = tasks.start
        self._stop = tasks.stop
        self._ready: dict[int, Result] = {}
        self._changed = threading.Condition()

    def serve(self, poll: Callable[[], None]) -> None:
        try:
            poll()
            while (task := self._take()) is not None:
                self._deliver(task, self._work(task))
                poll()
        except BaseException as failure:
            with self._changed:
                self.failures.append(failure)
                self._changed.notify_all()

    def _take(self) -> int | None:
        with self._changed:
            while not self.failures and self._next < self._stop:
                if self._next < self._sunk + self._lead:
                    self._next += 1
                    return self._next - 1
                self._changed.wait()
            return None

    def _deliver(self, task: int, result: Result) -> None:
        with self._changed:
            if task != self._sunk:
                self._ready[task] = result
                return
        # Only the holder of the next result gets here, so the sink needs no lock.
        while True:
            self._sink(task, result)
            task += 1
            with self._changed:
                self._sunk = task
                self._changed.notify_all()
                if task not in self._ready:
                    return
                result = self._ready.pop(task)
