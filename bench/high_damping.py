"""What ``nearest`` gains at a high damping by handing the work of push to ASPR."""

from typing import Any

import numpy as np
from tqdm import tqdm

from aspr._ranking.nearest import make_ranker
from aspr._ranking.ranking import Ranking
from aspr._workspace.problem import walk

from .shared import common
from .shared.common import geometric_mean, require, table
from .shared.suites import graph_of, seeds_of

GRAPHS = [
    "dblp-sub",
    "email-enron",
    "power-grid",
    "mesh-wing",
    "road-usa-ne",
    "cit-hepph",
    "cnr-2000",
]
DAMPINGS = (0.99, 0.999, 0.9999)
K = 32


def rank(graph: Any, seed: int, damping: float, may_solve: bool) -> Ranking:
    ranker = make_ranker(graph, damping, K, None)
    ranker.may_solve = may_solve
    records, work = ranker.solve(walk(graph.matrix, damping, seed))
    ranker.give_back()
    return Ranking(records, graph.labels, False, work)


def gain(graph: Any, seeds: list[int], damping: float) -> float:
    results = common.race(
        {
            way: lambda way=way: [rank(graph, s, damping, way) for s in seeds]
            for way in (True, False)
        }
    )
    for ours, other in zip(results[True][1], results[False][1], strict=True):
        require(np.allclose(ours.scores, other.scores, rtol=0.25, atol=0), "the two ways agree")
    return results[False][0] / results[True][0]


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for wanted in tqdm(GRAPHS, disable=None):
        name, A = common.load_graph(options, wanted)
        graph, seeds = graph_of(name, A)._core, seeds_of(name, A, 2 if options.quick else 5)
        rows[name] = [gain(graph, seeds, damping) for damping in DAMPINGS]
    rows["Geometric mean"] = list(map(geometric_mean, zip(*rows.values(), strict=True)))
    header = ["Graph", *(f"Damping {damping}" for damping in DAMPINGS)]
    common.report(options, "high_damping", table(header, [[k, *row] for k, row in rows.items()]))


if __name__ == "__main__":
    main()
