"""``nearest`` on a ``LazyGraph``: solve on what is read, and read where the most mass waits."""

import math
from enum import Enum, auto

import numpy as np

from .._core.core import Core
from .._core.protocol import Seeds
from .._nodes.seeds import seed_arrays
from .._pagerank.full import FullSolver
from .._ranking.ranking import Ranking, largest, records_of
from .._support.errors import LOAD
from .._support.types import Floats, Positions
from .allowed import Allowed
from .bounds import Bounds, Walks, bounds
from .guess import guess, guessed_degrees
from .region import Region

MOST_CALLS = 25
GROWTH = 3
"""The edges that are read grow by this factor in a round, or by more if the calls would run out."""
FIRST_STOP, LEAST_READ = 0.2, 10_000
"""From this share of max_edges and these edges on, a search ends if its list has held steady."""
STEADY, TIE = 0.95, 0.02
"""The share of the list that must stay through a round for that, and the width of a tie."""
LEAST_KEPT, LEAST_SHOWN, MOST_BLOCKED, MOST_UNPLACED = 0.9, 0.5, 0.2, 0.3
"""The limits of doubt. docs/benchmarks/queries.md says where they were set."""
EDGES_PER_NODE = 50
"""No round aims for fewer edges than this for each node wanted."""
SHORT_ROUND = 0.2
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
    STEADY = auto()
    NO_ROOM = auto()
    NO_CALLS = auto()


def _round_end(done: int, growth: float, k: int, max_edges: int) -> float:
    """The edges that are read after the next round. Three rounds end where a search may stop."""
    total = max(growth * done, done + EDGES_PER_NODE * k)
    marks = (share * max_edges for share in (FIRST_STOP, math.sqrt(FIRST_STOP), 1))
    mark = next((each for each in marks if 0.9 * each > done), max_edges)
    return mark if total > 0.6 * mark else total


