"""``LazyGraph``: check its arguments, and give each query a region of its own."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NoReturn, Self

from .._graph.base import Readable
from .._io.options import Column, Options
from .._support import checks
from .._support.errors import WholeGraphError
from . import queries  # noqa: F401  (it registers how a region is ranked and explained)
from .loading import load
from .region import Region
from .sql import Database, Reader
from .sql_columns import Wanted


class LazyGraph(Readable):
    """A graph that stays where it is, and is read through two functions.

    ``nearest``, ``explain``, the estimators, ``rho_path``, ``find_cluster``, ``sweep_cut`` and
    ``conductance`` take it, and read only the edges near their seeds. Making one reads nothing, and
    no edge is kept between queries, so each sees the graph as it is then.

    Parameters
    ----------
    neighbours : callable
        It takes a list of labels, and returns rows ``(label, neighbour)`` or ``(label, neighbour,
        weight)``: each edge out of each of those nodes, or if undirected each edge at it. Repeats
        add up, and a loop is listed once. Any iterable of rows will do, and so will a cursor, a
        DataFrame or an Arrow table.
    degrees : callable, optional
        It takes such a list, and returns a dict or rows ``(label, degree)`` with the sum of each
        node's weights. A row may have the number of edges as a third value. A label that is left
        out has no edges. Without this function, a degree is found by reading the node's edges.
    directed : bool
        Whether an edge has a direction.
    max_edges : int
        The most rows that one query takes from ``neighbours``. A call that gives more than are left
        is dropped, and its nodes count as unread.

    See Also
    --------
    LazyGraph.from_sql : Makes both functions for a table or a SELECT.

    Examples
    --------
    >>> def neighbours(labels):  # a path that never ends
    ...     return [(n, n + step) for n in labels for step in (-1, 1) if n + step >= 0]
    >>> aspr.nearest(aspr.LazyGraph(neighbours), 0, k=3).nodes.tolist()
    [1, 0, 2]
    """

    __module__ = "aspr"
    __slots__ = ("_database", "_degrees", "_directed", "_max_edges", "_neighbours")
    _instead_of_view = "weigh or leave out its edges in the SELECT, or in the function neighbours"

    def __init__(
        self,
        neighbours: Callable[[list[Any]], Any],
        degrees: Callable[[list[Any]], Any] | None = None,
        *,
        directed: bool = False,
        max_edges: int = 50_000,
    ) -> None:
        for name, function in (("neighbours", neighbours), ("degrees", degrees)):
            if not (callable(function) or (function is None and name == "degrees")):
                raise TypeError(
                    f"{name} must be a function of a list of labels, got a "
                    f"{type(function).__name__}; for a database, use LazyGraph.from_sql"
                )
        self._neighbours, self._degrees = neighbours, degrees
        self._directed = checks.flag("directed", directed)
        self._max_edges = checks.integer("max_edges", max_edges, 1)
        self._database: Database | None = None

    @classmethod
    def from_sql(
        cls,
        connection: Any,
        edges: str,
        parameters: Any = None,
        *,
        degrees: str | None = None,
        directed: bool = False,
        max_edges: int = 50_000,
        source: Column | None = None,
        target: Column | None = None,
        weight: Column | None = "auto",
    ) -> Self:
        """Read a graph from a database, which needs an index on each end of the edges.

        Labels reach the database only as bound values. Nothing is written, and your transaction is
        never committed or rolled back. An error of the driver comes through with a note.

        Parameters
        ----------
        connection : connection
            One of DB-API, such as of sqlite3, DuckDB, psycopg or PyMySQL. Or a SQLAlchemy
            ``Engine``, ``Connection`` or ``Session``, or a Django connection.
        edges : str
            The name of a table or view, or a SELECT. Each row is an edge, and repeats add up. A
            SELECT that lists its columns has the source, the target and any weight first. Other
            columns are decided by their names, as in ``read_graph``.
        parameters : sequence or mapping, optional
            They are bound to ``edges`` in the connection's own style, and to ``degrees`` if that
            has placeholders too.
        degrees : str, optional
            The same for the columns node, degree and optionally the number of edges. Without it,
            the database counts them.
        directed, max_edges : optional
            As for ``LazyGraph``.
        source, target, weight : column, optional
            A name, or an index from 0, as in ``read_graph``. With ``weight=None`` a row weighs 1.

        Returns
        -------
        LazyGraph
            It has not used the connection yet.

        Examples
        --------
        >>> import sqlite3
        >>> db = sqlite3.connect(":memory:")
        >>> _ = db.execute("create table links (a, b, team)")
        >>> rows = [("Ada", "Bo", "red"), ("Bo", "Cy", "red"), ("Ada", "Di", "blue")]
        >>> _ = db.executemany("insert into links values (?, ?, ?)", rows)
        >>> G = aspr.LazyGraph.from_sql(db, "select a, b from links where team = ?", ["red"])
        >>> aspr.nearest(G, "Ada", exclude="Ada").nodes.tolist()
        ['Bo', 'Cy']
        >>> db.close()
        """
        graph = cls(list, directed=directed, max_edges=max_edges)
        Options(source=source, target=target, weight=weight)  # which checks them
        wanted = Wanted(source, target, weight)
        graph._database = Database(connection, edges, parameters, degrees, wanted)
        return graph

    def load(self) -> Any:
        """Read every edge of a graph that is from SQL.

        Returns
        -------
        Graph or DiGraph
            It has the same edges, so it gives the answers that this graph estimates.

        Examples
        --------
        >>> import sqlite3
        >>> db = sqlite3.connect(":memory:")
        >>> aspr.LazyGraph.from_sql(db, "values (1, 2), (2, 1), (2, 3)").load().degrees.tolist()
        [2.0, 3.0, 1.0]
        >>> db.close()
        """
        if self._database is None:
            raise TypeError(
                "only a LazyGraph from SQL can list all its edges; pass them to Graph.from_edges"
            )
        with self._database.open() as link:
            reader = Reader(self._database, link, self._directed, self._max_edges)
            return load(reader.all_edges(), self._directed)

    @property
    def directed(self) -> bool:
        """Whether an edge has a direction."""
        return self._directed

    @property
    def max_edges(self) -> int:
        """The most rows that one query reads."""
        return self._max_edges

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<aspr.LazyGraph, {kind}, that reads up to {self._max_edges:,} edges a query>"

    def _exploring(self) -> Region:
        if self._database is None:
            return Region(self._neighbours, self._degrees, self._directed, self._max_edges)
        with ExitStack() as stack:
            link = stack.enter_context(self._database.open())
            reader = Reader(self._database, link, self._directed, self._max_edges)
            functions = reader.neighbours, reader.degrees
            return Region(*functions, self._directed, self._max_edges, stack.pop_all().close)

    def _reading(self) -> NoReturn:
        raise WholeGraphError("this")

    _frozen = _reading
