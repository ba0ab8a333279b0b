"""``nearest``: check the arguments, run the search, and say what it could not do."""

import warnings
from typing import Any

from .. import _checks
from .._errors import ConvergenceWarning
from .._graph.core import Core
from .._graph.graph import reading
from .._graph.vectors import parse_seed_or_reset
from .._workspace.problem import walk
from .filters import Filter, parse_filter
from .index import index_of
from .ranker import Ranker, borrow
from .ranking import Ranking

RTOL = 0.1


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
    degree_power: float = 0.0,
) -> Ranking:
    """The k nodes of highest personalised PageRank, best first, with errors and bounds.

    There are fewer than k only if fewer can be reached, or with a warning that any others are too
    far for float64. The first call on a weighted or directed graph builds an index of its edges.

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
        The relative error aimed for, in the choice of the nodes, their order and their scores.
        Smaller costs more.
    certify
        Go on until it is proven that no node left out has a PageRank above 1 + rtol times that of
        a node returned. It warns where float64 cannot prove that.
    degree_power
        From 0 to 1: rank by PageRank over this power of the weighted degree, which keeps hubs from
        leading every list. On a ``DiGraph`` that is the degree in, and a degree of 0 counts as the
        mean edge weight. The scores, errors and bounds are then those of that ratio.
    """
    k = _checks.integer("k", k, 1)
    damping = _checks.fraction("damping", damping)
    rtol = _checks.positive("rtol", rtol)
    certify = _checks.flag("certify", certify)
    power = _checks.share("degree_power", degree_power)
    if seed is None and reset is None:
        raise TypeError("nearest needs a seed, or weights as reset; pagerank gives global scores")
    with reading(G) as graph:
        labels = graph.labels
        seeds = parse_seed_or_reset(labels, seed, reset)
        allowed = None if among is None and exclude is None else parse_filter(graph, among, exclude)

        ranker = make_ranker(graph, damping, k, allowed, rtol, certify, power)
        records, work = ranker.solve(walk(graph.matrix, damping, seeds))
        found = Ranking(records, labels, ranker.is_certified, work)
        is_cut_short, is_undecided = ranker.is_cut_short, ranker.is_undecided
        ranker.give_back()
        if allowed and not records:
            allowed.check_not_empty()
        if is_cut_short or is_undecided or (certify and not found.certified):
            message = _explain(found, k, rtol, is_cut_short, certify)
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return found


def _explain(found: Ranking, k: int, rtol: float, is_cut_short: bool, certify: bool) -> str:
    if is_cut_short:
        return (
            f"only {len(found):,} of the {k:,} nodes are ranked, since any others are too far from "
            "the seeds for float64; raise damping to reach further"
        )
    if certify and not found.certified:
        return f"float64 cannot prove this ranking to rtol={rtol:g}; raise rtol, or lower k"
    return (
        f"the last scores are too small or too close for float64 to order them to "
        f"rtol={rtol:g}; their bounds still hold. Raise rtol or damping, or lower k"
    )


def make_ranker(
    graph: Core,
    damping: float,
    k: int,
    allowed: Filter | None,
    rtol: float = RTOL,
    certify: bool = False,
    power: float = 0.0,
) -> Ranker:
    ranker = borrow(index_of(graph), damping, k, rtol, certify, power)
    if allowed:
        ranker.restrict(*allowed)
    return ranker
