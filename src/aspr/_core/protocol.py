"""What a query may ask of a graph. Every kind is ``Local``, and most are also ``Whole``."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from .._labels.base import Labels
from .._solvers.solver import Solution, Solver
from .._support.types import Array, Floats, Label, Positions, read_only
from .._workspace.problem import Matrix, pagerank
from .csr import Csr
from .derived import Derived
from .hubs import HubTable

Seeds: TypeAlias = int | tuple[Positions, Floats]
"""One position, or ascending int32 positions with weights that sum to 1."""


class Scale(NamedTuple):
    """What sets the pace and the bounds of a ranking. A view only estimates it, or bounds it."""

    least_degree: float
    largest_degree: float
    mean_weight: float
    n_entries: int


class Local:
    """A graph of which some rows can be read, at a cost that follows those rows.

    The methods here serve one that has all its rows in ``matrix``, which is what the kernels read.
    """

    labels: Labels
    matrix: Matrix
    directed: bool
    n: int
    n_entries: int
    n_loops: int
    volume: float
    may_change = False
    """Whether the next query may find another graph."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        pass

    def read_prefix(self, order: Positions) -> int:
        """Bring rows into ``matrix``. Returns how many nodes at the front have theirs there."""
        return len(order)

    def read_all(self, positions: Positions, what: str) -> None:
        """The same for all of them, or else raise."""

    def shortfall(self) -> str | None:
        """The limit that has kept a row from being read, if any has."""
        return None

    def warn_of_unknown(self, positions: Positions) -> None:
        """Of labels that were taken for nodes on trust, and seem to be none."""

    def warn_of_flaws(self, seeds: Seeds, trusts_degrees: bool = False) -> None:
        """Of rows that were taken on trust, and contradict each other."""

    def relations_between(self, tail: int, head: int) -> tuple[Label, ...]:
        """Those of an edge, the heaviest first, if the graph keeps them."""
        return ()

    def degrees_at(self, positions: Array) -> Floats:
        return self._describe(positions, "degree")

    def lengths_at(self, positions: Array) -> Array:
        """The numbers of edges to other nodes."""
        return self._describe(positions, "length").astype(np.int64)

    def loops_at(self, positions: Array) -> Floats:
        return self._describe(positions, "loop")

    def _describe(self, positions: Array, fact: str) -> Floats:
        out = np.empty(len(positions))
        self.matrix.describe(np.ascontiguousarray(positions, np.int32), out, fact)
        return out

    def rows_at(self, positions: Array) -> tuple[Array, Array, Floats | None]:
        """The lengths of some rows, and their columns and weights one after another."""
        lengths = self.lengths_at(positions)
        columns = np.empty(lengths.sum(), np.int32)
        weights = np.empty(len(columns)) if self.matrix.has_weights else None
        self.matrix.copy_rows(np.ascontiguousarray(positions, np.int32), columns, weights)
        return lengths, columns, weights

    def solve(
        self,
        make_solver: Callable[[float], Solver],
        seeds: Seeds,
        alpha: float,
        rho: float,
        earlier: Solution | None,
        debias: bool,
    ) -> Solution:
        """Regularised PageRank, which may start from the answer to an earlier query."""
        nodes, values = (None, None) if earlier is None else (earlier.nodes, earlier.values)
        problem = pagerank(self.matrix, alpha, rho, seeds)
        return make_solver(alpha).solve(problem, nodes, values, debias)

    def solve_path(
        self,
        solver: Solver,
        seeds: Seeds,
        alpha: float,
        rhos: Iterable[float],
        on_poll: Callable[[], object] | None,
    ) -> Generator[Solution, None, None]:
        """The same along a falling rho."""
        problems = (pagerank(self.matrix, alpha, rho, seeds) for rho in rhos)
        return solver.solve_path(problems, on_poll)


class Whole(Local, ABC):
    """A graph that is all at hand, so users have its positions, and it can be indexed."""

    derived: Derived
    hubs: HubTable | None = None
    is_whole = True
    """Whether ``whole`` is this graph itself."""

    @property
    @abstractmethod
    def csr(self) -> Csr:
        """For work on all edges."""

    @property
    @abstractmethod
    def degrees(self) -> Floats: ...

    @property
    @abstractmethod
    def incoming(self) -> Matrix:
        """The matrix with every edge turned round."""

    @abstractmethod
    def reversed(self) -> "Whole":
        """The graph of ``incoming``, for work on all edges."""

    @abstractmethod
    def degree_range(self) -> tuple[float, float]:
        """Bounds on the positive degrees in, or zeros."""

    @abstractmethod
    def prepare_walks(self) -> None:
        """Give ``matrix`` the tables from which a walk draws an edge by weight."""

    @abstractmethod
    def prefix_mask(self, prefix: str) -> Array | None:
        """The nodes whose labels have this prefix, if any has."""

    def whole(self) -> "Whole":
        """The same graph, in the form that suits work on all its edges."""
        return self

    @property
    def most_entries(self) -> int:
        """At least ``n_entries``, which a view cannot tell without reading all."""
        return self.n_entries

    @property
    def mean_weight(self) -> float:
        return self.volume / max(self.n_entries + self.n_loops, 1) or 1

    def scale(self) -> Scale:
        least, largest = self.degree_range()
        largest = max(largest, self.mean_weight)
        return Scale(least or largest, largest, self.mean_weight, self.n_entries)

    @property
    def in_degrees(self) -> Floats:
        if not self.directed:
            return self.degrees
        return read_only(self.in_degrees_at(np.arange(self.n)))

    def in_degrees_at(self, positions: Array) -> Floats:
        out = np.empty(len(positions))
        self.incoming.describe(np.ascontiguousarray(positions, np.int32), out, "degree")
        return out

    @property
    def n_edges(self) -> int:
        return self.n_entries // (1 if self.directed else 2) + self.n_loops

    def has_moderate_degrees(self) -> bool:
        """Whether a score over any degree is well within the range of float32."""

        def check() -> bool:
            degrees = self.degrees
            return bool(degrees.max() < 1e12 and degrees.min(initial=1, where=degrees > 0) > 1e-12)

        return self.derived.get("moderate", check)
