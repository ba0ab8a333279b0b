"""PageRank on the whole graph: the order of the sweeps, and the scale of their answer."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._graph import layout as layouts
from .._graph.core import Core
from .._types import Array, Floats
from .._workspace.problem import Matrix
from .sweeps import Plan

WINDOW = 1024
"""Rows are sorted by length, which branch predictors like, within this many, which caches like."""


class Answer(NamedTuple):
    scores: Floats
    error: float
    """A proven bound on the l1 error."""
    retained: float
    """The share of the walks that end without meeting a dangling node."""


def solve(
    graph: Core,
    reset: Floats,
    damping: float,
    tol: float,
    start: Floats | None = None,
    max_sweeps: int = 2**62,
) -> Answer:
    """Dangling nodes lose their mass, and dividing by what is left at most doubles the error."""
    plan, degrees, order = graph.derived.get("sweeps", _plan, graph)
    y = np.zeros(graph.n) if start is None else start[order] / degrees
    error, _ = plan.solve(damping, (1 - damping) * reset[order], y, 0.49 * tol, max_sweeps)
    y *= degrees
    np.maximum(y, 0, out=y)
    total = float(y.sum())
    if not np.isfinite(total):
        raise ValueError("the solution leaves the range of float64; scale the weights closer to 1")
    y /= total
    scores = np.empty(graph.n)
    scores[order] = y
    return Answer(scores, 2 * error / total, total)


def _plan(graph: Core) -> tuple[Plan, Floats, Array | slice]:
    """The plan, the degrees in its order, and that order.

    An undirected or changing graph is swept as it is stored. Any other must be turned round for its edges
    in, and that copy is put in the order in which its strong components can be solved.
    """
    degrees = np.where(graph.degrees > 0, graph.degrees, 1)
    if not graph.directed or graph.may_change:
        one_part = np.array([graph.n], np.int32), np.ones(1, np.uint8)
        return Plan(graph.incoming, degrees, *one_part), degrees, slice(None)
    component = _ordered_components(graph)
    layout = graph.layout
    lengths = np.bincount(layout.columns, minlength=graph.n)
    order = np.lexsort((-lengths, np.arange(graph.n) // WINDOW, component))
    incoming = layouts.take_over(layout.off_diagonal()[order].T.tocsr()[order])
    loops = None if layout.diagonal is None else layout.diagonal[order]
    sizes = np.bincount(component)
    is_cyclic = sizes > 1
    is_last = is_cyclic | np.append(is_cyclic[1:], True)  # single nodes in a row form one part
    ends = np.cumsum(sizes)[is_last].astype(np.int32)
    matrix, degrees = Matrix(*incoming[:3], None, loops, True), degrees[order]
    return Plan(matrix, degrees, ends, is_cyclic[is_last].view(np.uint8)), degrees, order


def _ordered_components(graph: Core) -> Array:
    """Each node's strong component, numbered so that no edge leads to a lower number."""
    count, component = connected_components(graph.layout.pattern(), connection="strong")
    ordered: Array = count - 1 - component
    # SciPy numbers them in the reverse of that order, but does not promise to.
    tails = np.repeat(ordered, np.diff(graph.layout.offsets))
    return 0 * ordered if (tails > ordered[graph.layout.columns]).any() else ordered
