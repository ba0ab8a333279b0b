"""Steps on large files, each in a new process. It needs Linux."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import large_graphs
from .common import require

PRELUDE = """
import json, re, time
import aspr

def status(name, file="status"):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/" + file).read())[1])

def timed(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start
"""


class Run(NamedTuple):
    seconds: float
    peak_mib: int
    output: str


def run(*command: Any) -> Run:
    """The peak is that of the private memory, which is read every 10 ms."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen([sys.executable, *map(str, command)], stdout=output)
        while child.poll() is None:
            with suppress(OSError, TypeError):
                status = Path(f"/proc/{child.pid}/status").read_text()
                peak = max(peak, int(re.search(r"RssAnon:\s*(\d+)", status)[1]))
            time.sleep(0.01)
        seconds = time.perf_counter() - start
        require(child.returncode == 0, f"{command} failed")
        output.seek(0)
        return Run(seconds, peak >> 10, output.read())


def script(code: str, **values: Any) -> Run:
    settings = "".join(f"{name} = {value!r}\n" for name, value in values.items())
    return run("-c", PRELUDE + settings + code)


def warm(path: Path) -> None:
    with open(path, "rb", buffering=0) as file:
        while file.read(1 << 24):
            pass


def chill(path: Path) -> None:
    with open(path, "rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@contextmanager
def generated(path: Path, n_edges: int, **form: Any) -> Iterator[Path]:
    """A file that is there already is used, and is left."""
    is_ours = not path.exists()
    try:
        if is_ours:
            large_graphs.write(path, n_edges, **form)
        yield path
    finally:
        if is_ours:
            path.unlink(missing_ok=True)


def draw_seeds(n_edges: int, count: int) -> list[int]:
    return np.random.default_rng(0).integers(large_graphs.count_nodes(n_edges), size=count).tolist()
