"""What macOS and some file systems do otherwise, with stand-ins for their calls."""

import ctypes
import errno
import fcntl
import os
import tempfile
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from sawbound.storage import files
from sawbound.storage.machine import resident_memory
from sawbound.storage.machine.budget import Budget
from sawbound.storage.machine.units import MIB
from support.conditions import failing

F_FULLFSYNC = 51


def with_full_sync(monkeypatch, call):
    stand_in = SimpleNamespace(**vars(fcntl) | {"F_FULLFSYNC": F_FULLFSYNC, "fcntl": call})
    monkeypatch.setattr(files, "fcntl", stand_in)


def test_a_commit_empties_the_drives_cache_before_and_after_its_rename(tmp_path, monkeypatch):
    calls, path = [], tmp_path / "run.json"
    with_full_sync(monkeypatch, lambda _, command: calls.append((command, path.exists())))
    files.write_atomically(path, "text")
    assert calls == [(F_FULLFSYNC, False), (F_FULLFSYNC, True)]


def test_where_that_is_not_supported_fsync_is_used(tmp_path, monkeypatch):
    calls = []
    with_full_sync(monkeypatch, failing(errno.ENOTSUP))
    monkeypatch.setattr(os, "fsync", calls.append)
    files.sync(tmp_path)
    assert len(calls) == 1


def test_a_sync_that_fails_is_an_error_unless_it_is_not_supported(tmp_path, monkeypatch):
    monkeypatch.delattr(fcntl, "F_FULLFSYNC", raising=False)
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    files.sync(tmp_path)
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        files.sync(tmp_path)


@pytest.mark.parametrize("fallocate", [None, failing(errno.EOPNOTSUPP)])
def test_a_spill_file_has_no_holes_without_fallocate(tmp_path, monkeypatch, fallocate):
    monkeypatch.delattr(os, "posix_fallocate", raising=False)
    if fallocate:
        monkeypatch.setattr(os, "posix_fallocate", fallocate, raising=False)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda dir: (dir / "spill").open("w+b"))
    array = Budget(256 * MIB, 1, tmp_path).zeros(MIB + 1, np.int64)
    assert (tmp_path / "spill").stat().st_blocks * 512 >= array.nbytes
    assert not array.any()


@pytest.mark.parametrize("result", [0, -1])
def test_memory_is_the_physical_footprint_if_the_system_tells(monkeypatch, result):
    def proc_pid_rusage(pid, flavour, info):
        assert (pid, flavour, ctypes.sizeof(info)) == (os.getpid(), 0, 96)
        info[8], info[9] = 99_999, 1234  # ri_resident_size, ri_phys_footprint
        return result

    monkeypatch.setattr(resident_memory, "_IS_MACOS", True)
    monkeypatch.setattr(ctypes, "CDLL", lambda _: SimpleNamespace(proc_pid_rusage=proc_pid_rusage))
    memory = resident_memory.own_memory(psutil.Process())
    assert memory == 1234 if result == 0 else memory > MIB
