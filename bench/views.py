"""Views: a new one and one query, many queries on one, and the memory of relations."""

import csv
import gzip
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import DIRECTED, Matrix, require, summary, table
from .shared.contest import K
from .shared.suites import large_graphs

N_RELATIONS, N_HIDDEN, N_SEEDS = 40, 20, 20
FACTORS = {
    "mild": lambda rng, n: rng.uniform(0.5, 2, n),
    "skewed": lambda rng, n: rng.lognormal(0, 2, n) * (rng.random(n) < 0.7),
}


def typed(A: Matrix, directed: bool) -> Any:
    """With relations at random."""
    rows = A.tocoo() if directed else sp.triu(A, format="coo")
    kinds = np.random.default_rng(0).integers(N_RELATIONS, size=rows.nnz)
    weights = None if (rows.data == 1).all() else rows.data
    kind = aspr.DiGraph if directed else aspr.Graph
    return kind.from_edges(*rows.coords, weights, relation=kinds, nodes=np.arange(A.shape[0]))


def graphs(options: Any) -> Iterator[tuple[str, Any]]:
    for name, directed in (("genes", False), ("icews18", True)) if options.graphs else ():
        path = options.graphs.parent / "typed" / f"{name}.tsv.gz"
        yield name, aspr.read_graph(path, directed=directed, keep_relations=True)
    for title, name, A in large_graphs(options):
        yield title, typed(A, name in DIRECTED)


def n_bytes(G: Any) -> int:
    core = G._core
    arrays = [*core.csr, core.sums, *(core.relations or ())]
    return sum(each.nbytes for each in arrays if isinstance(each, np.ndarray))


def compare(G: Any, draw: Any) -> list[float]:
    rng = np.random.default_rng(1)
    factors = draw(rng, len(G.relations))
    factors[0] = 1
    hide = rng.choice(G.nodes, N_HIDDEN).tolist()

    def fresh() -> Any:
        return G.view(weights=factors, hide=hide)

    old, ready = fresh(), type(G)(fresh())
    seeds = rng.choice(G.nodes[ready.degrees > 0], N_SEEDS).tolist()
    require(
        abs(aspr.pagerank(old, seeds[0]) - aspr.pagerank(ready, seeds[0])).sum() < 1e-7, "a view"
    )

    def ranked(make: Any) -> Any:
        return lambda: [aspr.nearest(make(), seed, K) for seed in seeds]

    calls = {"ready": ranked(lambda: ready), "new": ranked(fresh), "old": ranked(lambda: old)}
    calls |= {
        "all": lambda: aspr.pagerank(ready, seeds[:9]),
        "all, new": lambda: aspr.pagerank(fresh(), seeds[:9]),
    }
    t = {name: each[0] for name, each in common.race(calls, 5).items()}
    return [t["new"] / t["ready"], t["old"] / t["ready"], t["all, new"] / t["all"]]


def scaling(quick: bool) -> str:
    copies, A = 10 if quick else 1000, common.generated_social(5000)
    seeds, hide = common.random_seeds(A, 50), list(range(1, 5000, 250))
    factors = np.random.default_rng(0).uniform(0.5, 2, N_RELATIONS)

    def calls(G: Any) -> Any:
        return lambda: [
            aspr.nearest(G.view(weights=factors, hide=hide), s, K, missing="ignore") for s in seeds
        ]

    ratio = common.duel(calls(typed(A, False)), calls(typed(common.ring_of(A, copies), False)))
    return f"On {copies:,} copies of a graph, a new view and a query take {ratio:.2f}× the time."


def against_igraph(options: Any) -> str:
    """Both get the factors as an array and a seed by its label, and give the top k labels."""
    import igraph

    with gzip.open(options.graphs.parent / "typed" / "icews18.tsv.gz", "rt") as file:
        heads, relations, tails, days = zip(
            *list(csv.reader(file, delimiter="\t"))[1:], strict=True
        )
    kinds = list(zip(relations, days, strict=True))
    G = aspr.DiGraph.from_edges(heads, tails, np.ones(len(heads)), relation=kinds)
    peer = igraph.Graph(G.n_nodes, np.column_stack([G.positions(heads), G.positions(tails)]), True)
    place, rng = {kind: at for at, kind in enumerate(G.relations)}, np.random.default_rng(0)
    of_row, factors = np.array([place[kind] for kind in kinds]), rng.uniform(0.1, 2, len(place))
    seeds = rng.choice(G.nodes[G.degrees > 0], N_SEEDS).tolist()

    def theirs(seed: str) -> Any:
        scores = peer.personalized_pagerank(
            reset_vertices=G.positions(seed).tolist(), weights=factors[of_row].tolist()
        )
        return G.nodes[np.argpartition(scores, -K)[-K:]]

    ratio = common.duel(
        lambda: [aspr.nearest(G.view(weights=factors), seed, K).nodes for seed in seeds],
        lambda: list(map(theirs, seeds)),
    )
    return (
        f"On icews18, with a factor for each of {len(place):,} pairs of relation and day, a new "
        f"view and a query are {ratio:.1f}× as fast as igraph with `weights=`."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for title, G in graphs(options):
        weighted = type(G)(G.view(weights=np.full(len(G.relations), 0.5)))
        ratios = zip(*(compare(G, draw) for draw in FACTORS.values()), strict=True)
        rows[title] = [*(x for pair in ratios for x in pair), n_bytes(G) / n_bytes(weighted)]
        tqdm.write(f"{title}: {np.round(rows[title], 2).tolist()}")
    header = [
        "Graph",
        "New view, mild",
        "Skewed",
        "Used view, mild",
        "Skewed",
        "`pagerank`, mild",
        "Skewed",
        "Memory",
    ]
    parts = [table(header, summary(rows, range(7))), scaling(options.quick)]
    common.report(options, "views", *parts, *([against_igraph(options)] if options.graphs else []))


if __name__ == "__main__":
    main()
