"""An obstacle problem, against OSQP. Set-up is timed on both sides."""

from collections.abc import Callable
from typing import Any

import numpy as np
import osqp
import scipy.sparse as sp

import aspr

from .shared import common
from .shared.common import Matrix, Vector

TOL = 1e-6


def membrane(side: int) -> tuple[Matrix, Vector]:
    """A membrane on a floor, pushed up on a small disc and down everywhere else."""
    Q = (4 * sp.eye_array(side**2) - common.lattice(side, side)).tocsr()
    x, y = np.meshgrid(*2 * [np.linspace(-0.5, 0.5, side)])
    return Q, np.where(x**2 + y**2 < 0.04**2, 7.0, -1.0).ravel()


def kkt(Q: Matrix, b: Vector, x: Vector) -> float:
    """The natural residual, which does not punish OSQP for tiny values where aspr has zeros."""
    return float(abs(np.minimum(x, Q @ x - b)).max() / b.max())


def with_osqp(Q: Matrix, b: Vector, **settings: Any) -> Callable[[], Vector]:
    def solve() -> Vector:
        n, solver = len(b), osqp.OSQP()
        upper, identity = sp.csc_matrix(sp.triu(Q)), sp.identity(n, format="csc")
        solver.setup(
            upper,
            -b,
            identity,
            np.zeros(n),
            np.full(n, np.inf),
            verbose=False,
            eps_rel=0,
            **settings,
        )
        return solver.solve(raise_error=False).x

    return solve


def main() -> None:
    options = common.parse_arguments(__doc__)
    side = 60 if options.quick else 300
    Q, b = membrane(side)
    contestants = {
        f'`solve_qp(solver="{name}")`': lambda name=name: aspr.solve_qp(
            Q, b, solver=name, tol=TOL
        ).x.toarray()
        for name in ("aspr", "cdpr", "ista")
    }
    n_ours = len(contestants)
    for eps, polishing in [(TOL * b.max(), False), (1e-2, True), (1e-3, True)]:
        for step in (None, 0.03, 0.1):
            settings = {"eps_abs": eps, "polishing": polishing}
            settings |= {"rho": step, "adaptive_rho": False} if step else {}
            name = f"OSQP, `{', '.join(f'{key}={value:g}' for key, value in settings.items())}`"
            contestants[name] = with_osqp(Q, b, **settings)
    results = common.race(contestants)
    ours = next(iter(results.values()))
    rows = [
        (name, 1e3 * seconds, f"{kkt(Q, b, x):.0e}", seconds / ours[0])
        for name, (seconds, x) in results.items()
        if kkt(Q, b, x) <= TOL
    ]
    peer = min((row for row in rows if row[0].startswith("OSQP")), key=lambda row: row[1])
    common.require(sum(row[0].startswith("`solve_qp") for row in rows) == 3, "solve_qp")
    parts = [
        f"A {side} × {side} grid whose solution covers {np.mean(ours[1] > 0):.1%}. "
        f"OSQP's row is the fastest of {len(results) - n_ours} settings that reaches {TOL:g}.",
        common.table(["Solver", "ms", "Residual", "Time over ASPR's"], [*rows[:n_ours], peer]),
    ]
    if options.earlier:
        ratio = common.duel(
            lambda: aspr.solve_qp(Q, b, tol=TOL), lambda: options.earlier.solve_qp(Q, b, tol=TOL), 8
        )
        parts.append(f"The earlier build takes {ratio:.2f}× the time of the first row.")
    common.report(options, "obstacle", *parts)


if __name__ == "__main__":
    main()
