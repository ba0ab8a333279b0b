"""``nearest`` from seeds that cover much of the graph, where nothing local can be saved.

It makes the passes of ``pagerank``, until their proven error settles the list.
"""

import numpy as np

from .._core.protocol import Seeds, Whole
from .._nodes.filters import Filter
from .._nodes.seeds import seed_arrays
from .._pagerank.full import FullSolver
from .._support.types import Floats
from .ranking import Ranking, largest, records_of

LEAST_NODES = 2000
"""On a smaller graph, the search costs less than these calls to NumPy."""
WIDTH = 0.45
"""The share of ``rtol`` within which each listed score is proven."""
FIRST_ERROR = 1e-3
MOST_TRIES = 4


def is_dense(graph: Whole, seeds: Seeds) -> bool:
    return graph.n >= LEAST_NODES and 2 * len(seed_arrays(seeds)[0]) >= graph.n


def rank(
    graph: Whole, seeds: Seeds, damping: float, k: int, rtol: float, allowed: Filter | None
) -> Ranking | None:
    """None if a few tries do not prove the list, as where its last scores are tiny."""
    if not graph.has_moderate_degrees():
        return None
    solver = FullSolver(graph, damping, transposed=not graph.directed)
    candidates = slice(None) if allowed is None else allowed.positions(graph.n)
    if (graph.n if allowed is None else len(candidates)) <= k:  # type: ignore[arg-type]
        return None
    scores = None
    goal = FIRST_ERROR if graph.directed else WIDTH * rtol * damping / (graph.volume or 1)
    for n_tries in range(1, MOST_TRIES + 1):
        solve = _by_sum if graph.directed else _by_degree
        scores, errors = solve(solver, seeds, goal, scores)
        own, margins = scores[candidates], errors[candidates]
        best = largest(own, k)
        rivals = own + margins
        rivals[best] = 0
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = float((margins[best] / own[best]).max()) / (WIDTH * rtol)
        lower, upper = own[best] - margins[best], own[best] + margins[best]
        if excess <= 1 and rivals.max() <= (1 + rtol) * lower.min():
            positions = best if allowed is None else np.arange(graph.n)[candidates][best]
            records = records_of(positions, own[best], lower, np.minimum(upper, 1))
            return Ranking(records, graph.labels, True, (n_tries, *solver.work()))
        if not excess < 1e6:
            break
        goal /= 2 * max(excess, 1)
    return None


def _by_sum(
    solver: FullSolver, seeds: Seeds, goal: float, start: Floats | None
) -> tuple[Floats, Floats]:
    """Two distributions differ at one node by at most half of their l1 distance."""
    scores = np.empty(solver.graph.n)
    [found] = solver.solve([seeds], [scores], goal, start)
    return scores, np.broadcast_to(found.error / 2 + 1e-15, len(scores))


def _by_degree(
    solver: FullSolver, seeds: Seeds, goal: float, start: Floats | None
) -> tuple[Floats, Floats]:
    """On an undirected graph, the error of each score over its degree has one bound."""
    graph, c = solver.graph, solver.damping
    positions, weights = seed_arrays(seeds)
    is_isolated = graph.degrees == 0
    lost = c * weights[is_isolated[positions]].sum() if is_isolated.any() else 0
    if start is None:  # a walk that has mixed
        solver.load([seeds], (1 - lost / c) / (graph.volume or 1))
    error = solver.solve_by_entry(1, goal)
    degrees = (graph.degrees + is_isolated) / (1 - lost)
    scores = solver.at(slice(None))[:, 0] * degrees
    return scores, error * degrees + 1e-13 * scores
