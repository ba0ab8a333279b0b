"""Conductance, and the sweep over nodes in order of score per degree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._core.protocol import Local
from .._estimators.base import Estimator
from .._graph.access import exploring, require_undirected
from .._nodes import seeds as vectors
from .._nodes.parse import Form, Role, positions_of, recognise
from .._support import checks
from .._support.foreign import native
from .._support.types import Array, Floats, Positions
from .cuts import prefix_cuts

MEMBER = Role("node", "boolean mask")


@dataclass(frozen=True, eq=False, repr=False)
class Cluster:
    """A set of nodes, and how well it is separated from the rest of the graph.

    Parameters
    ----------
    nodes : numpy.ndarray
        The labels, in the order of the sweep.
    conductance : float
        ``cut`` over the smaller of ``volume`` and the volume of the rest.
    cut : float
        The weight of the edges that leave the set.
    volume : float
        The sum of its degrees.
    profile : numpy.ndarray
        ``profile[k - 1]`` is the conductance of the sweep's first k nodes.
    scores : numpy.ndarray
        The score of each of ``nodes``, or 0 for one that has none.
    alpha, rho : float or None
        The parameters of the PageRank that was swept, where they are known.
    seeds : numpy.ndarray
        The labels of the seeds that ``find_cluster`` was given.

    Examples
    --------
    >>> found = aspr.find_cluster(nx.barbell_graph(5, 0), 0)
    >>> len(found), found.cut, found.volume
    (5, 1.0, 21.0)
    """

    __module__ = "aspr"

    nodes: Array
    conductance: float
    cut: float
    volume: float
    profile: Floats
    scores: Floats
    alpha: float | None = None
    rho: float | None = None
    seeds: Array = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        chosen = "" if self.rho is None else f", from alpha={self.alpha:g}, rho={self.rho:.3g}"
        return (
            f"<aspr.Cluster of {len(self):,} nodes with conductance {self.conductance:.4g}{chosen}>"
        )


class Sweep(NamedTuple):
    """Nodes in order, and what each prefix of them measures."""

    positions: Positions
    scores: Floats
    cuts: Floats
    volumes: Floats
    profile: Floats
    """Infinite where either side has no volume."""

    @property
    def conductance(self) -> float:
        """Of all the nodes."""
        return float(self.profile[-1]) if self.cuts[-1] else 0.0

    def cluster(self, graph: Local, size: int, **chosen: Any) -> Cluster:
        finite = np.flatnonzero(self.profile < np.inf)
        return Cluster(
            nodes=graph.labels.take(self.positions[:size]),
            conductance=float(self.profile[size - 1]) if self.cuts[size - 1] else 0.0,
            cut=float(self.cuts[size - 1]),
            volume=float(self.volumes[size - 1]),
            profile=self.profile[: finite[-1] + 1] if len(finite) else np.zeros(size),
            scores=self.scores[:size].copy(),
            **chosen,
        )


def measure(graph: Local, positions: Positions, scores: Floats) -> Sweep:
    """The prefixes of distinct nodes, in the order given."""
    degrees = graph.degrees_at(positions)
    cuts = np.empty(len(positions))
    n_entries = prefix_cuts(graph.matrix, positions.astype(np.int32), cuts)
    volumes = np.cumsum(degrees)

    # The volume of the rest is summed from the back, since a difference could be all rounding.
    holds_all = volumes[-1] >= graph.volume / 2 and n_entries == graph.n_entries
    holds_all = holds_all and np.count_nonzero(graph.loops_at(positions)) == graph.n_loops
    unscored = 0.0 if holds_all else max(graph.volume - volumes[-1], cuts[-1], np.finfo(float).tiny)
    rest = np.cumsum(np.append(unscored, degrees[:0:-1]))[::-1]
    smaller = np.minimum(volumes, rest)
    cuts = np.minimum(cuts, smaller)
    profile = np.divide(cuts, smaller, out=np.full(len(cuts), np.inf), where=smaller > 0)
    return Sweep(positions, scores, cuts, volumes, profile)


def ranking(graph: Local, positions: Positions, scores: Floats) -> Positions:
    """By score per degree, falling. Ties keep their order, and an isolated node has degree 1."""
    degrees = graph.degrees_at(positions)
    with np.errstate(over="ignore"):
        return np.argsort(-scores / np.where(degrees > 0, degrees, 1), kind="stable")


def sweep_cut(G: Any, scores: Any) -> Cluster:
    """Order nodes by score over degree, and take the prefix of least conductance.

    Only nodes with a positive score take part. Ties go to the lower position and to the shorter
    prefix. A prefix must leave some volume on both sides.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    scores : estimator, dict or vector
        A fitted estimator, a dict of label to score, or a dense or sparse vector of length n.

    Returns
    -------
    Cluster
        The best prefix, with the conductance of every prefix as its ``profile``.

    Raises
    ------
    ValueError
        If no score is positive, or the estimator was fitted on other nodes.

    References
    ----------
    .. [1] R. Andersen, F. Chung and K. Lang, "Local Graph Partitioning using PageRank Vectors",
       FOCS 2006.

    Examples
    --------
    >>> G = aspr.Graph(nx.barbell_graph(5, 0))
    >>> sorted(aspr.sweep_cut(G, aspr.ASPR().fit(G, 0)).nodes.tolist())
    [0, 1, 2, 3, 4]
    """
    with exploring(G) as graph:
        require_undirected(graph, "sweep_cut")
        positions, values = scored_nodes(graph, scores)
        if len(positions) == 0:
            raise ValueError("no score is positive, so there is nothing to sweep; lower rho")
        check_divisible(graph, 1)
        read(graph, positions, "the scored nodes")
        order = ranking(graph, positions, values)
        sweep = measure(graph, positions[order], values[order])
        alpha, rho = scores._solved_at if isinstance(scores, Estimator) else (None, None)
        return sweep.cluster(graph, int(np.argmin(sweep.profile)) + 1, alpha=alpha, rho=rho)


def conductance(G: Any, nodes: Any) -> float:
    """Measure how well a set is separated from the rest of the graph. Lower is better.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    nodes : labels or mask
        The set.

    Returns
    -------
    float
        The weight of the edges that leave the set, over the smaller sum of degrees of the set and
        the rest. A loop counts once in a degree and is never cut. It is 0 if no edge leaves. On a
        ``LazyGraph`` the rest is unknown, so it is over the set's own sum.

    Raises
    ------
    ValueError
        If the set is empty, or is all the nodes.

    Examples
    --------
    >>> aspr.conductance(nx.cycle_graph(8), [0, 1])
    0.5
    """
    with exploring(G) as graph:
        require_undirected(graph, "conductance")
        read(graph, positions := np.sort(parse_set(graph, nodes)), "the nodes of the set")
        return measure(graph, positions, np.empty(0)).conductance


def read(graph: Local, positions: Positions, what: str) -> None:
    graph.read_all(positions, what)
    graph.warn_of_flaws((positions, np.empty(0)))


def parse_set(graph: Local, nodes: Any) -> Positions:
    """Distinct positions in the order of their first mention, which a set does not have."""
    named = recognise(graph.labels, nodes, MEMBER)
    positions = positions_of(graph.labels, named, MEMBER)
    if len(positions) == 0:
        raise ValueError("the set is empty, so it has no conductance; name at least one node")
    firsts = np.unique(positions, return_index=True)[1]
    check_divisible(graph, len(firsts))
    return positions[firsts if named.form is Form.SET else np.sort(firsts)]


def check_divisible(graph: Local, size: int) -> None:
    if size >= graph.n:
        raise ValueError("the set is the whole graph, which has no conductance; leave a node out")


def scored_nodes(graph: Local, scores: Any) -> tuple[Positions, Floats]:
    """The ascending positions with a positive score, and their scores."""
    if isinstance(scores, Estimator):
        result = scores._fitted
        if result.shown.labels is graph.labels:
            return result.shown.support, result.shown.scores
        if result.n != graph.n and result.has_positions and not graph.may_change:
            raise ValueError(
                f"the estimator was fitted on a graph of {result.n:,} nodes, but this one has "
                f"{graph.n:,}; fit it on this graph"
            )
        scores = scores.to_dict()
    if not isinstance(scores, Mapping):
        graph.labels.require_positions("a vector of scores, unlike a dict or an estimator,")
    if vectors.is_sparse_form(scores := native(scores)):
        positions, values = vectors.sparse_entries(graph.labels, scores, "score")
    else:
        if hasattr(scores, "to_dict"):
            kind = type(scores).__name__
            raise TypeError(f"a {kind} could be by label or by position; pass .to_dict()")
        dense = checks.floats("the scores", scores)
        if dense.shape != (graph.n,):
            raise ValueError(f"dense scores must have length {graph.n}, got shape {dense.shape}")
        positions = np.flatnonzero(dense)
        values = dense[positions]
    vectors.check_nonnegative(graph.labels, positions, values, "score")
    return vectors.add_repeats(*vectors.visible(graph.labels, positions, values, False))
