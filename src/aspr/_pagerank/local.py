"""PageRank by local solves, for as long as they cost less than sweeps over the whole graph."""

import math
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from .._estimators.base import largest_useful_rho
from .._estimators.result import Result
from .._graph.core import Core
from .._graph.vectors import Seeds, seed_arrays
from .._solvers.aspr import Aspr
from .._types import Floats
from .._workspace.problem import Problem, pagerank

SOLVER = Aspr(0.3, 0, 10**8, False)
SMALLEST_GRAPH = 100_000
"""With fewer nodes and entries, all the sweeps together take about a millisecond."""
FALL = 8
ROUNDING = 1e-14


def solve(graph: Core, seeds: Seeds, damping: float, tol: float) -> Floats | None:
    """The scores lie below PageRank, so the mass that they lack is their l1 error.

    Returns None once the trend of the solves says that the last would cost more than the sweeps.
    """
    positions, weights = seed_arrays(seeds)
    budget = graph.n + graph.n_entries
    alpha = (1 - damping) / (1 + damping)
    most_missing = 0.49 * tol - ROUNDING / (1 - damping)
    if budget < max(SMALLEST_GRAPH, 1000 * len(positions)) or most_missing <= 0 or alpha == 1:
        return None
    is_isolated = (graph.degrees_at(positions) == 0) & (not graph.directed)
    if is_isolated.any():  # the solver gives them a loop
        most_missing *= 1 - damping

    def falling() -> Iterator[Problem]:
        rho = largest_useful_rho(graph, seeds)
        while 1e-290 < (rho := rho / FALL) < 1e290:
            yield pagerank(graph.matrix, alpha, rho, seeds)

    last_read, last_missing = 1, 2.0
    with closing(SOLVER.solve_path(falling())) as path:
        for solution in path:
            result = Result(solution, graph.n, None)
            values = result.array("values") * result.array("metric")
            if (missing := 1 - float(values.sum())) <= most_missing:
                scores = np.zeros(graph.n)
                scores[result.array("nodes")] = values
                scores[positions[is_isolated]] = (1 - damping) * weights[is_isolated]
                touched = np.union1d(result.array("nodes"), positions)
                scores[touched] /= scores[touched].sum()
                return scores
            n_read = solution.entries_read + 1
            if solution.status != "converged" or n_read > 2 * budget:
                break
            if n_read > budget / 16:
                pace = max(math.log(last_missing / missing), 1e-9)
                n_more = math.log(missing / most_missing) / pace
                if n_more * math.log(n_read / last_read) > math.log(4 * budget / n_read):
                    break
            last_read, last_missing = n_read, missing
    return None
