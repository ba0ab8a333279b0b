"""From the options that users give to a compiled solver, and from its status to a warning."""

import math
import warnings
from typing import Any

from .._solvers.apgd import Apgd
from .._solvers.aspr import Aspr
from .._solvers.cdpr import Cdpr
from .._solvers.ista import Ista
from .._solvers.solver import Solution, Solver
from .._support import checks
from .._support.errors import ConvergenceWarning


def _stop_rule(
    tol: Any, gap_tol: Any, max_iter: Any, per_digit: float, most: float
) -> tuple[float, float, int]:
    """The default cap allows ``per_digit`` iterations for each factor e of accuracy."""
    tol = checks.positive("tol", tol)
    gap_tol = 0.0 if gap_tol is None else checks.positive("gap_tol", gap_tol)
    if max_iter is not None:
        return tol, gap_tol, checks.integer("max_iter", max_iter, 1)
    digits = 100 + abs(math.log(gap_tol or tol))
    return tol, gap_tol, int(min(per_digit * digits, most))


def ista(
    alpha: float, tol: Any, gap_tol: Any = None, max_iter: Any = None, low_memory: Any = False
) -> Solver:
    rule = _stop_rule(tol, gap_tol, max_iter, 10 / alpha, 1e7)
    return Ista(*rule, checks.flag("low_memory", low_memory))


def aspr(
    alpha: float,
    tol: Any,
    gap_tol: Any = None,
    max_iter: Any = None,
    low_memory: Any = False,
    inner: Any = "cg",
    early_stop: Any = 0,
    update_constraints: Any = False,
    stop: Any = "count",
) -> Solver:
    rule = _stop_rule(tol, gap_tol, max_iter, 1000 / math.sqrt(alpha), 1e8)
    low_memory = checks.flag("low_memory", low_memory)
    early_stop = checks.integer("early_stop", early_stop, 0)
    update_constraints = checks.flag("update_constraints", update_constraints)
    stops_by_gradient = checks.choice("stop", stop, ("count", "gradient")) == "gradient"
    if checks.choice("inner", inner, ("cg", "apgd")) == "apgd":
        return Apgd(*rule, low_memory, early_stop, update_constraints, stops_by_gradient)
    if early_stop or update_constraints or stops_by_gradient:
        raise ValueError(
            'stop, early_stop and update_constraints are variants of inner="apgd"; set it'
        )
    return Aspr(*rule, low_memory)


def cdpr(tol: Any, max_memory: Any) -> Solver:
    return Cdpr(checks.positive("tol", tol), checks.positive("max_memory", max_memory))


def warn_unconverged(solution: Solution, stacklevel: int) -> None:
    """``stacklevel`` counts from the caller."""
    if solution.status == "iteration limit":
        cause = f"max_iter={solution.iterations} was reached"
        remedy = "raise max_iter or the tolerance"
    elif solution.status == "edge limit":
        cause, remedy = "max_edges ran out", "raise max_edges or rho"
    else:
        cause = "rounding in float64 stopped this solver"
        remedy = "accept that accuracy, or regularise more"
    warnings.warn(
        f"{cause} at kkt={solution.kkt:.3g}, so the tolerance is not met; {remedy}",
        ConvergenceWarning,
        stacklevel=stacklevel + 1,
    )


def needs_symmetry(what: str, instead: str) -> ValueError:
    return ValueError(
        f"{what} needs an undirected graph, and this is a DiGraph; use {instead}, or join the "
        'directions, as by Graph(G, symmetrize="max")'
    )
