"""Decompressing zstd frames inside a kernel, so that one call without the GIL can sweep many."""

import ctypes
import threading
import weakref
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import zstandard
from numpy.typing import NDArray

from .machine.intrinsics import address_of, call_address
from .machine.jit import inlined

Bytes = NDArray[np.uint8]

DAMAGED = -1
_WORD = ctypes.c_ssize_t
_contexts = threading.local()


class Frames(NamedTuple):
    """Frame i is `content[ends[i] : ends[i + 1]]`. They are for the thread that asked for them."""

    content: Bytes
    ends: NDArray[np.int64]
    payload: Bytes  # room for the largest
    function: int  # these two are addresses: of `ZSTD_decompressDCtx`, and of its first argument
    context: int


def frames_of(content: Bytes, ends: NDArray[np.int64], largest_payload: int) -> Frames:
    if not hasattr(_contexts, "own"):
        _contexts.own = _Context(_library())
    return Frames(content, ends, np.empty(largest_payload, np.uint8), *_contexts.own.addresses)


@inlined
def unfold(frames: Frames, number: int) -> bool:
    """Decompress a frame into `frames.payload`, unless it is damaged."""
    start, stop, room = frames.ends[number], frames.ends[number + 1], frames.payload
    source = address_of(frames.content) + start
    arguments = frames.context, address_of(room), len(room), source, stop - start
    return call_address(frames.function, arguments) > 0


class _Context:
    def __init__(self, library: Any) -> None:
        function = library.ZSTD_decompressDCtx if library else _through_python
        if not (context := library.ZSTD_createDCtx() if library else 1):
            raise MemoryError
        self.addresses = ctypes.cast(function, ctypes.c_void_p).value, context
        if library:
            weakref.finalize(self, library.ZSTD_freeDCtx, _WORD(context)).atexit = False


@cache
def _library() -> Any:
    """The zstandard package's own copy of zstd. Its wheels export it, but do not promise to."""
    with suppress(OSError, AttributeError, ImportError):
        library = ctypes.CDLL(find_spec("zstandard._cffi").origin)  # type: ignore[union-attr]
        library.ZSTD_createDCtx.restype = _WORD
        return library
    return None


@ctypes.CFUNCTYPE(*[_WORD] * 6)  # type: ignore[untyped-decorator]
def _through_python(_context: int, target: int, room: int, source: int, size: int) -> int:
    """The same function for any other installation. It takes the GIL twice for each frame."""
    with suppress(zstandard.ZstdError, MemoryError):
        payload = zstandard.ZstdDecompressor().decompress(ctypes.string_at(source, size))
        if len(payload) <= room:
            ctypes.memmove(target, payload, len(payload))
            return len(payload)
    return DAMAGED
