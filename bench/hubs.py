"""``nearest`` with a table of hubs: its speed, its precision, and the cost of the table."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from tqdm import tqdm

import aspr

from .shared import common
from .shared import large_graphs as generated
from .shared.common import Matrix, require, rounded, summary, table, timed
from .shared.contest import SIZES, Contest, K, Record
from .shared.suites import graph_of, large_graphs, seeds_of
from .shared.truth import ERROR, true_scores

DAMPINGS = 0.5, 0.85, 0.95


def compare(name: str, A: Matrix, H: Any, seconds: float, n_seeds: int) -> list[float]:
    contest = Contest(name, A, n_seeds)
    calls = {
        "table": lambda seed: aspr.nearest(H, seed, K).nodes,
        "plain": lambda seed: aspr.nearest(contest.G, seed, K).nodes,
        "push": contest.push(),
    }
    found = common.race({who: lambda f=f: list(map(f, contest.seeds)) for who, f in calls.items()})
    ours, plain, push = (found[who][0] / n_seeds for who in calls)
    precision = contest.precision_of(calls["table"])
    return [H.n_hubs, seconds, precision, 1e6 * ours, plain / ours, push / ours]


def worst_case(name: str, A: Matrix, tables: dict[float, Any], n_seeds: int) -> list[float]:
    """The least precision and the least share within two errors, over k and the dampings."""
    records = []
    for damping, H in tables.items():
        own = {k: Record() for k in SIZES.values()}
        for seed in seeds_of(name, A, n_seeds):
            truth = true_scores(A, H, {"seed": seed}, damping)
            for k, record in own.items():
                record.add(
                    aspr.nearest(H, seed, k, damping=damping), truth, k, ERROR / (1 - damping)
                )
        records += own.values()
    return [min(np.mean(getattr(r, x)) for r in records) for x in ("precisions", "is_within")]


def dense_graphs(quick: bool) -> list[tuple[str, str, Matrix]]:
    n, rng = 500 if quick else 20_000, np.random.default_rng(0)
    even = sp.random_array((n, n), density=60 / n, rng=rng, data_sampler=lambda size: np.ones(size))
    blocks = common.generated_social(n, 400, 75)
    return [("dense, even", "", even.maximum(even.T).tocsr()), ("dense, in groups", "", blocks)]


def scaling(quick: bool) -> str:
    """The table of the large graph has the hubs of one copy, so that the queries are alike."""
    copies, A = 2 if quick else 1000, common.generated_social(5000)
    large = aspr.Graph(sp.block_diag([A] + [A / 1e4] * (copies - 1), "csr")).with_hubs(n_hubs=1000)
    small = aspr.Graph(A * 0.5).with_hubs(n_hubs=1000)
    require(large.n_hubs == small.n_hubs > 0, "the tables")
    seeds = common.random_seeds(A, 100)
    ratio = common.duel(
        *(lambda H=H: [aspr.nearest(H, s, K) for s in seeds] for H in (small, large))
    )
    return f"On a graph of {copies:,}× the nodes, a query with a table takes {ratio:.2f}× the time."


def at_scale(quick: bool) -> str:
    """The graph is that of the benchmark of large files."""
    pieces = [each[:2] for each in generated.pieces(10**5 if quick else 10**8)]
    G = aspr.Graph.from_edges(
        *(np.concatenate(ends, dtype=np.int32) for ends in zip(*pieces, strict=True))
    )
    del pieces
    seconds, H = timed(lambda: G.with_hubs(n_jobs=-1))
    seeds = np.random.default_rng(0).choice(G.nodes, 200).tolist()
    gain = common.duel(*(lambda X=X: [aspr.nearest(X, s, K) for s in seeds] for X in (H, G)))
    return (
        f"On a generated graph of {G.n_edges:,} edges, `with_hubs` takes {rounded(seconds)} s on "
        f"all cores, keeps {H.n_hubs:,} hubs, and makes a query {gain:.2f}× as fast."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows, n_seeds = {}, 4 if options.quick else 40
    for title, name, A in (*large_graphs(options), *dense_graphs(options.quick)):
        G = graph_of(name, A)
        made = {c: timed(lambda c=c, G=G: G.with_hubs(c, n_jobs=-1)) for c in DAMPINGS}
        rows[title] = compare(name, A, made[0.85][1], made[0.85][0], n_seeds)
        rows[title] += worst_case(name, A, {c: H for c, (_, H) in made.items()}, n_seeds // 2)
        tqdm.write(f"{title}: {np.round(rows[title], 3).tolist()}")
    header = ["Graph", "Hubs", "Seconds to make", "Precision", "µs", "No table", "C push"]
    header += ["Least precision", "Least within 2 errors"]
    dense = [[title, *rows.pop(title)] for title in list(rows)[-2:]]
    lines = summary(rows, ratios=(4, 5)) + dense
    common.report(
        options, "hubs", table(header, lines), scaling(options.quick), at_scale(options.quick)
    )


if __name__ == "__main__":
    main()
