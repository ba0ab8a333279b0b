"""``nearest`` on a ``LazyGraph``: solve on what is read, and read where the most mass waits."""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._core.core import Core
from .._core.protocol import Seeds
from .._nodes.seeds import seed_arrays
from .._pagerank.full import FullSolver
from .._ranking.ranking import Ranking, largest, records_of
from .._support.types import Floats, Positions
from .allowed import Allowed
from .guess import guess, guessed_degrees
from .region import Region

MOST_CALLS = 25
GROWTH = 5
"""The edges that are read grow by this factor in a round, or by more if the calls would run out."""
EDGES_PER_NODE = 50
"""No round aims for fewer edges than this for each node wanted."""
SPENT = 0.02
"""With less than this share of max_edges left, another round is not worth its calls."""
ASKED_PER_EDGE = 0.1
"""Degrees are asked for this many nodes for each edge that a round may read."""
SOLVER_SHARE = 1e-3
"""A solve may add this share to the width of the bounds."""


class Ending(Enum):
    PROVEN = auto()
    CLOSED = auto()
    """Every node that the seeds reach is read."""
    NO_ROOM = auto()
    NO_CALLS = auto()


class Bounds(NamedTuple):
    """Of each position. The last stands for every node that has not been met."""

    lower: Floats
    upper: Floats


