"""Mapping files without keeping them open. Python's `mmap` holds a descriptor for each mapping."""

import ctypes
import errno
import mmap
import os
import weakref
from typing import IO

UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)  # by a file system
_ZEROS_BYTES = 1 << 22

_libc = ctypes.CDLL(None, use_errno=True)
_libc.mmap.restype = ctypes.c_void_p
_libc.mmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long]
_libc.munmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t]
_MAP_FAILED = ctypes.c_void_p(-1).value


class Mapping:
    """A whole file, for `np.asarray`. It is unmapped when its last array has gone."""

    def __init__(self, file: IO[bytes], size: int, *, writable: bool) -> None:
        protection = mmap.PROT_READ | mmap.PROT_WRITE * writable
        address = _libc.mmap(None, size, protection, mmap.MAP_SHARED, file.fileno(), 0)
        if address == _MAP_FAILED:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), file.name)
        # At exit a thread may still be reading.
        weakref.finalize(self, _libc.munmap, address, size).atexit = False
        self.__array_interface__ = {
            "version": 3,
            "shape": (size,),
            "typestr": "|u1",
            "data": (address, not writable),
        }


def is_mapped(array: object) -> bool:
    """Whether an array is a view of a `Mapping`."""
    while array is not None and not isinstance(array, Mapping):
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return array is not None


def reserve(file: IO[bytes], size: int) -> None:
    """Give a new file its blocks: a full disk met through a mapping would kill the process."""
    if hasattr(os, "posix_fallocate"):
        try:
            os.posix_fallocate(file.fileno(), 0, size)
            return
        except OSError as error:
            if error.errno not in UNSUPPORTED:
                raise
    for written in range(0, size, _ZEROS_BYTES):
        file.write(bytes(min(_ZEROS_BYTES, size - written)))
    file.flush()
