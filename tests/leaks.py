"""What a call leaves allocated, and code in a process of its own."""

import gc
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

from aspr._solvers.solver import release_workspaces


def traced_bytes():
    """What is allocated once the idle workspaces are freed. They use Python's allocator."""
    release_workspaces()
    gc.collect(0)
    # The cache of attribute lookups keeps thousands of names alive.
    (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
    return tracemalloc.get_traced_memory()[0]


def run_alone(module, code, **variables):
    """What the code prints, with the test module at that path as t."""
    folders = [
        str(Path(module).parent),
        str(Path(__file__).parent),
        os.environ.get("PYTHONPATH", ""),
    ]
    command = [sys.executable, "-c", f"import {Path(module).stem} as t; {code}"]
    environment = {**os.environ, **variables, "PYTHONPATH": os.pathsep.join(filter(None, folders))}
    return subprocess.check_output(command, text=True, env=environment)
