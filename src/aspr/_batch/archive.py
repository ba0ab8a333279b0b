"""The file of ``aspr batch``: SciPy's sparse .npz, with the labels beside the matrix."""

import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._atomic import replacing
from .._types import Array, StrPath


def save_rows(
    path: StrPath, matrix: Any, seeds: Sequence[Any] | Array | None, nodes: Array
) -> None:
    """Without ``seeds``, the rows are numbered."""

    def stored(labels: Sequence[Any] | Array) -> Array:
        is_integer = nodes.dtype == np.int64
        return np.array(labels, np.int64) if is_integer else np.array(list(map(str, labels)))

    rows = np.arange(matrix.shape[0]) if seeds is None else stored(seeds)
    with replacing(path) as file:
        sp.save_npz(file, matrix, compressed=False)
        with zipfile.ZipFile(file, "a") as archive:
            for name, array in (("seeds", rows), ("nodes", stored(nodes))):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)
