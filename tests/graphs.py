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
    "apgd gradient": lambda *args, **kw: aspr.ASPR(
        *args, inner="apgd", stop="gradient", update_constraints=True, **kw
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


def road(side, kept=2 / 3, seed=0):
    """A square lattice with some of its edges."""
    upper = sp.triu(grid(side), format="csr")
    upper.data = 1.0 * (np.random.default_rng(seed).random(upper.nnz) < kept)
    upper.eliminate_zeros()
    return (upper + upper.T).tocsr()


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


def cycle(n):
    return sp.csr_array((np.ones(n), (np.arange(n), (np.arange(n) + 1) % n)), shape=(n, n))


def links(n, seed=0):
    """A directed graph with hubs, cycles, loops and dangling nodes."""
    rng = np.random.default_rng(seed)
    pull = rng.pareto(1.5, n) + 0.1
    source, far = rng.integers(n, size=5 * n), rng.choice(n, 5 * n, p=pull / pull.sum())
    target = np.where(rng.random(5 * n) < 0.5, far, (source + rng.integers(-9, 30, 5 * n)) % n)
    kept = source % 7 != 6
    return 1.0 * (sp.csr_array((np.ones(kept.sum()), (source[kept], target[kept])), (n, n)) > 0)


DIRECTED_FAMILIES = {
    "long cycle": cycle(300),
    "chain": sp.csr_array(sp.triu(path(80))),
    "acyclic": sp.csr_array(sp.triu(links(200), 1)),
    "links": links(200),
    "loops": links(60) + 40 * sp.eye_array(60),
    "out star": sp.csr_array(sp.triu(star(50).to_scipy())),
    "funnel": adjacency(nx.DiGraph([(a, b) for i in range(1, 60) for a, b in ((0, i), (i, 60))])),
}


@st.composite
def random_digraphs(draw, most_nodes=40, least_nodes=1, decades=(0, 0, 1, 6)):
    """Any density, acyclic or not, with or without weights, loops and dangling nodes."""
    n = draw(st.integers(least_nodes, most_nodes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    has_edge = rng.random((n, n)) < draw(st.sampled_from([1.2, 2, 5, 20])) / n
    if draw(st.integers(0, 3)) == 0:
        has_edge = np.triu(has_edge, draw(st.integers(0, 1)))
    spread = draw(st.sampled_from(decades))
    return sp.csr_array(has_edge * 10 ** rng.uniform(-spread / 2, spread / 2, (n, n)))


def relabelled(A, labels):
    graph = nx.from_scipy_sparse_array(A)
    return aspr.Graph(nx.relabel_nodes(graph, dict(enumerate(labels))))
