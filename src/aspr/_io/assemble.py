"""From the rows of any file to a graph, with errors traced back to their lines."""

import numpy as np

from .._graph import edges
from .._graph.core import Core
from .._graph.labels import Labels, from_values
from .._graph.symmetry import PairError
from .._types import Array, Floats
from .cells import Cells, LineOf, to_labels
from .document import Document


def named_labels(document: Document, names: Cells) -> Labels:
    """Labels in the order in which the file declares its nodes."""
    [values] = to_labels(document, [names])
    return from_values(list(values))


def in_options(error: PairError) -> str:
    return str(error).replace("with DiGraph", "with directed=True")


def assemble(
    document: Document,
    labels: Labels,
    rows: Array,
    columns: Array,
    weights: Floats | None,
    directed: bool,
    line_of: LineOf,
    is_triangle: bool = False,
) -> Core:
    """Apply the rules of edge lists. One triangle of a symmetric matrix needs no ``symmetrize``.

    Where the user keeps directions, each row is an arc, unless the file says that it is not.
    """
    symmetrize = document.options.symmetrize
    if is_triangle and symmetrize is not None:
        symmetrize = "max"
    if document.options.weight is None:
        weights = None
    if directed:
        document.guesses["direction"] = "the file declares it directed"
    try:
        if document.options.directed and not is_triangle:
            layout = edges.arcs(labels, rows, columns, weights)
        else:
            layout = edges.merge(labels, rows, columns, weights, symmetrize, directed)
    except PairError as error:
        row = None if weights is None else edges.first_bad_weight(weights)
        if row is None:
            source, target = map(labels.find, error.pair)
            row = int(np.argmax((rows == source) & (columns == target)))
        raise document.error(line_of(row), in_options(error)) from None
    if weights is not None and (n_zeros := len(weights) - np.count_nonzero(weights)):
        document.guesses["zero weights"] = f"{n_zeros} rows name their nodes but add no edge"
    return Core(labels, layout, document.options.directed)
