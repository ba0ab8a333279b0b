"""The order in which the nodes of a whole graph are solved. It is made once for a graph."""

import numpy as np

from .._core.csr import Csr
from .._core.protocol import Whole
from .._support.types import Array
from .._workspace.problem import Matrix
from .parts import Parts, backward_shares, flow_order
from .relaxation import is_slow

RUN = 1024
"""Rows are sorted by length, which branch predictors like, within this many, which caches like."""
LARGEST_COPIED = 2**28
"""With more entries, memory matters more than the third of the time that a new order saves."""


def parts_of(graph: Whole, damping: float, transposed: bool = False) -> tuple[Parts, Array | None]:
    """The parts, and the row of each position unless that is the position itself.

    The copy of a graph that changes may serve only once, so it is made only before many passes.
    """
    if graph.directed and transposed:
        return graph.derived.get("transposed parts", _reordered, graph.reversed(), graph)
    if graph.directed:
        is_copied = is_slow(damping) or not graph.may_change
    else:
        is_copied = graph.n_entries <= LARGEST_COPIED and not graph.may_change
    if not is_copied:
        ends, is_cyclic = np.array([graph.n], np.int32), np.ones(1, np.uint8)
        return Parts(graph.incoming, graph.matrix, ends, is_cyclic, None), None
    return graph.derived.get("parts", _reordered, graph, graph)


def _reordered(graph: Whole, with_degrees: Whole) -> tuple[Parts, Array]:
    """A copy with the edges in. Strong components come in the order in which they can be solved.

    Within each, the nodes that are read most often come first, so that they share cache lines.
    """
    csr = graph.csr
    n_out = np.diff(csr.offsets)
    n_in, component = n_out, np.zeros(graph.n, np.int32)
    if graph.directed:
        n_in = np.bincount(csr.columns, minlength=graph.n)
        component = _ordered_components(csr)
    order = np.lexsort((-n_in, np.arange(graph.n) // RUN, n_out <= 2 * n_out.mean(), component))
    if graph.directed:
        order = _along_the_flow(graph, order, component)
    place = _places(order)
    lengths, columns, weights = graph.rows_at(order)
    loops = graph.loops_at(order) if graph.n_loops else None
    outgoing = Csr(np.append(0, np.cumsum(lengths)), place[columns], weights, loops)
    degrees = with_degrees.degrees_at(order)
    incoming = Matrix(*outgoing.transposed()[:3], degrees, loops, graph.directed)

    sizes = np.bincount(component)
    is_cyclic = sizes > 1
    is_last = is_cyclic | np.append(is_cyclic[1:], True)  # single nodes in a row form one part
    ends = np.cumsum(sizes)[is_last].astype(np.int32)
    return Parts(incoming, incoming, ends, is_cyclic[is_last].view(np.uint8), place), place


def _places(order: Array) -> Array:
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    return place


def _along_the_flow(graph: Whole, order: Array, component: Array) -> Array:
    """Put a component in the order of its edges where that halves the share that leads back.

    A walk needs a pass for each step that leads back, so a long cycle that is numbered against its
    direction would take a pass for each node.
    """
    room, shares = np.empty((3, graph.n), np.int32), np.empty(graph.n)
    flow_order(graph.matrix, room)
    places, backward = (room[0], _places(order)), []
    for place in places:
        backward_shares(graph.matrix, place, shares)
        backward.append(np.bincount(component, shares))
    is_better = 2 * backward[0] < backward[1]
    if not is_better.any():
        return order
    return np.argsort(component.astype(np.int64) << 32 | np.where(is_better[component], *places))


def _ordered_components(csr: Csr) -> Array:
    """Each node's strong component, numbered so that no edge leads to a lower number."""
    count, component = csr.strong_components()
    ordered: Array = count - 1 - component
    # SciPy numbers them in the reverse of that order, but does not promise to.
    tails = np.repeat(ordered, np.diff(csr.offsets))
    return 0 * ordered if (tails > ordered[csr.columns]).any() else ordered
