"""``DynamicGraph``: check the arguments of a change, and hand it to the store."""

from collections.abc import Hashable, Iterator, MappingView, Sized
from contextlib import AbstractContextManager, suppress
from typing import Any, Self

import numpy as np

from .._building import edges, symmetry
from .._core.core import Core
from .._core.protocol import Whole
from .._graph.base import LABEL, AnyGraph
from .._graph.frozen import DiGraph, Graph, public, source_of
from .._labels.stores import RangeLabels
from .._nodes.parse import parse_nodes
from .._saved import file as saved
from .._support import checks
from .._support.foreign import native
from .._support.types import Array, Floats, StrPath
from .._workspace.problem import Matrix
from .names import LabelIndex
from .store import ADD, REMOVE, REPLACE, Store
from .tuples import doubt_tuples
from .view import View

PLAIN_LABELS = {int, str}


class DynamicGraph(AnyGraph):
    """A graph that changes in place, and goes wherever a ``Graph`` or ``DiGraph`` does.

    A change costs no more than the rows that it touches, on average, and is all or nothing. Threads
    may query the graph while another changes it, and see it before a change or after it.

    Parameters
    ----------
    data : graph, matrix or dict, optional
        Anything that ``Graph`` or ``DiGraph`` takes, which is copied. By default no node.
    directed : bool, optional
        By default it follows the data, and is false for an empty graph.
    weight : hashable or None
        As for ``Graph``.

    Raises
    ------
    ValueError
        If a weight is negative or not finite, or the data is asymmetric and not ``directed``.

    Examples
    --------
    >>> G = aspr.DynamicGraph()
    >>> G.add_edges(["Ada", "Ada"], ["Bo", "a note"], [1.0, 0.5])
    >>> aspr.nearest(G, "Bo", exclude="Bo").nodes.tolist()
    ['Ada', 'a note']
    >>> "a note" in G
    True
    """

    __module__ = "aspr"
    __slots__ = ("_store",)

    def __init__(
        self, data: Any = None, *, directed: bool | None = None, weight: Any = "weight"
    ) -> None:
        directed = None if directed is None else checks.flag("directed", directed)
        if isinstance(data, DynamicGraph) and directed is None:
            directed = data.directed
        if data is None or _is_empty(data):
            is_directed = getattr(data, "is_directed", bool)() if directed is None else directed
            self._store = _copy(None, is_directed)
            return
        source = source_of(data, weight)
        directed = source.kind == "directed" if directed is None else directed
        try:
            core = source.directed() if directed else source.undirected(None)
        except symmetry.AsymmetryError as error:
            remedy = 'set directed=True, or pass Graph(data, symmetrize="max")'
            raise ValueError(str(error).replace(symmetry.REMEDY, remedy)) from None
        self._store = _copy(core, directed)

    @classmethod
    def from_edges(
        cls, source: Any, target: Any, weight: Any = None, *, directed: bool = False, **options: Any
    ) -> Self:
        """Make a graph from columns of ids or names. Positions follow the sorted labels.

        Parameters
        ----------
        source, target, weight : column
            As in ``Graph.from_edges``, whose rules for repeated edges apply. They may be empty.
        directed : bool
            Whether each edge runs from its source to its target.
        **options
            The others of ``Graph.from_edges``, or of ``DiGraph.from_edges``.

        Returns
        -------
        DynamicGraph
            The graph of those edges.

        Examples
        --------
        >>> aspr.DynamicGraph.from_edges(["a"], ["b"], directed=True)
        <aspr.DynamicGraph with 2 nodes and 1 edges, directed>
        """
        kind = DiGraph if checks.flag("directed", directed) else Graph
        is_empty = all(isinstance(each, Sized) and len(each) == 0 for each in (source, target))
        if is_empty and options.get("nodes") is None:
            return cls(directed=directed)
        return cls(kind.from_edges(source, target, weight, **options), directed=directed)

    def add_edges(
        self, source: Any, target: Any, weight: Any = None, *, replace: bool = False
    ) -> None:
        """Add one edge, or columns of edges in order. New labels become nodes.

        Parameters
        ----------
        source, target : label or column of labels
            A list, range, array or Series is a column. Anything else, a tuple or a string too, is
            one label. One label beside a column is an end of every edge.
        weight : float or column of floats, optional
            It adds to the edge's weight, and is 1 by default.
        replace : bool
            Replace the edge's weight instead. An edge whose weight becomes 0 is gone.

        Raises
        ------
        ValueError
            If a weight is negative or not finite, a label is missing, or the lengths differ.
        TypeError
            If a label is not hashable.

        Examples
        --------
        >>> G = aspr.DynamicGraph()
        >>> G.add_edges("a passage", ["Ada", "Bo"])
        >>> G.add_edges("Ada", "a passage", 2.5)
        >>> G.degrees.tolist()
        [4.5, 3.5, 1.0]
        """
        action = REPLACE if replace is not False and checks.flag("replace", replace) else ADD
        weight = 1.0 if weight is None else weight
        if type(source) in PLAIN_LABELS and type(target) in PLAIN_LABELS and type(weight) is float:
            self._store.change_edges(1, [source], [target], weight, action)
        else:
            if type(source) is type(target) is tuple:
                doubt_tuples(self._store, source, target)
            count, sources, targets = _ends(source, target)
            self._store.change_edges(count, sources, targets, _weights(weight, count), action)

    def remove_edges(self, source: Any, target: Any) -> None:
        """Remove one edge, or columns of edges. Their ends stay.

        Parameters
        ----------
        source, target : label or column of labels
            As in ``add_edges``.

        Raises
        ------
        ValueError
            If an edge is not there, or is listed twice.

        Examples
        --------
        >>> G = aspr.DynamicGraph([[0, 1], [1, 0]])
        >>> G.remove_edges(1, 0)
        >>> G.n_nodes, G.n_edges
        (2, 0)
        """
        if type(source) in PLAIN_LABELS and type(target) in PLAIN_LABELS:
            self._store.change_edges(1, [source], [target], 0.0, REMOVE)
        else:
            self._store.change_edges(*_ends(source, target), 0.0, REMOVE)

    def add_nodes(self, labels: Any) -> None:
        """Add nodes at the next positions. A label that is there already is passed over.

        Parameters
        ----------
        labels : label or column of labels
            As in ``add_edges``.

        Examples
        --------
        >>> G = aspr.DynamicGraph()
        >>> G.add_nodes(["Bo", "Ada", "Bo"])
        >>> G.nodes.tolist()
        ['Bo', 'Ada']
        """
        self._store.add_nodes(_new_labels("labels", labels)[0])

    def remove_nodes(self, labels: Any) -> None:
        """Remove nodes with their edges.

        The last nodes move into the positions that become free. So masks and ``reset`` vectors
        that were made before are stale, and must be made again from ``nodes``.

        Parameters
        ----------
        labels : labels or mask
            The nodes.

        Raises
        ------
        ValueError
            If a label is not a node.

        Examples
        --------
        >>> G = aspr.DynamicGraph()
        >>> G.add_edges(["a", "b"], ["b", "c"])
        >>> G.remove_nodes("a")
        >>> G.nodes.tolist(), G.n_edges
        (['c', 'b'], 1)
        """
        if type(labels) in PLAIN_LABELS or type(labels) is list:
            with suppress(ValueError, TypeError):  # then one of them needs the whole rule
                self._store.remove_nodes(_new_labels("labels", labels)[0])
                return
        with self._reading() as graph:
            named = graph.labels.take(parse_nodes(graph.labels, labels, LABEL))
        self._store.remove_nodes(named if named.dtype == np.int64 else named.tolist())

    def freeze(self) -> Graph | DiGraph:
        """Copy the present state into an immutable graph, with the same positions.

        Returns
        -------
        Graph or DiGraph
            Later changes leave it as it is.

        Raises
        ------
        ValueError
            If the graph has no node.

        Examples
        --------
        >>> aspr.DynamicGraph([[0, 1], [1, 0]]).freeze()
        <aspr.Graph with 2 nodes and 1 edges>
        """
        return public(self._frozen())

    @classmethod
    def load(cls, path: StrPath, mmap: bool = True, *, verify: bool = True) -> Self:
        """Copy a graph from a file that any ``save`` wrote. The file is never written to.

        Parameters
        ----------
        path : str or path
            The file.
        mmap : bool
            Whether the file is mapped while it is copied, or read into memory first.
        verify : bool
            Check all of the file, and not only the parts that are copied.

        Returns
        -------
        DynamicGraph
            It is directed if the saved graph was.

        Examples
        --------
        >>> aspr.DynamicGraph([[0, 1], [0, 0]], directed=True).save("graph.aspr")
        >>> aspr.DynamicGraph.load("graph.aspr").directed
        True
        """
        core = saved.load(path, checks.flag("mmap", mmap), checks.flag("verify", verify))
        graph = cls.__new__(cls)
        graph._store = _copy(core, core.directed)
        return graph

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + (", directed>" if self.directed else ">")

    def __getstate__(self) -> dict[str, Any]:
        with self._store.reading() as view:
            graph = view.frozen().to_state() if view.n else None
        return {"version": 1, "directed": self.directed, "graph": graph}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this graph was pickled by a later version of aspr; upgrade aspr")
        core = state["graph"] and Core.from_state(state["graph"], state["directed"])
        self._store = _copy(core, state["directed"])

    def _reading(self) -> AbstractContextManager[Whole, None]:
        return self._store.reading()

    def _frozen(self) -> Core:
        with self._store.reading() as view:
            return view.frozen()


