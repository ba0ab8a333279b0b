"""A matrix of scores by its columns, for many queries and few targets.

Let h_t(u) be the score of t from the seed u, if walks end at a dangling node, and z the sum of h_t
over all t. The score of t from a seed distribution s is then s.h_t / s.z. One solve of the
transposed system gives h_t at every node, and one more gives z.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._nodes.queries import Queries
from .._nodes.seeds import seed_arrays
from .._support.threads import Stop
from .._support.types import Floats, Positions
from . import local
from .full import FullSolver
from .parts import GROUP
from .rows import ByRows


class ByColumns(ByRows):
    transposed = True
    columns: Positions

    @property
    def n_vectors(self) -> int:
        return len(self.columns)

    def fill(self, n_threads: int, advance: Callable[[int], object]) -> float:
        """The errors of h and z add up, and the least s.z magnifies them."""
        c, graph = self.damping, self.graph
        z, z_error = np.where(graph.degrees > 0, 1, 1 - c), 0.0
        if graph.directed and not graph.degrees.all():
            solver = FullSolver(graph, c, 1, n_threads, transposed=True)
            z_error = solver.solve_columns([np.arange(graph.n)], self.tol * (1 - c) / 4)
            z = np.maximum(solver.at(slice(None))[:, 0], 1 - c)
        self.totals: Floats = self.by_query(z[self.wanted])
        least = float(self.totals.min())
        self.goal = max(0.98 * self.tol * least - z_error, self.tol * least / 2)
        return (super().fill(n_threads, advance) + z_error) / least

    @cached_property
    def _seeds(self) -> tuple[Positions | slice, Any]:
        """The nodes that are seeds, and unless each query is one of them, the queries' weights."""
        queries = self.queries
        if isinstance(queries, Queries) and queries.offsets is None:
            return queries.positions, None
        if isinstance(queries, Queries):
            offsets, nodes, weights = queries.as_sets()
        else:
            rows = [seed_arrays(queries.seeds(row)) for row in range(queries.n)]
            offsets = np.cumsum([0, *(len(positions) for positions, _ in rows)])
            nodes, weights = (np.concatenate(each) for each in zip(*rows, strict=True))
        wanted, places = np.unique(nodes, return_inverse=True)
        return wanted, sp.csr_array((weights, places, offsets), (queries.n, len(wanted)))

    wanted = property(lambda self: self._seeds[0])

    def by_query(self, values: Floats) -> Floats:
        """From values at the ``wanted`` nodes."""
        weights = self._seeds[1]
        return values if weights is None else weights @ values

    def solve_locally(self, column: int, share: float, stop: Stop) -> bool:
        """On an undirected graph, h_t(u) is the score of u from t, times d_t / d_u."""
        graph, target = self.graph, int(self.columns[column])
        if graph.directed or not (degree := graph.degrees[target]):
            return False
        tol = self.goal * (self._least_degree / degree)
        if not (found := local.solve(graph, target, self.damping, tol, share, stop.check)):
            return False
        h = np.zeros(graph.n)
        h[found[0]] = found[1] * (degree / graph.degrees[found[0]])
        self.result[:, column] = self.by_query(h[self.wanted]) / self.totals
        return True

    @cached_property
    def _least_degree(self) -> float:
        return self.graph.degree_range()[0]

    def solve_group(self, task: tuple[list[int], int], stop: Stop) -> float:
        columns, n_threads = task
        solver = self.solver(1 if len(columns) == 1 else GROUP, n_threads)
        error = solver.solve_columns(
            [self.columns[[each]] for each in columns], self.goal, stop.check
        )
        scores = self.by_query(solver.at(self.wanted))[:, : len(columns)]
        scores /= self.totals[:, None]
        is_run = columns[-1] - columns[0] == len(columns) - 1
        self.result[:, slice(columns[0], columns[-1] + 1) if is_run else columns] = scores
        return error
