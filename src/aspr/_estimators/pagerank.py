"""The estimators of l1-regularised personalised PageRank."""

import functools

from .._solvers.solver import Solver
from .._support import checks
from . import solvers
from .base import Estimator

# Checking the options is a third of the smallest fit, and the solver holds no state.
_remembered_aspr = functools.lru_cache(maxsize=64, typed=True)(solvers.aspr)


class ASPR(Estimator):
    """Accelerated sparse PageRank, the solver to use by default.

    It finds a sparse vector of scores, each of which is below personalised PageRank by at most
    ``rho`` times the node's degree. It reads only the edges of the nodes that get a score.

    Parameters
    ----------
    rho : float
        The regularisation, which is the ``eps`` of push. The degrees of the scored nodes sum to at
        most 1 / ``rho``.
    alpha : float
        The teleport probability of the lazy walk; see ``alpha_from_damping``.
    tol : float
        The bound on ``kkt_``, the solver's error as a share of the error that ``rho`` makes.
    gap_tol : float, optional
        A bound on the objective above its minimum, which replaces ``tol``.
    max_iter : int, optional
        The cap on inner iterations. By default a generous one, from ``alpha`` and the tolerance.
    warm_start : bool
        Start from the last solution, where that is provably below the new one.
    low_memory : bool
        Keep memory in proportion to the scored nodes rather than their edges, and run slower.
    inner : {"cg", "apgd"}
        "apgd" is Algorithm 4 of the paper [1]_. "cg" is the fast path. It runs conjugate gradients
        inside that algorithm, as the authors' CASPR [2]_ does, with our own margin, layers,
        preconditioner and elimination.
    early_stop : int
        With "apgd", look for new nodes every so many iterations. 0 never does.
    update_constraints : bool
        With "apgd", raise the lower bounds to points that are known to be below the minimiser.
    debias : bool
        Add back the known part of the bias, which about halves the l1 error and also scores the
        nodes beside the support. ``scores_``, ``nodes_``, ``top`` and ``to_dict`` have the result,
        which is no longer below PageRank. All else stays that of the minimiser.
    stop : {"count", "gradient"}
        With "apgd", a stage runs for the paper's number of iterations, or ends as soon as its
        gradient proves the same accuracy [2]_. The guarantees are the same.

    Notes
    -----
    With adjacency :math:`A`, degrees :math:`D` and seed distribution :math:`s`, it minimises

    .. math:: g(x) = \\frac{1}{2} x^T Q x - \\alpha (D^{-1/2} s - \\rho D^{1/2} 1)^T x

    over :math:`x \\ge 0`, where :math:`Q` is :math:`\\alpha I` plus :math:`(1 - \\alpha) / 2` times
    the normalised Laplacian. The scores are :math:`D^{1/2} x`. On a directed graph there is no
    objective, and it solves the same optimality conditions.

    References
    ----------
    .. [1] D. Martínez-Rubio, E. Wirth and S. Pokutta, "Accelerated and Sparse Algorithms for
       Approximate Personalized PageRank and Beyond", COLT 2023.
    .. [2] The same authors' code, https://github.com/ZIB-IOL/AAPPR.jl.

    Examples
    --------
    >>> G = aspr.Graph(nx.karate_club_graph(), weight=None)
    >>> model = aspr.ASPR(rho=0.01, alpha=0.1).fit(G, seed=0)
    >>> len(model.nodes_), model.kkt_ <= 1e-6
    (12, True)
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
        debias: bool = False,
        stop: str = "count",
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
        self.debias = debias
        self.stop = stop

    def _make_solver(self, alpha: float) -> Solver:
        options = (
            alpha, self.tol, self.gap_tol, self.max_iter, self.low_memory,
            self.inner, self.early_stop, self.update_constraints, self.stop,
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
    """Projected gradient descent from 0, a simple reference whose iterates only rise.

    It solves the problem of ``ASPR``, in a number of steps that grows as 1 / ``alpha``.

    Parameters
    ----------
    rho, alpha, tol, gap_tol, max_iter, warm_start, low_memory, debias : optional
        As for ``ASPR``.

    References
    ----------
    .. [1] D. Martínez-Rubio, E. Wirth and S. Pokutta, "Accelerated and Sparse Algorithms for
       Approximate Personalized PageRank and Beyond", COLT 2023.

    Examples
    --------
    >>> G = aspr.Graph(nx.karate_club_graph(), weight=None)
    >>> len(aspr.ISTA(rho=0.01).fit(G, seed=0).nodes_)
    12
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
        debias: bool = False,
    ) -> None:
        self.rho = rho
        self.alpha = alpha
        self.tol = tol
        self.gap_tol = gap_tol
        self.max_iter = max_iter
        self.warm_start = warm_start
        self.low_memory = low_memory
        self.debias = debias

    def _make_solver(self, alpha: float) -> Solver:
        return solvers.ista(alpha, self.tol, self.gap_tol, self.max_iter, self.low_memory)


class CDPR(Estimator):
    """Conjugate directions: the exact minimiser, for up to a few thousand scored nodes.

    It solves the problem of ``ASPR`` on an undirected graph, and warns if rounding leaves ``kkt_``
    above 1e-6.

    Parameters
    ----------
    rho, alpha : float
        As for ``ASPR``.
    max_memory : int
        The bytes that its factor may take. ``fit`` raises ``MemoryError`` before it needs more.
    debias : bool
        As for ``ASPR``.

    References
    ----------
    .. [1] D. Martínez-Rubio, E. Wirth and S. Pokutta, "Accelerated and Sparse Algorithms for
       Approximate Personalized PageRank and Beyond", COLT 2023.

    Examples
    --------
    >>> G = aspr.Graph(nx.karate_club_graph(), weight=None)
    >>> aspr.CDPR(rho=0.01).fit(G, seed=0).top(1)
    [(0, 0.17034007...)]
    """

    __module__ = "aspr"

    def __init__(
        self,
        rho: float = 1e-4,
        alpha: float = 0.1,
        *,
        max_memory: int = 2**32,
        debias: bool = False,
    ) -> None:
        self.rho = rho
        self.alpha = alpha
        self.max_memory = max_memory
        self.debias = debias

    def _make_solver(self, alpha: float) -> Solver:
        return solvers.cdpr(1e-6, self.max_memory)

    def _check_directed(self) -> None:
        raise solvers.needs_symmetry("CDPR", "ASPR with a small tol")


def alpha_from_damping(c: float) -> float:
    """Convert the damping factor of NetworkX and igraph to the ``alpha`` of the estimators.

    Parameters
    ----------
    c : float
        The chance that the walk goes on.

    Returns
    -------
    float
        (1 - c) / (1 + c).

    Raises
    ------
    ValueError
        Unless c lies strictly between 0 and 1.

    Examples
    --------
    >>> round(aspr.alpha_from_damping(0.85), 3)
    0.081
    """
    c = checks.fraction("the damping factor", c)
    return (1 - c) / (1 + c)


def damping_from_alpha(alpha: float) -> float:
    return (1 - alpha) / (1 + alpha)
