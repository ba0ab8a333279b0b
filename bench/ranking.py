"""``nearest``: its time against peers that are as precise."""

import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from . import baselines, common
from .common import Matrix, geometric_mean, require, rounded, table
from .precision import BLIND, HELD_OUT, TUNED_ON, graph_of, seeds_of
from .truth import Truth, true_scores

K, DAMPING = 32, 0.85
MOST_ASKED = 0.985
LEAST_NODES = 15_000
MOST_TERMS = 150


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


def first_call(library: Any, G: Any, seed: int) -> float:
    start = time.perf_counter()
    library.nearest(G, seed, K)
    return time.perf_counter() - start


def compare(name: str, A: Matrix, n_seeds: int, earlier: Any) -> list[float]:
    contest = Contest(name, A, n_seeds)
    G, seeds = graph_of(name, A), contest.seeds
    first = first_call(aspr, G, seeds[0])
    calls = {
        "ours": (lambda seed: aspr.nearest(G, seed, K).nodes, seeds),
        "push": (contest.push(), seeds),
        "power": (contest.power(), seeds[:5]),  # every seed costs it the same
        "certify": (lambda seed: aspr.nearest(G, seed, K, certify=True), seeds),
    }
    if earlier:
        H = graph_of(name, A, earlier)
        first_before = first_call(earlier, H, seeds[0])
        calls["before"] = lambda seed: earlier.nearest(H, seed, K).nodes, seeds
        calls["certify before"] = lambda seed: earlier.nearest(H, seed, K, certify=True), seeds
    results = common.race(
        {who: lambda each=each: list(map(*each)) for who, each in calls.items()}, 9, patience=1.5
    )
    require(all(found.certified for found in results["certify"][1]), f"certify on {name}")
    each = {who: seconds / len(answers) for who, (seconds, answers) in results.items()}
    row = [contest.precision, 1e6 * each["ours"], 1e3 * first]
    row += [each[who] / each["ours"] for who in ("push", "power", "certify")]
    if earlier:
        row += [each["before"] / each["ours"], each["certify before"] / each["certify"]]
        row += [first_before / first]
    return row


def scaling(quick: bool) -> str:
    """The large graph is 1,000 copies of the small one, joined in a ring."""
    copies = 10 if quick else 1000
    A = common.generated_social(5000)
    graphs = [aspr.Graph(A), aspr.Graph(common.ring_of(A, copies))]
    seeds = common.random_seeds(A, 100)
    results = common.race({G: lambda G=G: [aspr.nearest(G, s, K) for s in seeds] for G in graphs})
    small, big = (1e6 * results[G][0] / len(seeds) for G in graphs)
    return (
        f"On {copies:,} copies of a generated graph, joined into one of {graphs[1].n_nodes:,} "
        f"nodes, a query takes {big / small:.2f}× its time on one copy ({rounded(big)} and "
        f"{rounded(small)} µs)."
    )


def large_graphs(options: Any) -> Iterator[tuple[str, str, Matrix]]:
    """The title, name and matrix of each."""
    for wanted in tqdm(islice(TUNED_ON + HELD_OUT, None if options.graphs else 1), disable=None):
        if options.only and wanted not in options.only:
            continue
        name, A = common.load_graph(options, wanted)
        if A.shape[0] > LEAST_NODES or not options.graphs:
            yield f"{name} *" if wanted in BLIND else name, name, A


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for title, name, A in large_graphs(options):
        rows[title] = compare(name, A, 4 if options.quick else 30, options.earlier)
    header = [
        "Graph",
        "Precision",
        "µs",
        "First call, ms",
        "C push",
        "Power iteration",
        "`certify`",
    ]
    if options.earlier:
        header += [options.earlier.__version__, "Its `certify` over ours", "Its first call"]
    means = list(map(geometric_mean, zip(*rows.values(), strict=True)))
    lines = [[title, f"{row[0]:.3f}", *row[1:]] for title, row in rows.items()]
    lines.append(["Geometric mean", "", "", "", *means[3:]])
    common.report(options, "ranking", table(header, lines), scaling(options.quick))


if __name__ == "__main__":
    main()
