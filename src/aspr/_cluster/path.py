"""``rho_path``: a fitted estimator for each of several values of rho."""

from collections.abc import Iterable
from typing import Any

from .._estimators.falling import solve_falling
from .._estimators.pagerank import ASPR
from .._graph.access import exploring
from .._nodes.seeds import parse_seed
from .._support import checks
from .._support.foreign import native


def rho_path(
    G: Any, seed: Any, rhos: Iterable[float], *, alpha: float = 0.1, tol: float = 1e-6
) -> list[ASPR]:
    """Fit ``ASPR`` at several values of ``rho``, each from the work of the one before.

    Parameters
    ----------
    G : graph
        Any aspr graph, or anything that ``Graph`` takes, which is then converted on each call.
    seed : label, list, dict or sparse vector
        The nodes of interest, in any form that ``ASPR.fit`` takes.
    rhos : sequence of float
        The values, in any order. They are solved from the largest down.
    alpha, tol : float
        As for ``ASPR``.

    Returns
    -------
    list of ASPR
        One fitted estimator for each value, in the order given.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    Examples
    --------
    >>> G = aspr.Graph(nx.karate_club_graph(), weight=None)
    >>> [len(model.nodes_) for model in aspr.rho_path(G, 0, [0.03, 0.01, 0.003])]
    [1, 12, 23]
    """
    if not isinstance(rhos := native(rhos), Iterable):
        raise TypeError(f"rhos must be a sequence of numbers, got {rhos!r}")
    alpha, tol = checks.fraction("alpha", alpha), checks.positive("tol", tol)
    models = [ASPR(checks.positive("rho", rho), alpha, tol=tol) for rho in rhos]
    with exploring(G) as graph:
        seeds = parse_seed(graph.labels, seed)
        falling = sorted(models, key=lambda model: -model.rho)
        solutions = solve_falling(graph, seeds, alpha, [model.rho for model in falling], tol)
        for model, solution in zip(falling, solutions, strict=True):
            model._accept(graph, seeds, solution)
        return models
