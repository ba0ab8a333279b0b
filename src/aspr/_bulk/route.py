"""One way of ranking many queries: by lanes if it has a pace, and what is left one by one."""

from typing import NamedTuple

import numpy as np

from .._batch.job import Job
from .._nodes.queries import Queries
from .._support.threads import Stop
from .._support.types import Array, Floats
from .scoring import Scoring

QUERY_COST = 1000
"""What the ranker spends on a query beside the work that it counts, in entries."""


class Pace(NamedTuple):
    """The arguments of ``Lanes.rank``."""

    scoring: Scoring
    usual_bar: float
    pace: float
    most_work: float


class Plan(NamedTuple):
    rtol: float
    lanes: Pace | None = None


class Lists(NamedTuple):
    positions: Array
    scores: Floats
    n_missed: int = 0
    by_lanes: Array | None = None
    errors: Floats | None = None
    costs: Floats | None = None


def rank_some(job: Job, queries: Queries, stop: Stop, is_measured: bool = False) -> Lists:
    """Each has a seed. A list depends only on the queries that share its sixteen lanes."""
    assert job.settings.top_k
    shape, sets = (queries.n, job.settings.top_k), queries.as_sets()
    positions, scores, by_lanes = np.full(shape, -1), np.zeros(shape), np.zeros(queries.n, np.uint8)
    errors, costs = (np.zeros(shape), np.zeros(queries.n)) if is_measured else (None, None)
    work = n_missed = 0
    if pace := job.plan.lanes:
        with pace.scoring.lanes(job.graph) as lanes:
            lanes.rank(*sets, *pace[1:], pace.scoring.unit, positions, scores, by_lanes, stop.check)
            work = lanes.work
    if len(left := np.flatnonzero(by_lanes == 0)):
        solver = job.row_solver(job.plan.rtol, polishes=False)
        n_missed = solver.rank(*sets, left, positions, scores, errors, costs, stop.check)
    if costs is None:
        return Lists(positions, scores, n_missed)
    costs += work / queries.n + QUERY_COST * (by_lanes == 0)
    return Lists(positions, scores, n_missed, by_lanes.view(bool), errors, costs)
