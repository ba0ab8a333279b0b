"""A file as read-only bytes in memory, which hold no file descriptor."""

import ctypes
import mmap
import os
import sys
import weakref
from typing import BinaryIO

import numpy as np

from .._support.types import Array


def mapped(file: BinaryIO) -> Array:
    if sys.platform == "win32":
        return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
    return np.asarray(_Map(file))


class _Map:
    """Before Python 3.13, ``mmap`` keeps a descriptor for each map, and macOS allows 256."""

    def __init__(self, file: BinaryIO) -> None:
        libc, size = ctypes.CDLL(None, use_errno=True), os.fstat(file.fileno()).st_size
        span = ctypes.c_void_p, ctypes.c_size_t
        libc.mmap.argtypes = *span, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long
        libc.mmap.restype, libc.munmap.argtypes = ctypes.c_void_p, span
        address = libc.mmap(None, size, mmap.PROT_READ, mmap.MAP_SHARED, file.fileno(), 0)
        if address == ctypes.c_void_p(-1).value:
            raise OSError(code := ctypes.get_errno(), os.strerror(code), file.name)
        weakref.finalize(self, libc.munmap, address, size).atexit = False
        self.__array_interface__ = {
            "version": 3, "shape": (size,), "typestr": "|u1", "data": (address, True),
        }  # fmt: skip
