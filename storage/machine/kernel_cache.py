"""Numba's disk cache, made safe for shared machines: trouble with it costs only a compilation."""

import errno
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_listeners: list[Callable[[str], None]] = []


@contextmanager
def reporting_trouble(listener: Callable[[str], None]) -> Iterator[None]:
    """Tell `listener` whenever a kernel cannot be cached inside the block."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def cache_for(function: Callable[..., Any], source_digest: str) -> Any:
    """What a dispatcher takes as its cache."""
    if (root := usable_root()) is None:
        return _NoCache()
    locator = _Locator(function, root / source_digest)
    with suppress(OSError):  # a failure to save will name the cause
        locator.ensure_cache_path()
    return _Cache(function, locator)


def _preferred_root() -> Path:
    """The proof pages promise fresh kernels to whoever sets the first of these."""
    chosen = os.environ.get("XDG_CACHE_HOME") or numba.config.CACHE_DIR
    return Path(chosen or os.path.expanduser("~/.cache"), "sawbound").absolute()  # noqa: PTH111


@cache
def usable_root() -> Path | None:
    for root in (_preferred_root, lambda: Path(tempfile.gettempdir(), f"sawbound-{os.getuid()}")):
        with suppress(OSError):
            folder = root()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so a folder that someone else owns is not to be trusted.
            if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                return folder
    return None


def _report(folder: Path | None, cause: object) -> None:
    for listener in _listeners:
        listener(f"cannot cache kernels in {folder} ({cause}); going on without")


class _Locator:
    """Numba's own would fall back on `__pycache__`, which does not follow imports."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._py_file, self._line = function.__code__.co_filename, function.__code__.co_firstlineno
        self._folder = folder

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return f"{self._line}-{numba.__version__}"


class _Implementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's constructor would let NUMBA_CACHE_LOCATOR_CLASSES replace the locator."""

    def __init__(self, function: Callable[..., Any], locator: _Locator) -> None:
        self._lineno, self._locator = function.__code__.co_firstlineno, locator
        name = f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}"
        self._filename_base = self.get_filename_base(name, sys.abiflags)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """An entry holds its checksum and key: two hosts that compile at once may pick one name."""

    def save(self, key: object, data: object) -> None:
        payload = self._dump((key, data))
        super().save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: object) -> object:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            checksum, payload = super().load(key)
            if hashlib.sha256(payload).digest() == checksum:
                its_key, data = pickle.loads(payload)
                return data if its_key == key else None
        return None

    def _load_index(self) -> dict[object, str]:
        with suppress(Exception):
            index = super()._load_index()
            names = {self._data_name(number + 1) for number in range(len(index))}
            if set(index.values()) == names:
                return dict(index)
        return {}


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], locator: _Locator) -> None:
        self._impl_class = partial(_Implementation, locator=locator)
        super().__init__(function)
        stamp = locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            hint = ": see ulimit -f" * (error.errno == errno.EFBIG)
            _report(usable_root(), f"{error.strerror}{hint}")


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def save_overload(self, *_: object) -> None:
        _report(_preferred_root(), "neither it nor a temporary folder can be written")
