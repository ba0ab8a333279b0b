"""The grid: two groups of graphs at four settings, against peers and our own C baselines."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

import aspr

from .shared import baselines, common, peers
from .shared.common import SPREAD, Matrix, require, rounded, spread, table
from .shared.suites import DENSE_GRAPHS, GRAPHS

SETTINGS = [(0.1, 1e-4), (0.1, 1e-6), (0.01, 1e-5), (0.001, 1e-5)]
LOOSE, TIGHT = 1e-2, 1e-6
LARGEST_EXACT_SUPPORT = 5000
MOST_WHOLE_GRAPH_WORK = 1.6e7  # n / alpha; past this, one query of igraph takes many seconds


@dataclass
class Cell:
    graph: str
    alpha: float
    rho: float
    support: int
    microseconds: dict[str, float]

    def speedup(self, ours: str, *others: str) -> float:
        return min(self.microseconds[name] for name in others) / self.microseconds[ours]


class Arena:
    """One graph, prepared for every contestant."""

    def __init__(self, name: str, A: Matrix, earlier: Any) -> None:
        self.earlier, self.earlier_graph = earlier, earlier and earlier.Graph(A)
        self.name, self.A, self.degrees = name, A, A.sum(axis=1)
        self.G = aspr.Graph(A)
        self.dense = baselines.Dense(A)
        self.networkit = peers.networkit_graph(A)
        self.igraph = peers.igraph_graph(A)

    def queries(self, alpha: float, rho: float) -> dict[str, Callable[[int], Any]]:
        G, dense = self.G, self.dense
        return {
            "ASPR": lambda s: aspr.ASPR(rho, alpha, tol=LOOSE).fit(G, s),
            "descent": lambda s: dense.descent(s, alpha, rho, LOOSE),
            "SOR": lambda s: dense.sor(s, alpha, rho, LOOSE),
            "push": lambda s: peers.push(self.networkit, s, alpha, rho),
            "ASPR tight": lambda s: aspr.ASPR(rho, alpha, tol=TIGHT).fit(G, s),
            "descent tight": lambda s: dense.descent(s, alpha, rho, TIGHT),
            "SOR tight": lambda s: dense.sor(s, alpha, rho, TIGHT),
            "ISTA": lambda s: aspr.ISTA(rho, alpha, tol=LOOSE).fit(G, s),
            "CDPR": lambda s: aspr.CDPR(rho, alpha).fit(G, s),
            "SuperLU": lambda s: baselines.superlu(self.A, self.degrees, s, alpha, rho),
        }

    def run(self, alpha: float, rho: float, n_seeds: int) -> Cell:
        seeds = common.random_seeds(self.A, n_seeds)
        supports = [aspr.ASPR(rho, alpha).fit(self.G, s).support_.astype(np.int32) for s in seeds]
        support = round(np.mean(list(map(len, supports))))
        places = [(nodes.ctypes.data, len(nodes)) for nodes in supports]
        contestants = {
            name: lambda query=query: list(map(query, seeds))
            for name, query in self.queries(alpha, rho).items()
            if (support <= LARGEST_EXACT_SUPPORT or name not in ("CDPR", "SuperLU"))
            and (self.name not in DENSE_GRAPHS or name in ("ASPR", "descent", "SOR", "push"))
        }
        if self.name not in DENSE_GRAPHS:
            matched = self.match_push(seeds, alpha, rho)
            contestants["ASPR matched"] = lambda: [
                aspr.ASPR(matched, alpha, tol=LOOSE).fit(self.G, s) for s in seeds
            ]
        contestants["floor"] = lambda: [self.dense.scatter(*place) for place in places]
        if self.name not in DENSE_GRAPHS and self.G.n_nodes / alpha <= MOST_WHOLE_GRAPH_WORK:
            contestants["igraph"] = lambda: peers.whole_pagerank(self.igraph, seeds[0], alpha)
        results = common.race(contestants, rounds=12, patience=0.4)
        for name in results.keys() - {"floor", "igraph"}:
            for seed, answer in zip(seeds, results[name][1], strict=True):
                self.check(name, seed, alpha, rho, answer)
        if "igraph" in results:
            self.check_whole(seeds[0], alpha, rho, np.array(results["igraph"][1]))
        microseconds = {
            name: 1e6 * seconds / (1 if name == "igraph" else n_seeds)
            for name, (seconds, _) in results.items()
        }
        if self.earlier:
            before, G = self.earlier.ASPR, self.earlier_graph
            microseconds["ASPR before"] = microseconds["ASPR"] * common.duel(
                lambda: [aspr.ASPR(rho, alpha, tol=LOOSE).fit(self.G, s) for s in seeds],
                lambda: [before(rho, alpha, tol=LOOSE).fit(G, s) for s in seeds],
            )
        return Cell(self.name, alpha, rho, support, microseconds)

    def match_push(self, seeds: list[int], alpha: float, rho: float) -> float:
        """The largest rho at which our mean l1 error is no more than that of push.

        Both lie below PageRank, so the error is the mass that is missing.
        """
        placed = sum(p for s in seeds for _, p in peers.push(self.networkit, s, alpha, rho))
        low, high = rho / 8, 2 * rho
        for _ in range(8):
            model = aspr.ASPR((low * high) ** 0.5, alpha, tol=LOOSE)
            is_as_good = sum(model.fit(self.G, s).scores_.sum() for s in seeds) >= placed
            low, high = (model.rho, high) if is_as_good else (low, model.rho)
        require(low > rho / 8, f"no rho matches push on {self.name}")
        return low

    def check(self, name: str, seed: int, alpha: float, rho: float, answer: Any) -> None:
        if name.startswith(("ASPR", "ISTA", "CDPR")):
            common.check_model(self.A, self.degrees, seed, answer)
        elif name == "push":
            common.check_push(self.A, self.degrees, seed, alpha, rho, answer)
        else:
            tol = 1e-8 if name == "SuperLU" else TIGHT if name.endswith("tight") else LOOSE
            found = common.kkt(self.A, self.degrees, seed, alpha, rho, *answer)
            require(found <= tol + 1e-8, f"{name} on {self.name} from seed {seed}")

    def check_whole(self, seed: int, alpha: float, rho: float, pagerank: Any) -> None:
        excess = pagerank - aspr.ASPR(rho, alpha).fit(self.G, seed).scores_.toarray()
        is_close = (excess >= -1e-9) & (excess <= (1 + TIGHT) * rho * self.degrees + 1e-9)
        require(is_close.all(), f"igraph on {self.name}")


def cells(options: argparse.Namespace, names: list[str]) -> Iterator[Cell]:
    """Small queries get more seeds, so that no branch predictor can learn them by heart."""
    done = set()
    for wanted in tqdm(names, disable=None, leave=False):
        name, A = common.load_graph(options, wanted)
        if name not in done:
            done.add(name)
            arena = Arena(name, A, options.earlier)
            for alpha, rho in SETTINGS[: 2 if options.quick else None]:
                yield arena.run(alpha, rho, 2 if options.quick else 100 if rho >= 1e-4 else 6)


COMPARISONS = {
    "ASPR over NetworKit's push, the same bound (`tol=1e-2`)": ("ASPR", "push"),
    "ASPR over NetworKit's push, equal measured ℓ1 error": ("ASPR matched", "push"),
    "ASPR over NetworKit's push, default `tol`": ("ASPR tight", "push"),
    "ASPR over the better C baseline, `tol=1e-2`": ("ASPR", "descent", "SOR"),
    "ASPR over the better C baseline, `tol=1e-6`": ("ASPR tight", "descent tight", "SOR tight"),
    "ASPR over igraph's whole-graph PageRank, default `tol`": ("ASPR tight", "igraph"),
    "The floor over ASPR, `tol=1e-2`": ("floor", "ASPR"),
}


def beside(grid: list[Cell], dense: list[Cell]) -> str:
    comparisons = {
        "ASPR over NetworKit's push, on the dense graphs": (dense, ["push"]),
        "ASPR over the better C baseline, on the dense graphs": (dense, ["descent", "SOR"]),
        "ASPR over the earlier build, on the dense graphs": (dense, ["ASPR before"]),
        "ASPR over the earlier build, on the grid": (grid, ["ASPR before"]),
    }
    rows = [
        spread(title, [cell.speedup("ASPR", *others) for cell in chosen])
        for title, (chosen, others) in comparisons.items()
        if chosen and others[0] in chosen[0].microseconds
    ]
    return table(SPREAD, rows)


def summary(grid: list[Cell]) -> str:
    ratios = {
        title: [cell.speedup(*names) for cell in grid if names[1] in cell.microseconds]
        for title, names in COMPARISONS.items()
    }
    for title, is_small in [("supports up to 1,000", True), ("larger supports", False)]:
        ratios[f"CDPR over the SuperLU loop, {title}"] = [
            cell.speedup("CDPR", "SuperLU")
            for cell in grid
            if "CDPR" in cell.microseconds and (cell.support <= 1000) == is_small
        ]
    return table(SPREAD, [spread(title, found) for title, found in ratios.items() if found])


def times(grid: list[Cell], names: list[str], rivals: dict[str, list[str]]) -> str:
    """A time is bold where it beats the solver of ours that it is a rival to."""

    def shown(cell: Cell, name: str) -> str:
        if name not in cell.microseconds:
            return ""
        wins = any(
            name in others and cell.speedup(ours, name) < 1 for ours, others in rivals.items()
        )
        text = rounded(cell.microseconds[name])
        return f"**{text}**" if wins else text

    header = ["Graph", "α", "ρ", "Support", *(name.removesuffix(" tight") for name in names)]
    rows = [
        (c.graph, f"{c.alpha:g}", f"{c.rho:.0e}", c.support, *(shown(c, name) for name in names))
        for c in grid
    ]
    return table(header, rows)


def plot(grid: list[Cell]) -> Figure:
    figure = Figure(figsize=(8, 1.6 + 0.24 * len(grid)), layout="constrained")
    axes = figure.subplots()
    for (title, names), marker in zip(COMPARISONS.items(), "ooo^^", strict=False):
        speedups = [cell.speedup(*names) for cell in grid]
        label = title.removeprefix("ASPR ").replace("`", "")
        axes.plot(speedups, range(len(grid)), marker, label=label)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(grid)), [f"{c.graph}, α={c.alpha:g}, ρ={c.rho:.0e}" for c in grid])
    axes.set(xscale="log", xlabel="speed-up of ASPR", ylim=(len(grid), -1))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def main() -> None:
    options = common.parse_arguments(__doc__)
    grid, dense = list(cells(options, GRAPHS)), list(cells(options, DENSE_GRAPHS))
    loose = ["ASPR", "descent", "SOR", "push"]
    tight = ["ASPR tight", "descent tight", "SOR tight", "igraph"]
    common.report(
        options,
        "grid",
        summary(grid),
        "![Speed-up of ASPR in each cell](images/grid.png)",
        "Microseconds per query at `tol=1e-2`. Bold beats ASPR.",
        times(grid, [*loose, "ISTA", "floor"], {"ASPR": loose}),
        "At `tol=1e-6`, and exactly. Bold beats ASPR, or for SuperLU, CDPR.",
        times(grid, [*tight, "CDPR", "SuperLU"], {"ASPR tight": tight, "CDPR": ["SuperLU"]}),
        "The dense graphs, at `tol=1e-2`.",
        times(dense, [*loose, "floor"], {"ASPR": loose}),
        beside(grid, dense),
        figure=plot(grid),
    )


if __name__ == "__main__":
    main()
