"""From the rows of any file to a graph, with errors traced back to their lines."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._building import edges, sides, sources
from .._building.join import Block, Listing, graph_of, listed
from .._building.symmetry import AsymmetryError
from .._core.core import Core
from .._labels.base import Labels
from .._labels.stores import from_values
from . import limits
from .document import Document
from .options import Options
from .table.cells import Cells, to_labels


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


def assemble(document: Document, found: Listing, declared: Declared) -> Core:
    """Where the user keeps directions, each row is an arc, unless the file says that it is not."""
    options, labels = document.options, found.labels
    if options.bipartite and not declared.is_split:
        raise document.error(None, "it declares its nodes, so bipartite has no ids to keep apart")
    if declared.directed:
        document.guesses["direction"] = "the file declares it directed"
    n_zeros = 0

    def blocks() -> Iterator[Block]:
        nonlocal n_zeros
        n_zeros = 0
        for block in found.blocks():
            rows, columns, weights = block[:3]
            if options.weight is None:
                weights = None
            elif weights is not None:
                if (bad := edges.first_bad_weight(weights)) is not None:
                    error = edges.weight_error(labels, rows[bad], columns[bad], weights[bad])
                    raise document.error(block.line_of(bad), _in_options(document, error))
                n_zeros += len(weights) - int(np.count_nonzero(weights))
            elif declared.parallel:
                weights = np.ones(len(rows))
            yield block._replace(weights=weights)

    rule, rounding = _rule(options, declared), edges.rounding_of(None)
    try:
        graph = graph_of(
            found._replace(blocks=blocks), rule, rounding, options.directed, document.scratch
        )
    except AsymmetryError as error:
        line = _line_of(found, *map(labels.find, error.pair))
        raise document.error(line, _in_options(document, error)) from None
    if n_zeros:
        document.guesses["zero weights"] = f"{n_zeros} rows name their nodes but add no edge"
    return graph


def _rule(options: Options, declared: Declared) -> str:
    """How the rows become entries: one of the rules of csrc/edges/join.h."""
    if options.directed and declared.directed is not False:
        return "arcs"
    if declared.parallel and declared.directed is False:
        return "max" if options.weight is None else "sum"
    if options.symmetrize:
        return "max" if declared.is_once else options.symmetrize
    return "both" if declared.directed else "either"


def _line_of(found: Listing, source: int, target: int) -> int | None:
    for block in found.blocks():
        if (is_pair := (block.rows == source) & (block.columns == target)).any():
            return block.line_of(int(is_pair.argmax()))
    return None


def assemble_matrix(document: Document, matrix: Any) -> Core:
    """A dense or sparse matrix that a library has read."""
    options = document.options
    limits.check_declared(max(matrix.shape), 0, sum(matrix.shape) * bool(options.prefixes))
    try:
        if options.prefixes:
            found = sides.from_biadjacency(matrix, options.prefixes, options.weight is not None)
            return assemble(document, listed(*found), Declared(is_split=True))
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
