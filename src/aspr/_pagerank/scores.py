"""``pagerank``: check the arguments, and choose between local solves and passes.

Step 1 of scores, full, parts and relaxation. The local solves are in local.py.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core.csr import check_size
from .._core.protocol import Seeds
from .._graph.access import reading
from .._labels.base import Labels
from .._nodes.parse import ignores
from .._nodes.seeds import is_sparse_form, parse_seed_or_reset, sparse_entries
from .._support import checks
from .._support.errors import ConvergenceWarning
from .._support.foreign import is_pandas
from .._support.threads import count_threads
from .._support.types import Floats
from . import local
from .full import FullSolver


def pagerank(
    G: Any,
    seed: Any = None,
    *,
    reset: Any = None,
    damping: float = 0.85,
    tol: float = 1e-8,
    start: Any = None,
    missing: str = "raise",
    n_jobs: int | None = None,
) -> Floats:
    """Compute the PageRank of every node, to a proven error.

    A node with no edge out returns its mass to the seeds, as in NetworkX and igraph. With neither
    ``seed`` nor ``reset``, this is the global PageRank.

    Parameters
    ----------
    G : graph
        Any aspr graph but a ``LazyGraph``, or what ``Graph`` takes, converted on each call.
    seed : label, list, dict or sparse vector, optional
        Where the walk restarts, in any form that ``ASPR.fit`` takes.
    reset : array or Series, optional
        In place of ``seed``: a dense vector of weights by position, or a pandas Series by label.
    damping : float
        The chance that the walk goes on, strictly between 0 and 1.
    tol : float
        The bound on the l1 error, which is the sum of the errors of all scores.
    start : array, dict or Series, optional
        An earlier answer to begin from, as NetworkX's ``nstart``. It changes only the time. An
        array that is shorter than the graph is padded with zeros, and a label that is no longer a
        node is ignored.
    missing : {"raise", "ignore"}
        What to do with a seed that is no node. One must be left.
    n_jobs : int, optional
        The number of threads, one by default. -1 uses every core, and -2 all but one. The same call
        with the same ``n_jobs`` gives the same bits.

    Returns
    -------
    numpy.ndarray
        One score for each node, in the order of ``G.nodes``. They sum to 1.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    Warns
    -----
    ConvergenceWarning
        If float64 cannot prove ``tol``. It says what was proven.

    See Also
    --------
    pagerank_matrix : The same for many queries at once.
    nearest : Only the highest scores, at a cost that does not grow with the graph.

    Notes
    -----
    It solves the linear system x = (1 - c) s + c P'x [1]_ by Gauss-Seidel with over-relaxation,
    one strong component after another [2]_, and then scales x to sum to 1. The residual of the
    last pass proves the error. Where few nodes hold nearly all the mass, local solves by ``ASPR``
    take the place of the passes.

    References
    ----------
    .. [1] G. M. Del Corso, A. Gullí and F. Romani, "Comparison of Krylov subspace methods on the
       PageRank problem", Journal of Computational and Applied Mathematics 210, 2007.
    .. [2] M. Brinkmeier, "Distributed Calculation of PageRank Using Strongly Connected Components".

    Examples
    --------
    >>> G = aspr.DiGraph.from_edges(["a", "b"], ["b", "c"])
    >>> aspr.pagerank(G, "b", damping=0.3).round(4).tolist()
    [0.0, 0.7692, 0.2308]
    """
    damping = checks.fraction("damping", damping)
    tol = checks.positive("tol", tol)
    is_lenient = ignores(missing)
    n_threads = count_threads(n_jobs)
    with reading(G) as graph:
        check_size(graph.n, "the graph")
        seeds: Seeds
        if seed is None and reset is None:
            seeds = np.arange(graph.n, dtype=np.int32), np.full(graph.n, 1 / graph.n)
            if graph.labels.unhidden is not graph.labels:
                seeds = parse_seed_or_reset(graph.labels, None, seeds[1])
        else:
            seeds = parse_seed_or_reset(graph.labels, seed, reset, is_lenient)
        guess = None if start is None else _parse_start(graph.labels, start)
        scores = np.zeros(graph.n)
        if found := local.solve(graph, seeds, damping, tol):
            scores[found[0]] = found[1]
            return scores
        solver = FullSolver(graph, damping, n_threads=n_threads)
        [(error, _)] = solver.solve([seeds], [scores], tol, guess)
        if error > tol:
            warn_unproven(error, tol, "float64")
        return scores


def warn_unproven(error: float, tol: float, precision: str, what: str = "the l1 error") -> None:
    remedy = "lower damping" if precision == "float64" else "use float64"
    warnings.warn(
        f"rounding in {precision} lets {what} be proven only to {error:.2g}, so "
        f"tol={tol:g} is not met; accept that, or {remedy}",
        ConvergenceWarning,
        stacklevel=3,
    )


def _parse_start(labels: Labels, start: Any) -> Floats | None:
    """A distribution, or None if it has no positive entry."""
    start = start.to_dict() if is_pandas(start, "Series") else start
    if isinstance(start, Mapping):
        start = {label: start[label] for label in start if labels.resolve(label) >= 0}
    values: Any
    if is_sparse_form(start):
        values = np.bincount(*sparse_entries(labels, start, "start"), labels.n)
    else:
        values = checks.floats("start", start)
    if values.ndim != 1 or len(values) > labels.n:
        raise ValueError(
            f"start must be a vector of at most {labels.n} scores, one for each node; got shape "
            f"{values.shape}"
        )
    if not np.isfinite(values).all():
        bad = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"start must be finite, but is {values[bad]} at {labels.name(bad)}")
    if not (values > 0).any():
        return None
    padded = np.zeros(labels.n)
    padded[: len(values)] = np.maximum(values, 0) / values.max()
    return padded / float(padded.sum())
