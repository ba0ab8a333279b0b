"""Matrices and the graphs of other libraries, as labels and a layout."""

import sys
from collections.abc import Hashable, Mapping
from itertools import chain
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _checks
from .._types import Array
from . import edges, symmetry
from . import labels as labelling
from . import layout as layouts
from .core import Core
from .labels import Labels
from .layout import Layout
from .vectors import is_pandas


class Source(NamedTuple):
    labels: Labels
    layout: Layout
    kind: Literal["undirected", "directed", "matrix"]
    rounding: float = 0
    """The asymmetry that the arithmetic of its weights can explain."""

    def directed(self) -> Core:
        return Core(self.labels, self.layout, True)

    def undirected(self, symmetrize: str | None) -> Core:
        layout = self.layout
        if self.kind != "undirected":
            layout = symmetry.undirected(layout, self.labels, symmetrize, self.rounding)
        return Core(self.labels, layout)


def convert(data: Any, weight: Any) -> Source:
    if not isinstance(weight, Hashable):
        raise TypeError("weight must be the name of an edge attribute, or None, and not the values")
    for (library, kind), read in LIBRARIES.items():
        # Whoever holds such a graph has imported its library, so we need not.
        if isinstance(data, getattr(sys.modules.get(library), kind, ())):
            return read(data, weight)
    source = _from_core(data) if isinstance(data, Core) else _from_matrix(data)
    if weight is None:
        return source._replace(layout=without_weights(source.layout))
    if weight != "weight":
        error = ValueError if isinstance(weight, str) else TypeError
        raise error(
            f'weight must be "weight" or None, got {weight!r}: a matrix or an aspr graph has no '
            "other edge attribute"
        )
    check_weights(source.layout, source.labels)
    return source


def _from_core(core: Core) -> Source:
    kind: Any = "directed" if core.directed else "undirected"
    return Source(core.labels, core.layout, kind, edges.rounding_of(None))


def _from_matrix(data: Any) -> Source:
    matrix = layouts.as_square(data, "the graph")
    is_frame = is_pandas(data, "DataFrame")
    labels = _frame_labels(data) if is_frame else labelling.RangeLabels(matrix.shape[0])
    rounding = symmetry.rounding_level(matrix.dtype)
    return Source(labels, layouts.from_matrix(matrix), "matrix", rounding)


def _frame_labels(frame: Any) -> Labels:
    if list(map(str, frame.index)) != list(map(str, frame.columns)):
        raise ValueError(
            "a DataFrame is read as an adjacency matrix, so its index and columns must name the "
            "same nodes in the same order; pass .to_numpy(), or for edges use Graph.from_edges"
        )
    return labelling.from_values(frame.index.tolist())


def without_weights(layout: Layout) -> Layout:
    loops = None if layout.diagonal is None else (layout.diagonal != 0).astype(np.float64)
    return layout._replace(weights=None, diagonal=loops)


def check_weights(layout: Layout, labels: Labels) -> None:
    weights, loops = layout.weights, layout.diagonal
    if weights is not None and (bad := edges.first_bad_weight(weights)) is not None:
        raise edges.weight_error(labels, *layout.entry(bad), weights[bad])
    if loops is not None and (bad := edges.first_bad_weight(loops)) is not None:
        raise edges.weight_error(labels, bad, bad, loops[bad])


def _from_networkx(graph: Any, weight: Any) -> Source:
    """Its adjacency lists an undirected edge at both ends, and is far faster than its edge view."""
    names = list(graph)
    position = dict(zip(names, range(len(names)), strict=True))
    adjacency = dict(graph.adjacency())
    lists = [adjacency[name] for name in names]
    rows = np.repeat(np.arange(len(names)), list(map(len, lists)))
    columns = np.fromiter(
        map(position.__getitem__, chain.from_iterable(lists)), np.int64, len(rows)
    )
    attributes = [data for neighbours in lists for data in neighbours.values()]
    if graph.is_multigraph():
        counts = list(map(len, attributes))
        rows, columns = rows.repeat(counts), columns.repeat(counts)
        attributes = [data for parallel in attributes for data in parallel.values()]
    weights: Any = np.ones(len(rows))
    if weight is not None and any(weight in data for data in attributes):
        weights = _checks.real_array("the weights", [data.get(weight, 1) for data in attributes])
    elif weight is not None:
        _allow_absent(weight, len(rows))
    ends = np.column_stack([rows, columns])
    if not graph.is_directed():
        ends, weights = ends[rows <= columns], weights[rows <= columns]
    return _add_up(labelling.from_values(names), ends, weights, graph.is_directed())


def _from_igraph(graph: Any, weight: Any) -> Source:
    ends = np.array(graph.get_edgelist(), np.int64)
    weights: Any = np.ones(len(ends))
    if weight in graph.es.attributes():
        weights = [1 if value is None else value for value in graph.es[weight]]
    elif weight is not None:
        _allow_absent(weight, len(ends))
    labels: Labels = labelling.RangeLabels(graph.vcount())
    if "name" in graph.vs.attributes():
        labels = labelling.from_values(graph.vs["name"])
    return _add_up(labels, ends, weights, graph.is_directed())


def _from_rustworkx(graph: Any, weight: Any) -> Source:
    """Labels are the nodes' payloads where those are distinct texts, and else their indices.

    An edge's payload is its weight if it is a number, or holds it if it is a mapping.
    """
    indices, payloads = np.array(graph.node_indices(), np.int64), graph.nodes()
    is_named = all(isinstance(each, str) for each in payloads) and len({*payloads}) == len(indices)
    labels = labelling.from_values(payloads) if is_named else labelling.from_integers(indices)
    ends = indices.searchsorted(np.array(graph.edge_list(), np.int64))
    found = [_weight_in(payload, weight) for payload in graph.edges()]
    if weight is not None and all(value is None for value in found):
        _allow_absent(weight, len(found))
    weights = [1 if value is None else value for value in found]
    return _add_up(labels, ends, weights, hasattr(graph, "in_degree"))


def _weight_in(payload: Any, weight: Any) -> Any:
    if weight is not None and isinstance(payload, Mapping):
        return payload.get(weight)
    return payload if weight == "weight" and isinstance(payload, Real) else None


LIBRARIES = {
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
    ("rustworkx", "PyGraph"): _from_rustworkx,
    ("rustworkx", "PyDiGraph"): _from_rustworkx,
}


def _allow_absent(weight: Any, n_edges: int) -> None:
    """The default attribute may be absent; any other that no edge has is a slip."""
    if weight != "weight" and n_edges:
        raise ValueError(f"no edge has the attribute {weight!r}; name one, or pass weight=None")


def _add_up(labels: Labels, ends: Array, weights: Any, directed: bool) -> Source:
    """Parallel edges add up, in whichever direction an undirected graph lists them."""
    rows, columns = ends.reshape(-1, 2).T
    if directed:
        layout = edges.arcs(labels, rows, columns, weights)
        return Source(labels, layout, "directed", edges.rounding_of(weights))
    return Source(
        labels, edges.merge(labels, *edges.one_way(rows, columns), weights, None), "undirected"
    )
