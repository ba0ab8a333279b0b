"""NumPy's .npy: a dense matrix, or rows of edges."""

from typing import IO, Any

import numpy as np

from ..._core.core import Core
from ..assemble import assemble_matrix
from ..document import Document
from ..sniffer.columns import LARGEST_RATING
from ..table.typed import ROWS_PER_BATCH, Batch, read_typed

SET_FORMAT = "set format to 'edgelist' or 'matrix'"


def read(document: Document, file: IO[bytes]) -> Core:
    with document.opening("NumPy .npy"):
        array = np.load(file, allow_pickle=False)
    if array.ndim != 2 or array.dtype.kind not in "biufU" or array.size == 0:
        cause = (
            f"it is a NumPy array of {array.dtype} with shape {array.shape}, and no matrix or table"
        )
        raise document.error(None, cause)
    return read_array(document, array)


def read_array(document: Document, array: Any) -> Core:
    """It is a list of edges if it has two or three columns and is not square."""
    options, (n_rows, n_columns) = document.options, array.shape
    is_numeric = array.dtype.kind != "U"
    is_wide = n_rows == 2 and n_columns > 3 and not options.bipartite and options.format != "matrix"
    if is_wide and (not is_numeric or (array == np.trunc(array.astype(float))).all()):
        return read_array(document, array.T)  # as graph learning stores its edges
    has_ids = not is_numeric or (array[:, :2] == np.trunc(array[:, :2].astype(float))).all()
    if options.format == "matrix" or (options.bipartite and not has_ids):
        return assemble_matrix(document, array)
    if options.format != "edgelist" and (n_columns not in (2, 3) or n_rows == n_columns):
        if n_rows in (2, 3) and n_columns > 3 and not options.bipartite:
            cause = "its edges seem to run along the rows, one a column; transpose it"
            raise document.error(None, cause)
        if (
            n_columns > 3
            or n_columns == 1
            or not array.diagonal().any()
            or (array == array.T).all()
        ):
            return assemble_matrix(document, array)
        cause = f"so small an array could be a matrix or a list of edges; {SET_FORMAT}"
        raise document.error(None, cause)
    if options.bipartite and is_numeric and not options.format:
        ends, weights = array[:, :2], array[:, 2:]
        is_repeated = 2 * len(np.unique(ends[:1000], axis=0)) < len(ends[:1000])
        is_small = ends.max() <= max(LARGEST_RATING, weights.max(initial=0))
        if is_small or is_repeated or not weights.all():
            document.warn(None, f"it is read as edges, but could be a matrix; {SET_FORMAT}")
    parts = (array[at : at + ROWS_PER_BATCH] for at in range(0, n_rows, ROWS_PER_BATCH))
    return read_typed(document, map(_batch, parts), header=False, count_line=False)


def _batch(rows: Any) -> Batch:
    def column(index: int) -> Any:
        return rows[:, index].tolist() if rows.dtype.kind in "Ub" else rows[:, index]

    return Batch(lambda: (row.tolist() for row in rows), len(rows), column)
