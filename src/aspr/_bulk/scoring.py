"""What lanes need to know of each node, and which queries should share them."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._core.protocol import Whole
from .._nodes.filters import Filter
from .._support.scratch import strides
from .._support.types import Array
from .lanes import Lanes, order_nearby

PRIOR_STEPS = 6
WIDEST_FACTOR = 1e9


class Scoring:
    """The fields of csrc/lanes/group.h. A score there, times ``unit``, is one of ``nearest``."""

    def __init__(
        self,
        damping: float,
        prior: Array,
        factor: Array | None,
        unit: float,
        bars: tuple[bool, bool],
    ) -> None:
        self.damping, self.prior, self.factor, self.unit = damping, prior, factor, unit
        self.bars = bars
        self.survival = float(abs(prior).sum(dtype=np.float64))
        self._idle: deque[Lanes] = deque()

    def __reduce__(self) -> tuple[Any, ...]:
        return Scoring, (self.damping, self.prior, self.factor, self.unit, self.bars)

    @contextmanager
    def lanes(self, graph: Whole) -> Iterator[Lanes]:
        """One for each thread, which is kept until the next use."""
        try:
            lanes = self._idle.pop()
        except IndexError:
            prior, factor = (
                x if x is None else np.require(x, None, "A") for x in (self.prior, self.factor)
            )
            assert prior is not None
            lanes = Lanes(graph.matrix, self.damping, prior, factor, self.survival, *self.bars)
        yield lanes
        self._idle.append(lanes)


def scoring_of(
    graph: Whole, damping: float, power: float, allowed: Filter, bars: tuple[bool, bool]
) -> Scoring | None:
    """None if the degrees are too far apart for float32."""
    mean_weight = graph.mean_weight
    least, largest = graph.degree_range()
    if not (1e-100 < mean_weight < 1e100 and largest < WIDEST_FACTOR**2 * least):
        return None
    factor = None
    if power:
        degrees = graph.in_degrees
        factor = ((mean_weight / np.where(degrees > 0, degrees, mean_weight)) ** power).astype("f4")
        if factor.max() > WIDEST_FACTOR:
            return None
    if any(each is not None for each in allowed):
        is_allowed = np.zeros(graph.n, np.float32)
        is_allowed[allowed.positions(graph.n)] = 1
        factor = is_allowed if factor is None else factor * is_allowed
    prior = graph.derived.get(("prior", damping), _prior, graph, damping)
    return Scoring(damping, prior, factor, mean_weight**-power, bars)


def _prior(graph: Whole, c: float) -> Array:
    """The x from mass that has mixed: the degrees, or on a directed graph their first few steps.

    The last of those stands for all the later ones.
    """
    degrees = graph.degrees
    term = degrees / graph.volume
    if not graph.directed:
        return term.astype(np.float32)
    csr = graph.csr
    weights = np.ones(len(csr.columns), np.float32) if csr.weights is None else csr.weights
    forward = sp.csc_array((weights, csr.columns, csr.pattern().indptr), (graph.n, graph.n))
    total = np.zeros(graph.n)
    for _ in range(PRIOR_STEPS):
        flow = c * term / np.where(degrees > 0, degrees, 1)
        before, term = term.sum(), forward @ flow.astype(weights.dtype)
        term = term if csr.diagonal is None else term + flow * csr.diagonal
        total += term
    decay = min(term.sum() / before, c) if before else 0
    return np.asarray((1 - c) / c * (total + term * decay / (1 - decay)), np.float32)


def nearby_first(graph: Whole, nodes: Array) -> Array:
    """The places of some positions, in an order in which each sixteen in a row lie close."""
    is_wanted = np.zeros(graph.n, np.uint8)
    is_wanted[nodes] = True
    spans = ((part.start, part.stop) for part in strides(graph.n))
    order = order_nearby(graph.matrix, graph.incoming, is_wanted, spans)
    rank = np.empty(graph.n, np.int32)
    if len(order) == len(nodes):
        rank[nodes] = np.arange(len(nodes), dtype=np.int32)
        return rank[order]
    rank[order] = np.arange(len(order), dtype=np.int32)
    return np.argsort(rank[nodes], kind="stable")
