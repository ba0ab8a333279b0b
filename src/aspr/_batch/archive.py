"""The files of many rows: SciPy's sparse .npz with labels beside it, and NumPy's dense .npy."""

import gc
import os
import shutil
import traceback
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._support.atomic import replacing
from .._support.types import Array, StrPath


def save_rows(
    path: StrPath, matrix: Any, seeds: Sequence[Any] | Array | None, nodes: Array
) -> None:
    """Without ``seeds``, the rows are numbered."""

    def stored(labels: Sequence[Any] | Array) -> Array:
        is_integer = nodes.dtype == np.int64 and (
            labels is nodes or all(type(x) is not str for x in labels)
        )
        return np.array(labels, np.int64) if is_integer else np.array(list(map(str, labels)))

    rows = np.arange(matrix.shape[0]) if seeds is None else stored(seeds)
    with replacing(path) as file:
        sp.save_npz(file, matrix, compressed=False)
        with zipfile.ZipFile(file, "a") as archive:
            for name, array in (("seeds", rows), ("nodes", stored(nodes))):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)


def save_mapped(
    path: StrPath, shape: tuple[int, int], dtype: str, fill: Callable[[Array], object]
) -> None:
    """Write a ``.npy`` file through a mapped array, which ``fill`` must not keep.

    Its space is claimed first, since a mapped file that meets a full disk kills the process. The
    map ends before the file is moved or removed, which Windows demands.
    """
    n_bytes = shape[0] * shape[1] * np.dtype(dtype).itemsize
    if n_bytes > shutil.disk_usage(os.path.dirname(os.path.realpath(path))).free:
        raise ValueError(f"{os.fspath(path)} would take {n_bytes / 1e9:,.1f} GB, which is not free")
    with replacing(path, is_named=True) as file:
        header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call]
        file.flush()
        start = file.tell()
        if n_bytes == 0:
            fill(np.empty(shape, dtype))
            return
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), start, n_bytes)
        matrix = np.memmap(file, dtype, "r+", start, shape)
        try:
            fill(matrix)
            matrix.flush()
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)
            raise
        finally:
            del matrix
            gc.collect()
