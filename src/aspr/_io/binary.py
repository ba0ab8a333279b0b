"""Binary formats, each through its library. A table in one is read as its text would be."""

import csv
import dataclasses
import io
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

import numpy as np
import scipy.sparse as sp

from .._extras import require
from .._graph.core import Core
from . import known, limits, tables
from .assemble import assemble_matrix
from .document import Document, FileError

ROWS_PER_BLOCK = 30_000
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


@contextmanager
def _sound(document: Document, kind: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file."""
    try:
        yield
    except (MemoryError, FileError):
        raise
    except Exception as error:
        raise document.error(None, f"it is not a sound {kind} file: {error}") from None


def read_zip(document: Document, file: IO[bytes]) -> Core:
    """A SciPy sparse .npz file, or a workbook."""
    with _sound(document, "SciPy sparse .npz or Excel"), zipfile.ZipFile(file) as archive:
        members = {member.filename: member.file_size for member in archive.infolist()}
    file.seek(0)
    if "xl/workbook.xml" in members:
        document.guesses["format"] = "excel"
        return _read_excel(document, file)
    if "format.npy" not in members:
        held = ", ".join(list(members)[:5])
        if all(name.endswith(".npy") for name in members):
            cause = (
                f"it is a NumPy .npz of {held}, and not one of scipy.sparse.save_npz; "
                "load its arrays and use Graph or Graph.from_edges"
            )
        elif "content.xml" in members:
            cause = "it is an OpenDocument file; save it as .xlsx or CSV"
        else:
            cause = f"it is a zip archive of {held}, and no SciPy .npz; unpack it"
        raise document.error(None, cause)
    if not limits.fits_in_memory(3 * sum(members.values())):
        raise document.error(None, "its arrays are more than the memory can hold")
    with _sound(document, "SciPy sparse .npz"):
        matrix = sp.load_npz(file)
    return assemble_matrix(document, matrix)


def read_npy(document: Document, file: IO[bytes]) -> Core:
    with _sound(document, "NumPy .npy"):
        array = np.load(file, allow_pickle=False)
    if array.ndim != 2 or array.dtype.kind not in "biufU" or array.size == 0:
        cause = (
            f"it is a NumPy array of {array.dtype} with shape {array.shape}, and no matrix or table"
        )
        raise document.error(None, cause)
    return _read_array(document, array)


def _read_array(document: Document, array: Any) -> Core:
    """A dense array is a list of edges if it has two or three columns and is not square."""
    if array.shape[1] not in (2, 3) or array.shape[0] == array.shape[1]:
        if array.shape[0] in (2, 3) and array.shape[1] > 3 and not document.options.bipartite:
            raise document.error(
                None, "its edges seem to run along the rows, one a column; transpose it"
            )
        if array.shape[1] > 3 or not array.diagonal().any() or (array == array.T).all():
            return assemble_matrix(document, array)
        cause = (
            "so small an array could be a matrix or a list of edges; use Graph or Graph.from_edges"
        )
        raise document.error(None, cause)
    return _read_rows(document, (row.tolist() for row in array), header=False, count_line=False)


def read_mat(document: Document, file: IO[bytes]) -> Core:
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
        name = _choose(document, "variable", list(shapes), square)
        data, rows, columns, _, [is_sparse] = (parts[f"{name}/{i}"] for i in range(5))
    matrix = sp.coo_array((data, (rows, columns)), shape=shapes[name])
    return (
        assemble_matrix(document, matrix) if is_sparse else _read_array(document, matrix.toarray())
    )


def _choose(document: Document, kind: str, names: list[str], likely: list[str]) -> str:
    wanted = document.options.part
    choices = [name for name in names if name == wanted] if wanted else likely or names
    if len(choices) != 1:
        has = (
            f"set part to one of {', '.join(map(repr, names))}"
            if names
            else "it holds no matrix or table"
        )
        raise document.error(
            None, f"no one {kind} is the graph{f' {wanted!r}' * bool(wanted)}; {has}"
        )
    document.guesses[kind] = repr(choices[0])
    return choices[0]


def _read_excel(document: Document, file: IO[bytes]) -> Core:
    openpyxl = require("openpyxl", "excel", "Reading a workbook")
    with _sound(document, "Excel"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state too few rows
        used = [
            sheet.title for sheet in book.worksheets if any(map(any, islice(sheet.values, 100)))
        ]
        likely = [
            name for name in used if known.words(name) & {"edge", "edges", "links", "edgelist"}
        ]
        name = _choose(document, "sheet", used, likely)

    def rows() -> Iterator[Any]:
        with _sound(document, "Excel"):
            yield from book[name].values

    return _read_rows(document, rows())


def _read_rows(document: Document, rows: Iterable[Any], **settled: Any) -> Core:
    def blocks(rows: Iterator[Any]) -> Iterator[bytes]:
        while some := list(islice(rows, ROWS_PER_BLOCK)):
            writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
            writer.writerows([_as_cell(value) for value in row] for row in some)
            yield text.getvalue().replace("\r", "\n").encode()

    return _read_blocks(
        document, blocks(islice(rows, document.options.skip_lines, None)), delimiter="\t", **settled
    )


def _as_cell(value: Any) -> Any:
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )


def read_arrow(document: Document, file: IO[bytes]) -> Core:
    """Parquet or Feather. The index of a pandas frame, which is stored last, goes first."""
    kind = document.guesses["format"].capitalize()
    arrow, arrow_csv, parquet = (
        require(f"pyarrow{module}", "parquet", f"Reading {kind}")
        for module in ("", ".csv", ".parquet")
    )

    def blocks() -> Iterator[bytes]:
        with _sound(document, kind):
            if kind == "Parquet":
                batches = parquet.ParquetFile(file).iter_batches(ROWS_PER_BLOCK)
            else:
                batches = arrow.ipc.open_file(file).read_all().to_batches(ROWS_PER_BLOCK)
            for i, batch in enumerate(batches):
                fields = [
                    field.name for field in batch.schema if not arrow.types.is_nested(field.type)
                ]
                fields.sort(key=lambda name: not name.startswith("__index_level_"))
                names = ["" if name.startswith("__index_level_") else name for name in fields]
                options = arrow_csv.WriteOptions(include_header=i == 0)
                arrow_csv.write_csv(
                    batch.select(fields).rename_columns(names), text := io.BytesIO(), options
                )
                yield text.getvalue().replace(b"\r", b"\n")

    return _read_blocks(document, blocks(), delimiter=",", header=True)


def _read_blocks(document: Document, blocks: Iterator[bytes], **settled: Any) -> Core:
    comments = document.options.comments or ("" if settled.keys() - {"delimiter"} else None)
    document.options = dataclasses.replace(document.options, comments=comments, **settled)
    document.start(blocks)
    return tables.read(document)
