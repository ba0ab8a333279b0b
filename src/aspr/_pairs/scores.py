"""``pair_scores``: check the arguments, and send each pair the cheapest way."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from .._core.core import Core
from .._core.csr import from_matrix
from .._core.protocol import Whole
from .._graph.access import reading
from .._nodes.parse import Form, Role, locate, recognise
from .._ranking.index import index_of
from .._ranking.nearest import RTOL
from .._ranking.pairs import score_pairs
from .._support import checks
from .._support.progress import progress_bar
from .._support.scratch import strides
from .._support.threads import Stop, count_threads, map_in_order
from .._support.types import Array, Floats
from .vectors import by_vectors

PAIRS_PER_TASK, N_PILOTS = 256, 24
VECTOR_COST, LONE_VECTOR_COST, SETUP_COST = 0.4, 3, 30_000
"""In entries of a search: a whole vector for each entry of the graph, in a group and alone."""
FEW_ENTRIES = 2000
"""On a smaller graph, whole vectors cost no more than the call from Python."""
MOST_LEFT_OUT = 0.99
"""An edge with more of a degree than this is left out by the search, which subtracts nothing."""


def pair_scores(
    G: Any,
    sources: Any,
    targets: Any,
    *,
    damping: float = 0.85,
    rtol: float = RTOL,
    atol: float | None = None,
    leave_out: bool = False,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """Estimate the personalised PageRank of each target from its source.

    Nineteen scores in twenty are within ``rtol`` times the truth plus ``atol``. A distant pair
    costs far less than a whole vector. The result does not depend on the threads.

    Parameters
    ----------
    G : graph
        Any graph but a ``LazyGraph``, or anything that ``Graph`` takes.
    sources, targets : label or column of labels
        The two ends of each pair. A single label stands for a column of it.
    damping : float
        As in ``nearest``.
    rtol : float
        The relative error aimed for.
    atol : float, optional
        The absolute error that does not matter, by default 0.01 over the number of nodes.
    leave_out : bool
        Score each pair on the graph without its own edge, as training for link prediction needs.
        In a directed graph that is the arc from the source to the target.
    n_jobs, progress : optional
        As in ``ppr_matrix``.

    Returns
    -------
    numpy.ndarray
        One score for each pair. It is 0 if no path leads from the source to the target.

    Raises
    ------
    ValueError
        If a label is not a node, the lengths differ, or a parameter is out of range.

    References
    ----------
    .. [1] P. Lofgren, S. Banerjee and A. Goel, "Personalized PageRank Estimation and Search: A
       Bidirectional Approach", WSDM 2016.

    Examples
    --------
    >>> G = aspr.Graph({"a": ["b", "c"], "b": ["c"], "c": ["d"]})
    >>> aspr.pair_scores(G, "a", ["c", "d"], leave_out=True).round(2).tolist()
    [0.24, 0.09]
    """
    damping, rtol = checks.fraction("damping", damping), checks.positive("rtol", rtol)
    if atol is not None and not 0 <= checks.real("atol", atol) < math.inf:
        raise ValueError(f"atol must be finite and at least 0, got {atol!r}")
    leave_out, n_threads = checks.flag("leave_out", leave_out), count_threads(n_jobs)
    progress = None if progress is None else checks.flag("progress", progress)
    with reading(G) as graph:
        ends = _parse_pairs(graph, sources, targets)
        if len(ends[0]) == 0:
            return np.empty(0)
        atol = 0.01 / graph.n if atol is None else float(atol)
        pairs = Pairs(graph, ends[0], ends[1], damping, rtol, atol, leave_out)
        with progress_bar(progress, "pairs", len(ends[0]), "pair") as advance:
            return pairs.scores(n_threads, advance)


def _parse_pairs(graph: Whole, sources: Any, targets: Any) -> list[Array]:
    ends, lengths = [], set()
    for given, role in ((sources, Role("the source")), (targets, Role("the target"))):
        form, values = recognise(graph.labels, given, role)
        if form is Form.MASK:
            values = graph.labels.take(np.flatnonzero(values))
        found = locate(graph.labels, values, role).astype(np.int32)
        ends.append(np.sort(found) if form is Form.SET else found)
        lengths |= set() if form is Form.ONE else {len(found)}
    if len(lengths) > 1:
        raise ValueError(f"sources has {len(ends[0])} entries but targets has {len(ends[1])}")
    count = max(lengths, default=1)
    return [each if len(each) == count else each.repeat(count) for each in ends]


class Pairs:
    def __init__(
        self,
        graph: Whole,
        sources: Array,
        targets: Array,
        damping: float,
        rtol: float,
        atol: float,
        leave_out: bool,
    ) -> None:
        self.graph, self.sources, self.targets = graph, sources, targets
        self.damping, self.rtol, self.atol, self.leave_out = damping, rtol, atol, leave_out
        self.size = (graph.n + graph.most_entries) * math.sqrt(0.15 / (1 - damping))
        self.found = np.full(len(sources), np.nan)

    def scores(self, n_threads: int, advance: Callable[[int], object]) -> Floats:
        """Where there are many pairs, a few show what the search costs."""
        left = np.arange(count := len(self.sources))
        if self.size < FEW_ENTRIES:
            left = self._vectors(left, n_threads, advance)
            count = 0
        budget = LONE_VECTOR_COST * self.size + SETUP_COST
        if count > N_PILOTS or (count and self.atol < 1e-4 / self.graph.n):
            pilots = left[:: count // N_PILOTS + 1]
            work = (
                self._search(pilots, budget, 1, lambda _: None) / len(pilots) * count
                if count > N_PILOTS
                else math.inf
            )
            if work > self.size:
                self.graph = self.graph.whole()
                is_apart = np.not_equal(
                    *_components(self.graph)[np.array([self.sources, self.targets])]
                )
                self.found[is_apart] = 0
            left = np.flatnonzero(np.isnan(self.found))
            advance(count - len(left))
            rows = (self.sources[left], self.targets[left])
            n_vectors = _count_distinct(np.concatenate(rows) if self.leave_out else rows[0])
            if count > N_PILOTS and (VECTOR_COST * n_vectors + LONE_VECTOR_COST) * self.size < work:
                left = self._vectors(left, n_threads, advance)
        self._search(left, budget, n_threads, advance)
        left = self._vectors(np.flatnonzero(np.isnan(self.found)), n_threads, advance)
        for pair in left.tolist():
            self._on_a_copy(pair, advance)
        return self.found

    def _on_a_copy(self, pair: int, advance: Callable[[int], object]) -> None:
        """The last resort: a whole vector on the graph without the pair's edge."""
        ends, matrix = (self.sources[[pair]], self.targets[[pair]]), self.graph.csr.to_scipy()
        matrix[ends] = 0
        if not self.graph.directed:
            matrix[ends[::-1]] = 0
        copy = Core(self.graph.labels, from_matrix(matrix), self.graph.directed)
        [self.found[pair]] = by_vectors(
            copy, self.damping, ends, np.zeros(1), self.atol, 1, advance
        )

    def _search(
        self, chosen: Array, budget: float, n_threads: int, advance: Callable[[int], object]
    ) -> float:
        """Returns the work. On a ``Graph`` either end may push: score over degree is mutual."""
        if len(chosen) == 0:
            return 0
        if n_threads > 1 and len(chosen) > PAIRS_PER_TASK:
            self.graph = self.graph.whole()
        graph, walkers, pushers = self.graph, self.sources[chosen], self.targets[chosen]
        index_of(graph)
        factors = np.ones(len(chosen))
        if not graph.directed:
            is_turned, ratios = self._turned(walkers, pushers)
            factors[is_turned] = ratios[is_turned]
            walkers, pushers = np.where(is_turned, (pushers, walkers), (walkers, pushers))
        order = np.argsort(pushers, kind="stable")

        def run(part: slice, stop: Stop) -> tuple[float, int]:
            own = order[part]
            ends = walkers[own], pushers[own]
            work = score_pairs(
                graph.matrix, graph.incoming, self.damping, *ends, self.leave_out, self.rtol,
                self.atol / factors[own], budget, scores := np.empty(len(own)), stop.check,
            )  # fmt: skip
            self.found[chosen[own]] = scores * factors[own]
            return work, int(np.count_nonzero(scores == scores))

        total, tasks = 0.0, strides(len(order), PAIRS_PER_TASK)
        with closing(
            map_in_order(run, tasks, n_threads if len(order) > PAIRS_PER_TASK else 1)
        ) as done:
            for work, n_found in done:
                total += work
                advance(n_found)
        return total

    def _turned(self, sources: Array, targets: Array) -> tuple[Array, Floats]:
        """Where the source should push, and the ratio of the degrees.

        It should if it is shared more, or else has fewer edges. An edge that is left out changes
        the degrees, so then no pair is turned.
        """
        graph, count = self.graph, len(sources)
        if self.leave_out:
            return np.zeros(count, bool), np.ones(count)
        degrees = graph.degrees_at(sources), graph.degrees_at(targets)
        is_turned = degrees[0] < degrees[1]
        if count > 1:
            _, places, uses = np.unique(
                np.append(sources, targets), return_inverse=True, return_counts=True
            )
            of_source, of_target = uses[places].reshape(2, -1)
            is_turned = np.where(of_source == of_target, is_turned, of_source > of_target)
        with np.errstate(all="ignore"):
            ratios = degrees[1] / degrees[0]
        return is_turned & (ratios > 1e-100) & (ratios < 1e100), ratios

    def _vectors(self, chosen: Array, n_threads: int, advance: Callable[[int], object]) -> Array:
        """Returns the pairs whose edge it cannot leave out."""
        if len(chosen) == 0:
            return chosen
        graph, sources, targets = self.graph.whole(), self.sources[chosen], self.targets[chosen]
        weights, is_left = np.zeros(len(chosen)), np.zeros(len(chosen), bool)
        if self.leave_out:
            weights = np.asarray(graph.csr.to_scipy()[sources, targets]).ravel()
            least = graph.degrees[sources]
            least = least if graph.directed else np.minimum(least, graph.degrees[targets])
            is_only = (weights == least) & (weights > 0) & (sources != targets) & graph.csr.is_plain
            is_left = (weights > MOST_LEFT_OUT * least) | ((sources == targets) & (weights > 0))
            self.found[chosen[is_only]] = 0
            advance(int(np.count_nonzero(is_only)))
        else:
            is_only = is_left
        if (own := ~is_left).any():
            self.found[chosen[own]] = by_vectors(
                graph, self.damping, (sources[own], targets[own]), weights[own], self.atol,
                n_threads, advance,
            )  # fmt: skip
        return np.asarray(chosen[is_left & ~is_only])


def _count_distinct(positions: Array) -> int:
    return len(np.unique(positions))


def _components(graph: Whole) -> Array:
    """The least node of each one's component, whatever the directions."""

    def find() -> Array:
        graph.matrix.check_rows()
        graph.matrix.components(least := np.arange(graph.n, dtype=np.int32))
        return least

    return np.asarray(graph.derived.get("components", find))
