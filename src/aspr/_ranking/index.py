"""What a ranking needs of a graph besides its matrix. It is made on the first call."""

import numpy as np

from .._graph.core import Core
from .ranker import Index


def index_of(graph: Core) -> Index:
    return graph.derived.get("ranking", _build, graph)


def _build(graph: Core) -> Index:
    """The edges in; with weights, the tables that walks draw from; and the range of the degrees."""
    incoming, n_entries = graph.reversed(), len(graph.layout.columns)
    alias = None
    if graph.layout.weights is not None:
        graph.matrix.alias_tables(alias := np.empty(n_entries, np.int64))
    degrees = incoming.degrees_at(np.arange(graph.n))
    mean_weight = graph.volume / max(n_entries + graph.n_loops, 1) or 1
    largest = max(degrees.max(), mean_weight)
    least = degrees.min(initial=largest, where=degrees > 0)
    return Index(incoming.matrix, alias, least, largest, mean_weight, n_entries)
