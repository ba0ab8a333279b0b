"""``pagerank``: check the arguments, and choose between local solves and sweeps."""

import warnings
from typing import Any

import numpy as np

from .. import _checks
from .._errors import ConvergenceWarning
from .._graph.graph import reading
from .._graph.layout import check_size
from .._graph.vectors import parse_seed_or_reset, seed_arrays
from .._types import Floats
from . import local, whole


def pagerank(
    G: Any, seed: Any = None, *, reset: Any = None, damping: float = 0.85, tol: float = 1e-8
) -> Floats:
    """The PageRank of every node, as a dense array by position, to a proven l1 error of ``tol``.

    A node with no edge out returns its mass to the seeds, as in NetworkX and igraph. With neither
    ``seed`` nor ``reset``, this is the global PageRank.

    Parameters
    ----------
    G
        A ``Graph`` or ``DiGraph``, or anything that they take, which is converted on each call.
    seed
        Any form that ``ASPR.fit`` takes.
    reset
        In place of ``seed``: a dense vector of weights by position, or a pandas Series by label.
    damping
        The chance that the walk goes on.
    """
    damping = _checks.fraction("damping", damping)
    tol = _checks.positive("tol", tol)
    with reading(G) as graph:
        check_size(graph.n, "the graph")
        if seed is None and reset is None:
            dense = np.full(graph.n, 1 / graph.n)
        else:
            seeds = parse_seed_or_reset(graph.labels, seed, reset)
            if (scores := local.solve(graph, seeds, damping, tol)) is not None:
                return scores
            positions, dense = seed_arrays(seeds)
            if len(positions) < graph.n:
                dense = np.bincount(positions, dense, graph.n).astype(np.float64, copy=False)
        answer = whole.solve(graph, dense, damping, min(tol, 0.5))
        if answer.error > tol:
            warnings.warn(
                f"rounding in float64 lets the l1 error be proven only to {answer.error:.2g}, so "
                f"tol={tol:g} is not met; accept that, or lower damping",
                ConvergenceWarning,
                stacklevel=2,
            )
        return answer.scores
