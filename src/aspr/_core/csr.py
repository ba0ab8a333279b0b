"""Compressed sparse rows, and the checks that take any SciPy or dense matrix to them."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .._support import checks
from .._support.foreign import native
from .._support.types import Array, Floats
from .._workspace.problem import Matrix, take_diagonal

MOST_NODES = 2**31 - 1
FROM_EDGES = "; for a list of edges, use Graph.from_edges"


class Csr(NamedTuple):
    """A square matrix: its entries off the diagonal in CSR form, and its diagonal apart.

    Ids ascend in each row and no zero is stored. ``weights`` is None where all are 1, and
    ``diagonal`` where all are 0.
    """

    offsets: Array
    columns: Array
    weights: Floats | None
    diagonal: Floats | None

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def is_plain(self) -> bool:
        """Whether the rows' sums are their lengths."""
        return self.weights is None and self.diagonal is None

    def row_sums(self) -> Floats:
        if self.weights is None:
            sums = np.subtract(self.offsets[1:], self.offsets[:-1], out=np.empty(self.n))
        else:
            Matrix(*self[:3]).row_sums(sums := np.empty(self.n))
        return sums if self.diagonal is None else np.add(sums, self.diagonal, out=sums)

    def off_diagonal(self) -> Any:
        """A ``csr_array`` of its own."""
        weights = np.ones(len(self.columns)) if self.weights is None else self.weights
        offsets = self.offsets.astype(np.int32) if len(weights) <= MOST_NODES else self.offsets
        return sp.csr_array((weights, self.columns, offsets), shape=(self.n, self.n), copy=True)

    def pattern(self) -> Any:
        """A read-only ``csr_array`` of ones at the entries, which shares the columns."""
        ones = np.broadcast_to(1.0, len(self.columns))
        offsets = self.offsets.astype(np.int32) if len(ones) <= MOST_NODES else self.offsets
        return sp.csr_array((ones, self.columns, offsets), shape=(self.n, self.n))

    def strong_components(self) -> tuple[int, Array]:
        from scipy.sparse.csgraph import connected_components  # it is slow to import

        return connected_components(self.pattern(), connection="strong")  # type: ignore[no-any-return]

    def to_scipy(self) -> Any:
        matrix = self.off_diagonal()
        return matrix if self.diagonal is None else matrix + sp.diags_array(self.diagonal)

    def transposed(self) -> "Csr":
        offsets, columns = np.zeros(self.n + 2, np.int64), np.empty(len(self.columns), np.int32)
        weights = None if self.weights is None else np.empty(len(columns))
        Matrix(*self[:3]).transpose(offsets, columns, weights)
        return Csr(offsets[:-1], columns, weights, self.diagonal)

    def entry(self, index: int) -> tuple[int, int]:
        """The row and column of a stored entry."""
        return int(self.offsets.searchsorted(index, "right")) - 1, int(self.columns[index])

    def is_symmetric(self) -> bool:
        matrix = Matrix(self.offsets, self.columns, self.weights)
        return matrix.is_symmetric(np.zeros(self.n, np.int32))


def check_size(n: int, what: str) -> None:
    if n == 0:
        raise ValueError(f"{what} is empty; it needs at least one node")
    if n > MOST_NODES:
        raise ValueError(f"{what} has {n:,} nodes, and at most {MOST_NODES:,} are supported")


def as_square(data: Any, what: str) -> Any:
    """A sparse matrix or dense array of real numbers, which may share memory with ``data``."""
    if sp.issparse(data := native(data)):
        checks.real_array(f"the entries of {what}", np.empty(0, data.dtype))
    elif isinstance(data, list | tuple) or hasattr(data, "__array__"):
        try:
            data = checks.real_array(f"the entries of {what}", data)
        except TypeError as error:
            is_table = np.ndim(data) == 2 and what == "the graph"
            raise TypeError(str(error) + FROM_EDGES * is_table) from None
    else:
        remedy = "; read a file with aspr.read_graph" if _is_path(data) else ""
        raise TypeError(f"{what} cannot be made from a {type(data).__name__}{remedy}")
    if data.ndim != 2 or data.shape[0] != data.shape[1]:
        if 0 in data.shape:
            check_size(0, what)
        is_edge_list = data.ndim == 2 and min(data.shape) > 1
        remedy = FROM_EDGES * is_edge_list
        raise ValueError(f"{what} must be a square matrix, got shape {data.shape}{remedy}")
    check_size(data.shape[0], what)
    return data


