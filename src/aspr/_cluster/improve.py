"""``improve_cluster``: lower a set's conductance by a sequence of minimum cuts."""

from typing import Any

import numpy as np

from .._core.protocol import Local
from .._graph.access import exploring, reading, require_undirected
from .._nodes.parse import Role, parse_nodes
from .._support import checks
from .._support.types import Positions
from .flow import source_side
from .sweep import Cluster, Sweep, measure, parse_set, read

KEEP = Role("the keep label", "boolean mask")
LOCALITY = 0.5
"""The penalty on nodes that join, beyond the least that is valid. Their volume stays within that of
the set over this."""


def improve_cluster(G: Any, nodes: Any, *, grow: bool = False, keep: Any = None) -> Cluster:
    """Lower the conductance of a set, by maximum flow on the edges near it.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    nodes : labels or Cluster
        The set. A ``Cluster``'s scores and parameters carry over.
    grow : bool
        Without it the answer is the subset of least conductance, provided that ``nodes`` has at
        most half the graph's volume. With it, nodes may join too, which needs the whole graph.
    keep : labels, optional
        Members of ``nodes`` that must stay in.

    Returns
    -------
    Cluster
        A set whose conductance is no higher.

    Raises
    ------
    ValueError
        If the set is empty or is all the nodes, or ``keep`` is not within it.

    References
    ----------
    .. [1] K. Lang and S. Rao, "A Flow-Based Method for Improving the Expansion or Conductance of
       Graph Cuts", IPCO 2004.
    .. [2] L. Orecchia and Z. A. Zhu, "Flow-Based Algorithms for Local Graph Clustering", SODA 2014.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 5)
    >>> sorted(aspr.improve_cluster(G, [0, 1, 2, 3, 4, 12]).nodes.tolist())
    [0, 1, 2, 3, 4]
    """
    grow = checks.flag("grow", grow)
    with (reading if grow else exploring)(G) as graph:
        require_undirected(graph, "improve_cluster")
        reference = parse_set(graph, nodes).astype(np.int32)
        kept = parse_nodes(graph.labels, [] if keep is None else keep, KEEP)
        if len(strays := np.setdiff1d(kept, reference)):
            raise ValueError(
                f"keep has {graph.labels.name(strays[0])}, which is not among nodes; add it"
            )
        read(graph, reference, "the nodes of the set")
        best = _improve(graph, reference, kept, grow)
        if not isinstance(nodes, Cluster):
            return best.cluster(graph, len(best.positions))
        known = dict(zip(nodes.nodes.tolist(), nodes.scores.tolist(), strict=True))
        scores = np.array(
            [known.get(label, 0.0) for label in graph.labels.take(best.positions).tolist()]
        )
        carried = {"alpha": nodes.alpha, "rho": nodes.rho, "seeds": nodes.seeds}
        return best._replace(scores=scores).cluster(graph, len(scores), **carried)


def _improve(graph: Local, reference: Positions, kept: Positions, grow: bool) -> Sweep:
    """Dinkelbach's iteration for cut(S) / (volume inside the reference - penalty * volume outside).

    Without growth the penalty is infinite, and each set holds the next, so it is the reference.
    """
    best = last = measure(graph, reference, np.zeros(len(reference)))
    volume = last.volumes[-1]
    rest = max(graph.volume - volume, last.cuts[-1])
    ratio = last.cuts[-1] and last.cuts[-1] / volume
    while ratio > 0:
        with np.errstate(over="ignore"):
            penalty = volume / rest + LOCALITY if grow else np.inf
        # A node with more supply than edges to pass it on by stays on the source side.
        supplies = graph.degrees_at(reference) * np.where(np.isin(reference, kept), 1.5, ratio)
        found = np.frombuffer(
            source_side(graph.matrix, reference, supplies, ratio * penalty)[0], np.int32
        )
        if not 0 < len(found) < graph.n:
            break
        last = measure(graph, found, np.zeros(len(found)))
        degrees, is_inside = graph.degrees_at(found), np.isin(found, reference)
        overlap = degrees[is_inside].sum() - (penalty * degrees[~is_inside].sum() if grow else 0)
        if not last.cuts[-1] < (1 - 1e-12) * ratio * overlap:
            break
        ratio, reference = last.cuts[-1] / overlap, reference if grow else found
        best = last if last.conductance < best.conductance else best
    return best
