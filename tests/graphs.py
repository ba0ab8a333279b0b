"""Graphs to test on, and every way of configuring a solver."""

import networkx as nx
import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

import aspr

SOLVERS = {
    "aspr": aspr.ASPR,
    "aspr lean": lambda *args, **kw: aspr.ASPR(*args, low_memory=True, **kw),
    "apgd": lambda *args, **kw: aspr.ASPR(*args, inner="apgd", **kw),
    "apgd variants": lambda *args, **kw: aspr.ASPR(
        *args, inner="apgd", early_stop=3, update_constraints=True, **kw
    ),
    "apgd lean": lambda *args, **kw: aspr.ASPR(
        *args, inner="apgd", early_stop=5, low_memory=True, **kw
    ),
    "ista": aspr.ISTA,
    "ista lean": lambda *args, **kw: aspr.ISTA(*args, low_memory=True, **kw),
    "cdpr": aspr.CDPR,
}
ITERATIVE = [name for name in SOLVERS if name != "cdpr"]


def adjacency(graph):
    return nx.to_scipy_sparse_array(graph, dtype=float)


def reweighted(A, decades, seed=0):
    upper = sp.triu(A, format="csr")
    upper.data = 10 ** np.random.default_rng(seed).uniform(-decades / 2, decades / 2, upper.nnz)
    return (upper + sp.triu(upper, 1).T).tocsr()


def path(n):
    return sp.diags_array([np.ones(n - 1)] * 2, offsets=[-1, 1], format="csr")


def grid(side):
    return sp.csr_array(sp.kronsum(path(side), path(side), format="csr"))


def star(n_leaves):
    hub, leaves = np.zeros(n_leaves, int), np.arange(1, n_leaves + 1)
    return aspr.Graph.from_edges(hub, leaves)


def social(n, seed=0):
    return adjacency(nx.powerlaw_cluster_graph(n, 3, 0.4, seed=seed))


def laplacian(A):
    return (sp.diags_array(A.sum(axis=1)) - A).tocsr()


def same(A, B):
    return A.shape == B.shape and (sp.csr_array(A) != sp.csr_array(B)).nnz == 0


FAMILIES = {
    "star": adjacency(nx.star_graph(40)),
    "path": path(60),
    "clique": adjacency(nx.complete_graph(20)),
    "bipartite": adjacency(nx.complete_bipartite_graph(7, 19)),
    "grid": grid(11),
    "barbell": adjacency(nx.barbell_graph(8, 5)),
    "tree": adjacency(nx.balanced_tree(3, 4)),
    "social": social(150),
    "six decades": reweighted(social(80), 6),
    "loops": reweighted(social(50) + sp.eye_array(50), 2),
}


@st.composite
def random_graphs(draw, most_nodes=40, least_nodes=1, decades=(0, 0, 1, 6)):
    """Any density, with or without weights, loops, isolated nodes and several components."""
    n = draw(st.integers(least_nodes, most_nodes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    chance = draw(st.sampled_from([1.5, 3, 8, 30])) / n
    upper = np.triu(rng.random((n, n)) < chance, k=draw(st.integers(0, 1)))
    A = sp.csr_array(upper | upper.T, dtype=float)
    decades = draw(st.sampled_from(decades))
    return reweighted(A, decades, rng) if decades else A


@st.composite
def random_queries(draw):
    """(A, seed, rho, alpha), with rho below the largest useful one."""
    A = draw(random_graphs())
    nodes = st.integers(0, A.shape[0] - 1)
    seed = draw(st.dictionaries(nodes, st.floats(0.1, 1), min_size=1, max_size=3))
    degrees = A.sum(axis=1)
    largest = max(weight / (degrees[node] or 1) for node, weight in seed.items()) / sum(
        seed.values()
    )
    rho = largest * 10 ** -draw(st.floats(0.05, 4))
    return A, seed, rho, draw(st.sampled_from([0.9, 0.5, 0.1, 0.02]))
