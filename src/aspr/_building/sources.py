"""Matrices and the graphs of other libraries, as labels and sparse rows."""

import sys
import warnings
from collections.abc import Hashable, Mapping, Set
from itertools import chain, compress
from numbers import Real
from typing import Any, Literal, NamedTuple, cast

import numpy as np
import scipy.sparse as sp

from .._core import csr as compressed
from .._core.core import Core
from .._core.csr import Csr
from .._labels import stores as labelling
from .._labels.base import Labels
from .._labels.rule import is_hashable
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.headers import named_ends
from .._support.types import Array
from . import edges, neighbours, symmetry


class Source(NamedTuple):
    labels: Labels
    csr: Csr
    kind: Literal["undirected", "directed", "matrix"]
    rounding: float = 0
    """The asymmetry that the arithmetic of its weights can explain."""

    def directed(self) -> Core:
        return Core(self.labels, self.csr, True)

    def undirected(self, symmetrize: str | None) -> Core:
        csr = self.csr
        if self.kind != "undirected":
            csr = symmetry.undirected(csr, self.labels, symmetrize, self.rounding)
        return Core(self.labels, csr)


def convert(data: Any, weight: Any) -> Source | edges.Rows:
    if not isinstance(weight, Hashable):
        raise TypeError("weight must be the name of an edge attribute, or None, and not the values")
    for (library, kind), read in LIBRARIES.items():
        # Whoever holds such a graph has imported its library, so we need not.
        if isinstance(data, getattr(sys.modules.get(library), kind, ())):
            return read(data, weight)
    if isinstance(data, Mapping) and not sp.issparse(data) and not hasattr(data, "edge_index"):
        rows = neighbours.rows_of(data, weight)
        if rows.weights is None and weight is not None:
            _allow_absent(weight, len(rows.tails))
        return rows
    if hasattr(data, "edge_index") or hasattr(data, "edge_types"):
        return _from_geometric(data, weight)
    source = _from_core(data) if isinstance(data, Core) else _from_matrix(data)
    if weight is None:
        return source._replace(csr=without_weights(source.csr))
    if not isinstance(weight, str):
        raise TypeError(f"weight must be the name of an edge attribute, or None, got {weight!r}")
    if weight != "weight":
        message = f"weight={weight!r} is ignored, since a matrix has no attributes but its entries"
        warnings.warn(message, stacklevel=4)
    check_weights(source.csr, source.labels)
    return source


def named(source: Source | edges.Rows, nodes: Any) -> Source:
    """With these labels for the rows of a matrix."""
    if not isinstance(source, Source) or source.kind != "matrix":
        raise TypeError("nodes names the rows of a matrix, but this graph has its own labels")
    if isinstance(nodes, Set):
        raise TypeError("nodes is a set, which has no order; pass a list, in the order of the rows")
    if len(values := edges.as_nodes(nodes).tolist()) != source.labels.n:
        raise ValueError(f"the matrix has {source.labels.n} rows, but nodes has {len(values)}")
    if not all(map(is_hashable, values)):
        raise TypeError("nodes must hold hashable labels, such as numbers or text")
    return source._replace(labels=labelling.from_values(values))


def _tidied(csr: Csr) -> Csr:
    """The rows of a view may have weights that are all 1, or loops that are all 0."""
    loops = csr.diagonal if csr.diagonal is not None and csr.diagonal.any() else None
    weights = None if csr.weights is None else compressed.own_weights(csr.weights, copy=False)
    return csr._replace(weights=weights, diagonal=loops)


def _from_core(core: Core) -> Source:
    kind: Any = "directed" if core.directed else "undirected"
    return Source(core.labels.unhidden, _tidied(core.csr), kind, edges.rounding_of(None))


def _from_matrix(data: Any) -> Source:
    is_frame = is_pandas(data, "DataFrame")
    matrix = compressed.as_square(data, "the graph")
    matrix = _aligned(data, matrix) if is_frame else matrix
    if not is_frame and _is_table_of_edges(data, matrix):
        cause = (
            "a table with named columns is read as an adjacency matrix, but this looks like none"
        )
        raise ValueError(f"{cause}; pass its .to_numpy() if it is one{compressed.FROM_EDGES}")
    labels = (
        labelling.from_values(data.index.tolist())
        if is_frame
        else labelling.RangeLabels(matrix.shape[0])
    )
    rounding = symmetry.rounding_level(matrix.dtype)
    return Source(labels, compressed.from_matrix(matrix), "matrix", rounding)


def _is_table_of_edges(data: Any, matrix: Any) -> bool:
    """Polars and Arrow have no index to show that a square table is a matrix."""
    names = getattr(data, "column_names", None) or getattr(data, "columns", None)
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        return False
    is_made_up = all(name.rstrip("0123456789") in ("", "column_", "f") for name in names)
    has_ids = len(names) <= 3 and not is_made_up and matrix.diagonal().any()
    is_named = (ends := named_ends(names)) and ends.is_sure and not names[ends.source][-1].isdigit()
    return bool(is_named or (has_ids and (matrix != matrix.T).any()))


