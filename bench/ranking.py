"""``nearest``: its precision on every graph, and its time against peers that are as precise."""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib.figure import Figure
from tqdm import tqdm

import aspr

from . import baselines, common, peers
from .common import Matrix, Truth, geometric_mean, require, rounded, table

TUNED_ON = [
    "ca-astroph", "email-enron", "threads-math-sx", "fb-amherst", "dblp-sub", "neuro-fmri",
    "mesh-wing", "email-eu", "cora", "power-grid",
]  # fmt: skip
HELD_OUT = [
    "musae-facebook", "road-usa-ne", "citeseer", "eurosis", "football", "ppi-mips", "protein-sfld",
    "school",
]  # fmt: skip
HUBS = ["ca-astroph", "email-enron", "musae-facebook", "threads-math-sx", "fb-amherst"]
NO_HUBS = ["road-usa-ne", "mesh-wing", "power-grid"]
SIZES = (10, 32, 200)
K, DAMPING = 32, 0.85
ALPHA = aspr.alpha_from_damping(DAMPING)
SLOW, SLOWEST, FEW_SEEDS = 0.8, 15, 3
STEP = 2**0.5
Method = Callable[[int, float], Any]


def seed_kinds(A: Matrix, count: int) -> dict[str, list[Any]]:
    rng = np.random.default_rng(1)
    members = common.largest_component(A)
    members = members[np.argsort(np.diff(A.indptr)[members], kind="stable")]
    few = max(count // 6, 1)
    return {
        "random": common.random_seeds(A, count),
        "hubs": members[-few:].tolist(),
        "leaves": members[:few].tolist(),
        "sets": [set(rng.choice(members, rng.integers(2, 10)).tolist()) for _ in range(few)],
    }


def precisions(options: argparse.Namespace) -> Iterator[tuple[Any, ...]]:
    for wanted in tqdm(TUNED_ON + HELD_OUT if options.graphs else HUBS[:1], disable=None):
        name, A = common.load_graph(options, wanted)
        G, found = aspr.Graph(A), {}
        for kind, seeds in seed_kinds(A, 6 if options.quick else 36).items():
            found[kind] = [
                [truth.check(aspr.nearest(G, seed, k), k) for k in SIZES]
                for seed, truth in zip(seeds, common.truths(A, seeds, DAMPING), strict=True)
            ]
        by_size = np.concatenate(list(found.values())).mean(axis=0)
        by_kind = [np.mean(each) for each in found.values()]
        yield (
            name,
            "yes" if wanted in TUNED_ON else "no",
            *(f"{x:.3f}" for x in (*by_size, *by_kind)),
        )


def best_of(nodes: Any, scores: Any) -> Any:
    return np.asarray(nodes)[np.argsort(-np.asarray(scores), kind="stable")[:K]]


class Contest:
    """Each peer gets the largest rho, in steps of root 2, that is as precise as ``nearest``."""

    def __init__(self, name: str, A: Matrix, n_seeds: int) -> None:
        self.name, self.A, self.G = name, A, aspr.Graph(A)
        self.seeds = common.random_seeds(A, n_seeds)
        self.truths: list[Truth] = common.truths(A, self.seeds, DAMPING)
        _, self.precision = self.measure(
            lambda seed, _: self.nearest(seed), 0, lambda found: found.nodes, len(self.seeds)
        )
        self.short: dict[str, tuple[float, float]] = {}
        self.curves: dict[str, list[tuple[float, float]]] = {}

    def nearest(self, seed: int, **options: Any) -> Any:
        return aspr.nearest(self.G, seed, K, **options)

    def trace(self, name: str, method: Method, setting: float, top: Callable[[Any], Any]) -> float:
        """The mean precision at one setting, which also becomes a point of the plot."""
        point = self.measure(method, setting, top, len(self.seeds))
        self.curves.setdefault(name, []).append(point)
        return point[1]

    def measure(
        self, method: Method, setting: float, top: Callable[[Any], Any], n_seeds: int
    ) -> tuple[float, float]:
        """(seconds a query, mean precision) on the first seeds."""
        seconds, precision = 0.0, 0.0
        for seed, truth in zip(self.seeds[:n_seeds], self.truths, strict=False):
            start = time.perf_counter()
            answer = method(seed, setting)
            seconds += time.perf_counter() - start
            precision += truth.precision(top(answer), K)
        return seconds / n_seeds, precision / n_seeds

    def match(self, name: str, method: Method, top: Callable[[Any], Any]) -> Callable[[], Any]:
        rho = 1e-2 / self.A.data.mean()
        while self.trace(name, method, rho, top) < self.precision - 1e-12:
            if self.curves[name][-1][0] > SLOW and self.outlast(name, method, rho, top):
                return lambda: None
            rho /= STEP**2
        if self.trace(name, method, rho * STEP, top) >= self.precision - 1e-12:
            rho *= STEP
        return lambda: [method(seed, rho) and None for seed in self.seeds]

    def outlast(self, name: str, method: Method, rho: float, top: Callable[[Any], Any]) -> bool:
        """Follow a slow peer for as long as it misses more on a few seeds than we do on all.

        It is then less precise, whatever the other seeds give, and its time is a lower bound.
        """
        while name not in self.short or self.short[name][0] < SLOWEST:
            rho /= STEP**2
            seconds, precision = self.measure(method, rho, top, FEW_SEEDS)
            if FEW_SEEDS * (1 - precision) <= len(self.seeds) * (1 - self.precision):
                break
            self.short[name] = seconds, precision
        return name in self.short

    def run(self, others: dict[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
        """Seconds a query."""
        ours = {"nearest": lambda: [self.nearest(seed).nodes for seed in self.seeds]}
        results = common.race(ours | others, rounds, patience=3)
        times = {name: seconds / len(self.seeds) for name, (seconds, _) in results.items()}
        return times | {name: seconds for name, (seconds, _) in self.short.items()}


def against_peers(contest: Contest) -> dict[str, float]:
    A, seeds, degrees = contest.A, contest.seeds, contest.G.degrees
    networkit, dense, whole = peers.networkit_graph(A), baselines.Dense(A), peers.igraph_graph(A)
    for rtol in (3, 1, 0.3, 0.1, 0.03, 0.01):
        contest.trace("nearest", lambda s, r: contest.nearest(s, rtol=r), rtol, lambda f: f.nodes)
    for seed, truth in zip(seeds, contest.truths, strict=True):
        found = contest.nearest(seed, certify=True)
        require(found.certified and truth.check(found, K), f"certify from seed {seed}")
    others = {
        "push": contest.match(
            "push",
            lambda seed, rho: peers.push(networkit, seed, ALPHA, rho),
            lambda pairs: best_of(*zip(*pairs, strict=True)) if pairs else [],
        ),
        "descent": contest.match(
            "descent",
            lambda seed, rho: dense.descent(seed, ALPHA, rho, 1e-2),
            lambda answer: best_of(answer[0], answer[1] * degrees[answer[0]]),
        ),
        "igraph": lambda: [peers.whole_pagerank(whole, seed, ALPHA) and None for seed in seeds],
        "certify": lambda: [contest.nearest(seed, certify=True).nodes for seed in seeds],
    }
    return contest.run(others, 5)


def against_estimator(contest: Contest) -> tuple[Any, ...]:
    def fit(seed: int, rho: float) -> Any:
        return aspr.ASPR(rho, ALPHA, tol=1e-2).fit(contest.G, seed)

    def top(seed: int, rho: float) -> Any:
        return fit(seed, rho).top(K)

    others = {
        "fit": contest.match("fit", fit, lambda model: [node for node, _ in model.top(K)]),
        "top": contest.match("top", top, lambda pairs: [node for node, _ in pairs]),
    }
    seconds = contest.run(others, 30)
    ratios = (seconds["nearest"] / seconds[name] for name in others)
    return contest.name, f"{contest.precision:.3f}", 1e6 * seconds["nearest"], *ratios


def scaling(options: argparse.Namespace) -> str:
    """The large graph is 1,000 copies of the small one, joined in a ring."""
    A, copies = common.generated_social(5000), 10 if options.quick else 1000
    ends = np.arange(copies) * A.shape[0]
    large = sp.block_diag([A] * copies, format="csr")
    ring = sp.coo_array((np.ones(copies), (ends, np.roll(ends, 1))), shape=large.shape)
    graphs = [aspr.Graph(A), aspr.Graph(large + ring + ring.T)]
    start = time.perf_counter()
    aspr.nearest(graphs[1], 0)
    seconds = time.perf_counter() - start
    fresh = aspr.Graph(graphs[1])
    tracemalloc.start()
    aspr.nearest(fresh, 0)
    held, peak = (size / fresh.n_nodes for size in tracemalloc.get_traced_memory())
    tracemalloc.stop()
    seeds = common.random_seeds(A, 100)
    results = common.race({G: lambda G=G: [aspr.nearest(G, s, K) for s in seeds] for G in graphs})
    small, big = (1e6 * results[G][0] / len(seeds) for G in graphs)
    return (
        f"On {copies:,} copies of a generated graph, joined into one of {fresh.n_nodes:,} nodes "
        f"and {fresh.n_edges:,} edges, a query takes {big / small:.2f}× its time on one copy "
        f"({rounded(big)} and {rounded(small)} µs). The index takes {seconds:.2f} s, once; "
        f"it holds {held:.1f} bytes a node, and peaks at {peak:.0f}."
    )


def plot(contests: list[Contest]) -> Figure:
    figure = Figure(figsize=(2.3 * len(contests) + 0.6, 3.2), layout="constrained")
    panels = figure.subplots(1, len(contests), sharey=True, sharex=True, squeeze=False)[0]
    for ax, contest in zip(panels, contests, strict=True):
        for name, points in contest.curves.items():
            seconds, precision = np.array(sorted(points)).T
            ax.plot(1e3 * seconds, precision, marker=".", label=name)
        ax.set(xscale="log", title=contest.name, xlabel="ms a query", ylim=(0.4, 1.01))
        ax.grid(alpha=0.3)
    panels[0].set_ylabel(f"precision of the top {K}")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def main() -> None:
    options = common.parse_arguments(__doc__)
    warnings.filterwarnings("ignore", "rho=.* is so large")
    header = ["Graph", "Tuned on", *(f"k = {k}" for k in SIZES), "Random", "Hubs", "Leaves", "Sets"]
    parts = [table(header, precisions(options))]

    def contests(names: list[str], n_seeds: int) -> list[Contest]:
        graphs = dict(common.load_graph(options, name) for name in names)
        return [Contest(name, A, 4 if options.quick else n_seeds) for name, A in graphs.items()]

    social = contests(HUBS, 30)
    times = [against_peers(contest) for contest in tqdm(social, disable=None)]
    rivals = ["push", "descent", "igraph", "certify"]
    ratios = [[each[name] / each["nearest"] for name in rivals] for each in times]
    rows = [
        (contest.name, f"{contest.precision:.3f}", 1e6 * each["nearest"], *row)
        for contest, each, row in zip(social, times, ratios, strict=True)
    ]
    rows.append(("Geometric mean", "", "", *map(geometric_mean, zip(*ratios, strict=True))))
    header = ["Graph", "Precision", "`nearest`, µs"]
    parts += [
        f"Times over that of `nearest`, at k = {K}.",
        table([*header, "push", "descent", "igraph", "`certify=True`"], rows),
        *(
            f"On {contest.name}, {name} was stopped at {rounded(seconds)} s a query, with a "
            f"precision of {precision:.2f} on the first {FEW_SEEDS} seeds, so its true ratio is "
            "higher."
            for contest in social
            for name, (seconds, precision) in contest.short.items()
        ),
        "![Precision against time](images/ranking.png)",
        "Without hubs the estimator ranks well too. Its ρ is the largest that is as precise.",
        table(
            [*header, "Time over `fit`", "Time over `fit` and `top`"],
            map(against_estimator, contests(NO_HUBS, 100)),
        ),
        scaling(options),
    ]
    common.report(options, "ranking", *parts, figure=plot(social))


if __name__ == "__main__":
    main()
