"""The index that a ranking needs; csrc/ranking/survey.h says what it holds."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._graph.core import Core
from .._types import Floats
from .._workspace.problem import Matrix
from .ranker import HubIndex

# Each series below gives true bounds wherever it is cut.
MOST_TERMS = 300


def hub_index(graph: Core, damping: float) -> HubIndex:
    if graph.directed:
        return graph.derived.get(("hubs", damping), _build_directed, graph, damping)
    return graph.derived.get("hubs", _build, graph)


def _build(graph: Core) -> HubIndex:
    # The matrix is symmetric, and the search for strong components makes no transposed copy.
    n_groups, group = connected_components(graph.layout.pattern(), connection="strong")
    degrees = graph.degrees_at(np.arange(graph.n))
    hubs = np.lexsort((-degrees, group)).astype(np.int32)
    start = np.zeros(n_groups + 1, np.int32)
    np.cumsum(np.bincount(group), out=start[1:])
    volume = np.bincount(group, degrees)
    group = group.astype(np.int32, copy=False)
    return HubIndex(graph.matrix, graph.matrix, group, start, hubs, np.where(volume, volume, 1.0))


def _build_directed(graph: Core, damping: float) -> HubIndex:
    """A dangling node gets the mean weight as its degree, so that scale changes nothing."""
    is_dangling = graph.degrees == 0
    degrees = np.where(is_dangling, graph.volume / max(graph.n_edges, 1) or 1, graph.degrees)
    step = graph.layout.to_scipy()
    step.data = damping * (step.data / np.repeat(degrees, np.diff(step.indptr)))
    reach, factor = _reach(step.T, degrees, damping)
    retained, error = _retained(step, damping) if is_dangling.any() else (None, 0.0)
    matrix = Matrix(*graph.layout[:3], degrees, graph.layout.diagonal, True)
    hubs = np.argsort(-reach, kind="stable").astype(np.int32)
    start, volume = np.array([0, graph.n], np.int32), np.array([degrees.sum()])
    incoming = graph.reversed().matrix
    return HubIndex(matrix, incoming, None, start, hubs, volume, reach, factor, retained, error)


def _reach(step: Any, degrees: Floats, damping: float) -> tuple[Floats, float]:
    """If a term of the series is at most r times the first, the sum so far is 1 - r of all."""
    term, total = degrees, np.zeros(len(degrees))
    for _ in range(MOST_TERMS):
        term = step @ term
        total += term
        with np.errstate(over="ignore"):
            ratio = float((term / degrees).max())
        if ratio < 0.2 and term.sum() < 0.01 * degrees.sum():
            break
    return (1 - damping) * total, (1 + 1e-9) / (1 - ratio) if ratio < 0.99 else np.inf


def _retained(step: Any, damping: float) -> tuple[Floats, float]:
    """The chance that a walk from each node ends by teleport rather than at a dangling node."""
    term, total = np.ones(step.shape[0]), np.zeros(step.shape[0])
    for _ in range(MOST_TERMS):
        total += term
        term = step @ term
        if term.max() < 1e-3:
            break
    return (1 - damping) * total, float(term.max())
