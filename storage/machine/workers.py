"""Threads that work through numbered tasks. No result depends on how many there are."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Generic, TypeVar

from ...tools.bench.profiler import ordered, parallel

Result = TypeVar("Result")
Chore = Callable[[], None]
Poll = Callable[[], None]

_LEAD_A_THREAD = 4
_TASKS_A_THREAD = 4  # at least, so that the threads end together
_SPAN = 1 << 21  # items of an array: enough to hide the cost of a call


class Workers:
    """The calling thread works too. Between its tasks it calls `poll`, which may raise to stop."""

    def __init__(self, threads: int, poll: Poll = lambda: None) -> None:
        self.threads = threads
        self.poll = poll
        self._pool = ThreadPoolExecutor(max(1, threads - 1), thread_name_prefix="sawbound")

    def map(
        self, count: int, work: Callable[[int], Result], enough: Callable[[], bool] = lambda: False
    ) -> list[Result]:
        """The results of all tasks, or of those begun before there was `enough`: the first few."""
        tasks, work = iter(range(count)), parallel(work)
        results: dict[int, Result] = {}
        failures: list[BaseException] = []

        def serve(poll: Poll) -> None:
            try:
                poll()
                for task in tasks:
                    results[task] = work(task)
                    poll()
                    if failures or enough():
                        return
            except BaseException as failure:
                failures.append(failure)

        self._on_all_threads(serve, count, failures)
        return [results[task] for task in range(len(results))]

    def stream(
        self, count: int, work: Callable[[int], Result], sink: Callable[[int, Result], Chore | None]
    ) -> None:
        """Run `work` on all threads, and `sink` on the results, one at a time and in order.

        A sink should be brief. It may return a chore: the part of its job that needs no order.
        """
        stream = _Stream(count, parallel(work), ordered(sink), _LEAD_A_THREAD * self.threads)
        self._on_all_threads(stream.serve, count, stream.failures)

    def batch_size(self, items: int, most: int) -> int:
        """Tasks as long as possible, since each holds the GIL a little, yet enough for all."""
        return max(1, min(most, -(-items // (_TASKS_A_THREAD * self.threads))))

    def over_spans(
        self, length: int, work: Callable[[slice], Result], size: int = 0
    ) -> list[Result]:
        """Without a `size`, for work on an array that comes out the same however it is divided."""
        size = size or max(_SPAN // 16, self.batch_size(length, _SPAN))
        return self.map(-(-length // size), lambda at: work(slice(at * size, (at + 1) * size)))

    def close(self) -> None:
        self._pool.shutdown()

    def _on_all_threads(
        self, serve: Callable[[Poll], None], tasks: int, failures: list[BaseException]
    ) -> None:
        helpers = min(self.threads, tasks) - 1
        futures = [self._pool.submit(serve, lambda: None) for _ in range(helpers)]
        serve(self.poll)
        for future in futures:
            future.result()
        if failures:
            raise failures[0]


class _Stream(Generic[Result]):
    def __init__(
        self,
        count: int,
        work: Callable[[int], Result],
        sink: Callable[[int, Result], Chore | None],
        lead: int,
    ) -> None:
        self.failures: list[BaseException] = []
        self._count, self._work, self._sink = count, work, sink
        self._lead = lead  # the most results that wait for the sink or a chore, to bound memory
        self._next = self._sunk = 0
        self._ready: dict[int, Result] = {}
        self._chores: deque[Chore] = deque()
        self._changed = threading.Condition(threading.Lock())

    def serve(self, poll: Poll) -> None:
        try:
            poll()
            while job := self._take():
                job()
                poll()
        except BaseException as failure:
            self.failures.append(failure)
        with self._changed:
            self._changed.notify()  # each thread that leaves wakes the next

    def _take(self) -> Chore | None:
        with self._changed:
            while not self.failures:
                if self._chores:
                    return parallel(self._chores.popleft())
                if self._sunk == self._count:
                    break
                if self._next < min(self._count, self._sunk + self._lead):
                    self._next += 1
                    return partial(self._run, self._next - 1)
                self._changed.wait()
            return None

    def _run(self, task: int) -> None:
        result = self._work(task)
        with self._changed:
            if task != self._sunk:
                self._ready[task] = result
                return
        # Only the holder of the next result gets here, so the sink needs no lock.
        while True:
            chore = self._sink(task, result)
            task += 1
            with self._changed:
                self._sunk = task
                if chore:
                    self._chores.append(chore)
                self._changed.notify()
                if task not in self._ready:
                    return
                result = self._ready.pop(task)
