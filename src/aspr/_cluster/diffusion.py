"""Ever larger diffusions from some seeds, each as an order of nodes to sweep."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from .._core.protocol import Local, Seeds
from .._estimators.base import largest_useful_rho
from .._estimators.falling import solve_falling
from .._nodes.seeds import seed_arrays
from .._solvers.solver import Solution
from .._support.types import Floats, Positions
from .cuts import prefix_cuts

RHO_RATIO = 3
SPENT = 1e-3
"""A diffusion with less mass than this left to place needs a smaller alpha to reach further."""


class Diffusion(NamedTuple):
    alpha: float
    rho: float
    nodes: Positions
    """The seeds, scored or not, and then the support by score over degree."""
    scores: Floats

    def cuts(self, graph: Local) -> Floats:
        prefix_cuts(graph.matrix, self.nodes, cuts := np.empty(len(self.nodes)))
        return cuts


def diffusions(
    graph: Local, seeds: Seeds, alphas: Sequence[float], reach: float, only_last: bool = False
) -> Generator[Diffusion, None, None]:
    """Until one has ``reach`` nodes or is all that can be reached."""
    starts = seed_arrays(seeds)[0]
    first_rho = min(largest_useful_rho(graph, seeds) / RHO_RATIO**2, 1e300)
    largest = -1
    for alpha in alphas:
        rhos = [first_rho]

        def falling(rhos: list[float] = rhos) -> Iterator[float]:
            while rhos[-1] > 1e-290 or len(rhos) == 1:
                yield rhos[-1]

        with closing(solve_falling(graph, seeds, alpha, falling())) as path:
            for solution in path:
                count = len(solution.nodes) // 4
                scores = np.frombuffer(solution.values) * np.frombuffer(solution.metric)
                is_out_of_edges = solution.status == "edge limit"
                is_last = is_out_of_edges or count >= reach or scores.sum() > 1 - SPENT
                if count > largest and (is_last or not only_last or largest < 0):
                    largest = count
                    yield (last := Diffusion(alpha, rhos[-1], *_ordered(solution, scores, starts)))
                if is_last:
                    break
                # The support grows about as fast as 1 / rho at most, so this seldom overshoots far.
                short = 1.15 * reach / max(count, 1)
                rhos.append(rhos[-1] / min(max(short, 1.5), RHO_RATIO ** (1 + only_last)))
        if is_out_of_edges or largest >= reach or last.cuts(graph)[-1] == 0:
            return


def _ordered(solution: Solution, scores: Floats, starts: Positions) -> tuple[Positions, Floats]:
    nodes = np.frombuffer(solution.nodes, np.int32)
    order = np.argsort(-np.frombuffer(solution.values), kind="stable")
    nodes, scores = nodes[order], scores[order]
    if len(starts) == 1 and len(nodes) and nodes[0] == starts[0]:
        return nodes, scores
    unscored = np.setdiff1d(starts, nodes, assume_unique=True)
    nodes, scores = np.append(nodes, unscored), np.append(scores, np.zeros(len(unscored)))
    order = np.argsort(~np.isin(nodes, starts), kind="stable")
    return nodes[order], scores[order]