def _is_path(data: Any) -> bool:
    return isinstance(data, str) or hasattr(data, "__fspath__")


def from_matrix(matrix: Any) -> Csr:
    """Copy the result of ``as_square``, adding up duplicates in float64."""
    n = matrix.shape[0]
    if not sp.issparse(matrix):
        rows, columns = np.nonzero(matrix)
        return from_entries(n, rows, columns, matrix[rows, columns])
    if matrix.format not in ("csr", "csc"):
        if matrix.format == "bsr":
            matrix = matrix.copy()
            matrix.check_format(full_check=True)
        entries = matrix.tocoo()
        return from_entries(n, entries.row, entries.col, entries.data)

    offsets, columns, values = _copy_compressed(matrix)
    flaw = Matrix(offsets, columns).inspect()
    if flaw == "broken":
        raise ValueError("the sparse matrix is corrupt: its indptr or indices are out of range")
    csr = Csr(offsets, columns, own_weights(values), None)
    is_clean = flaw is None and (csr.weights is None or csr.weights.all())
    if is_clean and (matrix.format == "csr" or csr.is_symmetric()):
        return csr
    if flaw != "unsorted" and matrix.format == "csr":
        return _without_diagonal(offsets, columns, csr.weights)
    matrix = csr.off_diagonal() if matrix.format == "csr" else csr.off_diagonal().T.tocsr()
    return take_over(matrix)


def from_entries(n: int, rows: Array, columns: Array, values: Array) -> Csr:
    values = checks.floats("the entries", values)
    return take_over(sp.coo_array((values, (rows, columns)), shape=(n, n)).tocsr())


def take_over(matrix: Any) -> Csr:
    """The arrays of a sound CSR matrix that nobody else holds."""
    matrix.sum_duplicates()
    offsets, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
    weights = own_weights(matrix.data, copy=False)
    if matrix.data.all() and not matrix.diagonal().any():
        return Csr(offsets, columns, weights, None)
    return _without_diagonal(offsets, columns, weights)


def _without_diagonal(offsets: Array, columns: Array, weights: Floats | None) -> Csr:
    """Take over sorted rows that hold a diagonal entry or a zero."""
    values = np.ones(len(columns)) if weights is None else weights
    diagonal = np.zeros(len(offsets) - 1)
    count = take_diagonal(offsets, columns, values, diagonal)
    weights = own_weights(values[:count], copy=False)
    return Csr(offsets, columns[:count], weights, diagonal if diagonal.any() else None)


def _copy_compressed(matrix: Any) -> tuple[Array, Array, Array]:
    offsets = np.array(matrix.indptr, np.int64)
    if offsets.shape != (matrix.shape[0] + 1,) or not 0 <= offsets[-1] <= len(matrix.data):
        raise ValueError(
            "the sparse matrix is corrupt: its indptr does not match its shape or data"
        )
    columns = matrix.indices[: offsets[-1]]
    if columns.dtype != np.int32:
        columns = columns.clip(-1, MOST_NODES)
    return offsets, columns.astype(np.int32), matrix.data[: offsets[-1]]


def own_weights(values: Array, copy: bool = True) -> Floats | None:
    if len(values) == 0 or (values[0] == 1 and (values == 1).all()):
        return None
    weights = checks.floats("the weights", values)
    return weights.copy() if copy and np.may_share_memory(weights, values) else weights


def checked(offsets: Array, columns: Array, weights: Array | None, loops: Array | None) -> Csr:
    """Stored arrays as a matrix that the kernels can read without leaving their memory."""
    offsets = np.require(offsets, np.int64, ["C", "A"])
    columns = np.require(columns, np.int32, ["C", "A"])
    n = len(offsets) - 1
    if not 0 < n <= MOST_NODES or Matrix(offsets, columns).inspect() is not None:
        raise ValueError("its offsets or columns are out of range or out of order")
    return Csr(offsets, columns, checked_values(weights, len(columns)), checked_values(loops, n))


def checked_values(stored: Array | None, length: int) -> Floats | None:
    if stored is None or length == 0:
        return None
    values: Floats = np.require(stored, np.float64, ["C", "A"])
    if values.shape != (length,) or not (values.min() >= 0 and values.max() < np.inf):
        raise ValueError("a weight is missing, negative or not finite")
    return values
