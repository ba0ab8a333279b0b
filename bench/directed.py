"""The solver on directed graphs, and the NetworkX backend."""

import warnings
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

import aspr

from .shared import baselines, common
from .shared.common import DIRECTED, Matrix, geometric_mean, require, table
from .shared.suites import is_directed
from .shared.truth import true_scores

PUSH_SETTINGS = [(0.85, 1e-4), (0.85, 1e-6), (0.99, 1e-4), (0.99, 1e-6)]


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


def backend(name: str, A: Matrix) -> tuple[Any, ...]:
    graph = nx.from_scipy_sparse_array(
        A, create_using=nx.DiGraph if is_directed(name) else nx.Graph
    )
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
        '`nx.pagerank` at its defaults from one seed, and the speed-up of `backend="aspr"`.',
        table(
            ["Graph", "NetworkX, ms", "First call", "Later calls", "Its ℓ1 error", "Ours"],
            [backend(*common.load_graph(options, name)) for name in ("cit-hepph", "email-enron")],
        ),
    )


if __name__ == "__main__":
    main()
