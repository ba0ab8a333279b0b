"""How much memory there is. A system may promise more, and kill the process that uses it."""

import os
import re
import struct
import sys
from contextlib import suppress
from pathlib import Path


def total_memory() -> float:
    """The machine's bytes, or a container's share of them. It is infinite if neither is known."""
    total = float("inf")
    if sys.platform == "win32":
        import ctypes

        # A MEMORYSTATUSEX begins with its own size, and has the total at byte 8.
        status = ctypes.create_string_buffer(struct.pack("I", 64), 64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            total = struct.unpack_from("Q", status, 8)[0]
    else:
        with suppress(ValueError, OSError):
            total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        with suppress(ValueError, OSError):
            total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


def free_memory() -> float:
    """The bytes that a process could take. Where the system does not say, half of all."""
    total = total_memory()
    with suppress(OSError, TypeError, ValueError):
        free = 1024 * int(re.search(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())[1])  # type: ignore[index]
        return min(free, total)
    return total / 2
