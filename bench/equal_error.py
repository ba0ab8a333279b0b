"""``ASPR`` against the C baselines, each at the same measured l1 error."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from .shared import baselines, common
from .shared.common import SPREAD, Matrix, Vector, require, spread, table
from .shared.suites import GRAPHS
from .shared.truth import Truth

OTHER_GRAPHS = ["fb-amherst", "cora", "citeseer", "power-grid", "neuro-fmri", "eurosis"]
BASELINES = ["descent", "SOR", "Chebyshev"]
TOLERANCES = (1e-2, 0.3, 1)
ERRORS = (0.3, 0.1, 0.01)
ALPHAS = (0.1, 0.01)
K = 32
Solve = Callable[[float, int], tuple[Vector, Vector]]


class Contest:
    """Each way gets the largest rho whose mean error meets the goal."""

    def __init__(self, A: Matrix, G: Any, dense: Any, alpha: float, n_seeds: int) -> None:
        self.G, self.dense, self.alpha, self.degrees = G, dense, alpha, A.sum(axis=1)
        self.seeds, damping = common.random_seeds(A, n_seeds), (1 - alpha) / (1 + alpha)
        self.truths = aspr.pagerank_matrix(G, self.seeds, damping=damping, tol=1e-6)
        self.rhos: dict[Any, float] = {}

    def fit(self, tol: float, debias: bool, rho: float, seed: int) -> tuple[Vector, Vector]:
        scores = aspr.ASPR(rho, self.alpha, tol=tol, debias=debias).fit(self.G, seed).scores_
        return scores.indices, scores.data

    def in_c(self, solver: Any, tol: float, corrected: bool, rho: float, seed: int) -> Any:
        nodes, values = solver(seed, self.alpha, rho, tol, corrected)
        return nodes, values if corrected else values * self.degrees[nodes]

    def error(self, solve: Solve, rho: float) -> float:
        errors = []
        for seed, truth in zip(self.seeds, self.truths, strict=True):
            nodes, scores = solve(rho, seed)
            errors.append(1 - truth[nodes].sum() + abs(scores - truth[nodes]).sum())
        return float(np.mean(errors))

    def matched(self, solve: Solve, rho: float, goal: float) -> float:
        """To within a tenth."""
        while self.error(solve, rho) > goal:
            rho /= 4
        while rho < 1 and self.error(solve, 4 * rho) <= goal:
            rho *= 4
        for factor in (2, 2**0.5, 2**0.25, 2**0.125):
            rho *= factor if self.error(solve, factor * rho) <= goal else 1
        return rho

    def run(self, goal: float) -> dict[str, float]:
        """The least microseconds of each way, over its tolerances."""
        ways: dict[tuple[str, Any], Solve] = {}
        for tol in TOLERANCES:
            ways["debias", tol] = partial(self.fit, tol, True)
            ways["descent", tol] = partial(self.in_c, self.dense.descent, tol, True)
            ways["SOR", tol] = partial(self.in_c, self.dense.sor, tol, True)
        ways["Chebyshev", 0] = partial(self.in_c, self.dense.chebyshev, 0, False)
        ways["plain", 0] = partial(self.fit, TOLERANCES[0], False)
        for way, solve in ways.items():
            start = self.rhos.get(way, next(reversed(self.rhos.values()), 1e-3))
            self.rhos[way] = self.matched(solve, start, goal)
        calls = {
            way: lambda way=way: [ways[way](self.rhos[way], seed) for seed in self.seeds]
            for way in ways
        }
        times: dict[str, float] = {}
        for (name, _), (seconds, _) in common.race(calls, 9, patience=0.1).items():
            times[name] = min(times.get(name, np.inf), 1e6 * seconds / len(self.seeds))
        return times

    def precisions(self, rho: float) -> list[float]:
        damping = (1 - self.alpha) / (1 + self.alpha)
        lists = [
            *(
                lambda s, on=on: [
                    n for n, _ in aspr.ASPR(rho, self.alpha, debias=on).fit(self.G, s).top(K)
                ]
                for on in (False, True)
            ),
            lambda seed: aspr.nearest(self.G, seed, K, damping=damping).nodes,
        ]
        truths = list(zip(self.seeds, map(Truth, self.truths), strict=True))
        return [np.mean([truth.precision(top(seed), K) for seed, truth in truths]) for top in lists]


def batch_cost(G: Any, seeds: list[int]) -> float:
    rows = partial(aspr.ppr_matrix, G, seeds, top_k=K)
    require(rows(debias=True).sum() > rows().sum(), "debiased rows")
    return common.duel(rows, partial(rows, debias=True), 0.5)


def main() -> None:
    options = common.parse_arguments(__doc__)
    warnings.simplefilter("ignore", UserWarning)  # the search for rho tries ones that find nothing
    rows, cells, others = [], {error: [] for error in ERRORS}, []
    for wanted in tqdm(GRAPHS + OTHER_GRAPHS if options.graphs else ["social"], disable=None):
        name, A = common.load_graph(options, wanted)
        G, dense = aspr.Graph(A), baselines.Dense(A)
        for alpha in ALPHAS:
            contest = Contest(A, G, dense, alpha, 2 if options.quick else 6)
            rows.append([name, f"{alpha:g}"])
            for error in ERRORS:
                cells[error].append(times := contest.run(error))
                rival = min(BASELINES, key=times.get)
                rows[-1] += [times["debias"], f"{times[rival] / times['debias']:.2f}, {rival}"]
        contest = Contest(A, G, dense, 0.1, 2 if options.quick else 30)
        precisions = contest.precisions(1e-4 / A.data.mean())
        cost = batch_cost(G, common.random_seeds(A, 500))
        others.append([name, *(f"{x:.2f}" for x in precisions), cost])
    summary = [
        spread(f"Over {title}, at {error}", [min(map(t.get, rivals)) / t["debias"] for t in times])
        for title, rivals in (("the best C baseline", BASELINES), ("a plain fit", ["plain"]))
        for error, times in cells.items()
    ]
    header = [each for error in ERRORS for each in (f"µs at {error}", "Speed-up")]
    common.report(
        options,
        "equal_error",
        table(SPREAD, summary),
        "The time of a query, and its speed-up over the best baseline, which is named.",
        table(["Graph", "α", *header], rows),
        f"The precision of the top {K} at α = 0.1 and ρ = 1e-4 over the mean weight, and the time "
        f"of `ppr_matrix(top_k={K})` with `debias` over that without.",
        table(["Graph", "Plain", "`debias`", "`nearest`", "Time of a batch"], others),
    )


if __name__ == "__main__":
    main()
