"""``solve_qp``: scale a general problem, solve it, and scale the answer back."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._estimators import solvers
from .._estimators.entries import sparse_vector
from .._estimators.result import Result, Stats, stats_of
from .._solvers.solver import Solver
from .._support import checks
from .._support.types import Positions
from .._workspace.problem import general
from . import linear
from .matrix import MMatrix

# Default caps on iterations are those of PageRank at this alpha, unless lambda_min is given.
ASSUMED_CONDITIONING = 1e-4
ITERATIVE = "gap_tol", "max_iter", "low_memory"
OPTIONS = {
    "aspr": (*ITERATIVE, "inner", "early_stop", "update_constraints", "stop"),
    "ista": ITERATIVE,
    "cdpr": ("max_memory",),
}
RANGE_ERROR = "the problem leaves the range of float64; scale Q and b closer to 1"


@dataclass(frozen=True, eq=False)
class QPResult:
    """The answer of ``solve_qp``.

    Parameters
    ----------
    x : scipy.sparse.csr_array
        The answer, of one dimension. It is never above the minimiser.
    support : numpy.ndarray
        The indices at which x is positive, ascending.
    objective : float
        The objective at x.
    kkt : float
        The largest violation v_i / sqrt(Q_ii) of the optimality conditions, over the largest (b_i -
        l1_i) / sqrt(Q_ii).
    gap : float
        A bound on the objective above its minimum. It is infinite without ``lambda_min``.
    converged : bool
        Whether the stop rule was met.
    n_iter : int
        The inner iterations in all.
    stats : Stats
        The work and the memory.

    Examples
    --------
    >>> result = aspr.solve_qp([[2.0]], [4.0])
    >>> round(result.objective, 6), result.converged
    (-4.0, True)
    """

    __module__ = "aspr"

    x: Any
    support: Positions
    objective: float
    kkt: float
    gap: float
    converged: bool
    n_iter: int
    stats: Stats


def solve_qp(
    Q: Any,
    b: Any,
    *,
    l1: Any = 0.0,
    solver: str = "aspr",
    tol: float = 1e-8,
    lambda_min: float | None = None,
    lambda_max: float | None = None,
    **options: Any,
) -> QPResult:
    """Minimise x'Qx / 2 - b'x + sum(l1 * x) over x >= 0, for a symmetric M-matrix Q.

    Where the minimisers are many, the least is returned.

    Parameters
    ----------
    Q : MMatrix or matrix
        It is symmetric, and has no positive entry off its diagonal.
    b : vector or dict
        A dense or sparse vector, or a dict of index to value. With an ``MMatrix`` and a sparse or
        dict ``b``, the cost does not depend on n.
    l1 : float, vector or dict
        It is never negative. A dense vector is checked in full on each call, unless it is
        read-only, as ``Graph.degrees`` is.
    solver : {"aspr", "cdpr", "ista"}
        The method of the estimator of that name.
    tol : float
        The bound on the result's ``kkt``.
    lambda_min, lambda_max : float, optional
        Bounds on the eigenvalues of Q. Only ``gap_tol`` and ``gap`` need one, ``lambda_min``.
    **options
        Those of the estimator, except ``rho``, ``alpha`` and ``warm_start``.

    Returns
    -------
    QPResult
        The answer, with its certificate.

    Raises
    ------
    ValueError
        If Q is no M-matrix, or a block that the solve meets is indefinite or unbounded.

    References
    ----------
    .. [1] D. Martínez-Rubio, E. Wirth and S. Pokutta, "Accelerated and Sparse Algorithms for
       Approximate Personalized PageRank and Beyond", COLT 2023.

    Examples
    --------
    >>> aspr.solve_qp([[2, -1], [-1, 2]], [3, -2]).x.toarray().round(6).tolist()
    [1.5, 0.0]
    """
    for name in options.keys() - set(OPTIONS[checks.choice("solver", solver, OPTIONS)]):
        raise TypeError(
            f"solver={solver!r} has no option {name!r}; it has {', '.join(OPTIONS[solver])}"
        )
    matrix = Q if isinstance(Q, MMatrix) else MMatrix(Q)
    eigen_min, eigen_max = _scaled_bounds(matrix, lambda_min, lambda_max)
    term = linear.parse(matrix, b, l1)

    # The kernels see y = sqrt(Q_ii) x / top, for which the largest linear coefficient is 1.
    with np.errstate(over="ignore"):
        values = term.values * matrix._scale[term.nodes]
        top = float(values.max(initial=0)) or 1.0
        if not math.isfinite(top + matrix._largest_scale / top):
            raise ValueError(RANGE_ERROR)
        values /= top
    if options.get("gap_tol") is not None:
        if not eigen_min:
            raise ValueError("gap_tol needs lambda_min, a lower bound on the eigenvalues of Q")
        options["gap_tol"] = checks.positive("gap_tol", options["gap_tol"]) / top / top
    problem = general(
        matrix._matrix, term.nodes, values, term.rate / top, term.factor, eigen_min, eigen_max
    )
    solution = _make_solver(solver, tol, eigen_min, options).solve(problem)

    result = Result(solution, matrix.shape[0], None).minimiser
    with np.errstate(over="ignore"):
        x = result.scores * top * matrix._scale[result.support]
    objective = solution.objective * top * top
    if not (np.isfinite(x).all() and x.all() and math.isfinite(objective)):
        raise ValueError(RANGE_ERROR)
    if solution.status != "converged":
        solvers.warn_unconverged(solution, stacklevel=2)
    return QPResult(
        x=sparse_vector(matrix.shape[0], result.support.astype(np.int32), x),
        support=result.support,
        objective=objective,
        kkt=solution.kkt,
        gap=solution.gap * top * top,
        converged=solution.status == "converged",
        n_iter=solution.iterations,
        stats=stats_of(solution),
    )


def _scaled_bounds(matrix: MMatrix, lambda_min: Any, lambda_max: Any) -> tuple[float, float]:
    """Bounds for the matrix with a unit diagonal, whose definite blocks have none above 2."""
    least, largest = matrix._diagonal_range
    eigen_min, eigen_max = 0.0, 2.0
    if lambda_min is not None:
        if checks.positive("lambda_min", lambda_min) > least * (1 + 1e-9):
            raise ValueError(
                f"lambda_min={lambda_min} is no bound: Q has {least:g} on its diagonal"
            )
        eigen_min = min(lambda_min / largest, 1.0)
    if lambda_max is not None:
        if checks.positive("lambda_max", lambda_max) < largest * (1 - 1e-9):
            raise ValueError(
                f"lambda_max={lambda_max} is no bound: Q has {largest:g} on its diagonal"
            )
        if least > 0:
            eigen_max = min(max(lambda_max / least, 1.0), 2.0)
    return eigen_min, eigen_max


def _make_solver(name: str, tol: Any, eigen_min: float, options: dict[str, Any]) -> Solver:
    if name == "cdpr":
        return solvers.cdpr(tol, options.get("max_memory", 2**32))
    make = solvers.ista if name == "ista" else solvers.aspr
    return make(eigen_min or ASSUMED_CONDITIONING, tol, **options)
