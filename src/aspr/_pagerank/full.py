"""PageRank by passes over the full graph, for one query or a group of them.

Step 2 of scores, full, parts and relaxation: it lays out the vectors, and hands them to parts.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._core.protocol import Seeds, Whole
from .._nodes.seeds import seed_arrays
from .._support.types import Array, Floats, Positions
from .order import parts_of
from .parts import COARSE_GROUP, COARSE_ROUNDING, GROUP, NORMS, Parts, PartSolver
from .relaxation import useful_threads

CACHE_LINE = 64


class Accuracy(NamedTuple):
    error: float
    """A proven bound on the l1 error."""
    retained: float
    """The share of the walks that end without meeting a dangling node."""


def lay_out(
    parts: Parts, n: int, damping: float, width: int, norm: str, is_signed: bool = False
) -> tuple[PartSolver, Array, Array, Array]:
    """A solver, with its sources, the rows that have any, and y."""
    kind, n_words = (np.float32, GROUP) if width == COARSE_GROUP else (np.float64, width)
    source, has_source = np.empty((n, n_words)), np.empty(n, np.uint8)
    room = np.empty(n * n_words + CACHE_LINE // 8)
    y = room[-room.ctypes.data % CACHE_LINE // 8 :][: n * n_words].reshape(-1, n_words)
    solver = PartSolver(parts, damping, source, has_source, y, width, NORMS.index(norm), is_signed)
    return solver, source.view(kind), has_source, y.view(kind)


class FullSolver:
    """The vectors for ``width`` queries at a time: 1, ``GROUP``, or ``COARSE_GROUP`` in float32.

    One that is ``transposed`` solves for the columns of the matrix of all scores, not its rows.
    """

    def __init__(
        self,
        graph: Whole,
        damping: float,
        width: int = 1,
        n_threads: int = 1,
        transposed: bool = False,
    ) -> None:
        parts, self.place = parts_of(graph := graph.whole(), damping, transposed)
        self.graph, self.damping = graph, damping
        self.n_threads = useful_threads(graph.n_entries, n_threads)
        self.rounding = COARSE_ROUNDING * (width == COARSE_GROUP)
        norm = "largest" if transposed else "l1"
        self.solver, self.source, self.has_source, self.y = lay_out(
            parts, graph.n, damping, width, norm
        )

    def solve(
        self,
        queries: Iterable[Seeds],
        rows: list[Array],
        tol: float,
        start: Floats | None = None,
        max_passes: int = 2**62,
        on_poll: Callable[[], object] | None = None,
    ) -> list[Accuracy]:
        """Write the scores of each query to its row, if any. ``start`` is near the first.

        Dangling nodes lose their mass, and dividing by what is left at most doubles the error.
        """
        count = self.load(queries)
        if start is not None:
            self._load_start(start)
        goal = 0.49 * (min(tol, 0.5) - self.rounding)
        found = self.solver.solve(count, goal, max_passes, self.n_threads, on_poll)
        self.solver.write(rows)
        return [Accuracy(2 * error / total + self.rounding, total) for total, error in found]

    def solve_columns(
        self, targets: list[Positions], tol: float, on_poll: Callable[[], object] | None = None
    ) -> float:
        """Solve for h = (1 - c) t + c P h, with t the indicator of each set of targets.

        h is the score that each node, as the seed, gives to the set, if walks end at a dangling
        node. Returns the largest error of an entry. ``at`` gives the entries.
        """
        degrees = map(self.graph.degrees_at, targets)
        self.load((each, np.where(d > 0, d, 1)) for each, d in zip(targets, degrees, strict=True))
        return self.solve_by_entry(len(targets), tol, on_poll)

    def solve_by_entry(
        self, count: int, tol: float, on_poll: Callable[[], object] | None = None
    ) -> float:
        """Go on from y, in so many lanes. On an undirected graph, y is score over degree."""
        found = self.solver.solve(count, tol, 2**62, self.n_threads, on_poll)
        return max(error for _, error in found)

    def at(self, positions: Positions | slice) -> Floats:
        """A row for each position, with a column for each lane."""
        if self.place is None:
            return self.y[positions]
        return self.y.take(self.place[positions], axis=0)

    def work(self) -> tuple[int, int]:
        """The entries read so far, and the bytes held."""
        n_read, n_bytes = self.solver.work()
        return n_read, n_bytes + self.source.nbytes + self.has_source.nbytes + self.y.nbytes

    def load(self, queries: Iterable[Seeds], y: float = 0) -> int:
        """Set the sources, and give y one value. Returns their number."""
        self.has_source.fill(0)
        self.y.fill(y)
        count = 0
        for count, seeds in enumerate(queries, 1):
            self._load_source(count - 1, *seed_arrays(seeds))
        return count

    def _load_source(self, lane: int, positions: Array, weights: Floats) -> None:
        at: Array | slice
        if len(positions) == self.graph.n:
            at = slice(None) if self.place is None else self.place
            if lane == 0:
                self.source.fill(0)
            else:
                self.source[self.has_source == 0] = 0
            self.has_source.fill(1)
        else:
            at = positions if self.place is None else self.place[positions]
            self.source[np.compress(self.has_source[at] == 0, at)] = 0
            self.has_source[at] = 1
        self.source[:, lane][at] = (1 - self.damping) * weights

    def _load_start(self, start: Floats) -> None:
        """``start`` sums to 1, but the passes let walks end at dangling nodes. So it is scaled to
        the sum that they would reach if it were the answer."""
        c, degrees = self.damping, self.graph.degrees
        retained = (1 - c) / (1 - c + c * start[degrees == 0].sum())
        with np.errstate(over="ignore"):
            y = retained * start / np.where(degrees > 0, degrees, 1)
        self.y[slice(None) if self.place is None else self.place, 0] = np.where(y < np.inf, y, 0)
