"""``nearest`` on a ``LazyGraph``: its precision, its warnings, and its time in a database.

Run it through ``bash .ci/databases`` to include PostgreSQL.
"""

import sqlite3
import tempfile
import uuid
import warnings
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import DIRECTED, Matrix, Vector, require, rounded, table
from .shared.lazy_sources import Replay, connections, database, functions_of
from .shared.suites import graph_of, is_directed, seeds_of
from .shared.truth import ERROR, Truth, true_scores

TUNED_ON = [
    "codeforces", "dblp-sub", "email-enron", "road-usa-ne", "threads-math-sx", "cnr-2000",
    "soc-slashdot0902", "crates-deps",
]  # fmt: skip
HELD_OUT = ["ca-astroph", "musae-facebook", "mesh-wing", "cit-hepph", "email-enron-directed"]
WITH_HUBS = ["musae-facebook", "email-enron", "ca-astroph", "soc-slashdot0902", "threads-math-sx"]
CASES = {
    "10,000": (10_000, True), "50,000": (50_000, True), "50,000, no degrees": (50_000, False),
}  # fmt: skip
K = 20


def by_hops(name: str, A: Matrix, seed: int, n_hops: int) -> Vector:
    nodes = np.array([seed])
    for _ in range(n_hops):
        nodes = np.union1d(nodes, A[nodes].indices)
    scores = aspr.pagerank(
        graph_of(name, A[nodes][:, nodes]), int(nodes.searchsorted(seed)), tol=1e-6
    )
    return nodes[np.argsort(-scores)[:K]]


def precisions(name: str, A: Matrix, count: int, before: Any) -> tuple[Vector, Vector]:
    """For each seed, the precision of each case and of each cut, and whether each case warned."""
    G, rows, warned = graph_of(name, A), [], []
    neighbours, degrees = functions_of(A)
    for seed in seeds_of(name, A, count):
        scores, lists = true_scores(A, G, {"seed": seed}, 0.85), []
        for most, is_told in CASES.values():
            told = degrees if is_told else None
            lazy = aspr.LazyGraph(neighbours, told, directed=is_directed(name), max_edges=most)
            with warnings.catch_warnings(record=True, action="always") as caught:
                found = aspr.nearest(lazy, seed, K)
            true = scores[found.nodes]
            require(((found.lower <= true + ERROR) & (true <= found.upper + ERROR)).all(), "bounds")
            lists.append(found.nodes)
            warned.append(bool(caught))
        lists += [by_hops(name, A, seed, n) for n in (2, 3)]
        if before:
            lazy = before.LazyGraph(neighbours, degrees, directed=is_directed(name))
            lists.append(before.nearest(lazy, seed, K).nodes)
        truth = Truth(scores)
        rows.append([truth.precision(nodes, K) for nodes in lists])
    return np.array(rows), np.reshape(warned, (len(rows), -1))


def warning_rates(results: list[tuple[Vector, Vector]]) -> list[str]:
    precision, warned = (np.concatenate(each) for each in zip(*results, strict=True))
    precision = precision[:, : len(CASES)]
    groups = warned[precision < 0.8], warned[precision >= 0.95]
    return [f"{each.sum()} of {len(each)}" for each in groups]


def rank_all(package: Any, G: Any, seeds: list[Any]) -> None:
    for seed in seeds:
        package.nearest(G, seed, K)


def speed(name: str, A: Matrix, db: Any, count: int, before: Any) -> dict[Any, float]:
    """Milliseconds for loading, and for a query by each package and source of degrees."""
    seeds, directed = seeds_of(name, A, count), is_directed(name)
    database(db, A, directed)
    calls = {"load": aspr.LazyGraph.from_sql(db, "links", directed=directed).load}
    for package in filter(None, (aspr, before)):
        for told in (None, "degrees"):
            G = package.LazyGraph.from_sql(db, "links", degrees=told, directed=directed)
            calls[package, told] = partial(rank_all, package, G, seeds)
    results = common.race(calls, 3, patience=1.5).items()
    return {key: 1e3 * spent / (1 if key == "load" else len(seeds)) for key, (spent, _) in results}


