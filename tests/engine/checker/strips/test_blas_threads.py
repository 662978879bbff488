"""BLAS starts no threads of its own, even where its limit belongs to one thread."""

import sys
import threading
from contextlib import closing

import threadpoolctl

from sawbound.engine.checker.strips import tables
from sawbound.storage.machine.workers import Workers


class ThreadLocalBlas(threading.local):
    """A stand-in for MKL."""

    user_api, prefix, filepath, num_threads = "blas", "libmkl_rt", "libmkl_rt.so", 64

    def set_num_threads(self, count):
        self.num_threads = count

    def info(self, **_):
        return {"user_api": self.user_api, "num_threads": self.num_threads}


def test_every_worker_has_the_limit(monkeypatch):
    blas, everyone = ThreadLocalBlas(), threading.Barrier(4)
    found = threadpoolctl.ThreadpoolController._from_controllers([blas])
    monkeypatch.setattr(tables, "ThreadpoolController", lambda: found)

    def limit_seen(_task):
        everyone.wait(timeout=60)  # so that each task has a thread to itself
        return blas.num_threads

    with closing(Workers(4)) as workers:
        assert workers.map(4, limit_seen) == [64] * 4
        with tables.one_blas_thread(workers):
            assert workers.map(4, limit_seen) == [1] * 4
    assert blas.num_threads == 64


def test_the_blas_of_numpy_is_found_and_limited():
    def limits(_task=None):
        found = threadpoolctl.threadpool_info()
        return {each["num_threads"] for each in found if each["user_api"] == "blas"}

    before = limits()
    with closing(Workers(2)) as workers, tables.one_blas_thread(workers):
        assert workers.map(2, limits) == [{1}, {1}] or sys.platform == "darwin"  # Accelerate
    assert limits() == before
