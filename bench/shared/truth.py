"""True PageRank, and how a ranking compares with it."""

from typing import Any

import numpy as np

import aspr

from .common import Matrix, Vector, require

ERROR = 1e-9
KEPT = 5000


def error_bound(A: Matrix, scores: Vector, reset: Vector, damping: float) -> float:
    """The residual's bound on the l1 error, in NumPy."""
    degrees = A.sum(axis=1)
    moved = damping * (scores / np.where(degrees > 0, degrees, 1)) @ A
    return float(abs(moved + (1 - moved.sum()) * reset - scores).sum() / (1 - damping))


def true_scores(A: Matrix, G: Any, query: dict[str, Any], damping: float) -> Vector:
    """They come from ``pagerank``, but only NumPy's check of their residual is trusted."""
    reset = query.get("reset")
    if reset is None:
        seed = query["seed"]
        reset = np.bincount([seed] if isinstance(seed, int) else list(seed), minlength=A.shape[0])
    scores = aspr.pagerank(G, **query, damping=damping, tol=ERROR / (1 - damping) / 10)
    error = error_bound(A, scores, reset / reset.sum(), damping)
    require(error <= ERROR / (1 - damping) ** 2, "a true vector")
    return scores


class Truth:
    """The highest true scores. Any other counts as 0."""

    def __init__(self, scores: Vector) -> None:
        nodes = np.flatnonzero(scores)
        if len(nodes) > KEPT:
            nodes = nodes[scores[nodes] >= np.partition(scores[nodes], -KEPT)[-KEPT] * (1 - 1e-6)]
        self.nodes, self.scores = nodes, scores[nodes]
        self.falling = -np.sort(-self.scores)

    def at(self, nodes: Any) -> Vector:
        places = np.minimum(self.nodes.searchsorted(nodes), len(self.nodes) - 1)
        return np.where(self.nodes[places] == nodes, self.scores[places], 0)

    def precision(self, nodes: Any, k: int) -> float:
        """The share of the true top k among the nodes. Ties count as right."""
        k = min(k, len(self.nodes))
        return float(np.count_nonzero(self.at(nodes) >= (1 - 1e-9) * self.falling[k - 1]) / k)
