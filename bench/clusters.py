"""F1 against published and planted groups, beside NetworKit's local methods.

A query draws a group of three or more nodes, then one or three of its members.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import networkit
import numpy as np
import scipy.sparse as sp
from networkit import scd
from tqdm import tqdm

import aspr

from .shared import common, peers
from .shared.common import Matrix, Vector, rounded, table

TUNED_ON = [
    "dblp-sub",
    "cora",
    "school",
    "email-eu",
    "football",
    "fb-amherst",
    "LFR 0.2",
    "LFR 0.5",
]
HELD_OUT = [
    "protein-sfld", "musae-facebook", "citeseer", "eurosis", "ppi-mips", "LFR 0.1", "LFR 0.3",
    "LFR 0.4", "LFR 0.6",
]  # fmt: skip
MOST_SECONDS = 0.6
"""A peer that is slow on a graph gets no more queries there than fit in this time."""


@dataclass
class Dataset:
    name: str
    A: Matrix
    groups: list[Vector]
    earlier: Any = None

    def __post_init__(self) -> None:
        self.G, self.peer = aspr.Graph(self.A), peers.networkit_graph(self.A)
        self.earlier_graph = self.earlier and self.earlier.Graph(self.A)
        self.groups = [group for group in self.groups if len(group) >= 3]


Method = Callable[[Dataset, list[int], int], Any]


def by_class(classes: Vector) -> list[Vector]:
    return [np.flatnonzero(classes == each) for each in np.unique(classes[classes >= 0])]


def lfr(mixing: float, n: int = 5000) -> tuple[Matrix, list[Vector]]:
    """Mean degree 20, at most 50, in groups of 20 to 100."""
    networkit.setSeed(round(100 * mixing), False)
    generator = networkit.generators.LFRGenerator(n)
    generator.generatePowerlawDegreeSequence(20, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(20, 100, -1)
    generator.setMu(mixing)
    generator.run()
    A = sp.csr_array(networkit.algebraic.adjacencyMatrix(generator.getGraph()))
    return A, by_class(np.array(generator.getPartition().getVector()))


def load(options: argparse.Namespace, name: str) -> Dataset:
    if name.startswith("LFR"):
        return Dataset(name, *lfr(float(name.split()[1])), options.earlier)
    A = common.load_graph(options, name)[1]
    if (listed := options.graphs / f"{name}.cmty.txt").exists():
        groups = [np.array(line.split(), int) for line in listed.read_text().splitlines()]
    else:
        groups = by_class(np.load(options.graphs / f"{name}.labels.npy"))
    return Dataset(name, A, groups, options.earlier)


def evaluate(
    method: Method, data: Dataset, n_seeds: int, count: int, patience: float = np.inf, draw: int = 0
) -> tuple[Vector, float]:
    """The F1 of each query, and milliseconds per query."""
    rng, scores, seconds = np.random.default_rng(draw), [], 0.0
    while len(scores) < count and (seconds < patience or len(scores) < 5):
        group = data.groups[rng.integers(len(data.groups))]
        seeds = rng.choice(group, n_seeds, replace=False).tolist()
        hint = round(len(group) * rng.uniform(0.75, 1.25))
        start = time.perf_counter()
        found = method(data, seeds, hint)
        seconds += time.perf_counter() - start
        scores.append(2 * np.isin(list(found), group).sum() / (len(found) + len(group)))
    return np.array(scores), 1e3 * seconds / len(scores)


def peer(kind: Any, *settings: Any) -> tuple[str, Method]:
    name = f"`{kind.__name__}({', '.join(f'{each:g}' for each in settings)})`"
    return name, lambda data, seeds, _: kind(data.peer, *settings).expandOneCommunity(seeds)


PEERS = [
    [peer(scd.PageRankNibble, a, e) for a in (0.3, 0.1, 0.01) for e in (1e-3, 1e-4, 1e-5)],
    [peer(scd.LocalTightnessExpansion, alpha) for alpha in (0.5, 1, 2, 4)],
    [peer(scd.TCE, refine, jaccard) for refine in (False, True) for jaccard in (False, True)],
    [peer(scd.LFMLocal, alpha) for alpha in (0.6, 0.8, 1, 1.3)],
]


def ours(earlier: bool, sized: bool) -> Method:
    def find(data: Dataset, seeds: list[int], hint: int) -> Any:
        package, G = (data.earlier, data.earlier_graph) if earlier else (aspr, data.G)
        return package.find_cluster(G, set(seeds), size=hint if sized else None).nodes

    return find


def mean_and_error(scores: list[Vector]) -> str:
    error = np.sqrt(sum(each.var(ddof=1) / len(each) for each in scores)) / len(scores)
    return f"{np.mean([each.mean() for each in scores]):.3f} ± {error:.3f}"


def quality(options: argparse.Namespace, datasets: list[Dataset]) -> list[str]:
    tuning = [data for data in datasets if data.name in TUNED_ON]
    count = 5 if options.quick else 200

    def merit(named: tuple[str, Method]) -> float:
        return sum(evaluate(named[1], data, 1, count // 5, 0.1, 1)[0].mean() for data in tuning)

    methods = {"No hint": ours(False, False), "With `size`": ours(False, True)}
    if options.earlier:
        methods |= {"Earlier, no hint": ours(True, False), "Earlier, `size`": ours(True, True)}
    own = list(methods)
    methods |= dict(max(settings, key=merit) for settings in tqdm(PEERS, disable=None))
    results = {
        (name, data.name, n_seeds): evaluate(
            method, data, n_seeds, count // n_seeds + 2, np.inf if name in own else MOST_SECONDS
        )
        for data in tqdm(datasets, disable=None)
        for name, method in methods.items()
        for n_seeds in (1, 3)
    }
    everything = [data.name for data in datasets]
    selections = {
        "All graphs": (everything, 1),
        "Real graphs": ([name for name in everything if not name.startswith("LFR")], 1),
        "Blind graphs": ([name for name in everything if name in HELD_OUT], 1),
        "All, three seeds": (everything, 3),
    }
    rows = [
        (title, *(mean_and_error([results[m, name, n][0] for name in names]) for m in methods))
        for title, (names, n) in selections.items()
        if names
    ]
    rows += [
        (
            name + " *" * (name in HELD_OUT),
            *(mean_and_error([results[m, name, 1][0]]) for m in methods),
        )
        for name in everything
    ]
    times = [
        (name, *(results[method, name, 1][1] for method in methods))
        for name in ("dblp-sub", "cora", "protein-sfld", "musae-facebook")
        if name in everything
    ]
    means = (common.geometric_mean(results[m, name, 1][1] for name in everything) for m in methods)
    return [
        f"Mean F1 and its standard error, over about {count} queries a graph.",
        table(["", *methods], rows),
        table(["ms a query", *methods], [*times, ("Geometric mean of all", *means)]),
    ]


def refinement(data: Dataset) -> tuple[Any, ...]:
    """The answers of find_cluster, with their seeds kept."""
    seeds = common.random_seeds(data.A, 60)
    found = [aspr.find_cluster(data.G, seed, size=40) for seed in seeds]
    falls = []
    for grow in (False, True):
        better = [aspr.improve_cluster(data.G, each, grow=grow, keep=each.seeds) for each in found]
        before, after = (sum(each.conductance for each in sets) for sets in (found, better))
        falls.append(f"{1 - after / before:.0%}")
    return data.name, *falls


def large_sets(options: argparse.Namespace) -> str:
    rows = []
    for name, A in dict(
        common.load_graph(options, n) for n in ("road-usa-ne", "mesh-wing", "dblp-sub")
    ).items():
        G, [seed] = aspr.Graph(A), common.random_seeds(A, 1)
        nodes = sp.csgraph.breadth_first_order(A, seed)[0][: min(10_000, G.n_nodes // 5)]
        results = common.race(
            {
                grow: lambda G=G, S=nodes, grow=grow: aspr.improve_cluster(G, S, grow=grow)
                for grow in (False, True)
            },
            rounds=3,
        )
        row = [name, len(nodes), aspr.conductance(G, nodes)]
        for seconds, found in results.values():
            cut = A[found.nodes].sum() - A[found.nodes][:, found.nodes].sum()
            common.require(abs(cut - found.cut) < 1e-6, f"improve_cluster on {name}")
            row += [found.conductance, 1e3 * seconds]
        rows.append(row)
    return table(
        ["A ball in", "Nodes", "Conductance", "As a subset", "ms", "With `grow`", "ms"], rows
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    names = [name for name in TUNED_ON + HELD_OUT if options.graphs or name.startswith("LFR")]
    datasets = [
        load(options, name)
        for name in sorted(names, key=lambda name: (name.startswith("LFR"), name))
    ]
    name, A = common.load_graph(options, "dblp-sub")
    G = aspr.Graph(A)
    seconds, profile = common.race({0: lambda: aspr.community_profile(G, n_jobs=2)}, rounds=1)[0]
    ax = aspr.plot.community_profile(profile)
    ax.set_title(name)
    common.report(
        options,
        "clusters",
        *quality(options, datasets),
        "How far `improve_cluster` lowers the mean conductance of answers of about 40 nodes.",
        table(["Graph", "As a subset", "With `grow`"], map(refinement, datasets[:4])),
        large_sets(options),
        f"`community_profile` of {name} takes {rounded(seconds)} s on two threads.",
        "![Its community profile](images/clusters.png)",
        figure=ax.figure,
    )


if __name__ == "__main__":
    main()
