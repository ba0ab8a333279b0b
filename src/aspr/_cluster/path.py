"""Solutions along a falling rho, on one workspace."""

from collections.abc import Generator, Iterable
from typing import Any

from .. import _checks
from .._estimators import solvers
from .._estimators.pagerank import ASPR
from .._foreign import native
from .._graph.core import Core
from .._graph.graph import reading
from .._graph.vectors import Seeds, parse_seed
from .._solvers.solver import Solution
from .._workspace.problem import pagerank


def solve_falling(
    graph: Core, seeds: Seeds, alpha: float, rhos: Iterable[float], tol: float
) -> Generator[Solution, None, None]:
    problems = (pagerank(graph.matrix, alpha, rho, seeds) for rho in rhos)
    return solvers.aspr(alpha, tol).solve_path(problems)


def rho_path(
    G: Any, seed: Any, rhos: Iterable[float], *, alpha: float = 0.1, tol: float = 1e-6
) -> list[ASPR]:
    """One fitted ``ASPR`` for each rho, in the order given.

    They are solved from the largest rho down, each from the support, the translated columns and
    the solution of the one before. Each meets the same guarantee as a cold fit.
    """
    if not isinstance(rhos := native(rhos), Iterable):
        raise TypeError(f"rhos must be a sequence of numbers, got {rhos!r}")
    alpha, tol = _checks.fraction("alpha", alpha), _checks.positive("tol", tol)
    models = [ASPR(_checks.positive("rho", rho), alpha, tol=tol) for rho in rhos]
    with reading(G) as graph:
        seeds = parse_seed(graph.labels, seed)
        falling = sorted(models, key=lambda model: -model.rho)
        solutions = solve_falling(graph, seeds, alpha, [model.rho for model in falling], tol)
        for model, solution in zip(falling, solutions, strict=True):
            model._accept(graph, seeds, solution)
        return models
