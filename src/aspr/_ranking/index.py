"""What a ranking needs of a graph besides its matrix. It is made on the first call."""

from .._core.protocol import Whole
from .ranker import Index


def index_of(graph: Whole) -> Index:
    return graph.derived.get("ranking", _build, graph)


def _build(graph: Whole) -> Index:
    """The edges in; with weights, the tables that walks draw from; and the range of the degrees."""
    graph.prepare_walks()
    mean_weight = graph.volume / max(graph.n_entries + graph.n_loops, 1) or 1
    least, largest = graph.degree_range()
    largest = max(largest, mean_weight)
    least = least or largest
    return Index(graph.matrix, graph.incoming, least, largest, mean_weight, graph.n_entries)
