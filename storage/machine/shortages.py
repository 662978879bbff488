"""Naming what ran out: the system reports several different limits in the same words."""

import errno
import os
import resource
from contextlib import suppress
from pathlib import Path

from .address_space import tightest_limit
from .errors import SawboundError
from .units import format_size

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def lack_of_room(error: OSError, folder: Path) -> str:
    """For an error in `NO_ROOM`. `folder` is where a file without a name was being written."""
    place = Path(error.filename).parent if isinstance(error.filename, str) else folder
    if error.errno == errno.EDQUOT:
        return f"the disk quota is used up in {place}"
    if error.errno == errno.EFBIG:
        limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
        if limit == resource.RLIM_INFINITY:
            return f"a file in {place} is too large for its file system"
        return f"a file in {place} is too large: ulimit -f allows {format_size(limit)}"
    for existing in (place, *place.parents):
        with suppress(OSError):
            disk = os.statvfs(existing)
            if disk.f_files and not disk.f_favail:
                return f"the disk of {place} has no inodes left"
            free = format_size(disk.f_bavail * disk.f_frsize)
            return f"the disk is full ({place}, {free} free now)"
    return f"the disk is full ({place})"


def shortage(error: BaseException) -> str | None:
    """What ran out, if that is the cause of the error. Disks aside."""
    code = error.errno if isinstance(error, OSError) else None
    limit = tightest_limit()
    if code == errno.EMFILE:
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        return f"too many open files: ulimit -n allows {most}"
    if isinstance(error, RuntimeError) and "can't start new thread" in str(error):
        return f"cannot start a thread: {limit or 'see ulimit -u, or lower --threads'}"
    # A library that cannot be mapped is reported as one that cannot be imported.
    is_unmapped = limit and isinstance(error, ImportError) and "map segment" in str(error)
    if isinstance(error, MemoryError) or code == errno.ENOMEM or is_unmapped:
        return f"out of memory: {limit}" if limit else "out of memory"
    return None


def outside_cause(error: BaseException) -> str | None:
    """One line on what the input or the machine did wrong, or None if the error is our bug."""
    cause = shortage(error)
    if cause is None and isinstance(error, SawboundError | OSError):
        cause = str(error)
    if cause is None and isinstance(error, ImportError):
        cause = f"a library cannot be loaded: {error.__cause__ or error}"
    return cause and " ".join(cause.splitlines())
