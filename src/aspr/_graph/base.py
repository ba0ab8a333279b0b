"""What users may ask of every kind of graph."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.core import Core
from .._core.protocol import Local, Whole
from .._nodes.parse import Role, locate, parse_nodes
from .._saved import file as saved
from .._support import checks
from .._support.types import Array, Floats, Label, StrPath
from . import neighbourhood

if TYPE_CHECKING:
    from .frozen import DiGraph, Graph

LABEL = Role("the label", sees_hidden=True)


class Readable:
    """Every kind of graph."""

    __slots__ = ("__weakref__",)
    _instead_of_view = "call freeze, and take a view of that"

    def _reading(self) -> AbstractContextManager[Whole, None]:
        """A context in which the graph stays as it is."""
        raise NotImplementedError

    def _frozen(self) -> Core:
        raise NotImplementedError

    def _exploring(self) -> AbstractContextManager[Local, None]:
        """As ``_reading``, for work that can read the graph as it goes."""
        return self._reading()

    def view(self, **options: Any) -> Any:
        """Only a ``Graph`` or a ``DiGraph`` has views.

        Parameters
        ----------
        **options
            Those of ``Graph.view``.

        Raises
        ------
        TypeError
            Always. The message says what to do.
        """
        raise TypeError(f"a {type(self).__name__} has no views; {self._instead_of_view}")

    def neighbours(self, label: Any) -> dict[Label, float]:
        """Give the edges at one node, or out of it in a directed graph.

        Parameters
        ----------
        label : label
            The node.

        Returns
        -------
        dict
            From each neighbour to the edge's weight. A loop makes the node its own neighbour.

        Examples
        --------
        >>> aspr.Graph.from_edges(["a", "a"], ["b", "c"], [2, 0.5]).neighbours("a")
        {'b': 2.0, 'c': 0.5}
        """
        with self._exploring() as graph:
            return neighbourhood.neighbours(graph, locate(graph.labels, [label], LABEL)[0])

    def subgraph(self, labels: Any) -> "Graph | DiGraph":
        """Copy some nodes and the edges among them, at the cost of their edges.

        Parameters
        ----------
        labels : labels or mask
            The nodes, in the order that they will have.

        Returns
        -------
        Graph or DiGraph
            The second if this graph is directed.

        Raises
        ------
        ValueError
            If a label is listed twice, or is not a node. A ``LazyGraph`` takes any label for a
            node, and if it is undirected it warns of one without edges.

        Examples
        --------
        >>> aspr.Graph(nx.path_graph(9)).subgraph([4, 3, 7])
        <aspr.Graph with 3 nodes and 1 edges>
        """
        from .frozen import public

        with self._exploring() as graph:
            return public(neighbourhood.subgraph(graph, parse_nodes(graph.labels, labels, LABEL)))

    def positions(self, labels: Any) -> Array:
        """Find the places of labels in ``nodes``, and so in every vector and matrix.

        Parameters
        ----------
        labels : labels or mask
            They may repeat.

        Returns
        -------
        numpy.ndarray
            Of int64, in the order given.

        Raises
        ------
        ValueError
            If a label is not a node, or the graph is a ``LazyGraph``, which has no positions.

        Examples
        --------
        >>> aspr.Graph.from_edges(["b"], ["a"]).positions(["b", "a"]).tolist()
        [1, 0]
        """
        with self._reading() as graph:
            return parse_nodes(graph.labels, labels, LABEL).astype(np.int64)


class AnyGraph(Readable):
    """What every graph offers that is held whole."""

    __slots__ = ()

    def save(self, path: StrPath, *, indexed: bool | None = None) -> None:
        """Write the graph and its labels to one file, which appears complete or not at all.

        Parameters
        ----------
        path : str or path
            The file, which is replaced if it is there.
        indexed : bool, optional
            Also store what a query needs, so that the file opens at once. By default a graph gets
            that from a million edges on, or where its labels need it. Releases before 0.4 open
            only files without it.

        Raises
        ------
        TypeError
            If a label is not text, a number, a UUID, a date, bytes, or a tuple of those. With
            ``indexed=False``, also for UUIDs, dates and bytes.

        Examples
        --------
        >>> aspr.Graph(nx.path_graph(3)).save("path.aspr")
        """
        indexed = None if indexed is None else checks.flag("indexed", indexed)
        saved.save(self._frozen(), path, indexed)

    @property
    def n_nodes(self) -> int:
        with self._reading() as graph:
            return graph.n

    @property
    def n_edges(self) -> int:
        """The number of pairs, loops included. They are ordered pairs in a directed graph."""
        with self._reading() as graph:
            return graph.n_edges

    @property
    def nodes(self) -> Array:
        """The labels, by position."""
        with self._reading() as graph:
            return graph.labels.values.view()

    @property
    def degrees(self) -> Floats:
        """The weighted degrees by position, outwards in a directed graph. A loop counts once."""
        with self._reading() as graph:
            return graph.degrees.view()

    @property
    def in_degrees(self) -> Floats:
        """The weighted degrees inwards, by position. Without directions, they are ``degrees``."""
        with self._reading() as graph:
            return graph.in_degrees.view()

    @property
    def directed(self) -> bool:
        """Whether an edge has a direction."""
        with self._reading() as graph:
            return graph.directed

    def to_scipy(self) -> Any:
        """Copy the adjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            Of float64, in the order of ``nodes``. Entry [u, v] is the edge from u to v.
        """
        with self._reading() as graph:
            return graph.csr.to_scipy()

    def __contains__(self, label: Any) -> bool:
        with self._reading() as graph:
            return graph.labels.unhidden.find_any_form(label) >= 0

    def __repr__(self) -> str:
        kind = next(each for each in type(self).__mro__ if each.__module__ == "aspr").__name__
        with self._reading() as graph:
            return f"<aspr.{kind} with {graph.n:,} nodes and {graph.n_edges:,} edges>"
