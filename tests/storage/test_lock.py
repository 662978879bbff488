"""One writer at a time, whatever `flock` does, and wherever the other one is."""

import errno
import fcntl
import os
import shutil
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from sawbound import engine
from sawbound.storage import lock, writers
from sawbound.storage.machine.errors import SawboundError
from support.commands import assert_refused, sawbound
from support.conditions import FLOCKS, METHODS, OTHER_HOST, QUICK_HEARTBEAT, failing, paused

RUN = METHODS["run"][0]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(writers, "HEARTBEAT_SECONDS", QUICK_HEARTBEAT)
    monkeypatch.setattr(lock, "_PATIENCE", 0.05)


@pytest.fixture
def flock(request, monkeypatch):
    """Only the lock's module is deceived: the tests' own locks must work."""
    stand_in = SimpleNamespace(**vars(fcntl) | {"flock": FLOCKS[request.param]})
    monkeypatch.setattr(lock, "fcntl", stand_in)
    return f"flock-{request.param}"


def status_of(directory):
    return sawbound("status", directory, "--json").json


def let_time_pass(directory, seconds):
    for path in directory.iterdir():
        os.utime(path, (path.stat().st_mtime - seconds,) * 2)


def kill(process):
    process.kill()
    process.communicate()


@pytest.mark.parametrize("flock", FLOCKS, indirect=True)
def test_a_writer_here_excludes_others_until_it_is_killed(tmp_path, finished, flock, monkeypatch):
    with paused(flock, *RUN, "--dir", tmp_path) as process:
        host = socket.gethostname()
        assert_refused(sawbound("resume", tmp_path), "in use", f"{process.pid} on {host}")
        status = status_of(tmp_path)
        assert (status["running"], status["host"], status["pid"]) == (True, host, process.pid)
    assert status_of(tmp_path)["running"] is False
    monkeypatch.setattr(lock.Lock, "_await_silence", lambda *_: pytest.fail("it waited"))
    assert sawbound("resume", tmp_path, "--json").json["sha256"] == finished(8).sha256
    assert not list(tmp_path.glob("writer-*"))


@pytest.mark.parametrize("flock", ["works", "ENOSYS", "local"], indirect=True)
def test_a_writer_elsewhere_excludes_others_until_it_is_silent(tmp_path, finished, flock):
    with paused(f"elsewhere,{flock}", *RUN, "--dir", tmp_path):
        assert_refused(sawbound("resume", tmp_path), "in use", OTHER_HOST)
        assert f"on {OTHER_HOST}, heartbeat" in sawbound("status", tmp_path).out
    assert status_of(tmp_path)["running"] is True  # nobody can know better yet
    let_time_pass(tmp_path, 100)
    status = status_of(tmp_path)
    assert (status["running"], status["host"]) == (False, OTHER_HOST)
    assert status["checkpoint_age"] >= 100 and status["heartbeat_age"] >= 100
    assert sawbound("resume", tmp_path, "--json").json["sha256"] == finished(8).sha256
    status = status_of(tmp_path)
    assert (status["host"], status["heartbeat_age"]) == (None, None)
    assert status["checkpoint_age"] < 100


def test_the_wait_for_a_dead_host_is_announced_can_be_stopped_and_ends(tmp_path, monkeypatch):
    with paused("elsewhere", *RUN, "--dir", tmp_path):
        pass
    stop, messages = threading.Event(), []
    with pytest.raises(engine.Interrupted):
        engine.resume(
            tmp_path, stop=stop, progress=lambda e: (messages.append(e.message), stop.set())
        )
    assert OTHER_HOST in messages[0]
    shorten = lambda _: monkeypatch.setattr(writers, "SILENCE_SECONDS", 0.1)  # noqa: E731
    assert engine.resume(tmp_path, progress=shorten).bound < 3


def test_the_lock_that_a_dead_host_left_on_the_server_is_broken(tmp_path):
    with paused("elsewhere", *RUN, "--dir", tmp_path):
        pass
    with (tmp_path / "lock").open() as orphan:
        fcntl.flock(orphan, fcntl.LOCK_EX)
        let_time_pass(tmp_path, 100)
        assert status_of(tmp_path)["running"] is False
        assert sawbound("resume", tmp_path).code == 0


def test_a_suspended_writer_that_was_taken_over_changes_nothing(tmp_path):
    def contents():
        files = (path for path in tmp_path.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in files if path.name != "run.log"}

    with paused("elsewhere,flock-local", *RUN, "--dir", tmp_path) as process:
        os.kill(process.pid, signal.SIGSTOP)
        while psutil.Process(process.pid).status() != "stopped":
            time.sleep(0.01)
        let_time_pass(tmp_path, 100)
        assert sawbound("resume", tmp_path).code == 0
        before = contents()
        os.kill(process.pid, signal.SIGCONT)
        process.communicate()
        assert process.returncode == 2 and "taken over" in process.errors()
    assert contents().items() >= before.items()
    assert "rebuilding" not in sawbound("resume", tmp_path).err


def test_a_copy_of_a_live_run_is_free(tmp_path):
    with paused("flock-ENOSYS", *RUN, "--dir", tmp_path / "live") as process:
        os.kill(process.pid, signal.SIGSTOP)  # so that no file goes while we copy
        copy = shutil.copytree(tmp_path / "live", tmp_path / "copy")
        assert status_of(copy)["running"] is False
        assert sawbound("resume", copy).code == 0


def test_a_release_that_only_takes_flock_excludes_and_is_excluded(tmp_path, finished):
    copy = shutil.copytree(finished(8).directory, tmp_path / "old")
    with (copy / "lock").open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert (status_of(copy)["running"], status_of(copy)["host"]) == (True, None)
        assert_refused(sawbound("resume", copy), "in use")
    with (
        paused("", *RUN, "--dir", tmp_path / "new"),
        (tmp_path / "new/lock").open() as wanted,
        pytest.raises(BlockingIOError),
    ):
        fcntl.flock(wanted, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_such_a_release_on_another_node_is_seen_by_its_status_file(tmp_path, monkeypatch):
    status = tmp_path / "status.json"
    status.touch()
    rewriting = {"sleep": lambda _: os.utime(status, (time.time() + 1,) * 2)}
    monkeypatch.setattr(lock, "time", SimpleNamespace(**vars(time) | rewriting))
    claim = lock.Lock(tmp_path)
    with pytest.raises(SawboundError, match="in use"):
        claim.acquire(lambda: None, print)
    claim.release()


@pytest.mark.parametrize("flock", ["ENOLCK"], indirect=True)
def test_of_hosts_that_start_at_once_exactly_one_wins(tmp_path, flock, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: f"node{threading.get_ident()}")
    claims, start = [lock.Lock(tmp_path) for _ in range(5)], threading.Barrier(5)

    def wins(claim):
        start.wait()
        try:
            claim.acquire(lambda: None, print)
        except SawboundError:
            return False
        return True

    with ThreadPoolExecutor(len(claims)) as pool:
        winners = sum(pool.map(wins, claims))
    for claim in claims:
        claim.release()
    assert winners == 1


def test_a_heartbeat_that_fails_for_a_moment_loses_nothing(tmp_path, monkeypatch):
    claim = lock.Lock(tmp_path)
    claim.acquire(lambda: None, print)
    monkeypatch.setattr(os, "utime", failing(errno.EIO))
    assert claim.is_held()
    claim.release()
