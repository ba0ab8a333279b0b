"""``nearest``: check the arguments, run the search, and say what it could not do."""

import warnings
from typing import Any

from .. import _checks
from .._errors import ConvergenceWarning
from .._graph.core import Core
from .._graph.graph import core_of
from .._graph.vectors import parse_seed_or_reset
from .._solvers.aspr import Aspr
from .._workspace.problem import walk
from .filters import Filter, parse_filter
from .index import hub_index
from .ranker import Ranker
from .ranking import Ranking

RTOL = 0.1
# The bounds use the residual as it is, so a loose solve costs the ranking next to nothing.
SOLVER = Aspr(0.3, 0, 10**8, False)


def nearest(
    G: Any,
    seed: Any = None,
    k: int = 10,
    *,
    reset: Any = None,
    damping: float = 0.85,
    among: Any = None,
    exclude: Any = None,
    rtol: float = RTOL,
    certify: bool = False,
) -> Ranking:
    """The k nodes of highest personalised PageRank, best first, with bounds on their scores.

    There are fewer than k only if fewer can be reached, or with a warning that any others are too
    far for float64. The first call on a graph builds an index, which later calls share.

    Parameters
    ----------
    G
        A ``Graph`` or ``DiGraph``, or anything that they take, which is converted on each call.
    seed
        Any form that ``ASPR.fit`` takes. The seeds are ranked like any node.
    reset
        In place of ``seed``: a dense vector of weights by position, or a pandas Series by label.
    damping
        The chance that the walk goes on, as in NetworkX and igraph.
    among
        The labels to rank, or a boolean mask by position. A mask is read only where needed. In a
        bipartite graph, the prefix of one side, such as "R".
    exclude
        Labels to leave out.
    rtol
        The error aimed for, as a share of the k-th score. Smaller costs more.
    certify
        Go on until it is proven that no node left out has a PageRank above 1 + rtol times that of
        a node returned. It warns where float64 cannot prove that.
    """
    k = _checks.integer("k", k, 1)
    damping = _checks.fraction("damping", damping)
    rtol = _checks.positive("rtol", rtol)
    certify = _checks.flag("certify", certify)
    graph = core_of(G)
    labels = graph.labels
    if seed is None and reset is None:
        raise TypeError("nearest needs a seed, or weights as reset; pagerank gives global scores")
    seeds = parse_seed_or_reset(labels, seed, reset)
    allowed = None if among is None and exclude is None else parse_filter(graph, among, exclude)

    ranker = make_ranker(graph, damping, k, allowed, rtol, certify)
    records = ranker.solve(walk(graph.matrix, damping, seeds))
    if allowed and not records:
        allowed.check_not_empty()
    work = ranker.stages, ranker.entries_read, ranker.workspace_bytes
    found = Ranking(records, labels, ranker.is_certified, work)
    if ranker.is_cut_short:
        message = (
            f"only {len(found):,} of the {k:,} nodes are ranked, since any others are too far from "
            "the seeds for float64; raise damping to reach further"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    elif certify and not found.certified:
        message = f"float64 cannot prove this ranking to rtol={rtol:g}; raise rtol, or lower k"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return found


def make_ranker(
    graph: Core,
    damping: float,
    k: int,
    allowed: Filter | None,
    rtol: float = RTOL,
    certify: bool = False,
) -> Ranker:
    ranker = Ranker(SOLVER, hub_index(graph, damping), damping, k, rtol, certify)
    if allowed:
        ranker.restrict(*allowed)
    return ranker
