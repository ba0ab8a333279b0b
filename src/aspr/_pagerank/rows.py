"""A matrix of scores by its rows: those that stay local one by one, and the rest in groups."""

import threading
from collections.abc import Callable
from contextlib import closing

import numpy as np

from .._core.protocol import Whole
from .._nodes.queries import Queries, Resets
from .._support.threads import Stop, map_in_order
from .._support.types import Array, Positions
from . import local
from .full import FullSolver
from .parts import COARSE_GROUP, GROUP

GROUP_COST = 2.5
"""A group takes about as long as this many single queries."""
MOST_GROUP_DAMPING = 0.995
"""Above this, single queries are faster, since they are accelerated in float64."""
LEAST_COARSE_RESIDUAL = 1e-5
"""float32 can prove a residual of tol (1 - c) from here on."""
FIRST_TRIES = 8
"""At least so many vectors, evenly spread, are tried locally. If all fail, the rest are not."""


class ByRows:
    """``result`` has all the graph's nodes, or only ``columns``."""

    transposed = False

    def __init__(
        self,
        graph: Whole,
        queries: Queries | Resets,
        columns: Positions | None,
        damping: float,
        tol: float,
        result: Array,
        is_zero: bool,
    ) -> None:
        self.graph, self.queries, self.columns = graph, queries, columns
        self.damping, self.tol = damping, tol
        self.result, self.is_zero = np.asarray(result), is_zero
        # By thread and width. Without the GIL, a threading.local would last until a collection.
        self.solvers: dict[int, dict[int, FullSolver]] = {}

    @property
    def n_vectors(self) -> int:
        return self.queries.n

    def fill(self, n_threads: int, advance: Callable[[int], object]) -> float:
        """Returns the largest error that the passes have proven."""
        width, worst = self.width(), 0.0
        left = self.solve_some_locally(GROUP_COST / max(width, GROUP), n_threads, advance)
        groups = [left[at : at + width] for at in range(0, len(left), width)]
        if groups and len(groups[-1]) < GROUP_COST:
            groups += [[vector] for vector in groups.pop()]
        n_workers = max(min(n_threads, len(groups)), 1)
        tasks = ((group, n_threads // n_workers) for group in groups)
        with closing(map_in_order(self.solve_group, tasks, n_workers)) as errors:
            for group, error in zip(groups, errors, strict=True):
                worst = max(worst, error)
                advance(len(group))
        return worst

    def width(self) -> int:
        if self.damping > MOST_GROUP_DAMPING:
            return 1
        is_loose = self.tol * (1 - self.damping) >= LEAST_COARSE_RESIDUAL
        if self.transposed or self.result.dtype != np.float32 or not is_loose:
            return GROUP
        return COARSE_GROUP if self.graph.has_moderate_degrees() else GROUP

    def solve_some_locally(
        self, share: float, n_threads: int, advance: Callable[[int], object]
    ) -> list[int]:
        """Returns the vectors that are left. A try may take this ``share`` of a single query.

        A try that fails is lost time, most of it under the GIL, so a sample is tried first.
        """

        def attempt(vectors: list[int], stop: Stop) -> list[int]:
            return [each for each in vectors if self.solve_locally(each, share, stop)]

        def solved_of(vectors: list[int]) -> set[int]:
            chunks = (vectors[at : at + GROUP] for at in range(0, len(vectors), GROUP))
            solved: set[int] = set()
            with closing(
                map_in_order(attempt, chunks, n_threads if len(vectors) > GROUP else 1)
            ) as run:
                for found in run:
                    solved.update(found)
                    advance(len(found))
            return solved

        stride = max(min(self.n_vectors // FIRST_TRIES, 4 * FIRST_TRIES), 1)
        if solved := solved_of([*range(0, self.n_vectors, stride)]):
            solved |= solved_of([each for each in range(self.n_vectors) if each % stride])
        return [each for each in range(self.n_vectors) if each not in solved]

    def solve_locally(self, row: int, share: float, stop: Stop) -> bool:
        seeds = self.queries.seeds(row)
        if not (found := local.solve(self.graph, seeds, self.damping, self.tol, share, stop.check)):
            return False
        if self.columns is not None:
            self.result[row] = local.values_at(*found, self.columns)
            return True
        if not self.is_zero:
            self.result[row] = 0
        self.result[row, found[0]] = found[1]
        return True

    def solver(self, width: int, n_threads: int) -> FullSolver:
        """Each thread keeps its last."""
        own = self.solvers.setdefault(threading.get_ident(), {})
        if width not in own:
            own.clear()  # so that the old vectors go before the new ones come
            own[width] = FullSolver(self.graph, self.damping, width, n_threads, self.transposed)
        return own[width]

    def solve_group(self, task: tuple[list[int], int], stop: Stop) -> float:
        rows, n_threads = task
        solver = self.solver(
            1 if len(rows) == 1 else GROUP if len(rows) <= GROUP else COARSE_GROUP, n_threads
        )
        outputs = [self.result[row] for row in rows] if self.columns is None else []
        found = solver.solve(map(self.queries.seeds, rows), outputs, self.tol, on_poll=stop.check)
        if self.columns is not None:
            totals = np.array([each.retained for each in found])
            self.result[rows] = (solver.at(self.columns)[:, : len(rows)] / totals).T
        error = float(max(each.error for each in found))
        if error > self.tol and len(rows) > GROUP:  # the rounding of floats is in the way
            return max(
                self.solve_group((half, n_threads), stop) for half in (rows[:GROUP], rows[GROUP:])
            )
        return error
