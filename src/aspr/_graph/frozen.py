"""The two immutable graphs."""

import warnings
from multiprocessing.reduction import ForkingPickler
from typing import Any, ClassVar, Self

import numpy as np

from .._building import edges, sides, sources, spellings, symmetry
from .._core.core import Core
from .._core.protocol import Whole
from .._labels.stores import HashedLabels
from .._nodes.filters import parse_filter
from .._saved import file as saved
from .._support import checks
from .._support.threads import count_threads
from .._support.types import Array, StrPath
from .._views.spec import Spec, parse_spec
from .._views.view import View
from .base import AnyGraph, Readable


class ImmutableGraph(AnyGraph):
    __slots__ = ("_core", "_view")
    _directed: ClassVar[bool]
    _core: Core
    """Of a view, the graph behind it."""
    _view: View | None

    @classmethod
    def load(cls, path: StrPath, mmap: bool = True, *, verify: bool = True) -> Self:
        """Open a file that ``save`` or ``convert_graph`` wrote.

        Parameters
        ----------
        path : str or path
            The file.
        mmap : bool
            Leave the arrays in the file, so that processes which load it share their memory. The
            file must then not be changed in place while the graph is in use.
        verify : bool
            Check the whole file first. Otherwise the edges of an indexed file are checked as they
            are read, and any call may raise the ``ValueError`` for damage that it meets.

        Returns
        -------
        graph
            Of the class on which this is called.

        Raises
        ------
        ValueError
            If the file is damaged, or if it is directed and this class is not.

        Examples
        --------
        >>> aspr.Graph(nx.path_graph(3)).save("path.aspr")
        >>> aspr.Graph.load("path.aspr")
        <aspr.Graph with 3 nodes and 2 edges>
        """
        core = saved.load(path, checks.flag("mmap", mmap), checks.flag("verify", verify))
        if core.directed and not cls._directed:
            raise ValueError(f"{path} holds a directed graph; use DiGraph.load or read_graph")
        if core.directed != cls._directed:
            core = Core(core.labels, core.csr, True).but(relations=core.relations)
        return cls._around(core)

    @classmethod
    def from_biadjacency(cls, B: Any, *, bipartite: bool | tuple[str, str] = True) -> Self:
        """Make a graph of two kinds of node from a rectangular matrix of weights.

        Parameters
        ----------
        B : matrix or DataFrame
            Its rows are one kind of node, and come first. In a dense one, NaN is no edge.
        bipartite : True or pair of str
            The prefixes of the labels, by default L and R.

        Returns
        -------
        graph
            It has a node for each row and each column. In a ``DiGraph``, edges run from the rows to
            the columns.

        Examples
        --------
        >>> aspr.Graph.from_biadjacency([[1, 0]]).nodes.tolist()
        ['L0', 'R0', 'R1']
        """
        prefixes = sides.parse_prefixes(bipartite)
        if prefixes is None:
            raise ValueError("bipartite must be True or a pair of prefixes; or use Graph(B)")
        rows = edges.Rows(*sides.from_biadjacency(B, prefixes))
        return cls._around(rows.directed() if cls._directed else rows.undirected(None))

    def with_hubs(
        self,
        damping: float = 0.85,
        *,
        n_hubs: int | None = None,
        among: Any = None,
        degree_power: float = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Self:
        """Precompute the scores from the hubs, which makes ``nearest`` several times faster.

        ``nearest``, ``nearest_many`` and batches with ``rho="auto"`` use the table where their
        ``damping``, ``among`` and ``degree_power`` are those given here. It is saved and pickled
        with the graph.

        Parameters
        ----------
        damping : float
            As in ``nearest``.
        n_hubs : int, optional
            The most rows, of 4 KB each. By default up to 32 MB, and none if a table would not pay.
            Either way there is none if it would not be accurate.
        among, degree_power : optional
            As in ``nearest``.
        n_jobs, progress : optional
            As in ``ppr_matrix``.

        Returns
        -------
        graph
            The same graph, whose memory it shares, with the table. A view that weighs relations or
            hides nodes gets none.

        Examples
        --------
        >>> H = aspr.Graph(nx.barabasi_albert_graph(2000, 4, seed=0)).with_hubs(n_hubs=100)
        >>> H.n_hubs, aspr.nearest(H, 1999, k=1).nodes.tolist()
        (100, [1999])
        """
        from .._bulk.hubs import make_table

        if self._view and not self._view.spec.is_plain:
            return self
        allowed = parse_filter(core := self._frozen(), among, None)
        allowed.check_not_empty()
        table = make_table(
            core, checks.fraction("damping", damping),
            None if n_hubs is None else checks.integer("n_hubs", n_hubs, 0), allowed,
            checks.share("degree_power", degree_power), count_threads(n_jobs),
            None if progress is None else checks.flag("progress", progress),
        )  # fmt: skip
        return self._around(core.but(hubs=table))

    @property
    def n_hubs(self) -> int:
        """The number of rows in the table that ``with_hubs`` made, or 0."""
        return self._core.hubs.n_hubs if self._core.hubs and not self._view else 0

    def view(  # type: ignore[override]
        self,
        *,
        relations: Any = None,
        weights: Any = None,
        hide: Any = None,
        direction: str = "out",
    ) -> "Graph | DiGraph":
        """Weigh the relations, hide nodes or turn the arcs, without a copy.

        Every function answers on a view as on the graph rebuilt with those edges, and a local query
        reads only the edges near its seeds. A view of a view applies both.

        Parameters
        ----------
        relations : list or dict, optional
            The relations to keep, or a dict of their weights. The others are dropped.
        weights : array, optional
            In place of ``relations``: a factor for each of this graph's ``relations``.
        hide : labels or mask, optional
            Nodes that lose all their edges, and that no result shows. ``nodes`` still lists them.
        direction : {"out", "in", "both"}
            "in" turns every arc round, and "both" adds up the two directions of each pair. On a
            ``Graph`` it changes nothing.

        Returns
        -------
        Graph or DiGraph
            It has the same ``nodes``. It is a ``Graph`` if this is one, or for "both".

        Raises
        ------
        ValueError
            If a relation or a node is unknown, or a factor is negative or not finite.

        Examples
        --------
        >>> G = aspr.Graph.from_edges(["a", "a"], ["b", "c"], relation=["wrote", "read"])
        >>> G.view(relations={"wrote": 3, "read": 1}, hide="c").neighbours("a")
        {'b': 3.0}
        """
        core, view = self._core, self._view
        earlier = (view.labels, view.spec) if view else (core.labels, Spec())
        spec = parse_spec(core, *earlier, relations, weights, hide, direction)
        return (DiGraph if core.directed and spec.direction != "both" else Graph)._around(
            core, spec
        )

    @property
    def relations(self) -> Array:
        """The relations that it keeps, sorted as labels are. A view has those of its graph."""
        kept = self._core.relations
        return kept.labels.values.view() if kept else np.empty(0, object)

    def _reading(self) -> Whole:
        return self._view.open() if self._view else self._core

    def _frozen(self) -> Core:
        return self._view.whole() if self._view else self._core

    def __getstate__(self) -> dict[str, Any]:
        """An earlier release would take a view for its graph, so it must refuse the version."""
        if not self._view:
            return self._core.to_state()
        if self._view.spec.is_plain and not self._core.relations:
            return self._frozen().to_state()
        graph = self._core.but(hubs=None).to_state(), self._core.directed
        return {"version": 2, "graph": graph, "view": tuple(self._view.spec)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] == 2 and "view" in state:
            self._core = Core.from_state(*state["graph"])
            factors, hidden, direction = state["view"]
            hide = None if hidden is None else self._core.labels.take(hidden)
            given = (
                self._core.labels,
                Spec(),
                None,
                factors,
                hide if hide is None else set(hide.tolist()),
                direction,
            )
            self._view = View(self._core, parse_spec(self._core, *given))
        else:
            self._core, self._view = Core.from_state(state, self._directed), None

    @classmethod
    def _around(cls, core: Core, spec: Spec | None = None) -> Self:
        graph = cls.__new__(cls)
        graph._core, graph._view = core, spec and View(core, spec)
        if core.origin and cls.__module__ == "aspr":
            ForkingPickler.register(cls, _by_path)
        return graph


class Graph(ImmutableGraph):
    """An undirected graph, checked and copied once. It is immutable, so threads can share it.

    Nodes are named by *label*. A matrix's labels are 0 to n - 1, and a DataFrame's are its index. A
    node's *position* is its place in ``nodes``, which follows the order of the source. A loop
    counts once in a degree.

    Parameters
    ----------
    data : matrix, graph or dict
        A SciPy sparse matrix, a dense array, DataFrame or tensor, or a graph of NetworkX, igraph,
        rustworkx or PyTorch Geometric. Duplicate entries and parallel edges add up. Or a dict
        from each node to a list of neighbours, a list of (neighbour, weight), or a dict of weights
        or of attributes. Each entry of it counts as a row of ``from_edges``.
    weight : hashable or None
        The edge attribute that holds the weights; an edge without it weighs 1. None ignores
        weights, those of a matrix too.
    symmetrize : {"max", "sum", "mean"}, optional
        How to join the two directions of each pair in directed input. A missing direction weighs
        0, so "mean" halves an edge that is listed one way.
    nodes : column of labels, optional
        The labels of a matrix's rows, in their order.

    Raises
    ------
    ValueError
        If a weight is negative or not finite, or if the input is asymmetric beyond rounding and
        ``symmetrize`` is not given.

    See Also
    --------
    DiGraph : Keeps the directions.
    DynamicGraph : Changes in place.
    read_graph : Reads a file.

    Examples
    --------
    >>> aspr.Graph([[0, 2], [2, 0]]).degrees.tolist()
    [2.0, 2.0]
    >>> aspr.Graph({"a": ["b", "c"], "d": []})
    <aspr.Graph with 4 nodes and 2 edges>
    """

    __module__ = "aspr"
    __slots__ = ()
    _directed = False

    def __init__(
        self, data: Any, *, weight: Any = "weight", symmetrize: str | None = None, nodes: Any = None
    ) -> None:
        checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        self._core, self._view = source_of(data, weight, nodes).undirected(symmetrize), None

    @classmethod
    def from_edges(
        cls,
        source: Any,
        target: Any,
        weight: Any = None,
        *,
        symmetrize: str | None = None,
        bipartite: bool | tuple[str, str] = False,
        nodes: Any = None,
        relation: Any = None,
    ) -> Self:
        """Make a graph from columns of ids or names. Positions follow the sorted labels.

        Parameters
        ----------
        source, target : column of labels
            The two ends of each edge: lists, or columns of NumPy, pandas, Polars, Arrow or torch.
        weight : column of floats, optional
            Without weights, a repeated pair is one edge. With them, repeats in one direction add
            up, and the two directions of a pair must agree.
        symmetrize : {"max", "sum", "mean"}, optional
            How to join two directions that do not agree, as in ``Graph``.
        bipartite : bool or pair of str
            Whether the columns hold two kinds of node. Their labels get the prefixes L and R, or
            the two that are given.
        nodes : column of labels, optional
            Labels that are nodes even if no edge names them. With them, there may be no edge.
        relation : column of labels, optional
            The relation of each row, to be kept for ``view``. Each relation is a graph of its own
            by the rules above, and this one is their sum.

        Returns
        -------
        Graph
            The graph of those edges.

        Raises
        ------
        ValueError
            If a label is missing, a weight is out of range, or the lengths differ.

        Examples
        --------
        >>> aspr.Graph.from_edges([1, 1], [1, 2], bipartite=("user", "film")).nodes.tolist()
        ['film1', 'film2', 'user1']
        """
        checks.choice("symmetrize", symmetrize, symmetry.METHODS)
        return cls._around(
            _rows(source, target, weight, bipartite, nodes, relation).undirected(symmetrize)
        )


class DiGraph(ImmutableGraph):
    """A directed graph, checked and copied once. It is immutable, so threads can share it.

    Parameters
    ----------
    data, weight, nodes : object
        As for ``Graph``. Entry [u, v] of a matrix is the edge from u to v, and an undirected edge
        becomes one in each direction.

    Raises
    ------
    ValueError
        If a weight is negative or not finite.

    Examples
    --------
    >>> aspr.DiGraph([[0, 2], [0, 0]]).degrees.tolist()
    [2.0, 0.0]
    """

    __module__ = "aspr"
    __slots__ = ()
    _directed = True

    def __init__(self, data: Any, *, weight: Any = "weight", nodes: Any = None) -> None:
        self._core, self._view = source_of(data, weight, nodes).directed(), None

    @classmethod
    def from_edges(
        cls,
        source: Any,
        target: Any,
        weight: Any = None,
        *,
        bipartite: bool | tuple[str, str] = False,
        nodes: Any = None,
        relation: Any = None,
    ) -> Self:
        """Make a directed graph from columns of ids or names. Positions follow the sorted labels.

        Parameters
        ----------
        source, target, weight, bipartite, nodes, relation : object
            As in ``Graph.from_edges``. Without weights, a repeated edge is one edge. With them,
            repeats add up.

        Returns
        -------
        DiGraph
            Each edge runs from its source to its target.

        Examples
        --------
        >>> aspr.DiGraph.from_edges(["a", "b"], ["b", "a"]).n_edges
        2
        """
        return cls._around(_rows(source, target, weight, bipartite, nodes, relation).directed())

    def reverse(self) -> "DiGraph":
        """Turn every edge round.

        Returns
        -------
        DiGraph
            It has the same labels and positions.

        Examples
        --------
        >>> aspr.DiGraph({"a": ["b"]}).reverse().neighbours("b")
        {'a': 1.0}
        """
        return self.view(direction="in")  # type: ignore[return-value]


def _by_path(graph: ImmutableGraph) -> Any:
    """How ``multiprocessing`` sends a graph, so that its workers share one that is mapped."""
    if (parcel := saved.parcel_of(graph._core)) and parcel.is_there():
        return _reopened, (type(graph), parcel, graph._view and graph._view.spec)
    return graph.__reduce_ex__(4)


def _reopened(
    kind: type[ImmutableGraph], parcel: saved.Parcel, spec: Spec | None
) -> ImmutableGraph:
    return kind._around(parcel.open(), spec)


def _rows(
    source: Any, target: Any, weight: Any, bipartite: Any, nodes: Any, relation: Any
) -> edges.Rows:
    prefixes = sides.parse_prefixes(bipartite)
    more = edges.as_nodes(nodes)
    labels, rows, columns = edges.index_columns(source, target, more)
    if prefixes:
        labels, rows, columns = sides.keep_apart(labels, rows, columns, prefixes, more.tolist())
    if isinstance(labels, HashedLabels) and (doubt := spellings.doubt(labels.index.keys)):
        warnings.warn(doubt, stacklevel=3)
    return edges.Rows(labels, rows, columns, weight, relation)


def source_of(data: Any, weight: Any, nodes: Any = None) -> sources.Source | edges.Rows:
    source = sources.convert(data._frozen() if isinstance(data, Readable) else data, weight)
    return source if nodes is None else sources.named(source, nodes)


def public(core: Core) -> Graph | DiGraph:
    return DiGraph._around(core) if core.directed else Graph._around(core)
