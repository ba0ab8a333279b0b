"""Where to draw the nodes of a small graph: distances on the page follow distances in hops."""

from typing import Any

import numpy as np

from .._support.types import Floats

N_LANDMARKS = 50
N_STEPS = 60


def place(lengths: Any) -> Floats:
    """Stress majorisation from a start by landmark scaling, for a sparse matrix of edge lengths."""
    # These would double the time of importing aspr.
    from scipy.sparse.csgraph import shortest_path
    from scipy.spatial.distance import cdist

    n = lengths.shape[0]
    wanted = shortest_path(lengths, directed=False)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() + 1
    rng = np.random.default_rng(0)
    squares = wanted[:, rng.permutation(n)[:N_LANDMARKS]] ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = rng.normal(scale=0.05, size=(n, 2))
    points[:, :n] += (
        np.linalg.svd(squares, full_matrices=False)[0][:, :2] * np.sqrt(n) * wanted.mean() / 2
    )
    if n == 1:
        return points

    np.fill_diagonal(wanted, np.inf)
    weights = wanted**-2.0
    pull = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    for _ in range(N_STEPS):
        push = 1 / (wanted * np.maximum(cdist(points, points), 1e-9))
        points = pull @ (push.sum(axis=1, keepdims=True) * points - push @ points)
    return points
