"""The index that a ranking needs: each component's nodes, in order of degree."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._graph.graph import Graph
from .ranker import HubIndex


def hub_index(graph: Graph) -> HubIndex:
    return graph._derived.get("hubs", _build, graph)


def _build(graph: Graph) -> HubIndex:
    # The matrix is symmetric, and the search for strong components makes no transposed copy.
    n_groups, group = connected_components(graph._layout.pattern(), connection="strong")
    degrees = graph._degrees_at(np.arange(graph.n_nodes))
    hubs = np.lexsort((-degrees, group)).astype(np.int32)
    start = np.zeros(n_groups + 1, np.int32)
    np.cumsum(np.bincount(group), out=start[1:])
    volume = np.bincount(group, degrees)
    return HubIndex(group.astype(np.int32, copy=False), start, hubs, np.where(volume, volume, 1.0))
