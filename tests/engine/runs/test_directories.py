"""Run directories as clusters have them: on NFS, split, read-only, oddly named, or not empty."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from sawbound import engine
from support.commands import COMMAND, assert_refused, sawbound, spawned
from support.conditions import METHODS, failing
from support.mishaps import flip

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, or any bytes as a name")


@pytest.fixture
def unbroken(made_once):
    return lambda name: engine.open_run(made_once(f"plain-{name}", METHODS[name][1]))


@pytest.fixture
def lingering(monkeypatch):
    """As on NFS, a mapped file that is deleted takes a new name, and that cannot be deleted."""
    unlink, renamed = Path.unlink, []

    def unlink_unless_mapped(path, missing_ok=False):
        if f"{path}\n" not in Path("/proc/self/maps").read_text():
            return unlink(path, missing_ok)
        if path.name.startswith(".nfs"):
            raise OSError(errno.EBUSY, os.strerror(errno.EBUSY), str(path))
        renamed.append(path.rename(path.with_name(f".nfs{len(renamed):024x}")))
        return None

    monkeypatch.setattr(Path, "unlink", unlink_unless_mapped)
    return renamed


@on_linux
@pytest.mark.parametrize("name", ["refine", "strips"])
def test_a_stop_late_in_a_growth_step_on_nfs(tmp_path, monkeypatch, unbroken, lingering, name):
    def stop_then_choose(*arguments):
        signal.raise_signal(signal.SIGTERM)
        return best(*arguments)

    from sawbound.engine.stages.steps import best

    options = ["--memory", "256M", "--dir", tmp_path, "--json"]  # so that sorted runs are files
    arguments, expected = [*METHODS[name][0], *options], unbroken(name)
    with monkeypatch.context() as patch:
        patch.setattr("sawbound.engine.stages.steps.best", stop_then_choose)
        assert [sawbound(*arguments).code for _ in range(2)] == [128 + signal.SIGTERM] * 2
    assert lingering
    assert sawbound(*arguments).json["sha256"] == expected.sha256


@pytest.fixture
def other_disk(tmp_path):
    memory = Path("/dev/shm")
    if not os.access(memory, os.W_OK) or memory.stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("no second file system here")
    with tempfile.TemporaryDirectory(dir=memory) as folder:
        yield Path(folder)


@pytest.mark.parametrize("name", METHODS)
def test_data_on_another_file_system(tmp_path, other_disk, unbroken, name):
    (tmp_path / "data").symlink_to(other_disk)
    assert METHODS[name][1](tmp_path).sha256 == unbroken(name).sha256
    assert sawbound("verify", tmp_path).code == 0
    held = sum(path.stat().st_size for path in other_disk.rglob("*") if path.is_file())
    assert sawbound("status", tmp_path, "--json").json["disk"] > held > 0


def test_room_is_looked_for_where_data_points(tmp_path, other_disk):
    (tmp_path / "data").symlink_to(other_disk)
    plan = sawbound("plan", "-k", 8, "--dir", tmp_path, "--json").json
    assert plan["free_disk"] == pytest.approx(shutil.disk_usage(other_disk).free, rel=0.05)


def test_what_others_keep_where_data_points_is_left_alone(tmp_path):
    root, scratch = tmp_path / "run", tmp_path / "scratch"
    root.mkdir()
    (root / "data").symlink_to(scratch)
    assert_refused(sawbound("run", "-k", 8, "--dir", root), "does not exist")
    scratch.mkdir()
    engine.run(8, root)
    (scratch / "thesis.tex").touch()
    engine.resume(root)
    assert (scratch / "thesis.tex").exists()
    (tmp_path / "second").mkdir()
    (tmp_path / "second/data").symlink_to(scratch)
    assert_refused(sawbound("run", "-k", 8, "--dir", tmp_path / "second"), "something else")


@pytest.fixture
def forbid_writing(monkeypatch):
    """Permissions would not stop root."""

    def forbid(code):
        def open_to_read(path, mode="r", *arguments, **options):
            call = original if mode in ("r", "rb") else failing(code)
            return call(path, mode, *arguments, **options)

        original = Path.open
        monkeypatch.setattr(Path, "open", open_to_read)

    return forbid


@pytest.mark.parametrize(
    ("name", "code"), [("run", errno.EROFS), ("refine", errno.EACCES), ("strips", errno.EDQUOT)]
)
def test_a_finished_run_that_cannot_be_written_is_reported(
    tmp_path, unbroken, forbid_writing, name, code
):
    copy = shutil.copytree(unbroken(name).directory, tmp_path / "run")
    expected = sawbound("resume", copy, "--json")
    forbid_writing(code)
    assert sawbound(*METHODS[name][0], "--dir", copy, "--json") == expected
    assert engine.resume(copy).sha256 == expected.json["sha256"]


def test_a_read_only_run_serves_a_table_but_no_more_work(
    tmp_path, finished, unbroken, forbid_writing
):
    shutil.copytree(finished(14).directory, tmp_path / "k14")
    for name in ("damaged", "smaller"):
        shutil.copytree(unbroken("refine").directory, tmp_path / name)
    flip(tmp_path / "damaged/certificate/weights")
    forbid_writing(errno.EROFS)
    assert "2.68" in sawbound("table", "--max-k", 14, "--dir", tmp_path).out
    assert_refused(sawbound("resume", tmp_path / "damaged"), "weights is damaged")
    assert_refused(sawbound("refine", "--states", 200, "--dir", tmp_path / "smaller"), "Read-only")


@pytest.mark.slow
def test_a_real_read_only_mount(unbroken):
    result, script = unbroken("run"), 'mount --bind -o ro "$0" "$0" || exit 99; exec "$@"'
    unshare = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("no private mount namespace here")
    command = [*unshare, "sh", "-c", script, result.directory, *COMMAND, "resume", result.directory]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 99:
        pytest.skip("cannot mount here")
    assert result.sha256 in done.stdout, done.stderr


@on_linux
@pytest.mark.parametrize("name", METHODS)
def test_a_name_that_is_not_utf8(tmp_path, unbroken, name):
    root = tmp_path / os.fsdecode(b"caf\xe9 1")
    stopped = sawbound(*METHODS[name][0], "--dir", root, "--time-limit", "0.001s")
    quoted = stopped.err.rpartition("sawbound resume ")[2]
    assert subprocess.check_output(["bash", "-c", f"printf %s {quoted}"]) == os.fsencode(root)
    METHODS[name][1](root)
    flip(root / "run.json")  # so that the log names the directory
    assert engine.resume(root).sha256 == unbroken(name).sha256
    assert sawbound("verify", root).code == 0


@on_linux
def test_a_name_that_is_not_utf8_can_be_printed(tmp_path, unbroken):
    root = shutil.copytree(unbroken("run").directory, tmp_path / os.fsdecode(b"caf\xe9"))
    outcome = spawned("resume", root, env=os.environ | {"PYTHONIOENCODING": "utf-8:strict"})
    assert outcome.code == 0 and "caf" in outcome.out, outcome.err
    assert sawbound("plot", root, "--convergence", "-o", tmp_path / "sweeps.svg").code == 0


def test_a_jobs_own_files_are_no_obstacle_and_are_kept(tmp_path):
    names = ["slurm-123.out", "slurm-4_5.err", "job.sh", "saw.o77", "nohup.out", ".nfs0001"]
    for name in names:
        (tmp_path / name).write_text(name)
    assert sawbound("run", "-k", 8, "--dir", tmp_path).code == 0
    assert [(tmp_path / name).read_text() for name in names] == names


def test_a_checkpoint_that_another_host_has_just_replaced_is_read_from_its_twin(
    unbroken, monkeypatch
):
    root, read = unbroken("run").directory, Path.read_bytes
    stale = lambda path: (failing(errno.ESTALE) if path.name == "run.json" else read)(path)  # noqa: E731
    monkeypatch.setattr(Path, "read_bytes", stale)
    assert sawbound("status", root, "--json").json["finished"] is True