def _is_empty(data: Any) -> bool:
    """Whether it is a graph with no node, which no immutable one can copy."""
    if isinstance(data, DynamicGraph):
        return data.n_nodes == 0
    counts = (getattr(data, name, None) for name in ("number_of_nodes", "vcount"))
    is_empty_matrix = getattr(data, "shape", None) == (0, 0) or (
        isinstance(data, dict) and not data and not hasattr(data, "shape")
    )
    return is_empty_matrix or any(callable(count) and count() == 0 for count in counts)


def _copy(core: Core | None, directed: bool) -> Store:
    if core is None:
        store = Store(LabelIndex(), directed, View)
        nothing = Matrix(np.zeros(1, np.int64), np.empty(0, np.int32))
        store.fill([], nothing, nothing)
        return store
    if isinstance(core.labels, RangeLabels):
        names, others = LabelIndex(core.n, core.labels.start), []
    else:
        names, others = LabelIndex(), _new_labels("labels", core.labels.values)[0]
    store = Store(names, directed, View)
    store.fill(others, core.matrix, core.incoming)
    return store


def _new_labels(name: str, values: Any) -> tuple[Any, bool]:
    """A new list or an int64 array, and whether that was a column."""
    if isinstance(values := native(values), list):
        return list(values), True
    if isinstance(values, range) or (hasattr(values, "__array__") and np.ndim(values) > 0):
        column = edges.as_column(name, values)
        if column.dtype.kind in "mM":  # in nanoseconds, tolist would give integers
            coarse = column.astype(f"{column.dtype.kind}8[us]")
            return coarse.tolist() if (coarse == column).all() else list(values), True
        is_integers = column.dtype == np.int64
        return np.require(column, np.int64, "A") if is_integers else column.tolist(), True
    if isinstance(values, np.ndarray):
        values = values.item()
    if isinstance(values, Iterator | MappingView) or not isinstance(values, Hashable):
        raise TypeError(
            f"{name} must be a hashable label, or a list, array or Series of them; got a "
            f"{type(values).__name__}"
        )
    return [values], False


def _ends(source: Any, target: Any) -> tuple[int, list[Any] | Array, list[Any] | Array]:
    sources, are_sources = _new_labels("source", source)
    targets, are_targets = _new_labels("target", target)
    if are_sources and are_targets and len(sources) != len(targets):
        raise ValueError(f"source has {len(sources)} entries but target has {len(targets)}")
    return len(sources if are_sources else targets), sources, targets


def _weights(weight: Any, count: int) -> float | Floats:
    if type(weight) in (float, int):
        return checks.real("weight", weight)
    weights = checks.floats("the weights", weight)
    if weights.ndim == 0:
        return float(weights)
    if weights.shape != (count,):
        raise ValueError(f"{count} edges need as many weights, got shape {weights.shape}")
    return weights
