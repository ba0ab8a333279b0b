"""Facts about a whole graph."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from .core import Core


def summarise(graph: Core) -> dict[str, Any]:
    adjacency = graph.csr.to_scipy()
    weights = adjacency.data
    sizes = np.bincount(connected_components(adjacency, directed=False)[1])
    facts = {
        "nodes": graph.n,
        "edges": graph.n_edges,
        "self loops": graph.n_loops,
        "isolated nodes": int(np.count_nonzero(graph.degrees + adjacency.sum(axis=0) == 0)),
        "components": len(sizes),
        "largest component": int(sizes.max()),
        "mean degree": float(graph.degrees.mean()),
        "largest degree": float(graph.degrees.max()),
        "weighted": bool((weights != 1).any()),
    }
    if graph.directed:
        strong = np.bincount(connected_components(adjacency, connection="strong")[1])
        facts |= {
            "directed": True,
            "nodes with no edge out": int(np.count_nonzero(graph.degrees == 0)),
            "largest strong component": int(strong.max()),
        }
    if facts["weighted"]:
        facts |= {"least weight": float(weights.min()), "largest weight": float(weights.max())}
    return facts
