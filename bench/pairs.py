"""``pair_scores``: against ``nearest``, a plain C estimator, and gathering from all scores."""

from itertools import count
from typing import Any

import numpy as np
from scipy.stats import rankdata
from tqdm import tqdm

import aspr

from .shared import baselines, common
from .shared.common import Matrix, Vector, summary, table, timed
from .shared.contest import DAMPING
from .shared.suites import graph_of, large_graphs, seeds_of

PER_SOURCE = 3
N_LEFT_OUT = 20
"""On a graph of ten million edges or more; a smaller one gets up to ten times as many."""


def misses(found: Vector, truth: Vector, n: int) -> Vector:
    """Each error over what is promised."""
    return abs(found - truth) / (0.1 * truth + 0.01 / n)


def fastest_peer(
    A: Matrix, G: Any, pairs: Vector, truth: Vector, goal: float, ours: float
) -> float:
    """Its least time at which the 95th percentile of the misses is no higher than the goal."""
    peer, best = baselines.PairSearch(A, G.directed), 30 * ours
    for r_max in 0.03 / 3.0 ** np.arange(12):
        for power in count(3):
            seconds, found = timed(
                lambda r=r_max, p=power: peer.scores(pairs, DAMPING, r, int(2**p))
            )
            if seconds > best or np.quantile(misses(found, truth, G.n_nodes), 0.95) <= goal:
                break
        if seconds > best and power == 3:
            break
        best = min(best, seconds)
    return best


def left_out(A: Matrix, G: Any, rng: np.random.Generator) -> float:
    """The share of some edges that keep the promise."""
    entries = A.tocoo()
    chosen = rng.choice(A.nnz, int(N_LEFT_OUT * np.clip(1e7 / A.nnz, 1, 10)))
    pairs, truth = np.array([entries.row[chosen], entries.col[chosen]]), []
    for s, t in pairs.T.tolist():
        B = A.copy()
        B[s, t] = 0
        if not G.directed:
            B[t, s] = 0
        truth.append(aspr.pagerank(type(G)(B), s)[t])
    return float(
        np.mean(
            misses(aspr.pair_scores(G, *pairs, leave_out=True), np.array(truth), G.n_nodes) <= 1
        )
    )


def compare(name: str, A: Matrix, n_sources: int, earlier: Any) -> list[float]:
    """The pairs come in calls in which none shares an end."""
    G, rng, sources = graph_of(name, A), np.random.default_rng(0), seeds_of(name, A, n_sources)
    rows = aspr.pagerank_matrix(G, sources, tol=1e-10)
    targets = np.array([rng.choice(np.flatnonzero(row), PER_SOURCE) for row in rows]).T
    pairs = np.array([np.tile(sources, PER_SOURCE), targets.ravel()])
    truth = rows[np.arange(n_sources), targets].ravel()
    calls = {
        "ours": lambda: np.concatenate([aspr.pair_scores(G, sources, each) for each in targets])
    }
    seconds, found = common.race(calls, 3)["ours"]
    errors = misses(found, truth, G.n_nodes)
    peer = fastest_peer(A, G, pairs, truth, np.quantile(errors, 0.95), seconds)
    H = graph_of(name, A, library := earlier or aspr)
    library.nearest(H, sources[0])
    some = pairs[:, :16].T.tolist()
    before = timed(lambda: [library.nearest(H, s, 1, among=[t]) for s, t in some])[0] / len(some)
    each = seconds / len(truth)
    return [np.mean(errors <= 1), left_out(A, G, rng), 1e6 * each, before / each, peer / seconds]


def link_prediction(options: Any, wanted: str) -> str:
    name, A = common.load_graph(options, wanted)
    G, rng, half = aspr.Graph(A), np.random.default_rng(0), 500 if options.quick else 50_000
    pairs = np.hstack(
        [np.array(A.nonzero())[:, rng.choice(A.nnz, half)], rng.integers(G.n_nodes, size=(2, half))]
    )

    def gathered() -> None:
        sources, rows = np.unique(pairs[0], return_inverse=True)
        for first in range(0, len(sources), 1024):
            own = (rows >= first) & (rows < first + 1024)
            aspr.pagerank_matrix(G, sources[first : first + 1024])[rows[own] - first, pairs[1, own]]

    found = common.race(
        {"ours": lambda: aspr.pair_scores(G, *pairs, leave_out=True), "all": gathered}
    )
    auc = (rankdata(found["ours"][1])[:half].mean() - (half + 1) / 2) / half
    return (
        f"On {name}, {2 * half:,} pairs of which half are edges, with `leave_out`, are "
        f"{found['all'][0] / found['ours'][0]:.2f}× as fast as gathering from `pagerank_matrix`. "
        f"Their scores tell the edges from the others with an AUC of {auc:.3f}."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for title, name, A in large_graphs(options):
        rows[title] = compare(name, A, 8 if options.quick else 48, options.earlier)
        tqdm.write(f"{title}: {np.round(rows[title], 3).tolist()}")
    header = ["Graph", "Within the promise", "Left out", "µs", "`nearest`", "C estimator"]
    parts = [link_prediction(options, name) for name in ("cora", "ca-astroph")]
    common.report(options, "pairs", table(header, summary(rows, (3, 4))), *parts)


if __name__ == "__main__":
    main()
