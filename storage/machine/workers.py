"""Threads that work through numbered tasks. No result depends on how many there are."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Generic, TypeVar

Result = TypeVar("Result")
Chore = Callable[[], None]
Poll = Callable[[], None]
Steps = Callable[[], Iterator[object]]  # a long task, which yields between its steps
Failures = dict[int, BaseException]  # by task

_NO_TASK = -1  # for a request to stop, which comes before any task's failure
_LEAD_A_THREAD = 4
_TASKS_A_THREAD = 4  # at least, so that the threads end together
_SPAN = 1 << 21  # items of an array: enough to hide the cost of a call


class Workers:
    """The calling thread works too. Between its tasks it calls `poll`, which may raise to stop.

    Tasks begin in order, and of those that fail the first is reported, whichever failed soonest.
    """

    def __init__(self, threads: int, poll: Poll = lambda: None) -> None:
        self.threads = threads
        self.poll = poll
        self.prepare: Chore = lambda: None  # each other thread does this before its tasks
        self._pool = ThreadPoolExecutor(max(1, threads - 1), thread_name_prefix="sawbound")

    def map(
        self, count: int, work: Callable[[int], Result], enough: Callable[[], bool] = lambda: False
    ) -> list[Result]:
        """The results of all tasks, or of those begun before there was `enough`: the first few."""
        results: dict[int, Result] = {}
        failures: Failures = {}
        handed_out, lock = 0, threading.Lock()

        def take() -> int | None:
            nonlocal handed_out
            with lock:
                if failures or handed_out == count:
                    return None
                handed_out += 1
                return handed_out - 1

        def serve(poll: Poll) -> None:
            running = _NO_TASK
            try:
                poll()
                while (task := take()) is not None:
                    running = task
                    results[task] = work(task)
                    running = _NO_TASK
                    poll()
                    if enough():
                        return
            except BaseException as failure:
                failures[_rank(running, failure)] = failure

        self._on_all_threads(serve, count, failures)
        if len(results) != handed_out or not (handed_out == count or enough()):
            raise AssertionError(f"{len(results)} of {count} tasks were done")
        return [results[task] for task in range(handed_out)]

    def stream(
        self, count: int, work: Callable[[int], Result], sink: Callable[[int, Result], Chore | None]
    ) -> None:
        """Run `work` on all threads, and `sink` on the results, one at a time and in order.

        A sink should be brief. It may return a chore: the part of its job that needs no order.
        """
        stream = _Stream(count, work, sink, _LEAD_A_THREAD * self.threads)
        self._on_all_threads(stream.serve, count, stream.failures)
        if stream.sunk != count:
            raise AssertionError(f"{stream.sunk} of {count} tasks were done")

    def run_steps(self, tasks: Sequence[Steps]) -> None:
        """After a stop or an earlier task's failure, a task is abandoned at its next step."""
        caller, failed = threading.current_thread(), [len(tasks)]

        def work(task: int) -> None:
            try:
                for _ in tasks[task]():
                    if min(failed) < task:
                        return
                    if threading.current_thread() is caller:
                        self.poll()
            except BaseException as failure:
                failed.append(_rank(task, failure))
                raise

        try:
            self.map(len(tasks), work)
        finally:
            failed.append(_NO_TASK)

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
        self, serve: Callable[[Poll], None], tasks: int, failures: Failures
    ) -> None:
        def assist() -> None:
            self.prepare()
            serve(lambda: None)

        futures = [self._pool.submit(assist) for _ in range(min(self.threads, tasks) - 1)]
        serve(self.poll)
        for future in futures:
            future.result()
        if failures:
            raise failures[min(failures)]


def _rank(task: int, failure: BaseException) -> int:
    return task if isinstance(failure, Exception) else _NO_TASK


class _Stream(Generic[Result]):
    def __init__(
        self,
        count: int,
        work: Callable[[int], Result],
        sink: Callable[[int, Result], Chore | None],
        lead: int,
    ) -> None:
        self.failures: Failures = {}
        self._count, self._work, self._sink = count, work, sink
        self._lead = lead  # the most results that wait for the sink or a chore, to bound memory
        self._next = self.sunk = 0
        self._ready: dict[int, Result] = {}
        self._chores: deque[tuple[int, Chore]] = deque()
        self._changed = threading.Condition(threading.Lock())

    def serve(self, poll: Poll) -> None:
        task = _NO_TASK
        try:
            poll()
            while taken := self._take():
                task, job = taken
                job()
                task = _NO_TASK
                poll()
        except BaseException as failure:
            self.failures[_rank(task, failure)] = failure
        with self._changed:
            self._changed.notify()  # each thread that leaves wakes the next

    def _take(self) -> tuple[int, Chore] | None:
        with self._changed:
            while not self.failures:
                if self._chores:
                    return self._chores.popleft()
                if self.sunk == self._count:
                    break
                if self._next < min(self._count, self.sunk + self._lead):
                    self._next += 1
                    return self._next - 1, partial(self._run, self._next - 1)
                self._changed.wait()
            return None

    def _run(self, task: int) -> None:
        result = self._work(task)
        with self._changed:
            if task != self.sunk:
                self._ready[task] = result
                return
        # Only the holder of the next result gets here, so the sink needs no lock.
        while True:
            chore = self._sink(task, result)
            task += 1
            with self._changed:
                self.sunk = task
                if chore:
                    self._chores.append((task - 1, chore))
                self._changed.notify()
                if task not in self._ready:
                    return
                result = self._ready.pop(task)
