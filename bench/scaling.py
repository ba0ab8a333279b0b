"""What lies beside the grid: Python's overhead, n, weights, set-up, memory, and a deep query."""

import argparse
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import aspr
from aspr._graph.access import core_of
from aspr._solvers.aspr import Aspr
from aspr._solvers.solver import release_workspaces
from aspr._workspace.problem import pagerank

from .shared import baselines, common, peers
from .shared.common import Matrix, race, rounded

Row = tuple[str, float, str]


def fit_all(G: aspr.Graph, seeds: list[int], rho: float, **options: Any) -> list[aspr.ASPR]:
    return [aspr.ASPR(rho, tol=1e-2, **options).fit(G, seed) for seed in seeds]


def check_all(A: Matrix, seeds: list[int], models: list[aspr.ASPR]) -> None:
    degrees = A.sum(axis=1)
    for seed, model in zip(seeds, models, strict=True):
        common.check_model(A, degrees, seed, model)


def weights(name: str, A: Matrix) -> Row:
    upper = sp.triu(A, format="csr")
    upper.data = np.random.default_rng(0).uniform(0.5, 1.5, upper.nnz)
    matrices = {"plain": A, "weighted": (upper + upper.T).tocsr()}
    seeds = common.random_seeds(A, 30)
    graphs = {kind: aspr.Graph(matrix) for kind, matrix in matrices.items()}
    results = race(
        {kind: lambda G=G: fit_all(G, seeds, 1e-5, alpha=0.01) for kind, G in graphs.items()}
    )
    cost = {}
    for kind, (seconds, models) in results.items():
        check_all(matrices[kind], seeds, models)
        cost[kind] = 1e9 * seconds / sum(model.stats_.entries_read for model in models)
    detail = f"{cost['weighted']:.2f} and {cost['plain']:.2f} ns"
    return (
        f"Weighted over unweighted, per entry read, on {name}",
        cost["weighted"] / cost["plain"],
        detail,
    )


def smallest_fit(A: Matrix) -> Row:
    G, peer = aspr.Graph(A), peers.networkit_graph(A)
    seeds = np.flatnonzero(G.degrees == 3)[:2000].tolist()
    results = race(
        {
            "ours": lambda: fit_all(G, seeds, 0.3),
            "push": lambda: [peers.push(peer, seed, 0.1, 0.3) for seed in seeds],
        },
        rounds=40,
    )
    check_all(A, seeds, results["ours"][1])
    common.require(
        all(len(model.support_) == 1 for model in results["ours"][1]), "a one-node support"
    )
    ours, push = (1e6 * results[name][0] / len(seeds) for name in results)
    return (
        "A whole `fit` with a support of one node, over NetworKit's call",
        ours / push,
        f"{ours:.1f} and {push:.1f} µs",
    )


def around_the_solve(A: Matrix, earlier: Any, read: str) -> Row:
    """What the constructor, ``fit`` and reading the answer add to the compiled solve."""
    seeds, rho, solver = common.random_seeds(A, 500), 1e-3, Aspr(1, 0, 10**6, False)
    matrix, takes = core_of(A).matrix, {"scores_": lambda m: m.scores_, "top": lambda m: m.top()}
    problems = [pagerank(matrix, 0.1, rho, seed) for seed in seeds]

    def fits(library: Any, G: Any, take: Any = takes[read]) -> None:
        for seed in seeds:
            take(library.ASPR(rho, 0.1, tol=1.0).fit(G, seed))

    def solves() -> None:
        for problem in problems:
            solver.solve(problem)

    calls = {each: partial(fits, each, each.Graph(A)) for each in filter(None, (aspr, earlier))}
    results = race({"solve": solves} | calls, rounds=40).values()
    solve, whole, *before = (1e6 * seconds / len(seeds) for seconds, _ in results)
    figures = f"{whole - solve:.1f} and {solve:.1f} µs"
    figures += "".join(f"; it was {each - solve:.1f} µs" for each in before)
    return f"The rest of a loose `fit` with `{read}`, over its solve", whole / solve - 1, figures


def larger_graph(n: int) -> Row:
    """The large graph is 1,000 copies of the small one, and the queries fall in one of them."""
    A = common.generated_social(n)
    seeds, offset = common.random_seeds(A, 200), 500 * n
    small, large = aspr.Graph(A), aspr.Graph(sp.block_diag(1000 * [A], format="csr"))
    moved = [seed + offset for seed in seeds]
    results = race(
        {
            "large": lambda: fit_all(large, moved, 1e-4),
            "small": lambda: fit_all(small, seeds, 1e-4),
        },
        rounds=25,
    )
    check_all(A, seeds, results["small"][1])
    for ours, theirs in zip(results["large"][1], results["small"][1], strict=True):
        common.require(np.array_equal(ours.scores_.data, theirs.scores_.data), "the large graph")
    slow, fast = (1e6 * results[name][0] / len(seeds) for name in results)
    return (
        f"The same queries at {1000 * n:,} over {n:,} nodes",
        slow / fast,
        f"{slow:.0f} and {fast:.0f} µs",
    )


