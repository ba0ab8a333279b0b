"""From the rows of any file to a graph, with errors traced back to their lines."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._graph.core import Core
from .._graph.csr import Csr, from_entries
from .._graph.labels import Labels, from_values
from .._graph.make import edges, sides, sources, symmetry
from .._graph.make.symmetry import AsymmetryError, PairError
from .._types import Array, Floats
from . import limits
from .document import Document
from .table.cells import Cells, LineOf, to_labels


class Declared(NamedTuple):
    """What a file says of its own edges."""

    directed: bool | None = None
    """None where it does not say."""
    parallel: bool = False
    """Whether each row is an edge of its own, so that repeats add up whichever way they run."""
    is_split: bool = False
    """Whether the reader has met the option ``bipartite``."""
    is_once: bool = False
    """Whether its undirected edges are such that ``symmetrize`` has nothing to join."""


class Edges(NamedTuple):
    """The rows of a file, with their ends as positions."""

    labels: Labels
    rows: Array
    columns: Array
    weights: Floats | None
    line_of: LineOf = lambda _: None
    kinds: Array | None = None
    """The number of each row's relation, if different relations on one pair add up."""
    factors: Floats | None = None
    """The weight of each relation."""


def named_labels(document: Document, names: Cells) -> Labels:
    """Labels in the order in which the file declares its nodes."""
    return from_values(to_labels(document, names))


def assemble(document: Document, found: Edges, declared: Declared) -> Core:
    """Where the user keeps directions, each row is an arc, unless the file says that it is not."""
    options, (labels, rows, columns, weights, line_of, *_) = document.options, found
    ends = rows, columns
    if options.bipartite and not declared.is_split:
        raise document.error(None, "it declares its nodes, so bipartite has no ids to keep apart")
    if options.weight is None:
        weights = None
    elif weights is None and declared.parallel:
        weights = np.ones(len(rows))
    symmetrize = "max" if declared.is_once and options.symmetrize else options.symmetrize
    if declared.parallel and declared.directed is False:
        ends, symmetrize = edges.one_way(rows, columns), None
    if declared.directed:
        document.guesses["direction"] = "the file declares it directed"

    def join(labels: Labels, rows: Array, columns: Array) -> Csr:
        if options.directed and declared.directed is not False:
            return edges.arcs(labels, rows, columns, weights)
        return edges.merge(labels, rows, columns, weights, symmetrize, bool(declared.directed))

    try:
        csr = join(labels, *ends) if found.kinds is None else _by_relation(found, join)
    except PairError as error:
        row = None if weights is None else edges.first_bad_weight(weights)
        if row is None:
            source, target = map(labels.find, error.pair)
            row = int(np.argmax((rows == source) & (columns == target)))
        raise document.error(line_of(row), _in_options(document, error)) from None
    if weights is not None and (n_zeros := len(weights) - np.count_nonzero(weights)):
        document.guesses["zero weights"] = f"{n_zeros} rows name their nodes but add no edge"
    return Core(labels, csr, options.directed)


class _Copies(Labels):
    """A copy of a node for each relation that it has, under the node's own label."""

    def __init__(self, labels: Labels, nodes: Array) -> None:
        self.labels, self.nodes, self.n = labels, nodes, len(nodes)

    def find(self, label: Any) -> int:
        return int(np.argmax(self.nodes == at)) if (at := self.labels.find(label)) >= 0 else -1

    def take(self, positions: Array) -> Array:
        return self.labels.take(self.nodes[positions])


def _by_relation(found: Edges, join: Callable[[Labels, Array, Array], Csr]) -> Csr:
    """Each relation is joined as a graph of its own, and those graphs add up."""
    n, ends = found.labels.n, np.stack([found.rows, found.columns])
    copies, inverse = np.unique(np.asarray(found.kinds, np.int64) * n + ends, return_inverse=True)
    kinds, nodes = np.divmod(copies, n)
    apart = join(_Copies(found.labels, nodes), *inverse.reshape(2, -1)).to_scipy().tocoo()
    with np.errstate(over="ignore"):
        values = apart.data * (1 if found.factors is None else found.factors[kinds[apart.row]])
    csr = from_entries(n, nodes[apart.row], nodes[apart.col], values)
    is_symmetric = (apart != apart.T).nnz == 0  # then only the order of the sums can differ
    return symmetry.combine(csr, "max") if is_symmetric else csr


def assemble_matrix(document: Document, matrix: Any) -> Core:
    """A dense or sparse matrix that a library has read."""
    options = document.options
    limits.check_declared(max(matrix.shape), 0, sum(matrix.shape) * bool(options.prefixes))
    try:
        if options.prefixes:
            found = sides.from_biadjacency(matrix, options.prefixes, options.weight is not None)
            return assemble(document, Edges(*found), Declared(is_split=True))
        if matrix.ndim == 2 and matrix.shape[0] != matrix.shape[1]:
            raise document.error(None, not_square(*matrix.shape))
        document.guesses["labels"] = "integers from 0"
        source = sources.convert(matrix, None if options.weight is None else "weight")
        return source.directed() if options.directed else source.undirected(options.symmetrize)
    except (TypeError, AsymmetryError) as error:
        raise document.error(None, _in_options(document, error)) from None


def not_square(n_rows: int, n_columns: int) -> str:
    return (
        f"the matrix is {n_rows} by {n_columns}, but must be square; "
        "set bipartite=True if its rows "
        "and columns are two kinds of node"
    )


def _in_options(document: Document, error: Exception) -> str:
    """A doubt about the reading may be the true cause, and must be seen before any advice."""
    message = str(error).replace("with DiGraph", "with directed=True")
    doubts = [warning.partition(": ")[2] for warning in document.warnings]
    return message + "".join(f". But first: {doubt}" for doubt in doubts)
