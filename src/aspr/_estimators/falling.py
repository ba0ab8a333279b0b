"""Solutions along a falling rho, on one workspace."""

from collections.abc import Callable, Generator, Iterable

from .._graph.core import Core
from .._seeds.vectors import Seeds
from .._solvers.solver import Solution
from .._workspace.problem import pagerank
from . import solvers

LOOSE_TOL = 0.3
"""For callers that measure the error themselves. A looser solve would save next to nothing."""


def solve_falling(
    graph: Core,
    seeds: Seeds,
    alpha: float,
    rhos: Iterable[float],
    tol: float = LOOSE_TOL,
    on_poll: Callable[[], object] | None = None,
) -> Generator[Solution, None, None]:
    problems = (pagerank(graph.matrix, alpha, rho, seeds) for rho in rhos)
    return solvers.aspr(alpha, tol).solve_path(problems, on_poll)
