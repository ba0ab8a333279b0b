"""What a batch is to compute, and its unit of work: consecutive queries in, their rows out."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from .._core.core import Core
from .._estimators import solvers
from .._estimators.pagerank import alpha_from_damping, damping_from_alpha
from .._nodes.filters import Filter
from .._nodes.queries import Queries
from .._ranking.nearest import RTOL, make_ranker
from .._support import checks
from .._support.errors import ConvergenceWarning
from .._support.threads import Stop
from .._support.types import Array
from .._workspace.problem import pagerank, walk
from .row_solver import RowSolver


class Settings(NamedTuple):
    """The options of ``ppr_matrix`` and ``write_ppr``."""

    rho: Any
    """Once they are checked, None stands for "auto": rows of ``nearest``."""
    alpha: float
    damping: float | None
    tol: float
    top_k: int | None
    normalize: str | None
    allowed: Filter
    exclude_seeds: bool
    exclude_neighbours: bool
    degree_power: float
    debias: bool

    def checked(self) -> "Settings":
        is_auto = isinstance(self.rho, str) and self.rho == "auto"
        alpha = checks.fraction("alpha", self.alpha)
        damping = None if self.damping is None else checks.fraction("damping", self.damping)
        normalize = checks.choice("normalize", self.normalize, (None, "sym", "col", "row"))
        checked = self._replace(
            rho=None if is_auto else checks.positive("rho", self.rho),
            alpha=alpha if damping is None else alpha_from_damping(damping),
            damping=damping or damping_from_alpha(alpha),
            tol=checks.positive("tol", self.tol),
            top_k=None if self.top_k is None else checks.integer("top_k", self.top_k, 1),
            normalize=None if normalize == "row" else normalize,
            exclude_seeds=checks.flag("exclude_seeds", self.exclude_seeds),
            exclude_neighbours=checks.flag("exclude_neighbours", self.exclude_neighbours),
            degree_power=checks.share("degree_power", self.degree_power),
            debias=checks.flag("debias", self.debias),
        )
        checked._check_ranked() if is_auto else checked._check_regularised()
        return checked

    def _check_ranked(self) -> None:
        if self.top_k is None:
            raise ValueError('rho="auto" needs top_k, the number of nodes to find for each row')
        if self.degree_power and self.normalize is not None:
            raise ValueError(
                "give degree_power or normalize, not both: each divides by the degrees"
            )
        if self.debias:
            raise ValueError(
                'give debias or rho="auto", not both: those scores have no bias to add back'
            )
        self.allowed.check_not_empty()

    def _check_regularised(self) -> None:
        if self.degree_power:
            raise ValueError('degree_power needs rho="auto", which ranks by that score')
        mask, among, excluded = self.allowed
        filters = {
            "exclude_seeds": self.exclude_seeds,
            "exclude_neighbours": self.exclude_neighbours,
            "among": mask is not None or among is not None,
            "exclude": excluded is not None,
        }
        for name in filter(filters.get, filters):
            raise ValueError(f'{name} needs rho="auto", which searches until each row is full')


class Tally(NamedTuple):
    n_rows: int = 0
    n_scores: int = 0
    n_missed: int = 0
    worst_kkt: float = 0
    n_empty: int = 0
    useful_rho: float = np.inf
    """Below this, none of the rows would be empty."""

    def plus(self, other: "Tally") -> "Tally":
        return Tally(
            self.n_rows + other.n_rows,
            self.n_scores + other.n_scores,
            self.n_missed + other.n_missed,
            max(self.worst_kkt, other.worst_kkt),
            self.n_empty + other.n_empty,
            min(self.useful_rho, other.useful_rho),
        )

    def warn(self, settings: Settings, stacklevel: int) -> None:
        if self.n_missed:
            message = (
                f"rows did not meet tol; the worst has kkt={self.worst_kkt:.3g}; raise tol or rho"
                if settings.rho
                else "rows are short or unsure at their end, where scores are too small for float64"
            )
            warnings.warn(f"{self.n_missed:,} {message}", ConvergenceWarning, stacklevel + 1)
        if settings.rho and self.n_empty:
            warnings.warn(
                f"rho={settings.rho:g} is so large that {self.n_empty:,} of the rows are empty; "
                f"the largest useful rho for all of these seeds is {self.useful_rho:g}",
                stacklevel=stacklevel + 1,
            )


class Rows(NamedTuple):
    lengths: Array
    columns: bytes
    values: bytes
    tally: Tally


class Job(NamedTuple):
    graph: Core
    settings: Settings
    names: Any = None
    """The labels as they are written to files, if any are."""
    plan: Any = None
    """How ``nearest_many`` goes about it."""

    def solve(self, queries: Queries, stop: Stop) -> Rows:
        """A row depends on its query alone, so its bits are the same however work is divided."""
        has_seed, filled = queries.filled()
        lengths = np.zeros(queries.n, np.int32)
        if filled.n == 0 or self.settings.allowed.allows_none:
            return Rows(lengths, b"", b"", Tally(queries.n))
        rows = self._solve(filled, stop)
        lengths[has_seed] = rows.lengths
        return rows._replace(lengths=lengths, tally=rows.tally._replace(n_rows=queries.n))

    def _solve(self, queries: Queries, stop: Stop) -> Rows:
        offsets, nodes, weights = queries.as_sets()
        lengths = np.empty(queries.n, np.int32)
        solver = self.row_solver()
        columns, values, n_missed, kkt = solver.solve(offsets, nodes, weights, lengths, stop.check)
        tally = Tally(queries.n, len(values) // 8, n_missed, kkt)
        if not lengths.all():
            degrees = self.graph.degrees_at(nodes)
            with np.errstate(over="ignore"):
                levels = weights / np.where(degrees > 0, degrees, 1)
            useful = np.maximum.reduceat(levels, offsets[:-1])[lengths == 0]
            tally = tally._replace(n_empty=len(useful), useful_rho=float(useful.min()))
        return Rows(lengths, columns, values, tally)

    def row_solver(self, rtol: float = RTOL, polishes: bool = True) -> RowSolver:
        s, matrix = self.settings, self.graph.matrix
        if s.rho is not None:
            solver, problem = solvers.aspr(s.alpha, s.tol), pagerank(matrix, s.alpha, s.rho, 0)
            return RowSolver(solver, problem, s.top_k, s.normalize, debias=s.debias)
        assert s.top_k is not None and s.damping is not None
        ranker = make_ranker(self.graph, s.damping, s.top_k, s.allowed, rtol, power=s.degree_power)
        ranker.polishes = polishes
        own = s.exclude_seeds, s.exclude_neighbours
        return RowSolver(ranker, walk(matrix, s.damping, 0), s.top_k, s.normalize, *own)