def own_time(name: str, A: Matrix, count: int) -> str:
    numbers, seeds = range(A.shape[0]), seeds_of(name, A, count)
    kinds = {
        "integers": (list(numbers), tuple),
        "text labels": ([f"user:{v}" for v in numbers], tuple),
        "UUIDs": ([uuid.uuid5(uuid.NAMESPACE_OID, str(v)) for v in numbers], tuple),
        "rows that are lists": (list(numbers), list),
    }
    calls, (neighbours, degrees) = {}, functions_of(A)
    for kind, (names, row) in kinds.items():
        G = aspr.LazyGraph(Replay(neighbours, names, 2, row), Replay(degrees, names, 1, row))
        calls[kind] = partial(rank_all, aspr, G, [names[seed] for seed in seeds])
        calls[kind]()
    times = {kind: spent for kind, (spent, _) in common.race(calls).items()}
    plain = times.pop("integers")
    ratios = ", ".join(f"{spent / plain:.2f}× with {kind}" for kind, spent in times.items())
    return (
        f"Our own part of a query on {name} takes {rounded(1e3 * plain / len(seeds))} ms with "
        f"integer labels in tuples. That becomes {ratios}."
    )


def scaling(copies: int) -> str:
    A = common.generated_social(5000)
    with closing(sqlite3.connect(":memory:")) as small, closing(sqlite3.connect(":memory:")) as big:
        tables = database(small, A), database(big, common.ring_of(A, copies))
        graphs = [aspr.LazyGraph.from_sql(db, "links", degrees="degrees") for db in tables]
        ratio = common.duel(
            *(partial(rank_all, aspr, G, common.random_seeds(A, 5)) for G in graphs)
        )
    return (
        f"With a table of degrees in SQLite, a query takes {ratio:.2f}× as long on {copies} copies "
        "of a generated graph as on one."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    warnings.simplefilter("ignore")  # precisions() records them
    count, before, times, gains = 3 if options.quick else 20, options.earlier, [], {}
    with tempfile.TemporaryDirectory() as folder, connections(Path(folder)) as databases:
        for wanted in WITH_HUBS if options.graphs else ["social"]:
            name, A = common.load_graph(options, wanted)
            for kind, db in databases.items():
                ms = speed(name, A, db, count // 2, before)
                n_rows = A.nnz // (2 - is_directed(name))
                times.append([name, n_rows, kind, ms[aspr, None], ms[aspr, "degrees"], ms["load"]])
                if before:
                    ratios = [ms[before, told] / ms[aspr, told] for told in (None, "degrees")]
                    gains.setdefault(kind, {})[name] = ratios
    growth = scaling(3 if options.quick else 50)
    for kind, rows in gains.items():
        print(table([f"Speed-up on {kind}", "Counted", "A table"], common.summary(rows, (0, 1))))
    labels = own_time(*common.load_graph(options, "email-enron"), count // 2)

    groups = {"Set on": TUNED_ON, "Held out *": HELD_OUT}
    rows, rates = [], []
    for title, names in (groups if options.graphs else {"All": ["social", DIRECTED[0]]}).items():
        results = []
        for wanted in tqdm(names, disable=None):
            name, A = common.load_graph(options, wanted)
            results.append(precisions(name, A, count, before))
            means = [f"{mean:.3f}" for mean in results[-1][0].mean(axis=0)]
            if before:
                print(f"{name}: the earlier build has a precision of {means.pop()}")
            rows.append([name + " *" * (wanted in HELD_OUT), *means])
        rates.append([title, *warning_rates(results)])
    common.report(
        options,
        "lazy",
        table(["Graph", *CASES, "Two hops", "Three hops"], rows),
        table(["Graphs", "Warned, at a precision under 0.8", "At 0.95 or more"], rates),
        "Milliseconds for a query at the defaults, with the manual's indexes, and for `load`.",
        table(["Graph", "Rows", "Database", "Counted degrees", "A table of them", "`load`"], times),
        labels,
        growth,
    )


if __name__ == "__main__":
    main()
