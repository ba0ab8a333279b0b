"""Many queries at once: one node each, or one weighted set each."""

from array import array
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .._core.protocol import Seeds
from .._labels.base import Labels
from .._labels.stores import RangeLabels
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.types import Array, Floats
from .parse import Form, Role, is_one, locate, recognise, refuse_weights
from .seeds import (
    NoSeedError,
    distribution,
    parse_seed,
    parse_seed_or_reset,
    present,
    seed_arrays,
    visible,
)


class Queries(NamedTuple):
    """Sets are laid out as the rows of a CSR matrix. A range of nodes costs no memory.

    A query whose seeds were all passed over is an empty set, or the node -1.
    """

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

    def take(self, rows: Array) -> "Queries":
        if isinstance(self.nodes, range):
            return Queries((rows + self.nodes.start).astype(np.int32))
        if self.offsets is None or self.weights is None:
            return Queries(self.nodes[rows])
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        offsets = np.append(0, np.cumsum(lengths))
        entries = np.arange(offsets[-1]) + np.repeat(self.offsets[rows] - offsets[:-1], lengths)
        return Queries(self.nodes[entries], offsets, self.weights[entries])

    def filled(self) -> tuple[Array, "Queries"]:
        """Which queries have a seed, and those queries."""
        if self.offsets is None:
            has_seed = self.positions >= 0
            return has_seed, self if has_seed.all() else Queries(self.positions[has_seed])
        return np.diff(self.offsets) > 0, self._replace(offsets=np.unique(self.offsets))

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
        weights = checks.floats("the reset weights", self.matrix[row])
        return distribution(self.labels, *present(self.columns, weights), "reset")


def parse_queries_or_resets(
    labels: Labels, seeds: Any, reset: Any, ignores: bool
) -> Queries | Resets:
    if reset is None:
        return parse_queries(labels, seeds, ignores)
    if seeds is not None:
        raise ValueError("give seeds or reset, not both: seeds names nodes, and reset weighs all")
    if sp.issparse(reset := native(reset)):
        return parse_queries(labels, reset, ignores)
    matrix, columns = checks.real_array("the reset weights", reset), None
    if is_pandas(reset, "DataFrame"):
        columns = locate(labels, reset.columns.to_numpy(), Role("the reset label", ignores=ignores))
    elif matrix.ndim != 2 or matrix.shape[1] != labels.n:
        raise ValueError(
            f"reset must have a row for each query and {labels.n} columns, one for each node; got "
            f"shape {matrix.shape}"
        )
    resets = Resets(labels, matrix, columns)
    if columns is not None and (columns < 0).any():
        return _from_sets(resets.n, resets.seeds)
    for row in range(resets.n):
        try:
            resets.seeds(row)
        except ValueError as error:
            raise ValueError(f"row {row:,} of reset: {error}") from None
    return resets


def parse_queries(labels: Labels, seeds: Any, ignores: bool = False) -> Queries:
    if seeds is None:
        return Queries(
            range(labels.n) if labels.unhidden is labels else _shown(labels, np.arange(labels.n))
        )
    seeds = native(seeds)
    if isinstance(seeds, Mapping) or (sp.issparse(seeds) and seeds.ndim != 2):
        raise TypeError(
            "seeds must have one entry for each row; put one weighted set in a list, as [seeds], "
            "and pass a dict of sets as list(seeds.values())"
        )
    if sp.issparse(seeds):
        return _from_matrix(labels, seeds, ignores)
    if isinstance(seeds, range) and isinstance(labels, RangeLabels) and seeds and seeds.step == 1:
        first, last = labels.find(seeds[0]), labels.find(seeds[-1])
        if min(first, last) >= 0:
            return Queries(range(first, last + 1))
        if not ignores:
            labels.positions([seeds[0], seeds[-1]], "seed")
    if isinstance(seeds, np.ndarray) and seeds.ndim > 1:
        raise ValueError(
            "seeds must be a 1-D array of labels; for sets, pass a list of lists or a sparse matrix"
        )
    form, listed = recognise(labels, seeds, role := Role("seed", "shorter list", ignores=ignores))
    if form is Form.MASK:
        return Queries(_shown(labels, np.flatnonzero(listed)))
    is_array = isinstance(listed, np.ndarray) and listed.dtype != object
    others = () if is_array else (native(each) for each in listed if type(each) not in (int, str))
    if not all(is_one(labels, entry) for entry in others):
        if form is Form.SET:
            raise TypeError("seeds is a set of sets, whose rows would have no order; pass a list")
        return _from_sets(len(listed), lambda row: parse_seed(labels, listed[row], ignores))
    if is_pandas(seeds, "Series") and seeds.dtype.kind == "f":
        raise TypeError("a Series of floats could be labels or weights; pass .tolist() for labels")
    if len(listed) == labels.n > len(np.unique(listed) if is_array else set(listed)):
        refuse_weights(labels, listed, role)
    positions = locate(labels, listed, role).astype(np.int32)
    return Queries(np.sort(positions) if form is Form.SET else positions)


def _shown(labels: Labels, positions: Array) -> Array:
    """A hidden node keeps its row, which is empty."""
    is_hidden = labels.are_hidden(positions)
    return (positions if is_hidden is None else np.where(is_hidden, -1, positions)).astype(np.int32)


def _from_matrix(labels: Labels, matrix: Any, ignores: bool) -> Queries:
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
    weights = checks.floats("the seed values", entries.data)
    order = np.argsort(entries.row, kind="stable")
    starts = entries.row[order].searchsorted(np.arange(matrix.shape[0] + 1))

    def parse(row: int) -> Seeds:
        own = order[starts[row] : starts[row + 1]]
        return distribution(
            labels, *visible(labels, entries.col[own], weights[own], ignores), "seed"
        )

    return _from_sets(matrix.shape[0], parse)


def _from_sets(count: int, parse: Callable[[int], Seeds]) -> Queries:
    offsets, nodes, weights = array("q", [0]), bytearray(), bytearray()
    for row in range(count):
        try:
            positions, shares = seed_arrays(parse(row))
        except NoSeedError:
            positions, shares = np.empty(0, np.int32), np.empty(0)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"row {row:,} of seeds: {error}") from None
        nodes += positions.tobytes()
        weights += shares.tobytes()
        offsets.append(offsets[-1] + len(positions))
    return Queries(np.frombuffer(nodes, np.int32), np.array(offsets), np.frombuffer(weights))