class Search:
    """``x`` is the PageRank of walks that end at a dangling node or at one that is not read.

    ``error`` bounds its l1 error, and ``frontier`` has the unread nodes that such walks come to.
    """

    def __init__(
        self, region: Region, seeds: Seeds, allowed: Allowed, damping: float, power: float
    ) -> None:
        if power and region.directed:
            raise ValueError(
                "degree_power needs the degrees in, which a directed LazyGraph does not know; load "
                "the graph, as by aspr.DiGraph.from_edges, or leave degree_power out"
            )
        self.region, self.damping, self.power = region, damping, power
        self.seeds, self.allowed = seed_arrays(seeds), allowed
        self.x: Floats = np.zeros(region.n)
        self.x[self.seeds[0]] = (1 - damping) * self.seeds[1]
        self.error = 0.0
        self.frontier = self.seeds[0]
        self.n_solves = self.entries_read = self.n_bytes = 0

    def run(self, k: int, rtol: float, certify: bool) -> tuple[Ranking, Ending]:
        region, most_calls = self.region, math.inf if certify else MOST_CALLS
        unplaced = 1.0
        while (ending := self.advance(k, most_calls)) is None:
            self.solve(SOLVER_SHARE * unplaced)
            unplaced = self.unplaced()
            if self.is_settled(k, rtol):
                ending = Ending.PROVEN
                break
        if ending is Ending.CLOSED:
            self.solve(0)
            self.allowed.warn_of_unmet()
        if ending is not Ending.PROVEN and region.n_calls < most_calls:
            self.ask_degrees(max(region.n_fetched, EDGES_PER_NODE * k))
        return self.ranking(k, rtol, ending), ending

    def unplaced(self) -> float:
        """The mass that walks would place after they have come to an unread node."""
        return self.damping / (1 - self.damping) * float(self.x[self.frontier].sum())

    def advance(self, k: int, most_calls: float) -> Ending | None:
        """Read one more batch, or say why not."""
        region, per_round = self.region, 1 + (self.region.tell_degrees is not None)
        if len(self.frontier) == 0:
            return Ending.CLOSED
        n_rounds = (most_calls - region.n_calls - (per_round - 1)) / per_round
        if n_rounds < 1:
            return Ending.NO_CALLS
        if region.room < SPENT * region.max_edges and most_calls < math.inf:
            return Ending.NO_ROOM
        done = max(region.n_fetched, 1)
        growth = max(GROWTH, (region.max_edges / done) ** (1 / n_rounds))
        goal = min(max((growth - 1) * done, EDGES_PER_NODE * k), region.room)
        self.ask_degrees(goal)
        return None if region.read_some(self.choose(goal)) else Ending.NO_ROOM

    def ask_degrees(self, n_edges: float) -> None:
        frontier = self.frontier
        unknown = frontier[np.isnan(self.region.nodes.degree[frontier])]
        self.region.ask_degrees(
            unknown[largest(self.x[unknown], int(ASKED_PER_EDGE * n_edges) + 1)]
        )

    def choose(self, goal: float) -> Positions:
        """The nodes with the most mass for each edge, until their edges reach the goal."""
        region, frontier = self.region, self.frontier
        frontier = frontier[~region.nodes.is_asked[frontier]]
        if region.tell_degrees is not None:
            frontier = frontier[~np.isnan(region.nodes.degree[frontier])]
        known, expected = region.row_counts(frontier)
        is_sure = np.array_equal(known, expected) and not region.disagreement
        room = region.room if is_sure else region.room / 2  # a guess that runs over loses all
        fits = (expected <= room) | (known <= region.room) & (not (expected <= room).any())
        frontier, expected = frontier[fits], expected[fits]
        order = np.argsort(-self.x[frontier] / (expected + 1), kind="stable")
        totals = np.cumsum(expected[order])
        count = min(totals.searchsorted(goal) + 1, totals.searchsorted(room, "right"))
        return frontier[order[: max(count, 1)]]

    def solve(self, error: float) -> None:
        is_reached = self.region.nodes.n_in > 0
        is_reached[self.seeds[0]] = True
        self.frontier = np.flatnonzero(is_reached & ~self.region.nodes.is_read)
        self.x, self.error = self.pagerank(self.region.known(), self.seeds, error)

    def pagerank(self, graph: Core, seeds: Seeds, error: float) -> tuple[Floats, float]:
        """x before it is rescaled, and a bound on its l1 error."""
        solver, x = FullSolver(graph, self.damping), np.empty(graph.n)
        start = np.append(self.x, np.zeros(graph.n - len(self.x))) / self.x.sum()
        [found] = solver.solve(
            [seeds], [x], max(error, 1e-16), start if seeds is self.seeds else None
        )
        entries, n_bytes = solver.work()
        self.n_solves += 1
        self.entries_read, self.n_bytes = self.entries_read + entries, max(self.n_bytes, n_bytes)
        return x * found.retained, found.error * found.retained / 2

    def bounds(self) -> Bounds:
        """They rest on the edges alone, unless the score is divided by a degree.

        docs/method.md derives them. ``least`` and ``most`` bound each degree.
        """
        region, c, x, error = self.region, self.damping, self.x, self.error
        nodes, frontier = region.nodes, self.frontier
        rounding = np.finfo(float).eps * (region.n_fetched + region.n + 16)
        unplaced = self.unplaced() + (c / (1 - c) * error if len(frontier) else 0)
        least = region.least_degrees()
        most = np.where(nodes.is_read, least, np.inf)
        if self.power:
            is_told = nodes.degree >= least
            least, most = (np.where(is_told, nodes.degree, each) for each in (least, most))
        with np.errstate(all="ignore"):
            # On an undirected graph, no node gets more for each unit of degree than an unread one.
            level = c / (1 - c) * ((x[frontier] + error) / least[frontier]).max(initial=0)
            level = np.inf if region.directed else level
            extra = np.fmin(unplaced, level * most)
            total = x.sum() + unplaced
            lower = np.maximum(x - error, 0) / (total + error) * (1 - rounding)
            # The sum of x grows by at least what this node gets.
            least_total = max((total - 2 * error / (1 - c)), 0)
            if region.directed or not nodes.is_read[self.seeds[0]].all():
                least_total = np.maximum(x.sum() + extra - error, 0)
            upper = np.fmin((x + extra + error) / least_total * (1 + rounding), 1)
            if not self.power:
                return Bounds(lower, upper)
            is_isolated = most == 0
            least, most = (np.where(is_isolated, region.mean_weight(), d) for d in (least, most))
            # Where the degree is unknown, the second term peaks where its two limits meet.
            peak = np.clip(unplaced / level if level else 0, least, most)
            by_degree = np.where((x > 0) | (least > 0), (x + error) / least**self.power, 0)
            by_degree += np.nan_to_num(np.fmin(unplaced, level * peak) / peak**self.power)
            by_degree = by_degree / np.min(least_total) * (1 + rounding)
            return Bounds(lower / most**self.power, np.fmin(by_degree, upper / least**self.power))

    def overlap(self, best: Positions, k: int, bounds: Bounds, is_closed: bool) -> float:
        """The highest upper bound outside the list, over the least lower bound in it."""
        is_rival = np.zeros(self.region.n, bool)
        is_rival[self.allowed.positions()] = True
        is_rival[best], is_rival[-1] = False, self.allowed.is_open
        if is_closed:
            is_rival &= self.region.nodes.is_read
        if not is_rival.any():
            return 0
        lowest = bounds.lower[best].min() if len(best) == k else 0
        return float(bounds.upper[is_rival].max() / lowest) if lowest else math.inf

    def is_settled(self, k: int, rtol: float) -> bool:
        """Whether the bounds prove the list, and each score in it to ``rtol``."""
        if self.unplaced() == 0:
            return False  # the next step finds it closed, or reads what underflow hides
        allowed = self.allowed.positions()
        best = allowed[largest(self.x[allowed], k)]
        is_hopeless = len(best) == 0 or self.unplaced() > self.x[best].min()
        if is_hopeless and not self.power and self.allowed.is_open:
            return False
        bounds = self.bounds()
        best = allowed[largest(bounds.lower[allowed], k)]
        is_narrow = (bounds.upper[best] <= (1 + rtol) * bounds.lower[best]).all()
        return bool(is_narrow) and self.overlap(best, k, bounds, False) <= 1 + rtol

    def ranking(self, k: int, rtol: float, ending: Ending) -> Ranking:
        region, bounds, scores = self.region, self.bounds(), self.x
        if ending is not Ending.CLOSED:
            error = SOLVER_SHARE * self.unplaced()
            scores = guess(region, self.frontier).scores(
                self.seeds, self.damping, lambda graph, seeds: self.pagerank(graph, seeds, error)[0]
            )
        scores = scores / scores.sum()
        if self.power:
            degrees = guessed_degrees(region)
            scores /= np.where(degrees > 0, degrees, region.mean_weight()) ** self.power
        scores = np.clip(scores, *bounds)
        allowed = self.allowed.positions()
        allowed = allowed[scores[allowed] > 0]
        best = allowed[largest((bounds.lower if ending is Ending.PROVEN else scores)[allowed], k)]
        records = records_of(best, scores[best], bounds.lower[best], bounds.upper[best])
        is_proven = self.overlap(best, k, bounds, ending is Ending.CLOSED) <= 1 + rtol
        work = self.n_solves, self.entries_read, self.n_bytes, *region.work
        return Ranking(records, region.labels, is_proven, work)
