"""A built wheel and a git URL both give a working program, away from the checkout."""

import json
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from support.commands import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet"]
SOURCES = ["engine", "storage", "tools", "pyproject.toml", "README.md", "LICENSE"]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(package, prefix):
    """Into a new environment. Returns its site-packages."""
    venv.create(prefix, symlinks=True)
    call(*PIP, "--python", prefix / "bin" / "python", "install", "--no-deps", package)
    return next(prefix.glob("lib/*/site-packages"))


def contents(packages):
    files = [path for path in (packages / "sawbound").rglob("*.*") if path.suffix != ".pyc"]
    return {path.relative_to(packages): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository that holds the checkout's sources."""
    source = tmp_path_factory.mktemp("source")
    for name in [*SOURCES, ".gitignore"]:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        call("git", *arguments, cwd=source)
    return source


@pytest.fixture
def prefix(source, tmp_path):
    """An environment with the wheel, whose source has gone."""
    prefix, copy = tmp_path / "environment", shutil.copytree(source, tmp_path / "source")
    call(*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, copy)
    packages = install(next(tmp_path.glob("*.whl")), prefix)
    shutil.rmtree(copy)
    # Lend it the dependencies. A folder named in a .pth file does not have its own .pth files read,
    # so the editable install stays out of sight.
    assert {path.name.split("-")[0] for path in packages.iterdir()} == {"sawbound"}
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    return prefix


def sawbound(prefix, *arguments):
    return json.loads(call(prefix / "bin" / "sawbound", *arguments, "--json", cwd=prefix.parent))


def python(prefix, *arguments):
    return call(prefix / "bin" / "python", *arguments, cwd=prefix.parent)


def test_a_git_url_and_a_wheel_install_every_module_and_are_never_written_to(
    source, prefix, finished, tmp_path
):
    installed = contents(next(prefix.glob("lib/*/site-packages")))
    assert contents(install(f"git+{source.as_uri()}", tmp_path / "other")) == installed
    for path in (path for end in ("py", "v", "ml") for path in source.glob(f"*/**/*.{end}")):
        name = path.relative_to(source).as_posix().removeprefix("tools/package/")
        assert installed[Path("sawbound", name)] == path.read_bytes()
    before, run = set(prefix.rglob("*")), finished(8)
    where = python(prefix, "-c", "import sawbound.engine as e; print(e.__file__)")
    assert Path(where.strip()).is_relative_to(prefix)
    assert sawbound(prefix, "plan", "--bound", "record")["states"] > 0
    # An installed copy compiles for itself, and the matrix needs just one small kernel.
    program = "import sys, sawbound as s; print(s.open_run(sys.argv[1]).matrix().sum())"
    assert float(python(prefix, "-c", program, run.directory)) == run.matrix().sum()
    version = python(prefix, "-c", "import sawbound as s; print('sawbound', s.__version__)")
    assert version == python(prefix, "-m", "sawbound", "--version")
    assert set(prefix.rglob("*")) == before


@pytest.mark.slow
def test_an_installed_copy_proves_bounds_and_is_never_written_to(prefix):
    before = set(prefix.rglob("*"))
    ratio = sawbound(prefix, "run", "-k", 8)["ratio"]
    assert ratio == sawbound(prefix, "verify", "runs/k8")["ratio"]
    assert sawbound(prefix, "refine", "--states", 100)["verified"]
    assert sawbound(prefix, "inspect-state", "runs/k8", "RRUUL")["in_store"]
    program = "import sawbound as s; print(s.verify('runs/k8').ratio)"
    assert python(prefix, "-c", program).strip() == ratio
    assert set(prefix.rglob("*")) == before
