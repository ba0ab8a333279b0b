"""Directed graphs and all scores at once: the solver, ``pagerank`` and the NetworkX backend."""

import argparse
import time
import warnings
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg
from tqdm import tqdm

import aspr

from . import baselines, common, peers
from .common import DIRECTED, Matrix, geometric_mean, require, table
from .truth import error_bound, true_scores

SOCIAL = ["ca-astroph", "email-enron", "musae-facebook", "threads-math-sx", "fb-amherst"]
PUSH_SETTINGS = [(0.85, 1e-4), (0.85, 1e-6), (0.99, 1e-4), (0.99, 1e-6)]
TOL = 1e-8


def against_push(name: str, A: Matrix, n_seeds: int) -> tuple[Any, ...]:
    """The baseline takes no loops, so neither side gets them."""
    A = sp.csr_array(A - sp.diags_array(A.diagonal()))
    A.eliminate_zeros()
    G, dense, seeds = aspr.DiGraph(A), baselines.Dense(A), common.far_reaching_seeds(A, n_seeds)
    degrees, ratios = np.where(G.degrees > 0, G.degrees, 1), []
    for damping, rho in PUSH_SETTINGS:
        alpha = aspr.alpha_from_damping(damping)
        results = common.race(
            {
                "ours": lambda a=alpha, r=rho: [aspr.ASPR(r, a, tol=1e-2).fit(G, s) for s in seeds],
                "push": lambda a=alpha, r=rho: [dense.descent(s, a, r, 1e-2) for s in seeds],
            },
            patience=0.5,
        )
        for model, (nodes, y) in zip(results["ours"][1], results["push"][1], strict=True):
            # Both are below the solution, by at most tol rho times the volume that they touch.
            pushed = np.bincount(nodes, y * degrees[nodes], G.n_nodes)
            touched = np.union1d(A[np.union1d(nodes, model.support_)].indices, nodes)
            gap = abs(model.scores_.toarray() - pushed).sum()
            require(gap <= 2e-2 * rho * degrees[touched].sum() + 1e-12, f"push on {name}")
        ratios.append(results["push"][0] / results["ours"][0])
    return name, *ratios


def push_table(graphs: dict[str, Matrix], n_seeds: int) -> str:
    rows = [against_push(name, A, n_seeds) for name, A in graphs.items()]
    means = map(geometric_mean, list(zip(*rows, strict=True))[1:])
    header = ["Graph", *(f"Damping {c:g}, ρ = {rho:.0e}" for c, rho in PUSH_SETTINGS)]
    return table(header, [*rows, ("Geometric mean", *means)])


def queries(A: Matrix, seeds: list[int]) -> Iterator[tuple[float, list[Any]]]:
    """The damping, and the vectors of weights to restart by."""
    n = A.shape[0]
    yield 0.85, [np.bincount([seed], minlength=n).astype(float) for seed in seeds]
    dense = np.random.default_rng(0).random(n)
    yield 0.5, [dense / dense.sum()]


def igraph_peer(A: Matrix) -> Any:
    graph = peers.igraph_graph(A, directed=True)
    weights = "weight" if graph.is_weighted() else None

    def prepare(reset: Any, damping: float, _: Any) -> Any:
        nodes = np.flatnonzero(reset)
        given = {"reset_vertices": int(nodes[0])} if len(nodes) == 1 else {"reset": reset.tolist()}
        return lambda: graph.personalized_pagerank(damping=damping, weights=weights, **given)

    return prepare


def scipy_peer(A: Matrix) -> Any:
    """The matrix is ready and scaled, and rtol is the loosest whose measured error is 1e-8."""
    root = np.sqrt(A.sum(axis=1))
    scale = sp.diags_array(1 / root)

    def prepare(reset: Any, damping: float, exact: Any) -> Any:
        Q = sp.csr_array(sp.eye_array(len(root)) - damping * (scale @ A @ scale))
        b, rtol = (1 - damping) * reset / root, 1e-5
        while abs(root * cg(Q, b, rtol=rtol)[0] - exact).sum() > TOL:
            rtol /= 1.5
        return lambda: root * cg(Q, b, rtol=rtol)[0]

    return prepare


