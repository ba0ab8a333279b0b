"""Answers that need less than all scores: loose rows, few columns, and a dense query's top."""

import time
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import DIRECTED, Matrix, require, rounded, table
from .shared.suites import HELD_OUT, LEAST_EDGES, N_CONTESTS, TUNED_ON, graph_of, seeds_of
from .shared.truth import Truth

TOL, K, N_SEEDS = 1e-4, 10, 64


def compare(name: str, A: Matrix, earlier: Any) -> list[float]:
    G, seeds = graph_of(name, A), seeds_of(name, A, N_SEEDS)
    exact = aspr.pagerank_matrix(G, seeds[:8])
    loose = {"seeds": seeds, "tol": TOL, "dtype": "float32"}
    calls = {"ours": lambda: aspr.pagerank_matrix(G, **loose)[:8].copy()}
    calls["threads"] = lambda: aspr.pagerank_matrix(G, **loose, n_jobs=2)[:8].copy()
    if earlier:
        H = graph_of(name, A, earlier)
        earlier.pagerank(H, tol=1)
        calls["other"] = lambda: earlier.pagerank_matrix(H, **loose)[:8].copy()
    else:
        calls["other"] = lambda: aspr.pagerank_matrix(G, seeds, tol=TOL)[:8].copy()
    results = common.race(calls, 5, patience=0.7)
    require(all(abs(rows - exact).sum(axis=1).max() <= TOL for _, rows in results.values()), name)
    t = {who: seconds for who, (seconds, _) in results.items()}
    row = [1e3 * t["ours"] / len(seeds), t["other"] / t["ours"], t["ours"] / t["threads"]]

    reset, found_shares = np.random.default_rng(0).random(G.n_nodes) ** 4, []
    for damping in (0.5, 0.85):
        query = {"reset": reset, "damping": damping}
        calls = {"top": partial(aspr.nearest, G, k=K, **query)}
        calls["all"] = partial(aspr.pagerank, G, tol=1e-3, **query)
        results = common.race(calls, 7, patience=0.3)
        found_shares.append(Truth(aspr.pagerank(G, **query)).precision(results["top"][1].nodes, K))
        row.append(results["top"][0] / results["all"][0])
    return [*row, min(found_shares)]


def every_user(A: Matrix, n_targets: int) -> str:
    G, users = aspr.Graph(A), np.arange(n_targets, A.shape[0])
    sample = np.random.default_rng(0).choice(len(users), 200)
    contests, alpha = np.arange(G.n_nodes) < n_targets, aspr.alpha_from_damping(0.85)
    top = partial(aspr.ppr_matrix, G, rho="auto", alpha=alpha, top_k=32, among=contests)
    top(users[:2]), aspr.pagerank(G, tol=1)
    start = time.perf_counter()
    top(users[sample])
    middle = time.perf_counter()
    scores = aspr.pagerank_matrix(G, users, among=contests, dtype="float32")
    seconds, by_rows = time.perf_counter() - middle, (middle - start) * len(users) / len(sample)
    exact = aspr.pagerank_matrix(G, users[sample[:16]])[:, contests]
    require(abs(scores[sample[:16]] - exact).max() <= 1e-6, "the columns")
    return (
        f"The scores of all {len(users):,} entrants of codeforces at its {n_targets:,} contests "
        f"take {rounded(seconds)} s by `pagerank_matrix(among=...)`, in float32 to 1e-6. That is "
        f'{rounded(by_rows / seconds)}× as fast as their top 32 by `ppr_matrix(rho="auto")`, '
        "judged from 200 of them."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for wanted in tqdm(
        TUNED_ON + HELD_OUT if options.graphs else ["social", DIRECTED[0]], disable=None
    ):
        name, A = common.load_graph(options, wanted)
        if A.nnz // (1 if wanted in DIRECTED else 2) > LEAST_EDGES or not options.graphs:
            rows[name] = compare(name, A, options.earlier)
    other = options.earlier.__version__ if options.earlier else "float64"
    header = [
        "Graph", "ms a row", f"Over {other}",
        "Two threads", "`nearest` at damping 0.5", "At 0.85", "Its precision",
    ]  # fmt: skip
    users = every_user(
        common.load_graph(options, "codeforces")[1], N_CONTESTS if options.graphs else 50
    )
    common.report(options, "loose", table(header, common.summary(rows, (1, 2, 3, 4))), users)


if __name__ == "__main__":
    main()