class Search:
    """``x``, ``error`` and ``frontier`` are those of ``Walks``."""

    def __init__(
        self, region: Region, seeds: Seeds, allowed: Allowed, damping: float, power: float
    ) -> None:
        if power and region.directed:
            raise ValueError(
                "degree_power needs the degrees in, which a directed LazyGraph does not know; "
                f"leave degree_power out, or {LOAD}"
            )
        self.region, self.damping, self.power = region, damping, power
        self.seeds, self.allowed = seed_arrays(seeds), allowed
        self.x: Floats = np.zeros(region.n)
        self.x[self.seeds[0]] = (1 - damping) * self.seeds[1]
        self.error = 0.0
        self.frontier = self.seeds[0]
        self.scores: Floats | None = None
        """With the guess at what is not read, unless more has been read since."""
        self.listed: Positions = np.empty(0, np.int64)
        self.earlier: Positions = self.listed
        self.n_noted = 0
        self.n_solves = self.entries_read = self.n_bytes = 0

    def run(self, k: int, rtol: float, most_calls: float, may_stop: bool) -> tuple[Ranking, Ending]:
        """Unless it ``may_stop`` at a steady list, it goes on for a proof."""
        region, unplaced = self.region, 1.0
        first_stop = FIRST_STOP * region.max_edges
        while (ending := self.advance(k, most_calls)) is None:
            self.solve(SOLVER_SHARE * unplaced)
            unplaced, self.scores = self.unplaced(), None
            if self.is_settled(k, rtol):
                ending = Ending.PROVEN
                break
            if region.n_fetched >= first_stop / GROWTH**1.5 and len(self.frontier):
                self.review(k, most_calls)
                has_read_enough = region.n_fetched >= 0.9 * max(first_stop, LEAST_READ)
                if may_stop and has_read_enough and self.is_steady(k):
                    ending = Ending.STEADY
                    break
            else:
                self.note(self.best(self.x, k))
        if ending is Ending.CLOSED:
            self.solve(0)
            self.allowed.warn_of_unmet()
        elif ending is not Ending.PROVEN and self.scores is None:
            self.review(k, most_calls)
        return self.ranking(k, rtol, ending), ending

    def review(self, k: int, most_calls: float) -> None:
        """Draw up the list with the guess at what is not read."""
        if self.region.n_calls < most_calls:
            self.ask_degrees(max(self.region.n_fetched, EDGES_PER_NODE * k))
        self.scores = self.estimate(self.bounds(), True)
        self.note(self.best(self.scores, k))

    def note(self, listed: Positions) -> None:
        """A short round shows nothing, so it does not count as one."""
        if self.region.n_fetched > (1 + SHORT_ROUND) * self.n_noted:
            self.earlier, self.n_noted = self.listed, self.region.n_fetched
        self.listed = listed

    def kept(self, tie: float = 0) -> float:
        """The share of the list that was in it a round before."""
        assert self.scores is not None
        least = (1 - tie) * self.scores[self.listed].min(initial=np.inf)
        return np.count_nonzero(self.scores[self.earlier] >= least) / max(len(self.listed), 1)

    def blocking_hub(self) -> int | None:
        """The chief of the nodes with more than max_edges, if much mass waits at those."""
        hubs = self.frontier[self.region.row_counts(self.frontier)[1] > self.region.max_edges]
        waiting = self.damping / (1 - self.damping) * self.x[hubs]
        return int(hubs[waiting.argmax()]) if waiting.sum() > MOST_BLOCKED else None

    def doubt(self) -> str | None:
        """Why the list of the last review may be poor."""
        if (hub := self.blocking_hub()) is not None:
            [n_edges] = self.region.row_counts(np.array([hub]))[1]
            name = self.region.labels.name(hub)
            return f"much of the score waits at {name}, which has {n_edges:,.0f} edges"
        if self.kept() < LEAST_KEPT:
            return "it was still changing"
        unguessed = self.best(self.estimate(self.bounds(), False), len(self.listed))
        if np.isin(self.listed, unguessed).mean() < LEAST_SHOWN:
            return "most of it rests on a guess at the unread edges"
        return None

    def last_doubt(self) -> str | None:
        """The same for a search that ran out before its list held steady."""
        is_moving = self.kept() < 1 or not self.region.nodes.is_read[self.listed].all()
        is_early = is_moving and self.unplaced() > MOST_UNPLACED
        return self.doubt() or (
            "much of the score lies beyond the edges read" if is_early else None
        )

    def is_steady(self, k: int) -> bool:
        """Without degrees a hub is seen late, so a steady list shows little."""
        is_full = len(self.listed) == k and self.region.tell_degrees is not None
        return is_full and self.kept(TIE) >= STEADY and not self.doubt()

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
        goal = min(_round_end(done, growth, k, region.max_edges) - done, region.room)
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
        state = self.damping, self.x, self.error, self.frontier
        return bounds(Walks(self.region, self.seeds[0], *state), self.power)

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

    def estimate(self, bounds: Bounds, is_guessed: bool) -> Floats:
        region, scores = self.region, self.x
        if is_guessed:
            error = SOLVER_SHARE * self.unplaced()
            scores = guess(region, self.frontier).scores(
                self.seeds, self.damping, lambda graph, seeds: self.pagerank(graph, seeds, error)[0]
            )
        scores = scores / float(scores.sum())
        if self.power:
            degrees = guessed_degrees(region)
            scores /= np.where(degrees > 0, degrees, region.mean_weight()) ** self.power
        scores.clip(*bounds, out=scores)
        return scores

    def best(self, scores: Floats, k: int, keys: Floats | None = None) -> Positions:
        allowed = self.allowed.positions()
        allowed = allowed[scores[allowed] > 0]
        return allowed[largest((scores if keys is None else keys)[allowed], k)]

    def ranking(self, k: int, rtol: float, ending: Ending) -> Ranking:
        region, bounds, is_closed = self.region, self.bounds(), ending is Ending.CLOSED
        scores = self.estimate(bounds, not is_closed) if self.scores is None else self.scores
        best = self.best(scores, k, bounds.lower if ending is Ending.PROVEN else None)
        records = records_of(best, scores[best], bounds.lower[best], bounds.upper[best])
        is_proven = self.overlap(best, k, bounds, is_closed) <= 1 + rtol
        work = self.n_solves, self.entries_read, self.n_bytes, *region.work
        return Ranking(records, region.labels, is_proven and not region.cut, work)
