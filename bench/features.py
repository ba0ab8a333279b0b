"""``propagate`` against iteration in SciPy and PyTorch, and ``significance`` against an inverse."""

import importlib.util
import warnings
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import Matrix, require, summary, table, timed

DAMPING, N_COLUMNS, MOST_STEPS = 0.85, 64, 200
GRAPHS = ["cora", "musae-facebook", "ca-astroph", "dblp-sub", "mesh-wing", "threads-math-sx"]


def iterated(W: Any, X: Any, n_steps: int) -> Any:
    """``W`` includes the damping."""
    F, source = X, (1 - DAMPING) * X
    for _ in range(n_steps):
        F = W @ F
        F += source
    return F


def compare(A: Matrix) -> list[float]:
    """The peers take the fewest steps that give our measured error, on one thread as we do."""
    G, rng = aspr.Graph(A), np.random.default_rng(0)
    X = rng.normal(size=(A.shape[0], N_COLUMNS)).astype(np.float32)
    looped = A + sp.eye_array(A.shape[0])
    scale = sp.diags_array(looped.sum(axis=1) ** -0.5)
    exact = sp.csr_array(DAMPING * scale @ looped @ scale)
    W, truth = exact.astype(np.float32), iterated(exact, X[:, :8].astype(float), MOST_STEPS)

    def error(F: Any) -> float:
        return float(
            (np.linalg.norm(F[:, :8] - truth, axis=0) / np.linalg.norm(X[:, :8], axis=0)).max()
        )

    goal, F, n_steps = error(aspr.propagate(G, X, loops=True)), X[:, :8], 0
    require(goal <= 1e-4, "propagate")
    while error(F) > goal and n_steps < MOST_STEPS:
        F, n_steps = W @ F + np.float32(1 - DAMPING) * X[:, :8], n_steps + 1
    calls = {
        "ours": lambda: aspr.propagate(G, X, loops=True),
        "SciPy": lambda: iterated(W, X, n_steps),
    }
    if importlib.util.find_spec("torch"):
        import torch

        torch.set_num_threads(1)
        with warnings.catch_warnings(action="ignore"):
            T = torch.sparse_csr_tensor(
                *map(torch.from_numpy, (W.indptr, W.indices, W.data)), W.shape
            )
        calls["PyTorch"] = lambda: iterated(T, torch.from_numpy(X), n_steps)
    ours, *others = (seconds for seconds, _ in common.race(calls, 5).values())
    return [goal, 1e3 * ours, others[0] / ours, others[-1] / ours, min(others) / ours]


def against_an_inverse(options: Any) -> str:
    """The peer does as NetColoc: it inverts once, and sums rows of the inverse for each set."""
    path = options.graphs and not options.quick and options.graphs.parent / "typed" / "genes.tsv.gz"
    G = aspr.read_graph(path) if path else aspr.Graph(common.generated_social(1000))
    rng = np.random.default_rng(0)
    seeds = rng.choice(G.nodes, 30, replace=False).tolist()

    def by_inverse() -> None:
        system = (G.to_scipy() * (-DAMPING / G.degrees[:, None])).toarray()
        system[np.diag_indices(G.n_nodes)] += 1
        inverse = scipy.linalg.inv(system.T, overwrite_a=True, check_finite=False).T
        for _ in range(1000):
            np.log(inverse[rng.choice(G.n_nodes, 30)].sum(axis=0) + 1e-300)

    ours = timed(lambda: aspr.significance(G, seeds))[0]
    return (
        f"`significance` with 1,000 random sets on {G.n_nodes:,} genes takes {ours:.1f} s on one "
        f"thread. A dense inverse on one thread takes {timed(by_inverse)[0] / ours:.0f}× as long."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for wanted in GRAPHS if options.graphs else GRAPHS[:1]:
        name, A = common.load_graph(options, wanted)
        rows[name] = compare(A)
        tqdm.write(f"{name}: {rows[name]}")
    header = ["Graph", "Measured error", "ms", "SciPy", "PyTorch", "The faster"]
    common.report(
        options, "features", table(header, summary(rows, (2, 3, 4))), against_an_inverse(options)
    )


if __name__ == "__main__":
    main()
