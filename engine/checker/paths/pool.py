"""Threads whose results, and so whose failures, arrive in a fixed order."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ....tools.bench.profiler import parallel

Item = TypeVar("Item")


def in_order(
    tasks: Iterable[Callable[[], Iterator[Item]]], threads: int
) -> Generator[list[Item], None, None]:
    """Run generators side by side, and yield in turn what each one produced.

    Closing this generator abandons the tasks at their next `yield`.
    """
    abandoned = threading.Event()

    def run(task: Callable[[], Iterator[Item]]) -> list[Item]:
        items = []
        for item in task():
            if abandoned.is_set():
                break
            items.append(item)
        return items

    executor = ThreadPoolExecutor(threads)
    pending: deque[Future[list[Item]]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(parallel(run), task))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)
