"""How much memory there is. A system may promise more, and kill the process that uses it."""

import math
import os
import re
import struct
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .types import Array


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
        total = min([total, *cgroup_limits()])
    return total


def cgroup_limits(root: Path = Path("/")) -> Iterator[int]:
    """Of this process's group and of all above it, in either version of cgroups."""
    lines = ["0::/", "1:memory:/"]
    with suppress(OSError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, group in (line.split(":", 2) for line in lines if line.count(":") > 1):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(ValueError, OSError):
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


def free_memory() -> float:
    """The bytes that a process could take. Where the system does not say, half of all."""
    total = total_memory()
    with suppress(OSError, TypeError, ValueError):
        free = 1024 * int(re.search(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())[1])  # type: ignore[index]
        return min(free, total)
    return total / 2


def allocate(shape: tuple[int, ...], dtypes: Sequence[Any], remedy: str) -> list[Array]:
    """Zeros of each type. The system may promise memory that it lacks, so this asks first."""
    n_bytes = math.prod(shape) * sum(np.dtype(each).itemsize for each in dtypes)
    if n_bytes < 2**24 or n_bytes <= total_memory():
        with suppress(MemoryError, ValueError):
            return [np.zeros(shape, each) for each in dtypes]
    raise MemoryError(
        f"the result of {' by '.join(f'{size:,}' for size in shape)} scores would take "
        f"{n_bytes / 1e9:,.1f} GB, which does not fit in memory; {remedy}"
    )
