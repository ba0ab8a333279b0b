"""``nearest``: check the arguments, run the search, and say what it could not do."""

from functools import singledispatch
from typing import Any, NamedTuple

from .._core.protocol import Local, Seeds, Whole
from .._graph.access import exploring
from .._nodes.filters import Filter, parse_filter
from .._nodes.parse import ignores
from .._nodes.seeds import NoSeedError, parse_seed_or_reset, seed_arrays
from .._support import checks
from .._support.errors import ConvergenceWarning, warn
from .._workspace.problem import walk
from . import dense
from .index import hubs_for, index_of
from .ranker import Ranker, borrow
from .ranking import Ranking

RTOL = 0.1
FINEST_TABLE = 0.04
"""For a tighter rtol, the noise of a table's own values would count."""


class Question(NamedTuple):
    """What ``nearest`` is asked, apart from the seeds."""

    k: int
    damping: float
    among: Any
    exclude: Any
    rtol: float
    certify: bool
    power: float
    ignores: bool
    has_reset: bool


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
    missing: str = "raise",
) -> Ranking:
    """Find the k nodes of highest personalised PageRank, with errors and bounds.

    The first call on a graph reads all of it to make an index, unless its file holds one. After
    that, the cost of a call does not grow with the graph. There are fewer than k nodes only if
    fewer can be reached, or with a warning.

    Parameters
    ----------
    G : graph
        Any aspr graph, or anything that ``Graph`` takes, which is then converted on each call.
    seed : label, list, dict or sparse vector
        The nodes of interest, in any form that ``ASPR.fit`` takes.
    k : int
        How many nodes to return. The seeds are ranked like any other node.
    reset : array or Series, optional
        In place of ``seed``: a dense vector of weights by position, or a pandas Series by label.
    damping : float
        The chance that the walk goes on, as in NetworkX and igraph.
    among : labels, mask or str, optional
        The labels to rank, or a boolean mask by position, or text that is no label but begins
        those to rank, such as "note:". A list is read on each call, and a mask only where it is
        needed.
    exclude : labels, optional
        Nodes to leave out of the list, such as the seeds or what they have already seen. Walks
        still pass through them, so this is no access control.
    rtol : float
        The relative error aimed for, in the choice of the nodes, their order and their scores.
        Smaller costs more.
    certify : bool
        Go on until it is proven that no node left out has a PageRank above 1 + ``rtol`` times that
        of a node returned.
    degree_power : float
        From 0 to 1: rank by PageRank over this power of the weighted degree, which keeps hubs from
        leading every list. On a directed graph that is the degree in, and a degree of 0 counts as
        the mean edge weight. The scores, errors and bounds are then those of that ratio.
    missing : {"raise", "ignore"}
        What to do with a label in the seeds, ``among`` or ``exclude`` that is no node. If all seeds
        are passed over, the ranking is empty.

    Returns
    -------
    Ranking
        The labels, best first, with their scores, standard errors and proven bounds.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    Warns
    -----
    ConvergenceWarning
        If some scores are too small or too close for float64.

    See Also
    --------
    explain : Why a node has its score.
    pagerank : The score of every node.
    ppr_matrix : The same for many seeds.

    References
    ----------
    .. [1] S. Wang, R. Yang, X. Xiao, Z. Wei and Y. Yang, "FORA: Simple and Effective Approximate
       Single-Source Personalized PageRank", KDD 2017.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> aspr.nearest(G, "Javert", k=3, exclude="Javert").nodes.tolist()
    ['Valjean', 'Thenardier', 'Marius']
    """
    k = checks.integer("k", k, 1)
    damping = checks.fraction("damping", damping)
    rtol = checks.positive("rtol", rtol)
    certify = checks.flag("certify", certify)
    power = checks.share("degree_power", degree_power)
    if seed is None and reset is None:
        raise TypeError("nearest needs a seed, or weights as reset; pagerank gives global scores")
    question = Question(
        k, damping, among, exclude, rtol, certify, power, ignores(missing), reset is not None
    )
    with exploring(G) as graph:
        try:
            seeds = parse_seed_or_reset(graph.labels, seed, reset, question.ignores)
        except NoSeedError:
            return nothing(graph)
        return rank(graph, seeds, question)


def nothing(graph: Local) -> Ranking:
    return Ranking(b"", graph.labels, True, (0, 0, 0))


@singledispatch
def rank(graph: Any, seeds: Seeds, question: Question) -> Ranking:
    """The search on a ``Whole`` graph. Another kind registers its own."""
    k, damping, among, exclude, rtol, certify, power, ignores, has_reset = question
    allowed = None
    if among is not None or exclude is not None:
        allowed = parse_filter(graph, among, exclude, ignores)
        if allowed.allows_none:
            return nothing(graph)
    if has_reset and not power and dense.is_dense(graph, seeds):
        proven = dense.rank(graph, seeds, damping, k, rtol, allowed)
        if proven is not None:
            return proven

    if power and not graph.in_degrees_at(seed_arrays(seeds)[0]).all():
        graph = graph.whole()  # which knows its mean weight
    ranker = make_ranker(graph, damping, k, allowed, rtol, certify, power)
    records, work = ranker.solve(walk(graph.matrix, damping, seeds))
    found = Ranking(records, graph.labels, ranker.is_certified, work)
    is_cut_short, is_undecided = ranker.is_cut_short, ranker.is_undecided
    ranker.give_back()
    if allowed and not records:
        allowed.check_not_empty()
    if is_cut_short or is_undecided or (certify and not found.certified):
        warn(shortcoming(found, k, rtol, is_cut_short, certify), ConvergenceWarning)
    return found


def shortcoming(found: Ranking, k: int, rtol: float, is_cut_short: bool, certify: bool) -> str:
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
    graph: Whole,
    damping: float,
    k: int,
    allowed: Filter | None,
    rtol: float = RTOL,
    certify: bool = False,
    power: float = 0.0,
) -> Ranker:
    ranker = borrow(index_of(graph), damping, k, rtol, certify, power)
    if power and graph.is_whole:
        ranker.set_empty_degree(graph.mean_weight)
    if graph.hubs and rtol >= FINEST_TABLE and not certify:
        ranker.hubs = hubs_for(graph, damping, power, allowed)
    if allowed:
        ranker.restrict(*allowed)
    return ranker