def all_scores(name: str, A: Matrix, directed: bool) -> tuple[Any, ...]:
    G = aspr.DiGraph(A) if directed else aspr.Graph(A)
    prepare = (igraph_peer if directed else scipy_peer)(A)
    start = time.perf_counter()
    aspr.pagerank(G, tol=1)
    row = [name, 1e3 * (time.perf_counter() - start)]
    for damping, resets in queries(A, common.far_reaching_seeds(A, 3)):
        exact = [aspr.pagerank(G, reset=reset, damping=damping, tol=1e-11) for reset in resets]
        theirs = [prepare(reset, damping, x) for reset, x in zip(resets, exact, strict=True)]
        given = [
            {"reset": reset} if reset.all() else {"seed": int(reset.argmax())} for reset in resets
        ]
        results = common.race(
            {
                "ours": lambda c=damping, given=given: [
                    aspr.pagerank(G, damping=c, **each) for each in given
                ],
                "theirs": lambda theirs=theirs: [call() for call in theirs],
            },
            patience=2,
        )
        for _, answers in results.values():
            for scores, x, reset in zip(answers, exact, resets, strict=True):
                require(error_bound(A, x, reset, damping) < 1e-10, f"pagerank on {name}")
                require(abs(np.asarray(scores) - x).sum() <= TOL, f"all scores on {name}")
        row += [1e3 * results["ours"][0] / len(resets), results["theirs"][0] / results["ours"][0]]
    return tuple(row)


def scores_table(options: argparse.Namespace, names: list[str], directed: bool) -> str:
    graphs = dict(common.load_graph(options, name) for name in names)
    rows = [all_scores(name, A, directed) for name, A in tqdm(graphs.items(), disable=None)]
    means = [geometric_mean(row[column] for row in rows) for column in (3, 5)]
    over = "Over igraph" if directed else "Over SciPy's `cg`"
    header = ["Graph", "Set-up, ms", "One seed, ms", over, "Dense `reset`, ms", over]
    return table(header, [*rows, ("Geometric mean", "", "", means[0], "", means[1])])


def backend(name: str, A: Matrix) -> tuple[Any, ...]:
    graph = nx.from_scipy_sparse_array(A, create_using=nx.DiGraph if name in DIRECTED else nx.Graph)
    seed = {common.far_reaching_seeds(A, 1)[0]: 1}

    def ours() -> Any:
        return nx.pagerank(graph, personalization=seed, backend="aspr")

    results = common.race(
        {
            "plain": lambda: nx.pagerank(graph, personalization=seed, backend="networkx"),
            "first": lambda: graph.__networkx_cache__.clear() or ours(),
            "later": ours,
        },
        rounds=3,
        patience=5,
    )
    truth = true_scores(A, aspr.DiGraph(A), {"seed": seed}, 0.85)
    errors = [abs(list(results[who][1].values()) - truth).sum() for who in ("plain", "later")]
    require(errors[1] <= 1e-6, f"the backend on {name}")
    plain, first, later = (seconds for seconds, _ in results.values())
    return name, 1e3 * plain, plain / first, plain / later, *(f"{error:.0e}" for error in errors)


def main() -> None:
    options = common.parse_arguments(__doc__)
    warnings.filterwarnings("ignore", "Note: conversions to backend graphs")
    graphs = dict(common.load_graph(options, name) for name in DIRECTED)
    common.report(
        options,
        "directed",
        "The speed-up of `ASPR` over our C push, at `tol=1e-2`.",
        push_table(graphs, 4 if options.quick else 12),
        "`pagerank` at an ℓ1 error of 1e-8: one seed at damping 0.85, and a dense `reset` at 0.5.",
        scores_table(options, DIRECTED, True),
        scores_table(options, SOCIAL, False),
        '`nx.pagerank` at its defaults from one seed, and the speed-up of `backend="aspr"`.',
        table(
            ["Graph", "NetworkX, ms", "First call", "Later calls", "Its ℓ1 error", "Ours"],
            [backend(*common.load_graph(options, name)) for name in ("cit-hepph", "email-enron")],
        ),
    )


if __name__ == "__main__":
    main()
