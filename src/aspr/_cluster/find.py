"""``find_cluster``: grow a diffusion until its sweep shows a community, and let the nodes vote.

docs/clusters.md gives the reasons for the rule.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from .._core.protocol import Local, Seeds
from .._graph.access import exploring, require_undirected
from .._nodes.seeds import parse_seed, seed_arrays
from .._support import checks
from .._support.errors import ConvergenceWarning
from .._support.types import Floats, Positions
from . import cuts
from .diffusion import Diffusion, diffusions
from .sweep import Cluster, check_divisible, measure

ALPHAS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
LARGEST_SEARCH = 2000
MARGIN = 2
"""The order is trusted for the first half of the support; beyond, the penalty bends it."""
LEAST_DEPTH = 7
SIZE_MARGIN = 1.5
SIZE_SLACK = 4 / 3
MOST_VOTES = 3
PRIOR_EDGES = 2
"""A voter counts as having this many more edges outside, so that a leaf is not a sure member."""


def find_cluster(G: Any, seed: Any, *, size: float | None = None) -> Cluster:
    """Find the community of some seeds, with nothing to tune.

    Without ``size``, it looks for the tightest small community, within some thousands of nodes.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    seed : label, list, dict or sparse vector
        The nodes of interest, in any form that ``ASPR.fit`` takes.
    size : float, optional
        A rough number of nodes. The answer is then the best set found within a factor 4/3 of it.

    Returns
    -------
    Cluster
        It holds all the seeds, and records the ``alpha`` and ``rho`` that were chosen.

    Raises
    ------
    ValueError
        If the graph is directed, a seed is not a node, or the seeds are all the nodes.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> len(aspr.find_cluster(G, "Gavroche"))
    14
    """
    size = None if size is None else checks.positive("size", size)
    with exploring(G) as graph:
        require_undirected(graph, "find_cluster")
        seeds = parse_seed(graph.labels, seed)
        graph.read_all(seed_arrays(seeds)[0], "the seeds")
        found = _find(graph, seeds, size)
        graph.warn_of_flaws(seeds, trusts_degrees=True)
        if limit := graph.shortfall():
            message = "ran out, so this is the best cluster among the edges that were read"
            warnings.warn(f"{limit} {message}", ConvergenceWarning, 2)
        return found


def _find(graph: Local, seeds: Seeds, size: float | None) -> Cluster:
    starts = seed_arrays(seeds)[0]
    n_seeds = len(starts)
    check_divisible(graph, n_seeds)
    reach = max(LARGEST_SEARCH if size is None else SIZE_MARGIN * size + 8, 3 * n_seeds)
    with closing(diffusions(graph, seeds, ALPHAS, reach, size is not None)) as growing:
        if size is None:
            diffusion, count = _first_deep_valley(graph, n_seeds, growing)
        else:
            *_, diffusion = growing
            count = _best_near(graph, diffusion.nodes, size, n_seeds)
    members = diffusion.nodes[:count]
    # Votes tell most about a small set. A large one gets one, which costs as much as its solve.
    for _ in range(MOST_VOTES if count < LARGEST_SEARCH / 2 else 1):
        order, before = _vote(graph, members, n_seeds), members
        members = order[: _best_near(graph, order, size or len(members), n_seeds)]
        if len(members) == len(before) and set(members.tolist()) == set(before.tolist()):
            break
    sweep = measure(graph, *_members_first(diffusion, members))
    chosen = {"alpha": diffusion.alpha, "rho": diffusion.rho, "seeds": graph.labels.take(starts)}
    return sweep.cluster(graph, len(members), **chosen)


def _first_deep_valley(
    graph: Local, n_seeds: int, growing: Iterator[Diffusion]
) -> tuple[Diffusion, int]:
    for diffusion in growing:
        weights = diffusion.cuts(graph)
        size, is_deep = cuts.first_valley(
            graph.matrix, diffusion.nodes, weights, n_seeds, graph.volume, LEAST_DEPTH
        )
        if is_deep and (MARGIN * size <= len(weights) or weights[-1] == 0):
            break
    return diffusion, size


def _best_near(graph: Local, order: Positions, size: float, n_seeds: int) -> int:
    """The prefix of least normalised cut within the slack of a size. It leaves some volume out."""
    order = order[: max(int(min(size * SIZE_SLACK, graph.n - 1)), n_seeds)]
    order = order[: graph.read_prefix(order)]
    cuts.prefix_cuts(graph.matrix, order, weights := np.empty(len(order)))
    volumes = np.cumsum(graph.degrees_at(order))
    outside = 1 - volumes / (graph.volume or 1)
    most = max(int(np.count_nonzero(outside > 1e-12)), n_seeds)
    least = max(math.ceil(min(size / SIZE_SLACK, most)), n_seeds)
    balance = np.maximum((volumes * outside)[least - 1 : most], np.finfo(float).tiny)
    with np.errstate(over="ignore"):
        return least + int(np.argmin(weights[least - 1 : most] / balance))


def _vote(graph: Local, members: Positions, n_seeds: int) -> Positions:
    """The seeds, then the members and their neighbours by the share of their edges that go in."""
    n_entries = int(graph.lengths_at(members).sum())
    nodes = np.empty(min(len(members) + n_entries, graph.n), np.int32)
    nodes[: len(members)], inflow = members, np.zeros(len(nodes))
    count = cuts.vote(graph.matrix, len(members), nodes, inflow)
    prior = PRIOR_EDGES * inflow.sum() / n_entries if n_entries else 1
    shares = inflow[:count] / (graph.degrees_at(nodes[:count]) + prior)
    shares[:n_seeds] = 2
    return nodes[np.argsort(-shares, kind="stable")]


def _members_first(diffusion: Diffusion, members: Positions) -> tuple[Positions, Floats]:
    """The diffusion's order and scores, with the members moved ahead and the far end left off."""
    by_id = np.sort(members)
    places = np.minimum(by_id.searchsorted(diffusion.nodes), len(by_id) - 1)
    is_member = by_id[places] == diffusion.nodes
    unscored = np.delete(by_id, places[is_member])
    others = np.flatnonzero(~is_member)[: 100 + len(members)]
    return (
        np.concatenate([diffusion.nodes[is_member], unscored, diffusion.nodes[others]]),
        np.concatenate([diffusion.scores[is_member], 0.0 * unscored, diffusion.scores[others]]),
    )
