"""A run's data files: written once, checksummed, and deleted when nothing refers to them."""

import itertools
import os
import re
import shutil
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xxhash
from numpy.typing import DTypeLike, NDArray

from .files import CHUNK_BYTES, checksum_of, map_file, remove, sync
from .files import DATA as DATA
from .machine.errors import DamagedFileError
from .machine.workers import Workers

PIECE_BYTES = 1 << 24
_OUR_NAME = re.compile(r"\d{6,}-.*|\.nfs\w+")


@dataclass(eq=False)
class DataFile:
    """A finished file. If it is `separate`, it can be rebuilt without the files beside it."""

    root: Path
    name: str  # relative to the run directory, so that the directory can be moved
    size: int
    checksum: str
    separate: bool = False

    @property
    def path(self) -> Path:
        return self.root / self.name

    def check(self) -> None:
        if not self.path.is_file():
            raise DamagedFileError(f"{self.path} is missing")
        if self.path.stat().st_size != self.size or checksum_of(self.path) != self.checksum:
            raise DamagedFileError(f"{self.path} is damaged")

    def copy_to(self, path: Path) -> None:
        """By a hard link, where the file system has them."""
        try:
            os.link(self.path, path)
        except OSError:
            shutil.copyfile(self.path, path)
            sync(path, through_drive=False)


class Vector:
    """A read-only array that a checkpoint can hold. It gets a file only if one is taken."""

    def __init__(self, array: NDArray[Any], file: DataFile | None = None) -> None:
        self.array = read_only(array)
        self.file = file

    @classmethod
    def mapped(cls, file: DataFile, dtype: DTypeLike) -> "Vector":
        return cls(np.frombuffer(map_file(file.path), dtype), file)

    def __len__(self) -> int:
        return len(self.array)


class UnopenedVector(Vector):
    """Mapped on first use: a reader needs few of a live run's files, and the others may go."""

    def __init__(self, file: DataFile, dtype: DTypeLike) -> None:
        self.file = file
        self._path, self._dtype = file.path, dtype

    @cached_property
    def array(self) -> NDArray[Any]:  # type: ignore[override]
        return read_only(np.frombuffer(map_file(self._path), self._dtype))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Numba compiles read-only and writable arguments apart, so inputs are always the former."""
    view = array.view()
    view.flags.writeable = False
    return view


class DataFolder:
    """Names new files, and deletes one once its `DataFile` is gone and no checkpoint lists it."""

    def __init__(self, root: Path, is_ours: Callable[[], bool] = lambda: True) -> None:
        self.root = root
        self._is_ours = is_ours  # once another writer has the folder, it gives our names new files
        self.path = root / DATA
        self._kept: set[str] = set()
        self._live: set[str] = set()
        self._numbers = itertools.count()
        self._sizes: dict[str, int] = {}
        self.before_deleting: Callable[[], None] = lambda: None

    @property
    def bytes_held(self) -> int:
        """Of the adopted files that are still in the folder. It takes no listing."""
        return sum(self._sizes.copy().values())

    def note_size(self, name: str, size: int) -> None:
        if name.startswith(DATA):
            self._sizes[name] = size

    def new_name(self, label: str) -> str:
        while True:
            name = f"{DATA}/{next(self._numbers):06d}-{label}"
            if not (self.root / name).exists():
                return name

    def writer(self, label: str, *, separate: bool = False) -> "FileWriter":
        return FileWriter(self, self.new_name(label), separate)

    def write(self, label: str, array: NDArray[Any]) -> Vector:
        return Vector.mapped(self._write_whole(label, array), array.dtype)

    def _write_whole(self, label: str, array: NDArray[Any]) -> DataFile:
        with self.writer(label) as writer:
            writer.write(array)
            return writer.finish()

    def write_in_pieces(self, label: str, array: NDArray[Any], workers: Workers) -> DataFile:
        """One thread hashes the array while the others write it."""
        content = np.frombuffer(array, np.uint8).data
        if len(content) <= PIECE_BYTES:
            return self._write_whole(label, array)
        file = self.adopt(DataFile(self.root, self.new_name(label), len(content), ""))
        file.path.touch(exist_ok=False)

        def of_task(task: int) -> None:
            if task == 0:
                digest = xxhash.xxh3_64()
                digest.update(content)  # unlike the one-shot call, it lets go of the GIL
                file.checksum = digest.hexdigest()
                return
            with file.path.open("r+b") as stream:
                stream.write(content[stream.seek((task - 1) * PIECE_BYTES) :][:PIECE_BYTES])

        workers.map(1 + -(-len(content) // PIECE_BYTES), of_task)
        return file

    def adopt(self, file: DataFile) -> DataFile:
        self._live.add(file.name)
        self.note_size(file.name, file.size)
        # At exit the last checkpoint decides what stays, not the order of finalisation.
        weakref.finalize(file, self._release, file.name).atexit = False
        return file

    def keep(self, names: Iterable[str]) -> None:
        """Protect these files, which a checkpoint lists, in place of those protected so far."""
        previous, self._kept = self._kept, set(names)
        for name in previous - self._kept - self._live:
            self._delete(name)

    def keep_also(self, names: Iterable[str]) -> None:
        self._kept.update(names)

    def is_kept(self, name: str) -> bool:
        return name in self._kept

    def clear(self) -> None:
        """Delete all that no checkpoint lists, and forget the files adopted so far."""
        kept = {Path(name).parts[1] for name in self._kept if name.startswith(DATA)}
        self._live.clear()
        self.before_deleting()
        self._sizes = {name: self._sizes.get(name, 0) for name in self._kept}
        for path in self.path.glob("*"):
            if path.name not in kept and _OUR_NAME.fullmatch(path.name) and self._is_ours():
                remove(path)

    def _release(self, name: str) -> None:
        if name in self._live:
            self._live.discard(name)
            if name not in self._kept:
                self._delete(name)

    def _delete(self, name: str) -> None:
        if not name.startswith(DATA) or not self._is_ours():
            return
        self.before_deleting()
        self._sizes.pop(name, None)
        path = self.root / name
        with suppress(OSError):
            path.unlink(missing_ok=True)
            if path.parent != self.path:
                path.parent.rmdir()  # fails until its last file has gone


class FileWriter:
    """Appends to a new file, which is deleted unless it is finished."""

    def __init__(self, folder: DataFolder, name: str, separate: bool = False) -> None:
        self.size = 0
        self._folder = folder
        self._file = DataFile(folder.root, name, 0, "", separate)
        self._digest = xxhash.xxh3_64()
        self._stream = self._file.path.open("xb")
        folder.adopt(self._file)

    def write(self, data: bytes | NDArray[Any]) -> None:
        view = np.frombuffer(data, np.uint8).data
        for start in range(0, len(view), CHUNK_BYTES):
            chunk = view[start : start + CHUNK_BYTES]
            self._digest.update(chunk)
            self._stream.write(chunk)
        self.size += len(view)
        self._folder.note_size(self._file.name, self.size)

    def finish(self) -> DataFile:
        self._stream.close()
        self._file.size, self._file.checksum = self.size, self._digest.hexdigest()
        return self._file

    def close(self) -> None:
        with suppress(OSError):  # what could not be flushed is being thrown away
            self._stream.close()

    def __enter__(self) -> "FileWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
