"""PageRank by local solves, for as long as they cost less than passes over the full graph."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from .._core.protocol import Seeds, Whole
from .._estimators.base import largest_useful_rho
from .._estimators.falling import solve_falling
from .._estimators.result import Result
from .._nodes.seeds import seed_arrays
from .._support.types import Array

SMALLEST_GRAPH = 100_000
"""With fewer nodes and entries, all the passes together take about a millisecond."""
FALL = 8
ROUNDING = 1e-14


def solve(
    graph: Whole,
    seeds: Seeds,
    damping: float,
    tol: float,
    share: float = 1,
    on_poll: Callable[[], object] | None = None,
) -> tuple[Array, Array] | None:
    """Some positions and their scores. The error is the mass that a solve lacks.

    Returns None once the trend of the solves says that the last would cost more than this ``share``
    of the passes.
    """
    positions, weights = seed_arrays(seeds)
    size = graph.n + graph.most_entries
    budget = share * size
    alpha = (1 - damping) / (1 + damping)
    most_missing = 0.49 * tol - ROUNDING / (1 - damping)
    if size < SMALLEST_GRAPH or budget < 1000 * len(positions) or most_missing <= 0 or alpha == 1:
        return None
    is_isolated = (graph.degrees_at(positions) == 0) & (not graph.directed)
    if is_isolated.any():  # the solver gives them a loop
        most_missing *= 1 - damping

    def falling() -> Iterator[float]:
        rho = largest_useful_rho(graph, seeds)
        while 1e-290 < (rho := rho / FALL) < 1e290:
            yield rho

    last_read, last_missing = 1, 2.0
    with closing(solve_falling(graph, seeds, alpha, falling(), on_poll=on_poll)) as path:
        for solution in path:
            result = Result(solution, graph.n, None)
            values = result.array("values") * result.array("metric")
            if (missing := 1 - float(values.sum())) <= most_missing:
                touched = np.union1d(result.array("nodes"), positions)
                scores = np.zeros(len(touched))
                scores[touched.searchsorted(result.array("nodes"))] = values
                isolated = touched.searchsorted(positions[is_isolated])
                scores[isolated] = (1 - damping) * weights[is_isolated]
                return touched, scores / scores.sum()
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


def values_at(positions: Array, values: Array, wanted: Array) -> Array:
    """Of a sparse vector with ascending positions."""
    places = np.minimum(positions.searchsorted(wanted), len(positions) - 1)
    return np.where(positions[places] == wanted, values[places], 0)
