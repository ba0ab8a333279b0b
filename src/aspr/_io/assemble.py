"""From the rows of any file to a graph, with errors traced back to their lines."""

from typing import Any, NamedTuple

import numpy as np

from .._graph import edges, sides, sources
from .._graph.core import Core
from .._graph.labels import Labels, from_values
from .._graph.symmetry import AsymmetryError, PairError
from .._types import Array, Floats
from . import limits
from .cells import Cells, LineOf, to_labels
from .document import Document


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


def named_labels(document: Document, names: Cells) -> Labels:
    """Labels in the order in which the file declares its nodes."""
    return from_values(to_labels(document, names))


def assemble(
    document: Document,
    labels: Labels,
    rows: Array,
    columns: Array,
    weights: Floats | None,
    line_of: LineOf,
    declared: Declared,
) -> Core:
    """Where the user keeps directions, each row is an arc, unless the file says that it is not."""
    options, ends = document.options, (rows, columns)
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
    try:
        if options.directed and declared.directed is not False:
            layout = edges.arcs(labels, *ends, weights)
        else:
            layout = edges.merge(labels, *ends, weights, symmetrize, bool(declared.directed))
    except PairError as error:
        row = None if weights is None else edges.first_bad_weight(weights)
        if row is None:
            source, target = map(labels.find, error.pair)
            row = int(np.argmax((rows == source) & (columns == target)))
        raise document.error(line_of(row), _in_options(document, error)) from None
    if weights is not None and (n_zeros := len(weights) - np.count_nonzero(weights)):
        document.guesses["zero weights"] = f"{n_zeros} rows name their nodes but add no edge"
    return Core(labels, layout, options.directed)


def assemble_matrix(document: Document, matrix: Any) -> Core:
    """A dense or sparse matrix that a library has read."""
    options = document.options
    limits.check_declared(max(matrix.shape), 0)
    try:
        if options.prefixes:
            found = sides.from_biadjacency(matrix, options.prefixes, options.weight is not None)
            return assemble(document, *found, lambda _: None, Declared(is_split=True))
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
