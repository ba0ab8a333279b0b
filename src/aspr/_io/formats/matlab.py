"""MATLAB files up to version 7."""

import io
import subprocess
import sys
from typing import IO

import numpy as np
import scipy.sparse as sp

from ..._core.core import Core
from ..assemble import assemble_matrix
from ..document import Document
from .npy import read_array

# SciPy's reader can crash on a damaged file, so it runs in a process of its own.
MAT_TO_NPZ = """
import io, sys, numpy as np, scipy.io, scipy.sparse as sp
def matrices(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from matrices(f"{name}.{key}".lstrip("."), inner)
    elif getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc":
        yield name, value
found = {}
content = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), simplify_cells=True)
for name, value in matrices("", content):
    entries = sp.coo_array(value)
    parts = entries.data, entries.row, entries.col, entries.shape, [sp.issparse(value)]
    found |= {f"{name}/{i}": part for i, part in enumerate(parts)}
np.savez(packed := io.BytesIO(), **found)
sys.stdout.buffer.write(packed.getvalue())
"""


def read(document: Document, file: IO[bytes]) -> Core:
    content = file.read()
    if content.startswith(b"MATLAB 7.3"):
        raise document.error(None, "it is a MATLAB 7.3 file, which is HDF5; save it with -v7")
    done = subprocess.run(
        [sys.executable, "-P", "-c", MAT_TO_NPZ], input=content, capture_output=True
    )
    if done.returncode:
        cause = (done.stderr.decode(errors="replace").splitlines() or ["its reader crashed"])[-1]
        raise document.error(None, f"it is not a sound MATLAB file: {cause}")
    with np.load(io.BytesIO(done.stdout)) as parts:
        shapes = {key[:-2]: parts[key].tolist() for key in parts if key.endswith("/3")}
        square = [name for name, (a, b) in shapes.items() if a == b]
        name = document.choose_part("variable", list(shapes), square)
        data, rows, columns, _, [is_sparse] = (parts[f"{name}/{i}"] for i in range(5))
    matrix = sp.coo_array((data, (rows, columns)), shape=shapes[name])
    return (
        assemble_matrix(document, matrix) if is_sparse else read_array(document, matrix.toarray())
    )
