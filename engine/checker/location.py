"""Which certificate a name means. A name that could mean two is refused."""

import os
from pathlib import Path
from typing import NamedTuple

from ...storage.machine.errors import SawboundError

MANIFEST = "manifest.json"
SUFFIXES = (".keys", ".chosen", ".v")


class NoCertificateError(SawboundError):
    """The name means none."""


class Location(NamedTuple):
    path: Path  # a certificate's folder, or the prefix of three files
    is_folder: bool

    def __str__(self) -> str:
        return str(self.path) if self.is_folder else f"{self.path}.keys, .chosen and .v"

    @property
    def files(self) -> list[Path]:
        """Those that determine the certificate."""
        if self.is_folder:
            return [self.path / MANIFEST]
        return [Path(f"{self.path}{suffix}") for suffix in SUFFIXES]

    def stamp(self) -> list[tuple[int, int, int] | None]:
        """It changes when the certificate is replaced. No bound depends on it."""
        return [
            status and (status.st_ino, status.st_size, status.st_mtime_ns)
            for status in map(_status, self.files)
        ]


def locate(name: str | os.PathLike[str]) -> Location:
    """From a run directory, a certificate folder or its manifest, or three files or their place."""
    text, path = os.fspath(name), Path(name)
    candidates = [Location(path, True), Location(path / "certificate", True)]
    if path.name == MANIFEST:
        candidates.append(Location(path.parent, True))
    if path.name and not text.endswith("/"):
        candidates.append(Location(path, False))
        if path.suffix in SUFFIXES:
            candidates.append(Location(path.with_suffix(""), False))
    found = _present(candidates) or _present(
        [Location(keys.with_suffix(""), False) for keys in sorted(path.glob("*.keys"))]
    )
    if not found:
        lack = f"no {MANIFEST}, and no PREFIX.keys" if _status(path) else "no such file or folder"
        raise NoCertificateError(f"{text}: no certificate here ({lack})")
    if len(found) > 1:
        names = " or ".join(str(each.files[0]) for each in found)
        raise SawboundError(f"{text} could mean more than one certificate: name {names}")
    return found[0]


def _present(candidates: list[Location]) -> list[Location]:
    return [each for each in candidates if any(each.stamp())]


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.lstat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise SawboundError(f"cannot read {path}: {error.strerror}") from error