def construction(name: str, A: Matrix) -> Row:
    results = race({"ours": lambda: aspr.Graph(A), "transpose": lambda: A.T.tocsr()}, rounds=15)
    common.require((results["ours"][1].to_scipy() != A).nnz == 0, "Graph(A)")
    ours, transpose = (1e3 * results[name][0] for name in results)
    return (
        f"`Graph(A)` over `A.T.tocsr()`, on {name}",
        ours / transpose,
        f"{rounded(ours)} and {rounded(transpose)} ms",
    )


def memory(name: str, A: Matrix) -> Row:
    """Over all pairs of queries whose volumes differ about tenfold, scaled to tenfold."""
    G, [seed] = aspr.Graph(A), common.random_seeds(A, 1)
    volumes, peaks = [], []
    for rho in np.geomspace(1e-3, 1e-6, 60):
        release_workspaces()
        tracemalloc.start()
        [model] = fit_all(G, [seed], rho, alpha=0.001)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        volumes.append(G.degrees[model.support_].sum())
    growth, cost = np.divide.outer(volumes, volumes), np.divide.outer(peaks, peaks)
    ratios = (10 * cost / growth)[(growth > 8) & (growth < 12.5)]
    return (
        f"Peak memory at 10× the support's volume, on {name}",
        float(np.median(ratios)),
        f"median of {len(ratios)} pairs; worst {ratios.max():.1f}",
    )


def rho_path(name: str, A: Matrix) -> Row:
    G, rhos = aspr.Graph(A), np.geomspace(1e-3, 1e-6, 10)
    seeds = common.random_seeds(A, 10)
    results = race(
        {
            "cold": lambda: [[aspr.ASPR(rho).fit(G, seed) for rho in rhos] for seed in seeds],
            "path": lambda: [aspr.rho_path(G, seed, rhos) for seed in seeds],
        }
    )
    for _, paths in results.values():
        for seed, models in zip(seeds, paths, strict=True):
            check_all(A, len(models) * [seed], models)
    cold, path = (1e3 * results[name][0] / len(seeds) for name in results)
    return (
        f"Ten cold fits from ρ = 1e-3 to 1e-6 over `rho_path`, on {name}",
        cold / path,
        f"{rounded(cold)} and {rounded(path)} ms",
    )


def deep_query(name: str, A: Matrix, rho: float, alpha: float) -> Row:
    """A support hundreds of hops wide takes many stages."""
    G, dense, [seed] = aspr.Graph(A), baselines.Dense(A), common.random_seeds(A, 1)
    results = race(
        {
            "ours": lambda: fit_all(G, [seed], rho, alpha=alpha),
            "SOR": lambda: dense.sor(seed, alpha, rho, 1e-2),
        },
        patience=5,
    )
    (ours, models), (sor, answer) = results.values()
    check_all(A, [seed], models)
    common.require(common.kkt(A, G.degrees, seed, alpha, rho, *answer) <= 1e-2 + 1e-8, "SOR")
    return (
        f"The SOR baseline over ASPR at α = {alpha:.0e}, ρ = {rho:.0e}, on {name}",
        sor / ours,
        f"{rounded(sor)} and {rounded(ours)} s; {len(models[0].support_):,} nodes",
    )


def passes(name: str, A: Matrix, rho: float, alpha: float) -> Row:
    G, seeds = aspr.Graph(A), common.random_seeds(A, 10)
    models = fit_all(G, seeds, rho, alpha=alpha)
    check_all(A, seeds, models)
    volume = sum(G.degrees[model.support_].sum() for model in models)
    return (
        f"Entries read over the support's volume at α = {alpha:g}, ρ = {rho:.0e}, on {name}",
        float(sum(model.stats_.entries_read for model in models) / volume),
        f"{np.mean([model.stats_.stages for model in models]):.0f} stages",
    )


def rows(options: argparse.Namespace) -> Iterator[Row]:
    graphs = [common.load_graph(options, name) for name in ("musae-facebook", "road-usa-ne")]
    yield smallest_fit(graphs[0][1])
    for read in ("scores_", "top"):
        yield around_the_solve(graphs[1][1], options.earlier, read)
    yield larger_graph(300 if options.quick else 5000)
    for measure in (weights, construction, memory, rho_path):
        for name, A in graphs:
            yield measure(name, A)
    yield passes(*graphs[1], 1e-5, 1e-3)
    yield deep_query(*graphs[1], 1e-6, 1e-3 if options.quick else 1e-5)


def main() -> None:
    options = common.parse_arguments(__doc__)
    common.report(
        options, "scaling", common.table(["Time or memory", "Ratio", "Figures"], rows(options))
    )


if __name__ == "__main__":
    main()
