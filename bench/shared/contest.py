"""Rankings against the truth, and the peers that are tuned to be as precise."""

from collections.abc import Callable
from typing import Any

import numpy as np

import aspr

from . import baselines
from .common import Matrix, Vector, require
from .suites import graph_of, seeds_of
from .truth import Truth, true_scores

K, DAMPING = 32, 0.85
MOST_ASKED = 0.985
MOST_TERMS = 150

SIZES = {f"k = {k}": k for k in (10, 32, 200)}


class Record:
    """What the rankings of one case came to."""

    def __init__(self) -> None:
        self.precisions: list[float] = []
        self.is_within: list[bool] = []
        self.relative_errors: list[float] = []
        self.n_pairs = self.n_swapped = 0

    def add(self, found: Any, scores: Vector, k: int, noise: Any) -> None:
        true = scores[found.nodes]
        holds = (found.lower <= true + noise) & (true <= found.upper + noise)
        require(holds.all(), "the bounds of a ranking")
        self.precisions.append(Truth(scores).precision(found.nodes, k))
        self.is_within.extend(abs(found.scores - true) <= 2 * found.errors + noise)
        self.relative_errors.extend(found.errors / found.scores)
        is_ahead = true[:, None] > 1.1 * true
        self.n_pairs += is_ahead.sum()
        self.n_swapped += np.tril(is_ahead).sum()

    def order(self) -> float:
        return 1 - self.n_swapped / max(self.n_pairs, 1)


class Contest:
    """Each peer gets its cheapest setting that is as precise as ``nearest``, up to MOST_ASKED."""

    def __init__(self, name: str, A: Matrix, n_seeds: int) -> None:
        self.A, self.G, self.seeds = A, graph_of(name, A), seeds_of(name, A, n_seeds)
        self.truths = [Truth(true_scores(A, self.G, {"seed": s}, DAMPING)) for s in self.seeds]
        self.precision = self.precision_of(lambda seed: aspr.nearest(self.G, seed, K).nodes)
        self.goal = min(self.precision, MOST_ASKED) - 1e-12

    def precision_of(self, top: Callable[[int], Any]) -> float:
        pairs = zip(self.seeds, self.truths, strict=True)
        return float(np.mean([truth.precision(top(seed), K) for seed, truth in pairs]))

    def push(self) -> Callable[[int], Any]:
        peer, eps = self.tuned_push(self.goal)
        return lambda seed: peer.top(seed, DAMPING, eps)

    def tuned_push(self, goal: float) -> tuple[baselines.TopPush, float]:
        """Its threshold is the largest that will do, in steps of root 2."""
        is_directed = isinstance(self.G, aspr.DiGraph)
        share = aspr.pagerank(self.G) if is_directed else self.G.degrees / self.G.degrees.sum()
        peer, eps = baselines.TopPush(self.A, share, K, not is_directed), 64e-3 / self.A.data.mean()

        def will_do(eps: float) -> bool:
            return self.precision_of(lambda seed: peer.top(seed, DAMPING, eps)) >= goal

        while not will_do(eps):
            eps /= 2
        return peer, eps * 2**0.5 if will_do(eps * 2**0.5) else eps

    def power(self) -> Callable[[int], Any]:
        """It takes the fewest terms that will do."""
        peer = baselines.PowerIteration(self.A)
        series = [peer.terms(seed, DAMPING) for seed in self.seeds]
        for n_terms in range(1, MOST_TERMS):
            states = dict(zip(self.seeds, map(next, series), strict=True))
            if self.precision_of(lambda s, at=states: peer.best(*at[s], DAMPING, K)) >= self.goal:
                return lambda seed, n_terms=n_terms: peer.top(seed, DAMPING, n_terms, K)
        raise RuntimeError("power iteration in float32 does not reach that precision")
