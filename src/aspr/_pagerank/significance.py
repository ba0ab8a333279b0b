"""``significance``: each node's score against its scores from random seeds of like degree."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.core import Core
from .._core.protocol import Seeds
from .._graph.access import core_of
from .._nodes.parse import ignores
from .._nodes.seeds import parse_seed, seed_arrays
from .._support import checks
from .._support.extras import require
from .._support.progress import progress_bar
from .._support.scratch import strides
from .._support.threads import PerThread, Stop, count_threads, map_in_order
from .._support.types import Array, Floats, Label
from .full import FullSolver
from .parts import GROUP
from .rows import MOST_GROUP_DAMPING

TOL = 1e-9
FLOOR = 1e-13
"""A lower score may be all error, so it has no logarithm."""
TIE = 1e-6
"""Scores within this share of each other count as equal."""


@dataclass(frozen=True, eq=False, repr=False)
class Significance:
    """The answer of ``significance``. Each array is in the order of ``G.nodes``.

    The last three have NaN at the seeds, and where they are undefined.

    Attributes
    ----------
    nodes : numpy.ndarray
        The labels.
    scores : numpy.ndarray
        PageRank from the seeds.
    z : numpy.ndarray
        The z-score of its logarithm, among the random sets that reach the node.
    p : numpy.ndarray
        The share of the random sets that give at least that score, with one added to both counts.
    q : numpy.ndarray
        ``p`` adjusted for the false discovery rate, after Benjamini and Hochberg.

    Examples
    --------
    >>> found = aspr.significance(nx.ring_of_cliques(20, 6), [2, 3, 4])
    >>> bool(found.p[5] < 0.01)
    True
    """

    __module__ = "aspr"

    nodes: Array
    scores: Floats
    z: Floats
    p: Floats
    q: Floats
    _shown: Array | slice

    def top(self, k: int = 10) -> list[tuple[Label, float]]:
        """List the highest z-scores.

        Parameters
        ----------
        k : int
            The most pairs to return.

        Returns
        -------
        list of tuple
            Pairs (label, z), best first.
        """
        count = min(checks.integer("k", k, 0), np.count_nonzero(~np.isnan(self.z)))
        best = np.argsort(-self.z, kind="stable")[:count]
        return list(zip(self.nodes[best].tolist(), self.z[best].tolist(), strict=True))

    def to_frame(self) -> Any:
        """Give one row for each node that no view hides.

        Returns
        -------
        pandas.DataFrame
            Its columns are node, score, z, p and q.
        """
        return require("pandas", "pandas", "to_frame").DataFrame(self._columns())

    def _columns(self) -> dict[str, Array]:
        columns = {"node": self.nodes, "score": self.scores, "z": self.z, "p": self.p, "q": self.q}
        return {name: values[self._shown] for name, values in columns.items()}

    def __repr__(self) -> str:
        return f"<aspr.Significance, with q at most 0.05 at {np.sum(self.q <= 0.05):,} nodes>"


def significance(
    G: Any,
    seed: Any,
    *,
    damping: float = 0.85,
    n_random: int = 1000,
    bin_size: int = 10,
    random_state: int = 0,
    missing: str = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Significance:
    """Find the nodes that are nearer to the seeds than to random seeds of like degree.

    A well-connected node scores high from any seeds, and this takes that away. Nodes are binned by
    degree. Each random set draws a node for each seed from its bin, without replacement, and takes
    over its weight. A node counts only in the sets that do not hold it.

    Parameters
    ----------
    G : graph
        Any graph but a ``LazyGraph``, or anything that ``Graph`` takes.
    seed : label, list, dict or sparse vector
        As in ``nearest``.
    damping : float
        As in ``nearest``.
    n_random : int
        The number of random sets. No p is below one over this plus one.
    bin_size : int
        The fewest nodes in a bin. Nodes of equal degree share one.
    random_state : int
        It chooses the sets. One value gives one result on any number of threads.
    missing, n_jobs, progress : optional
        As in ``pagerank`` and ``pagerank_matrix``.

    Returns
    -------
    Significance
        The scores with their z-scores, p-values and q-values.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    References
    ----------
    .. [1] S. B. Rosenthal et al., "Mapping the common gene networks that underlie related
       diseases", Nature Protocols 18 (2023), which describes NetColoc.

    Examples
    --------
    >>> aspr.significance(nx.ring_of_cliques(20, 6), [2, 3, 4]).top(1)[0][0]
    5
    """
    damping = checks.fraction("damping", damping)
    n_random, bin_size = (
        checks.integer("n_random", n_random, 1),
        checks.integer("bin_size", bin_size, 1),
    )
    rng = np.random.default_rng(checks.integer("random_state", random_state, 0))
    n_threads = count_threads(n_jobs)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    seeds, weights = seed_arrays(parse_seed(graph.labels, seed, ignores(missing)))
    is_hidden = graph.labels.are_hidden(np.arange(graph.n))
    shown = np.arange(graph.n) if is_hidden is None else np.flatnonzero(~is_hidden)
    null, totals = Null(graph, damping, (seeds, weights)), np.zeros((5, graph.n))
    sets = _random_sets(seeds, weights, _bins(graph.degrees, shown, bin_size), rng)
    groups = (
        [next(sets) for _ in range(part.start, part.stop)] for part in strides(n_random, null.width)
    )
    with (
        closing(map_in_order(null.tally, groups, n_threads)) as tallies,
        progress_bar(progress, "random sets", n_random, "set") as advance,
    ):
        for count, tally in tallies:
            totals += tally
            advance(count)
    n_counted, n_above, n_reached, sums, squares = totals
    with np.errstate(all="ignore"):
        spread = np.sqrt((squares - sums**2 / n_reached) / (n_reached - 1))
        z = np.where(
            (null.scores > FLOOR) & (spread > TIE) & (n_reached > 1),
            -sums / n_reached / spread,
            np.nan,
        )
    p = np.where(n_counted > 0, (n_above + 1) / (n_counted + 1), np.nan)
    z[seeds] = p[seeds] = np.nan
    if is_hidden is not None:
        p[is_hidden] = np.nan
    return Significance(
        graph.labels.values,
        null.scores,
        z,
        p,
        _adjusted(p),
        slice(None) if is_hidden is None else shown,
    )


class Null:
    """The scores of random sets, beside those of the seeds."""

    def __init__(self, graph: Core, damping: float, seeds: Seeds) -> None:
        self.width = width = 1 if damping > MOST_GROUP_DAMPING else GROUP
        self.solvers = PerThread(lambda: FullSolver(graph, damping, width))
        self.n = graph.n
        [self.scores] = self.solve([seeds], Stop())
        self.logs = np.log(np.maximum(self.scores, FLOOR))

    def solve(self, sets: list[Seeds], stop: Stop) -> Floats:
        scores = np.empty((len(sets), self.n))
        with self.solvers.borrowed() as solver:
            solver.solve(sets, list(scores), TOL, on_poll=stop.check)
        return scores

    def tally(self, sets: list[Seeds], stop: Stop) -> tuple[int, Floats]:
        """For each node: the sets that count, those that score as high, and those that reach it.
        Then over the last, the sum of the logarithms less the seeds' own, and of their squares."""
        scores = self.solve(sets, stop)
        for row, each in enumerate(sets):
            scores[row, seed_arrays(each)[0]] = -1
        is_above, is_reached = scores >= (1 - TIE) * self.scores - FLOOR, scores > FLOOR
        logs = (np.log(np.maximum(scores, FLOOR)) - self.logs) * is_reached
        parts = scores >= 0, is_above, is_reached, logs, logs * logs
        return len(sets), np.array([each.sum(axis=0) for each in parts])


