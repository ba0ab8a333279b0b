"""A solver on a ``LazyGraph``: solve on the nodes that are read, and read those that must join.

The answer on some nodes is below the minimiser, so a node with a negative gradient there is in the
minimiser's support. No other node's edges are needed.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, cast

import numpy as np

from .._core.protocol import Seeds
from .._estimators.result import ARRAYS, DEBIASED, SCALARS
from .._nodes.seeds import seed_arrays
from .._solvers.solver import Solution, Solver
from .._support.types import Floats, Positions
from .._workspace.problem import pagerank

if TYPE_CHECKING:
    from .region import Region

TIE = 1e-9
"""A residual within this share of its limit is taken for a tie, unless ``tol`` is tighter."""


def solve(
    region: "Region",
    seeds: Seeds,
    alpha: float,
    rho: float,
    make_solver: Callable[[], Solver],
    start: Solution | None = None,
    debias: bool = False,
) -> Solution:
    """``start`` is a solution at a larger rho. The status may also be "edge limit"."""
    solver, solutions = make_solver(), []
    tie = min(TIE, solver.tol / 2)
    while True:
        # No residual is above 1, so a degree of 2 / rho keeps a node out.
        problem = pagerank(region.matrix_with(min(2 / rho, 1e300)), alpha, rho, seeds)
        nodes, values = (
            (start.nodes, start.values) if start and solver.may_warm_start else (None, None)
        )
        solutions.append(start := solver.solve(problem, nodes, values, debias))
        residuals = _unread_residuals(region, seeds, alpha, start)
        region.ask_degrees(_joining(region, residuals, rho, tie))
        joining = _joining(region, residuals, rho, tie)
        if start.status == "iteration limit" or not region.read_some(joining):
            break
        solver = make_solver()

    fields = {name: getattr(start, name) for name in (*SCALARS, *ARRAYS, *DEBIASED)}
    for name in ("iterations", "stages", "entries_read"):
        fields[name] = sum(getattr(each, name) for each in solutions)
    whole = SimpleNamespace(**fields)
    whole.calls, whole.edges_fetched = region.work
    degrees = _degrees(region)
    over = np.flatnonzero(residuals > rho * degrees)
    with np.errstate(divide="ignore", over="ignore"):
        excess = residuals[over] - rho * degrees[over]
        whole.kkt = max(whole.kkt, float((excess / (rho * degrees[over])).max(initial=0)))
        whole.gap += alpha / 2 * float((excess * (excess / degrees[over])).sum())
    is_met = whole.gap <= solver.gap_tol if solver.gap_tol else whole.kkt <= solver.tol
    if whole.status != "iteration limit" and not is_met:
        whole.status = "edge limit" if len(joining) else "rounding limit"
    return cast(Solution, whole)


def _unread_residuals(region: "Region", seeds: Seeds, alpha: float, solution: Solution) -> Floats:
    """The residual of push, which must be at most rho d. It is 0 at the nodes that are read."""
    nodes, kappa = region.nodes, 2 * alpha / (1 - alpha)
    y = np.zeros(region.n)
    y[np.frombuffer(solution.nodes, np.int32)] = np.frombuffer(solution.values)
    residuals = np.bincount(region.heads, region.weights * y[region.tails], region.n) / kappa
    positions, weights = seed_arrays(seeds)
    returned = y[nodes.degree == 0].sum() / kappa if region.directed else 0
    residuals[positions] += (1 + returned) * weights
    residuals[nodes.is_read] = 0
    return residuals


def _degrees(region: "Region") -> Floats:
    """As told, or else the least that they can be. A node with no edge is solved with 1."""
    degrees = np.fmax(region.nodes.degree, region.least_degrees())
    degrees[(degrees == 0) & (region.nodes.degree == 0)] = 1
    return degrees


def _joining(region: "Region", residuals: Floats, rho: float, tie: float) -> Positions:
    """The nodes whose gradient may be negative, the steepest first."""
    degrees = _degrees(region)
    joining = np.flatnonzero(residuals > (1 + tie) * rho * degrees)
    return joining[np.argsort(degrees[joining] / residuals[joining], kind="stable")]
