"""Facts about a whole graph, at little memory for each edge."""

from typing import Any

import numpy as np

from .core import Core
from .csr import MOST_NODES


def summarise(graph: Core) -> dict[str, Any]:
    csr, degrees = graph.csr, graph.degrees
    graph.matrix.components(component := np.arange(graph.n, dtype=np.int32))
    sizes = np.bincount(component, minlength=graph.n)
    loops = np.empty(0) if csr.diagonal is None else csr.diagonal[csr.diagonal > 0]
    weights = np.ones(min(graph.n_entries, 1)) if csr.weights is None else csr.weights
    extremes = [float(f(each)) for each in (weights, loops) if len(each) for f in (np.min, np.max)]
    facts = {
        "nodes": graph.n,
        "edges": graph.n_edges,
        "self loops": graph.n_loops,
        "isolated nodes": int(np.count_nonzero((sizes == 1) & (degrees == 0))),
        "components": int(np.count_nonzero(sizes)),
        "largest component": int(sizes.max()),
        "mean degree": float(degrees.mean()),
        "largest degree": float(degrees.max()),
        "weighted": any(weight != 1 for weight in extremes),
    }
    if graph.directed:
        facts |= {"directed": True, "nodes with no edge out": int(np.count_nonzero(degrees == 0))}
    if graph.directed and graph.n_entries <= MOST_NODES:  # SciPy counts entries in 32 bits
        facts["largest strong component"] = int(np.bincount(csr.strong_components()[1]).max())
    if graph.hubs:
        facts |= {"hubs": graph.hubs.n_hubs, "damping of the hubs": graph.hubs.damping}
    if facts["weighted"]:
        facts |= {"least weight": min(extremes), "largest weight": max(extremes)}
    return facts
