"""Compiling the proofs. Each compiled file is cached under a digest of all that went into it."""

import fcntl
import hashlib
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from ...storage.machine.kernel_cache import usable_root
from .costs import COQ_BYTES
from .programs import POLL_SECONDS, Program, find, run

PROOFS = Path(__file__).parent / "proofs"

Note = Callable[[str], None]


class Source(NamedTuple):
    path: Path  # from the top of the proofs
    text: str

    @property
    def imports(self) -> list[str]:
        lists = re.findall(r"^From Sawbound Require (?:Import |Export )?([\w\s]+)", self.text, re.M)
        return " ".join(lists).split()


def read_sources() -> dict[str, Source]:
    """By name, which is unique among all the folders."""
    paths = sorted(PROOFS.rglob("*.v"))
    return {path.stem: Source(path.relative_to(PROOFS), path.read_text("utf-8")) for path in paths}


def coqc(file: str | Path) -> list[str | Path]:
    """The command, for the folder that `built_proofs` gives."""
    return [find("coqc"), "-q", "-noglob", "-Q", "proofs", "Sawbound", file]


@contextmanager
def built_proofs(threads: int, memory: int, note: Note) -> Iterator[Path]:
    """A temporary folder, with the compiled proofs in its subfolder `proofs`."""
    with tempfile.TemporaryDirectory(prefix="sawbound-formal-") as name:
        folder, sources = Path(name), read_sources()
        cache = (usable_root() or folder) / "formal"
        cache.mkdir(exist_ok=True)
        digests = _digests(sources, _coq_version(folder, memory))
        cached = {name: cache / f"{name}-{digest}.vo" for name, digest in digests.items()}
        with nullcontext() if all(map(Path.exists, cached.values())) else _locked(cache, note):
            if missing := sum(not path.exists() for path in cached.values()):
                note(f"compiling {missing} of the proofs' files; they are cached in {cache}")
            _compile(sources, cached, folder, max(1, min(threads, memory // COQ_BYTES)), memory)
        yield folder


def _coq_version(folder: Path, memory: int) -> str:
    """Two builds of one version cannot read each other's files."""
    program = find("coqc")
    return f"{run([program, '--version'], folder, memory)} {program.stat().st_mtime_ns}"


def _order(sources: dict[str, Source]) -> TopologicalSorter[str]:
    return TopologicalSorter({name: source.imports for name, source in sources.items()})


def _digests(sources: dict[str, Source], version: str) -> dict[str, str]:
    digests: dict[str, str] = {}
    for name in _order(sources).static_order():
        source = sources[name]
        parts = [version, str(source.path), source.text, *map(digests.get, source.imports)]
        digests[name] = hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
    return digests


@contextmanager
def _locked(cache: Path, note: Note) -> Iterator[None]:
    with (cache / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            note("waiting for another process that is compiling the proofs")
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError:  # a file system without locks: the work may be done twice
            pass
        yield


def _compile(
    sources: dict[str, Source], cached: dict[str, Path], folder: Path, jobs: int, memory: int
) -> None:
    places = {name: Path("proofs", source.path) for name, source in sources.items()}
    compiled = {name: folder / place.with_suffix(".vo") for name, place in places.items()}
    for name, place in places.items():
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        (folder / place).write_text(sources[name].text, "utf-8")
    order = _order(sources)
    order.prepare()
    ready: list[str] = []
    running: dict[str, Program] = {}
    with ExitStack() as stack:
        while order.is_active():
            ready += order.get_ready()
            if ready and _fetch(cached[ready[0]], compiled[ready[0]]):
                order.done(ready.pop(0))
            elif ready and len(running) < jobs:
                name = ready.pop(0)
                program = Program(coqc(places[name]), folder, memory // jobs)
                running[name] = stack.enter_context(closing(program))
            else:
                time.sleep(POLL_SECONDS)
                for name in [name for name in running if not running[name].is_running()]:
                    running.pop(name).output()
                    _keep(compiled[name], cached[name])
                    order.done(name)


# In the cache a file follows its SHA-256, so that a damaged one is only compiled again.


def _fetch(cached: Path, compiled: Path) -> bool:
    with suppress(FileNotFoundError):
        content = cached.read_bytes()
        if content[:32] == hashlib.sha256(content[32:]).digest():
            compiled.write_bytes(content[32:])
            return True
    return False


def _keep(compiled: Path, cached: Path) -> None:
    content = compiled.read_bytes()
    with suppress(OSError):  # a full cache costs only time
        cached.write_bytes(hashlib.sha256(content).digest() + content)
