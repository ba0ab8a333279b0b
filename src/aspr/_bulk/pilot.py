"""A sample of queries with nearly exact answers, on which a route is measured before it is taken.

Every choice rests on counted work, so none depends on a clock or on the threads.
"""

import math
from collections.abc import Callable
from contextlib import closing
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._batch.job import Job
from .._nodes.queries import Queries
from .._support.threads import Stop, map_in_order
from .._support.types import Array, Floats
from .lanes import LANES
from .route import Lists, Pace, Plan, rank_some
from .scoring import Scoring

T = TypeVar("T")
WRONG_SHARE, SCORE_ERROR = 0.09, 0.3
"""What rtol allows, as multiples of it: the share of wrong nodes, and the mean error of a score."""
TIE = 1e-3
NEARLY_ALL = 0.99
TRUTH_COST = 3
"""The true lists of a group may take this many times the work of ranking them one by one."""
FIRST_PACE, FINEST_PACE = 4.0, 1e-6


class Truth(NamedTuple):
    """Of each query: more than its best k, and how low a score may be that counts among those."""

    positions: Array
    scores: Floats
    bars: Floats
    raw_bars: Floats
    """The same before they are scaled, as lanes see them."""


class Verdict(NamedTuple):
    cost: float
    """For one query."""
    wrong: float
    """The share of wrong nodes, plus one standard error of that."""
    error: float
    caution: float
    """The factor on the errors at which nearly all scores are within two of theirs."""

    def is_precise(self, rtol: float) -> bool:
        return self.wrong <= WRONG_SHARE * rtol and self.error <= SCORE_ERROR * rtol


class Pilot:
    def __init__(self, job: Job, scoring: Scoring, groups: list[Queries], n_threads: int) -> None:
        self.job, self.scoring, self.groups, self.n_threads = job, scoring, groups, n_threads
        assert job.settings.top_k
        self.k: int = job.settings.top_k
        self.plain = self.run(job)
        self.cost = _cost(self.plain)

    def each(self, work: Callable[[Any, Stop], T], items: Any) -> list[T]:
        with closing(map_in_order(work, items, self.n_threads)) as results:
            return list(results)

    def run(self, job: Job) -> list[Lists]:
        return self.each(partial(rank_some, job, is_measured=True), self.groups)

    @cached_property
    def truths(self) -> list[Truth]:
        return self.each(self._truth, zip(self.groups, self.plain, strict=True))

    def _truth(self, task: tuple[Queries, Lists], stop: Stop) -> Truth:
        queries, plain = task
        most_work = TRUTH_COST * LANES * max(_cost([plain]), self.cost)
        threshold, last = 1e-3 / self.k, np.zeros((queries.n, self.k))
        with self.scoring.lanes(self.job.graph) as lanes:
            lanes.load(*queries.as_sets(), stop.check)
            while (
                lanes.settle(threshold, math.sqrt(threshold) / 2, most_work) and threshold > 1e-15
            ):
                scores = lanes.best(self.k)[1]
                if (abs(scores - last) <= 2 * TIE * scores).all():
                    break
                threshold, last = threshold / 4, scores
            positions, scores = lanes.best(2 * self.k + LANES)
            scale = self.scoring.unit / np.maximum(lanes.sums()[0], 1e-30)
        bars = scores[:, self.k - 1]
        return Truth(positions, scores * scale[:, None], (1 - TIE) * bars * scale, bars)

    def judge(self, job: Job) -> Verdict:
        return self.judge_lists(job, self.run(job))

    def judge_lists(self, job: Job, found: list[Lists]) -> Verdict:
        """If the job has lanes, then only their lists are judged."""
        counts = np.zeros((3, len(self.groups)))
        misses = [np.zeros(1)]
        for at, (lists, truth) in enumerate(zip(found, self.truths, strict=True)):
            assert lists.by_lanes is not None and lists.errors is not None
            is_listed = lists.positions >= 0
            if job.plan.lanes:
                is_listed &= lists.by_lanes[:, None]
            true = _scores_at(truth, lists.positions)
            off = abs(lists.scores - true)
            is_wrong = (true < truth.bars[:, None]) | (true == 0)
            is_known = is_listed & (true > 0) & (lists.errors > 0)
            misses.append((off - TIE * true)[is_known] / (2 * lists.errors[is_known]))
            relative = off / np.maximum(np.maximum(true, lists.scores), 1e-300)
            counts[:, at] = [each[is_listed].sum() for each in (is_listed, is_wrong, relative)]
        total = max(counts[0].sum(), 1)
        wrong, error = counts[1:].sum(axis=1) / total
        spread = math.sqrt(((counts[1] - wrong * counts[0]) ** 2).sum()) / total
        caution = float(np.quantile(np.concatenate(misses), NEARLY_ALL))
        return Verdict(_cost(found), wrong + spread, error, caution)

    def best_lanes(self, job: Job, most_cost: float) -> tuple[Plan, float] | None:
        """The loosest pace that is precise, and its cost, unless that is over the limit."""
        bars = np.concatenate([truth.raw_bars for truth in self.truths])
        if not (bars := bars[bars > 1e-12]).size:
            return None
        usual, rtol = float(np.median(bars)), job.plan.rtol

        def attempt(pace: float) -> tuple[Plan, Verdict]:
            plan = Plan(rtol, Pace(self.scoring, usual, pace, 4 * LANES * most_cost))
            return plan, self.judge(job._replace(plan=plan))

        pace = FIRST_PACE * min(rtol, 1)
        while not (best := attempt(pace))[1].is_precise(rtol):
            if best[1].cost > most_cost or pace < FINEST_PACE:
                return None
            pace /= 4 if best[1].wrong > 4 * WRONG_SHARE * rtol else 2
        if (looser := attempt(pace * math.sqrt(2)))[1].is_precise(rtol):
            best = looser
        return (best[0], best[1].cost) if best[1].cost < most_cost else None


def _cost(found: list[Lists]) -> float:
    return float(np.concatenate([each.costs for each in found if each.costs is not None]).mean())


def _scores_at(truth: Truth, positions: Array) -> Floats:
    """A node outside the true list counts as 0."""
    rows = np.arange(len(positions))[:, None] << 32
    keys = (rows + truth.positions).ravel()
    order = keys.argsort(kind="stable")
    places = order[keys.searchsorted(rows + positions, sorter=order) % len(keys)]
    return np.where(keys[places] == rows + positions, truth.scores.ravel()[places], 0)