def _aligned(frame: Any, matrix: Array) -> Array:
    """The entries of a DataFrame, with the columns in the order of the index."""
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    if sorted(rows) != sorted(columns):
        raise ValueError(
            "a DataFrame is read as an adjacency matrix, so its index and columns must name the "
            "same nodes; for two kinds of node use Graph.from_biadjacency, and for a list of edges "
            "Graph.from_edges"
        )
    if (matrix != matrix).any():
        raise ValueError("the DataFrame has a NaN weight; if that is no edge, pass frame.fillna(0)")
    place = {name: i for i, name in enumerate(columns)}
    return matrix if rows == columns else matrix[:, [place[name] for name in rows]]


def without_weights(csr: Csr) -> Csr:
    loops = None if csr.diagonal is None else (csr.diagonal != 0).astype(np.float64)
    return csr._replace(weights=None, diagonal=loops)


def check_weights(csr: Csr, labels: Labels) -> None:
    weights, loops = csr.weights, csr.diagonal
    if weights is not None and (bad := edges.first_bad_weight(weights)) is not None:
        raise edges.weight_error(labels, *csr.entry(bad), weights[bad])
    if loops is not None and (bad := edges.first_bad_weight(loops)) is not None:
        raise edges.weight_error(labels, bad, bad, loops[bad])


def networkx_edges(graph: Any) -> tuple[Array, list[dict[Any, Any]]]:
    """The ends of each edge as positions, and its attributes.

    The adjacency lists an undirected edge at both ends, and is far faster than the edge view.
    """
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
    ends = np.column_stack([rows, columns])
    if graph.is_directed():
        return ends, attributes
    return ends[rows <= columns], list(compress(attributes, (rows <= columns).tolist()))


def _from_networkx(graph: Any, weight: Any) -> Source:
    ends, attributes = networkx_edges(graph)
    weights: Any = np.ones(len(ends))
    if weight is not None and any(weight in data for data in attributes):
        weights = checks.real_array("the weights", [data.get(weight, 1) for data in attributes])
    elif weight is not None:
        _allow_absent(weight, len(ends))
    return _add_up(labelling.from_values(list(graph)), ends, weights, graph.is_directed())


def _from_igraph(graph: Any, weight: Any) -> Source:
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    weights: Any = np.ones(graph.ecount())
    if weight in graph.es.attributes():
        weights = [1 if value is None else value for value in graph.es[weight]]
    elif weight is not None:
        _allow_absent(weight, graph.ecount())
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


def _from_geometric(data: Any, weight: Any) -> Source:
    """PyTorch Geometric's ``Data``. It lists an undirected edge both ways, and repeats add up."""
    if hasattr(data, "edge_types"):
        raise TypeError("a HeteroData has several kinds of node; pass data.to_homogeneous()")
    if data.edge_index is None and getattr(data, "adj_t", None) is not None:
        source = cast(Source, convert(native(data.adj_t).T, weight))
    else:
        ends = np.asarray(native(data.edge_index))
        if ends.ndim != 2 or len(ends) != 2 or ends.dtype.kind not in "iu":
            raise ValueError(f"edge_index must be two rows of integers, got shape {ends.shape}")
        n = int(data.num_nodes or ends.max(initial=-1) + 1)
        if ends.size and not 0 <= ends.min() <= ends.max() < n:
            raise ValueError(f"edge_index has a node outside 0 to num_nodes - 1, which is {n - 1}")
        weights = _geometric_weights(data, weight, ends.shape[1])
        source = _add_up(labelling.RangeLabels(n), ends.T, weights, True)
    return source._replace(kind="undirected" if source.csr.is_symmetric() else "directed")


def _geometric_weights(data: Any, weight: Any, n_edges: int) -> Array:
    names = ["edge_weight", "weight"] if weight == "weight" else [weight] if weight else []
    for values in (getattr(data, str(name), None) for name in names):
        if values is not None:
            weights = checks.real_array("the weights", values)
            return weights[:, 0] if weights.shape[1:] == (1,) else weights
    if weight is not None:
        _allow_absent(weight, n_edges)
        if np.prod(getattr(getattr(data, "edge_attr", None), "shape", 0)) == n_edges > 0:
            message = 'edge_attr is ignored; pass Graph(data, weight="edge_attr"), or weight=None'
            warnings.warn(message, stacklevel=5)
    return np.ones(n_edges)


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
        csr = edges.merge(labels, rows, columns, weights, "arcs")
        return Source(labels, csr, "directed", edges.rounding_of(weights))
    return Source(
        labels, edges.merge(labels, *edges.one_way(rows, columns), weights, None), "undirected"
    )
