"""Other libraries' graphs, prepared before any timing."""

from typing import Any

import igraph
import networkit
import numpy as np
import scipy.sparse as sp

from .common import Matrix

networkit.setNumberOfThreads(1)


def networkit_graph(A: Matrix) -> Any:
    upper = sp.triu(A, format="coo")
    ends = upper.row.astype(np.uint64), upper.col.astype(np.uint64)
    is_weighted = bool((upper.data != 1).any())
    graph = networkit.Graph(A.shape[0], weighted=is_weighted)
    graph.addEdges((upper.data, ends) if is_weighted else ends)
    return graph


def push(graph: Any, seed: int, alpha: float, rho: float) -> list[tuple[int, float]]:
    return networkit.scd.ApproximatePageRank(graph, alpha, rho).run(seed)


def igraph_graph(A: Matrix, directed: bool = False) -> Any:
    upper = A.tocoo() if directed else sp.triu(A, format="coo")
    graph = igraph.Graph(A.shape[0], np.column_stack(upper.coords), directed=directed)
    if (upper.data != 1).any():
        graph.es["weight"] = upper.data.tolist()
    return graph


def whole_pagerank(graph: Any, seed: int, alpha: float) -> list[float]:
    weights = "weight" if graph.is_weighted() else None
    damping = (1 - alpha) / (1 + alpha)
    return graph.personalized_pagerank(damping=damping, reset_vertices=seed, weights=weights)