def _bins(degrees: Floats, nodes: Array, least: int) -> list[Array]:
    """By rising degree. What is left over at the top joins the last."""
    nodes = nodes[np.argsort(degrees[nodes], kind="stable")]
    rising, ends = degrees[nodes], [0]
    while ends[-1] + least <= len(nodes):
        ends.append(int(rising.searchsorted(rising[ends[-1] + least - 1] * (1 + 1e-12), "right")))
    return np.split(nodes, ends[1:-1])


def _random_sets(
    seeds: Array, weights: Floats, bins: list[Array], rng: np.random.Generator
) -> Iterator[Seeds]:
    nodes = np.concatenate(bins)
    bin_of = np.empty(nodes.max() + 1, np.int64)
    bin_of[nodes] = np.repeat(np.arange(len(bins)), list(map(len, bins)))
    used, counts = np.unique(bin_of[seeds], return_counts=True)
    weights = weights[np.argsort(bin_of[seeds], kind="stable")]
    while True:
        draws = (
            rng.choice(bins[at], count, replace=False)
            for at, count in zip(used, counts, strict=True)
        )
        order = (drawn := np.concatenate(list(draws))).argsort()
        yield drawn[order].astype(np.int32), weights[order]


def _adjusted(p: Floats) -> Floats:
    """Benjamini and Hochberg, over the values that are not NaN."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate((p[order] * len(order) / np.arange(1, len(order) + 1))[::-1])[
        ::-1
    ]
    return q
