"""Some nodes of a graph with their edges, at a cost that follows those edges."""

import numpy as np

from .._building.join import join, listed
from .._core.core import Core
from .._core.protocol import Local
from .._labels.stores import from_values
from .._support.types import Array, Floats, Label, Positions


def _edges_from(graph: Local, positions: Positions) -> tuple[Array, Array, Floats]:
    """For each edge, loops included: its source's place among the positions, its target, and its
    weight."""
    graph.read_all(positions, "the nodes")
    if not graph.directed:  # a directed graph has many nodes without edges out of them
        graph.warn_of_unknown(positions)
    lengths, targets, weights = graph.rows_at(positions)
    looped = np.flatnonzero(loops := graph.loops_at(positions))
    return (
        np.append(np.arange(len(positions)).repeat(lengths), looped),
        np.append(targets, positions[looped]),
        np.append(np.ones(len(targets)) if weights is None else weights, loops[looped]),
    )


def neighbours(graph: Local, position: int) -> dict[Label, float]:
    _, targets, weights = _edges_from(graph, np.array([position]))
    order = targets.argsort()
    return dict(
        zip(graph.labels.take(targets[order]).tolist(), weights[order].tolist(), strict=True)
    )


def subgraph(graph: Local, positions: Positions) -> Core:
    if len(positions) == 0:
        raise ValueError("labels is empty; a subgraph needs at least one node")
    ascending = positions[order := positions.argsort()]
    if (is_repeat := ascending[1:] == ascending[:-1]).any():
        name = graph.labels.name(ascending[is_repeat.argmax()])
        raise ValueError(f"the label {name} is listed twice; list each node once")
    sources, targets, weights = _edges_from(graph, positions)
    places = ascending.searchsorted(targets) % len(positions)
    is_inside = ascending[places] == targets
    labels = from_values(graph.labels.take(positions).tolist())
    edges = listed(labels, sources[is_inside], order[places[is_inside]], weights[is_inside])
    return Core(labels, join(edges, "arcs" if graph.directed else "max"), graph.directed)
