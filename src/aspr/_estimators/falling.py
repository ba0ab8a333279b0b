"""Solutions along a falling rho, on one workspace."""

from collections.abc import Callable, Generator, Iterable

from .._core.protocol import Local, Seeds
from .._solvers.solver import Solution
from . import solvers

LOOSE_TOL = 0.3
"""For callers that measure the error themselves. A looser solve would save next to nothing."""


def solve_falling(
    graph: Local,
    seeds: Seeds,
    alpha: float,
    rhos: Iterable[float],
    tol: float = LOOSE_TOL,
    on_poll: Callable[[], object] | None = None,
) -> Generator[Solution, None, None]:
    return graph.solve_path(solvers.aspr(alpha, tol), seeds, alpha, rhos, on_poll)
