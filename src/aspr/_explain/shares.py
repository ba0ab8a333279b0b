"""What each seed adds to the score of some nodes, by the search of ``nearest``.

Here x is PageRank before it is rescaled for dangling nodes, so the x of the seeds add up.
"""

from typing import NamedTuple

import numpy as np

from .._core.protocol import Seeds, Whole
from .._nodes.filters import Filter
from .._nodes.seeds import seed_arrays
from .._ranking.nearest import RTOL, make_ranker
from .._ranking.ranking import RECORD
from .._support.types import Floats, Positions
from .._workspace.problem import walk

SHARE_ERROR = 0.02
STANDARD_ERROR = SHARE_ERROR / 4
FINE_RTOL = 2 * STANDARD_ERROR
"""Scores within this share of the truth give shares with no more than that standard error."""
MOST_ROUNDS = 12
LEAST_FALL, MOST_FALL = 2, 30


class Scores(NamedTuple):
    x: Floats
    errors: Floats
    total: float
    """The sum of x over all nodes."""
    threshold: float
    is_sure: bool
    """Whether float64 could decide each."""


def scores_at(
    graph: Whole,
    seeds: Seeds,
    nodes: Positions,
    damping: float,
    threshold: float = 0,
    is_deep: bool = False,
) -> Scores:
    """Of ascending positions: as ``nearest`` finds them, or else from push to this threshold."""
    rtol = FINE_RTOL if threshold else RTOL
    ranker = make_ranker(graph, damping, len(nodes), Filter(among=nodes), rtol)
    ranker.may_pair = False
    ranker.last_threshold, ranker.goes_deep, ranker.hubs = threshold, is_deep, None
    records = np.frombuffer(ranker.solve(walk(graph.matrix, damping, seeds))[0], RECORD)
    x, errors = np.zeros(len(nodes)), np.full(len(nodes), ranker.deposit)
    places = nodes.searchsorted(records["position"])
    unit = 1 if threshold else ranker.total
    x[places], errors[places] = records["score"] * unit, records["error"] * unit
    is_sure = not (ranker.is_cut_short or ranker.is_undecided)
    found = Scores(x, errors, ranker.total, ranker.threshold, is_sure)
    ranker.give_back()
    return found if is_sure or is_deep else scores_at(graph, seeds, nodes, damping, threshold, True)


def by_seed(
    graph: Whole, seeds: Seeds, nodes: Positions, damping: float, joint: Scores
) -> tuple[Floats, bool]:
    """The x that each seed gives to each node, and whether the shares are accurate.

    All seeds are pushed to one threshold, so a light one costs little. That falls until the
    measured error of every share is small, and a node drops out once its own are.
    """
    positions, weights = seed_arrays(seeds)
    parts = np.outer(weights, joint.x)
    pending, threshold = np.flatnonzero(joint.x), joint.threshold
    for _ in range(MOST_ROUNDS if len(positions) > 1 else 0):
        if len(pending) == 0:
            break
        found = [
            scores_at(graph, seed, nodes[pending], damping, threshold / weight)
            for seed, weight in zip(positions.tolist(), weights.tolist(), strict=True)
        ]
        parts[:, pending] = x = np.array([each.x for each in found]) * weights[:, None]
        errors = np.array([each.errors for each in found]) * weights[:, None]
        excess = _largest_errors(x, errors) / STANDARD_ERROR
        threshold /= np.clip(excess.max() ** 2, LEAST_FALL, MOST_FALL)
        pending = pending[excess > 1]
    return parts, len(positions) == 1 or len(pending) == 0


def _largest_errors(x: Floats, errors: Floats) -> Floats:
    """For each node, of its seeds' shares. A share p of a sum S has the variance
    ((1 - p)^2 v + p^2 V) / S^2, where v is that of its own part and V that of the others."""
    sums = x.sum(axis=0)
    with np.errstate(all="ignore"):
        shares, own = x / sums, (errors / sums) ** 2
        variances = (1 - shares) ** 2 * own + shares**2 * np.maximum(own.sum(axis=0) - own, 0)
    return np.where(sums > 0, np.sqrt(variances.max(axis=0)), np.inf)
