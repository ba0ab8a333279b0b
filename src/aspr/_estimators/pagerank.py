"""The estimators of l1-regularised personalised PageRank."""

import functools

from .. import _checks
from .._solvers.solver import Solver
from . import solvers
from .base import Estimator

# Checking the options is a third of the smallest fit, and the solver holds no state.
_remembered_aspr = functools.lru_cache(maxsize=64, typed=True)(solvers.aspr)


class ASPR(Estimator):
    """Accelerated sparse PageRank, the solver to use by default.

    It minimises g(x) = x'Qx / 2 - b'x over x >= 0, where Q = alpha I + (1 - alpha) / 2 times the
    normalised Laplacian and b = alpha (s / sqrt(d) - rho sqrt(d)). The scores are p = sqrt(d) x.
    On a ``DiGraph`` there is no objective, and it solves the same optimality conditions.

    Parameters
    ----------
    rho
        The regularisation, push's ``eps``. The degrees of the support sum to at most 1 / rho.
    alpha
        The teleport probability of the lazy walk; see ``alpha_from_damping``.
    tol
        The bound on ``kkt_``.
    gap_tol
        A bound on g(x) - g(x*), which replaces ``tol``.
    max_iter
        The cap on inner iterations. None gives a generous one, from alpha and the tolerance.
    warm_start
        Start from the last solution, where that is provably below the new one.
    low_memory
        Keep the workspace to O(|support|) words rather than O(its edges), and run slower.
    inner
        "cg" is the fast path, and "apgd" is Algorithm 4 of the paper.
    early_stop
        With "apgd", check the frontier every so many iterations. 0 never does.
    update_constraints
        With "apgd", raise the lower bounds to points that are known to be below x*.
    """

    __module__ = "aspr"

    def __init__(
        self,
        rho: float = 1e-4,
        alpha: float = 0.1,
        *,
        tol: float = 1e-6,
        gap_tol: float | None = None,
        max_iter: int | None = None,
        warm_start: bool = False,
        low_memory: bool = False,
        inner: str = "cg",
        early_stop: int = 0,
        update_constraints: bool = False,
    ) -> None:
        self.rho = rho
        self.alpha = alpha
        self.tol = tol
        self.gap_tol = gap_tol
        self.max_iter = max_iter
        self.warm_start = warm_start
        self.low_memory = low_memory
        self.inner = inner
        self.early_stop = early_stop
        self.update_constraints = update_constraints

    def _make_solver(self, alpha: float) -> Solver:
        options = (
            alpha, self.tol, self.gap_tol, self.max_iter, self.low_memory,
            self.inner, self.early_stop, self.update_constraints,
        )  # fmt: skip
        try:
            return _remembered_aspr(*options)
        except TypeError:
            pass  # an unhashable option, which the checks will name
        return solvers.aspr(*options)

    def _check_directed(self) -> None:
        super()._check_directed()
        if self.inner == "apgd":
            raise solvers.needs_symmetry('inner="apgd"', "the default inner solver")


class ISTA(Estimator):
    """Projected gradient descent from 0, whose iterates only rise. It takes O(1 / alpha) steps.

    The problem and the parameters are those of ``ASPR``.
    """

    __module__ = "aspr"

    def __init__(
        self,
        rho: float = 1e-4,
        alpha: float = 0.1,
        *,
        tol: float = 1e-6,
        gap_tol: float | None = None,
        max_iter: int | None = None,
        warm_start: bool = False,
        low_memory: bool = False,
    ) -> None:
        self.rho = rho
        self.alpha = alpha
        self.tol = tol
        self.gap_tol = gap_tol
        self.max_iter = max_iter
        self.warm_start = warm_start
        self.low_memory = low_memory

    def _make_solver(self, alpha: float) -> Solver:
        return solvers.ista(alpha, self.tol, self.gap_tol, self.max_iter, self.low_memory)


class CDPR(Estimator):
    """Conjugate directions: the exact minimiser, for supports of up to a few thousand nodes.

    The problem, ``rho`` and ``alpha`` are those of ``ASPR``. It raises ``MemoryError`` before its
    factor outgrows ``max_memory`` bytes, and warns if rounding leaves ``kkt_`` above 1e-6.
    """

    __module__ = "aspr"

    def __init__(self, rho: float = 1e-4, alpha: float = 0.1, *, max_memory: int = 2**32) -> None:
        self.rho = rho
        self.alpha = alpha
        self.max_memory = max_memory

    def _make_solver(self, alpha: float) -> Solver:
        return solvers.cdpr(1e-6, self.max_memory)

    def _check_directed(self) -> None:
        raise solvers.needs_symmetry("CDPR", "ASPR with a small tol")


def alpha_from_damping(c: float) -> float:
    """The alpha that gives the PageRank of damping factor c, as in NetworkX and igraph."""
    c = _checks.fraction("the damping factor", c)
    return (1 - c) / (1 + c)


def damping_from_alpha(alpha: float) -> float:
    return (1 - alpha) / (1 + alpha)
