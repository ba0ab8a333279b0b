"""What the three estimators share: scikit-learn's conventions, ``fit``, and the results."""

import inspect
import math
import warnings
from typing import Any, Self

import numpy as np

from .._core.protocol import Local, Seeds
from .._graph.access import exploring
from .._nodes.seeds import parse_seed, seed_arrays
from .._solvers.solver import Solution, Solver
from .._support import checks
from .._support.errors import LOAD, NotFittedError
from .._support.types import Array, Label, Positions
from .result import Result, Stats, stats_of
from .solvers import needs_symmetry, warn_unconverged


class NoPositionsError(ValueError, AttributeError):
    """``hasattr`` takes it for a no."""


class Estimator:
    rho: float
    alpha: float
    warm_start: bool = False
    debias: bool = False
    _result: Result | None = None
    _solved_at: tuple[float, float] | tuple[None, None] = None, None
    """The alpha and rho of the result, which ``set_params`` does not change."""

    def _make_solver(self, alpha: float) -> Solver:
        raise NotImplementedError

    def _check_directed(self) -> None:
        """Refuse what needs an objective, which only a symmetric problem has."""
        if getattr(self, "gap_tol", None) is not None:
            raise needs_symmetry("gap_tol", "tol")

    def fit(self, G: Any, seed: Any = ..., *, y: Any = ...) -> Self:
        """Solve for one seed distribution.

        Parameters
        ----------
        G : graph
            Any aspr graph, or anything that ``Graph`` takes, which is then converted on each call.
        seed : label, list, dict or sparse vector
            A label; a list, set or array of labels, in which repeats add; a dict of label to
            weight; or a sparse vector of length n. Weights are scaled to sum to 1. A ranking, a
            cluster or a mask stands for its nodes. A Series of numbers, or a dense vector of length
            n that is float or mostly zeros, could be either labels or weights, and is refused.
        y : object, optional
            scikit-learn's name for the second argument. It is the seed unless ``seed`` is given.

        Returns
        -------
        self
            The estimator, whose attributes that end in an underscore now hold the answer.

        Raises
        ------
        ValueError
            If a seed is not a node, or a weight or parameter is out of range.

        Warns
        -----
        ConvergenceWarning
            If ``max_iter`` or rounding stops it short of the tolerance.
        UserWarning
            If ``rho`` is so large that every score is 0.

        Examples
        --------
        >>> aspr.ASPR(rho=0.2).fit(nx.path_graph(9), {0: 1, 8: 3}).nodes_.tolist()
        [0, 7, 8]
        """
        if seed is ... and (seed := y) is ...:
            raise TypeError("fit needs a seed, as in fit(G, seed)")
        rho = checks.positive("rho", self.rho)
        alpha = checks.fraction("alpha", self.alpha)
        debias = self.debias is not False and checks.flag("debias", self.debias)
        with exploring(G) as graph:
            if graph.directed:
                self._check_directed()
            seeds = parse_seed(graph.labels, seed)
            is_warm = self.warm_start is not False and checks.flag("warm_start", self.warm_start)
            earlier = self._result.solution if is_warm and self._result is not None else None
            solution = graph.solve(self._make_solver, seeds, alpha, rho, earlier, debias)
            return self._accept(graph, seeds, solution)

    def _accept(self, graph: Local, seeds: Seeds, solution: Solution, warn: bool = True) -> Self:
        """Warn before storing, so that a warning raised as an error changes nothing."""
        if warn:
            graph.warn_of_flaws(seeds, trusts_degrees=True)
        if warn and solution.status != "converged":
            warn_unconverged(solution, stacklevel=3)
        elif warn and not solution.nodes:
            warnings.warn(self._explain_zero(largest_useful_rho(graph, seeds)), stacklevel=3)
        self._solved_at = self.alpha, self.rho
        labels = graph.labels.lasting(solution.debiased_nodes or solution.nodes)
        self._result = Result(solution, graph.n, labels)
        return self

    def _explain_zero(self, largest: float) -> str:
        result = "only the seeds have a score" if self.debias else "every score is 0"
        if self.rho < largest:
            return f"the tolerance is so loose that {result}; lower tol, gap_tol or rho"
        return (
            f"rho={self.rho:g} is so large that {result}; the largest useful rho for this "
            f"seed is {largest:g}, so choose one below that"
        )

    @property
    def _fitted(self) -> Result:
        if self._result is None:
            raise NotFittedError(f"this {type(self).__name__} is not fitted; call fit(G, seed)")
        return self._result

    def _by_position(self, name: str) -> Result:
        if not (result := self._result or self._fitted).has_positions:
            raise NoPositionsError(
                f"{name} is by position, and a LazyGraph has no positions; use nodes_, top or "
                f"to_dict, or {LOAD}"
            )
        return result

    @property
    def support_(self) -> Positions:
        """The positions with x > 0, ascending."""
        return self._by_position("support_").minimiser.support

    @property
    def nodes_(self) -> Array:
        """The labels that have a score. Without ``debias``, they are those of ``support_``."""
        return self._fitted.shown.nodes

    @property
    def x_(self) -> Any:
        """The paper's x = p / sqrt(d), as a 1-D ``csr_array`` of length n."""
        return self._by_position("x_").x

    @property
    def scores_(self) -> Any:
        """The scores p, as a 1-D ``csr_array`` of length n. A change to it affects nothing else."""
        return self._by_position("scores_").shown.vector()

    @property
    def objective_(self) -> float:
        """g(x)."""
        return self._of_objective("objective_", self._fitted.solution.objective)

    @property
    def kkt_(self) -> float:
        """The certificate. On a ``Graph``, 0 <= p* - p <= ``kkt_ * rho * d`` at every node."""
        return self._fitted.solution.kkt

    @property
    def gap_(self) -> float:
        """An upper bound on g(x) - g(x*)."""
        return self._of_objective("gap_", self._fitted.solution.gap)

    def _of_objective(self, name: str, value: float) -> float:
        if math.isnan(value):
            raise AttributeError(
                f"there is no {name} on a DiGraph, whose problem has optimality conditions but no "
                "objective; use kkt_, or 1 - scores_.sum(), the l1 distance to PageRank"
            )
        return value

    @property
    def converged_(self) -> bool:
        """Whether the stop rule was met."""
        return self._fitted.solution.status == "converged"

    @property
    def n_iter_(self) -> int:
        """Inner iterations in all; for CDPR, conjugate directions."""
        return self._fitted.solution.iterations

    @property
    def stats_(self) -> Stats:
        """The stages, the entries read and the workspace of this solve."""
        return stats_of(self._fitted.solution)

    def top(self, k: int = 10) -> list[tuple[Label, float]]:
        """List the largest regularised scores.

        Hubs rank too low here, since each score is up to ``rho`` times its node's degree below
        PageRank. ``debias`` mends part of that, and ``nearest`` ranks by PageRank itself.

        Parameters
        ----------
        k : int
            The most pairs to return.

        Returns
        -------
        list of tuple
            Pairs (label, score), best first. Ties go to the lower position.
        """
        return self._fitted.shown.top(checks.integer("k", k, 0))

    def to_dict(self) -> dict[Label, float]:
        """Give every positive score.

        Returns
        -------
        dict
            From label to score.
        """
        shown = self._fitted.shown
        return dict(zip(shown.nodes.tolist(), shown.scores.tolist(), strict=True))

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {name: each.default for name, each in inspect.signature(cls).parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the parameters, as scikit-learn asks.

        Parameters
        ----------
        deep : bool
            It changes nothing, since no parameter is an estimator.

        Returns
        -------
        dict
            From name to value.
        """
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self, **params: Any) -> Self:
        """Set parameters, as scikit-learn asks. They are checked in ``fit``.

        Parameters
        ----------
        **params
            Any parameters of the constructor.

        Returns
        -------
        self
            The estimator.

        Raises
        ------
        ValueError
            If it has no parameter of that name.
        """
        names = self._defaults()
        for name in params.keys() - names.keys():
            raise ValueError(
                f"{type(self).__name__} has no parameter {name!r}; it has {', '.join(names)}"
            )
        for name, value in params.items():
            setattr(self, name, value)
        return self

    def __repr__(self) -> str:
        changed = (
            f"{name}={getattr(self, name)!r}"
            for name, default in self._defaults().items()
            if repr(getattr(self, name)) != repr(default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_is_fitted__(self) -> bool:
        return self._result is not None

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(sparse=True, positive_only=True, pairwise=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=False), input_tags=inputs)

    def __getstate__(self) -> dict[str, Any]:
        attributes = {name: value for name, value in vars(self).items() if name != "_result"}
        result = None if self._result is None else self._result.to_state()
        return {"version": 1, "attributes": attributes, "result": result}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this estimator was pickled by a later version of aspr; upgrade aspr")
        vars(self).update(self._defaults() | state["attributes"])
        if state["result"] is not None:
            self._result = Result.from_state(state["result"])


def largest_useful_rho(graph: Local, seeds: Seeds) -> float:
    """The least rho at which the solution is 0: the largest seed weight per degree."""
    positions, weights = seed_arrays(seeds)
    degrees = graph.degrees_at(positions)
    with np.errstate(over="ignore"):
        return float(np.max(weights / np.where(degrees > 0, degrees, 1)))
