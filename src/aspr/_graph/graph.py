"""The two immutable graphs, and the way from whatever is passed as ``G`` to a ``Core``."""

import warnings
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Self

from .. import _checks
from .._types import Array, Floats, StrPath
from . import edges, sides, sources, spellings, symmetry
from .core import Core
from .labels import HashedLabels, Labels


class AnyGraph:
    """What every kind of graph offers."""

    __slots__ = ("__weakref__",)

    def _reading(self) -> AbstractContextManager[Core, None]:
        """A context in which the graph stays as it is."""
        raise NotImplementedError

    def _frozen(self) -> Core:
        raise NotImplementedError

    def save(self, path: StrPath) -> None:
        """Write the graph and its labels to one file, which appears whole or not at all."""
        self._frozen().save(path)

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

    def to_scipy(self) -> Any:
        """A copy of the adjacency matrix, as a float64 ``csr_array``. [u, v] is the edge u -> v."""
        with self._reading() as graph:
            return graph.layout.to_scipy()

    def __repr__(self) -> str:
        kind = next(each for each in type(self).__mro__ if each.__module__ == "aspr").__name__
        with self._reading() as graph:
            return f"<aspr.{kind} with {graph.n:,} nodes and {graph.n_edges:,} edges>"


class ImmutableGraph(AnyGraph):
    __slots__ = ("_core",)
    _directed: ClassVar[bool]
    _core: Core

    @classmethod
    def load(cls, path: StrPath, mmap: bool = True) -> Self:
        """Open a file that ``save`` wrote, and check all of it.

        With ``mmap`` the arrays stay in the file, so processes that load it share their memory.
        The file must then not be changed in place while the graph is in use.
        """
        core = Core.load(path, _checks.flag("mmap", mmap))
        if core.directed and not cls._directed:
            raise ValueError(f"{path} holds a directed graph; use DiGraph.load or read_graph")
        if core.directed != cls._directed:
            core = Core(core.labels, core.layout, True)
        return cls._around(core)

    def _reading(self) -> Core:
        return self._core

    def _frozen(self) -> Core:
        return self._core

    def __getstate__(self) -> dict[str, Any]:
        return self._core.to_state()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._core = Core.from_state(state, self._directed)

    @classmethod
    def _around(cls, core: Core) -> Self:
        graph = cls.__new__(cls)
        graph._core = core
        return graph


class Graph(ImmutableGraph):
    """An undirected graph, checked and copied once. It is immutable, so threads can share it.

    Parameters
    ----------
    data
        A SciPy sparse matrix or array, a dense array, or a NetworkX, igraph or rustworkx graph.
        Duplicate entries and parallel edges add up. It is never changed.
    weight
        The edge attribute that holds the weights; an edge without it weighs 1. None ignores
        weights, those of a matrix too.
    symmetrize
        How to join the two directions of directed input: "max", "sum" or "mean". Without it,
        asymmetry beyond rounding is an error.
    """

    __module__ = "aspr"
    __slots__ = ()
    _directed = False

    def __init__(self, data: Any, *, weight: Any = "weight", symmetrize: str | None = None) -> None:
        _checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        self._core = source_of(data, weight).undirected(symmetrize)

    @classmethod
    def from_edges(
        cls,
        source: Any,
        target: Any,
        weight: Any = None,
        *,
        symmetrize: str | None = None,
        bipartite: bool | tuple[str, str] = False,
    ) -> Self:
        """A graph from columns of ids or names. Positions follow the sorted labels.

        Edges are undirected. Without weights, a repeated pair is one edge. With them, repeats in
        one direction add up, and the two directions of a pair must agree unless ``symmetrize``
        says how to join them. With ``bipartite`` the two columns hold two kinds of node, whose
        labels get the prefixes L and R, or the two that are given.
        """
        _checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        labels, rows, columns = _index(source, target, bipartite)
        return cls._around(Core(labels, edges.merge(labels, rows, columns, weight, symmetrize)))

    @classmethod
    def from_biadjacency(cls, B: Any, *, bipartite: bool | tuple[str, str] = True) -> Self:
        """A graph of two kinds of node, from a rectangular matrix or DataFrame of weights.

        The rows become L0, L1 and so on, and come first; the columns become R0, R1 and so on. A
        pair of strings as ``bipartite`` gives other prefixes.
        """
        prefixes = sides.parse_prefixes(bipartite)
        if prefixes is None:
            raise ValueError("bipartite must be True or a pair of prefixes; or use Graph(B)")
        labels, rows, columns, weights = sides.from_biadjacency(B, prefixes)
        return cls._around(Core(labels, edges.merge(labels, rows, columns, weights, None)))


class DiGraph(ImmutableGraph):
    """A directed graph, checked and copied once. It is immutable, so threads can share it.

    ``data`` and ``weight`` are as for ``Graph``. Entry [u, v] of a matrix is the edge u -> v, and
    an undirected edge becomes one in each direction.
    """

    __module__ = "aspr"
    __slots__ = ()
    _directed = True

    def __init__(self, data: Any, *, weight: Any = "weight") -> None:
        self._core = source_of(data, weight).directed()

    @classmethod
    def from_edges(
        cls,
        source: Any,
        target: Any,
        weight: Any = None,
        *,
        bipartite: bool | tuple[str, str] = False,
    ) -> Self:
        """A graph from columns of ids or names. Positions follow the sorted labels.

        Without weights, a repeated edge is one edge. With them, repeats add up. ``bipartite`` is as
        in ``Graph.from_edges``.
        """
        labels, rows, columns = _index(source, target, bipartite)
        return cls._around(Core(labels, edges.arcs(labels, rows, columns, weight), True))


def _index(source: Any, target: Any, bipartite: Any) -> tuple[Labels, Array, Array]:
    prefixes = sides.parse_prefixes(bipartite)
    labels, rows, columns = edges.index_columns(source, target)
    if prefixes:
        labels, rows, columns = sides.keep_apart(labels, rows, columns, prefixes)
    if isinstance(labels, HashedLabels) and (doubt := spellings.doubt(labels.index)):
        warnings.warn(doubt, stacklevel=3)
    return labels, rows, columns


def source_of(data: Any, weight: Any) -> sources.Source:
    return sources.convert(data._frozen() if isinstance(data, AnyGraph) else data, weight)


def public(core: Core) -> Graph | DiGraph:
    return DiGraph._around(core) if core.directed else Graph._around(core)


def core_of(data: Any) -> Core:
    """An immutable graph. A directed one of another library stays so, unless it is symmetric."""
    if isinstance(data, AnyGraph):
        return data._frozen()
    if isinstance(data, Core):
        return data
    source = sources.convert(data, "weight")
    try:
        return source.undirected(None)
    except symmetry.AsymmetryError:
        if source.kind != "directed":
            raise
    return source.directed()


def reading(data: Any) -> AbstractContextManager[Core, None]:
    """As ``core_of``, but a graph that can change is held still rather than copied."""
    return data._reading() if isinstance(data, AnyGraph) else core_of(data)


def require_undirected(graph: Core, purpose: str) -> None:
    if graph.directed:
        raise ValueError(
            f"{purpose} needs an undirected graph, and this is a DiGraph; join its directions, as "
            'by Graph(G, symmetrize="max")'
        )
