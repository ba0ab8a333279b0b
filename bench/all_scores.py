"""``pagerank_matrix`` and ``pagerank``: all scores, against a loop, SciPy and igraph."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg
from tqdm import tqdm

import aspr

from .shared import common, peers
from .shared.common import DIRECTED, Matrix, require, table
from .shared.suites import HELD_OUT, LEAST_EDGES, TUNED_ON, graph_of, seeds_of
from .shared.truth import error_bound

DAMPING, TOL = 0.85, 1e-8
MANY_EDGES = 1_000_000
N_SEEDS, PEER_BLOCK = 64, 16


class Blocks:
    """SciPy's iterations on a block of vectors, with a matrix that is ready and scaled."""

    def __init__(self, A: Matrix, seeds: list[int]) -> None:
        degrees = A.sum(axis=1)
        self.P = sp.csr_array(A.T @ sp.diags_array(DAMPING / np.where(degrees > 0, degrees, 1)))
        self.at, self.shape = (seeds, range(len(seeds))), (A.shape[0], len(seeds))

    def step(self, x: Any) -> Any:
        x = self.P @ x
        x[self.at] += 1 - DAMPING
        return x

    def power(self) -> Iterator[Any]:
        x = np.zeros(self.shape)
        while True:
            yield (x := self.step(x))

    def chebyshev(self) -> Iterator[Any]:
        """It needs a real spectrum, and so an undirected graph."""
        last = np.zeros(self.shape)
        x, omega = self.step(last), 2.0
        while True:
            yield x
            omega = 1 / (1 - DAMPING**2 * omega / 4)
            ahead = self.step(x)
            ahead -= last
            ahead *= omega
            ahead += last
            last, x = x, ahead

    def call(self, method: Callable[[], Iterator[Any]], exact: Any, error: float) -> Any:
        """It takes the fewest steps whose measured error is no larger."""
        errors = (abs(x / x.sum(axis=0) - exact).sum(axis=0).max() for x in method())
        n_steps = next(n for n, each in enumerate(errors) if each <= error)
        return lambda: (x := next(islice(method(), n_steps, None))) / x.sum(axis=0)


def one_vector_peer(A: Matrix, directed: bool, seed: int, exact: Any) -> Callable[[], Any]:
    if directed:
        graph = peers.igraph_graph(A, directed=True)
        weights = "weight" if graph.is_weighted() else None
        return lambda: graph.personalized_pagerank(reset_vertices=seed, weights=weights)
    root = np.sqrt(np.maximum(A.sum(axis=1), A.data.min()))
    scale = sp.diags_array(1 / root)
    Q = sp.csr_array(sp.eye_array(len(root)) - DAMPING * (scale @ A @ scale))
    b, rtol = (1 - DAMPING) * (np.arange(len(root)) == seed) / root, 1e-6
    while abs(root * cg(Q, b, rtol=rtol)[0] - exact).sum() > TOL:
        rtol /= 2
    return lambda: root * cg(Q, b, rtol=rtol)[0]


def compare(name: str, A: Matrix, earlier: Any) -> list[Any]:
    G, seeds = graph_of(name, A), seeds_of(name, A, N_SEEDS)
    H, directed = graph_of(name, A, earlier), isinstance(G, aspr.DiGraph)
    exact = aspr.pagerank_matrix(G, seeds[:PEER_BLOCK], tol=5e-11)
    reset = np.arange(G.n_nodes) == seeds[0]
    require(error_bound(A, exact[0], reset, DAMPING) < 1e-9, f"the exact scores on {name}")
    error = abs(aspr.pagerank_matrix(G, seeds[:PEER_BLOCK]) - exact).sum(axis=1).max()
    require(error <= TOL, f"pagerank_matrix on {name}")
    blocks, one = Blocks(A, seeds[:PEER_BLOCK]), seeds[0]
    earlier.pagerank(H, tol=1)
    method = blocks.power if directed else blocks.chebyshev
    calls = {
        "matrix": lambda: aspr.pagerank_matrix(G, seeds)[0].copy(),
        "threads": lambda: aspr.pagerank_matrix(G, seeds, n_jobs=2)[0].copy(),
        "loop": lambda: np.stack([earlier.pagerank(H, seed) for seed in seeds])[0].copy(),
        "block": blocks.call(method, exact.T, max(error, 1e-10)),
        "one": lambda: aspr.pagerank(G, one),
        "one, threads": lambda: aspr.pagerank(G, one, n_jobs=2),
        "peer": one_vector_peer(A, directed, one, exact[0]),
    }
    results = common.race(calls, 9, patience=1.5)
    for who, (_, scores) in results.items():
        first = scores[:, 0] if who == "block" else np.asarray(scores)
        require(abs(first - exact[0]).sum() <= TOL, f"{who} on {name}")
    t = {who: seconds for who, (seconds, _) in results.items()}
    return [
        1e3 * t["matrix"] / len(seeds),
        t["loop"] / t["matrix"],
        t["block"] / PEER_BLOCK * len(seeds) / t["matrix"],
        t["matrix"] / t["threads"],
        1e3 * t["one"],
        t["peer"] / t["one"] if directed else None,
        None if directed else t["peer"] / t["one"],
        t["one"] / t["one, threads"] if G.n_edges > MANY_EDGES else None,
    ]


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    names = TUNED_ON + HELD_OUT if options.graphs else ["social", DIRECTED[0]]
    for wanted in tqdm(names, disable=None):
        name, A = common.load_graph(options, wanted)
        if A.nnz // (1 if wanted in DIRECTED else 2) > LEAST_EDGES or not options.graphs:
            rows[name] = compare(name, A, options.earlier or aspr)
    version = f" {options.earlier.__version__}" if options.earlier else ""
    header = [
        "Graph", "Matrix, ms a row", f"Over a loop of `pagerank`{version}", "Over SciPy's block",
        "Two threads", "One vector, ms", "Over igraph", "Over SciPy's `cg`", "Two threads",
    ]  # fmt: skip
    common.report(options, "all_scores", table(header, common.summary(rows, (1, 2, 3, 5, 6, 7))))


if __name__ == "__main__":
    main()
