"""Many queries at once: one node each, or one weighted set each."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .. import _checks
from .._foreign import is_pandas, native
from .._graph.labels import Labels, RangeLabels
from .._types import Array, Floats
from .vectors import (
    Seeds,
    distribution,
    parse_seed,
    parse_seed_or_reset,
    refuse_dense_weights,
    seed_arrays,
)


class Queries(NamedTuple):
    """Sets are laid out as the rows of a CSR matrix. A range of nodes costs no memory."""

    nodes: Array | range
    offsets: Array | None = None
    weights: Floats | None = None

    @property
    def n(self) -> int:
        return len(self.nodes) if self.offsets is None else len(self.offsets) - 1

    @property
    def positions(self) -> Array:
        if isinstance(self.nodes, range):
            return np.arange(self.nodes.start, self.nodes.stop, dtype=np.int32)
        return self.nodes

    def part(self, start: int, size: int) -> "Queries":
        if self.offsets is None or self.weights is None:
            return Queries(self.nodes[start : start + size])
        offsets = self.offsets[start : start + size + 1]
        span = slice(offsets[0], offsets[-1])
        return Queries(self.nodes[span], offsets - offsets[0], self.weights[span])

    def seeds(self, row: int) -> Seeds:
        if self.offsets is None or self.weights is None:
            return int(self.nodes[row])
        span = slice(self.offsets[row], self.offsets[row + 1])
        return self.positions[span], self.weights[span]

    def as_sets(self) -> tuple[Array, Array, Floats]:
        """Offsets, nodes and weights. They are copies: those from Dask may not be aligned."""
        offsets = np.arange(self.n + 1) if self.offsets is None else self.offsets
        weights = np.ones(self.n) if self.weights is None else self.weights
        return offsets.astype(np.int64), self.positions.astype(np.int32), weights.copy()


class Resets(NamedTuple):
    """Dense rows of weights, which are converted only as they are needed."""

    labels: Labels
    matrix: Array
    columns: Array | None
    """The position of each column, unless that is its number."""

    @property
    def n(self) -> int:
        return len(self.matrix)

    def seeds(self, row: int) -> Seeds:
        if self.columns is None:
            return parse_seed_or_reset(self.labels, None, self.matrix[row])
        weights = _checks.floats("the reset weights", self.matrix[row])
        return distribution(self.labels, self.columns, weights, "reset")


def parse_queries_or_resets(labels: Labels, seeds: Any, reset: Any) -> Queries | Resets:
    if reset is None:
        return parse_queries(labels, seeds)
    if seeds is not None:
        raise ValueError("give seeds or reset, not both: seeds names nodes, and reset weighs all")
    if sp.issparse(reset := native(reset)):
        return parse_queries(labels, reset)
    matrix, columns = _checks.real_array("the reset weights", reset), None
    if is_pandas(reset, "DataFrame"):
        columns = labels.positions(reset.columns.to_numpy(), "the reset label")
    elif matrix.ndim != 2 or matrix.shape[1] != labels.n:
        raise ValueError(
            f"reset must have a row for each query and {labels.n} columns, one for each node; got "
            f"shape {matrix.shape}"
        )
    resets = Resets(labels, matrix, columns)
    for row in range(resets.n):
        try:
            resets.seeds(row)
        except ValueError as error:
            raise ValueError(f"row {row:,} of reset: {error}") from None
    return resets


def parse_queries(labels: Labels, seeds: Any) -> Queries:
    if seeds is None:
        return Queries(range(labels.n))
    seeds = native(seeds)
    if isinstance(seeds, Mapping) or (sp.issparse(seeds) and seeds.ndim != 2):
        raise TypeError(
            "seeds must have one entry for each row; put one weighted set in a list, as [seeds], "
            "and pass a dict of sets as list(seeds.values())"
        )
    if sp.issparse(seeds):
        return _from_matrix(labels, seeds)
    if not _is_set(labels, seeds):
        seeds = [seeds]
    if isinstance(seeds, range) and isinstance(labels, RangeLabels) and seeds and seeds.step == 1:
        first, last = (labels.position(label, "seed") for label in (seeds[0], seeds[-1]))
        return Queries(range(first, last + 1))
    listed = np.atleast_1d(seeds) if hasattr(seeds, "__array__") else list(seeds)
    is_array = isinstance(listed, np.ndarray) and listed.dtype != object
    if isinstance(listed, np.ndarray) and (listed.ndim != 1 or listed.dtype == bool):
        raise ValueError(
            "seeds must be a 1-D array of labels; for a mask, pass G.nodes[mask], and for sets, "
            "a list of lists or a sparse matrix"
        )
    if not is_array and any(_is_set(labels, entry) for entry in listed if type(entry) is not int):
        if isinstance(seeds, Set):
            raise TypeError("seeds is a set of sets, whose rows would have no order; pass a list")
        return _from_sets(len(listed), lambda row: parse_seed(labels, listed[row]))
    if is_pandas(seeds, "Series") and seeds.dtype.kind == "f":
        raise TypeError("a Series of floats could be labels or weights; pass .tolist() for labels")
    if len(listed) == labels.n > len(np.unique(listed) if is_array else set(listed)):
        refuse_dense_weights(labels, listed, "seed", "shorter list")
    positions = labels.positions(listed, "seed").astype(np.int32)
    return Queries(np.sort(positions) if isinstance(seeds, Set) else positions)


def _is_set(labels: Labels, entry: Any) -> bool:
    entry = native(entry)
    is_collection = not isinstance(entry, str | bytes) and isinstance(entry, Iterable)
    return is_collection and labels.find(entry) < 0


def _from_matrix(labels: Labels, matrix: Any) -> Queries:
    if matrix.shape[1] != labels.n:
        raise ValueError(
            f"a sparse matrix of seeds must have {labels.n} columns, one for each node by "
            f"position; got shape {matrix.shape}"
        )
    try:
        if matrix.format in ("csr", "csc", "bsr"):
            (matrix := matrix.copy()).check_format(full_check=True)
        entries = matrix.tocoo()
        entries = sp.coo_array((entries.data, entries.coords), matrix.shape)  # checks the indices
    except ValueError as error:
        raise ValueError(f"the sparse matrix of seeds is corrupt: {error}") from None
    weights = _checks.floats("the seed values", entries.data)
    order = np.argsort(entries.row, kind="stable")
    starts = entries.row[order].searchsorted(np.arange(matrix.shape[0] + 1))

    def parse(row: int) -> Seeds:
        own = order[starts[row] : starts[row + 1]]
        return distribution(labels, entries.col[own], weights[own], "seed")

    return _from_sets(matrix.shape[0], parse)


def _from_sets(count: int, parse: Callable[[int], Seeds]) -> Queries:
    offsets, nodes, weights = array("q", [0]), bytearray(), bytearray()
    for row in range(count):
        try:
            positions, shares = seed_arrays(parse(row))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"row {row:,} of seeds: {error}") from None
        nodes += positions.tobytes()
        weights += shares.tobytes()
        offsets.append(offsets[-1] + len(positions))
    return Queries(np.frombuffer(nodes, np.int32), np.array(offsets), np.frombuffer(weights))
