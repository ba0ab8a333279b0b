"""``LazyGraph``: check its arguments, and give each query a region of its own."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

from .._graph.base import Readable
from .._support import checks
from .._support.errors import WholeGraphError
from . import queries  # noqa: F401  (it registers how a region is ranked and explained)
from .region import Region
from .sql import Database


class LazyGraph(Readable):
    """A graph that stays where it is, and is read through two functions.

    ``nearest``, ``explain``, the estimators, ``rho_path``, ``find_cluster``, ``sweep_cut`` and
    ``conductance`` take it, and read only the edges near their seeds. Making one reads nothing, and
    nothing is kept between queries, so each sees the graph as it is then.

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
    ) -> Self:
        """Read a graph from a database, which needs an index on each end of the edges.

        Labels reach the database only as bound values. Nothing is written, and the connection is
        never committed, rolled back or closed. An error of the driver comes through with a note.

        Parameters
        ----------
        connection : DB-API connection
            Such as one of sqlite3, DuckDB or psycopg.
        edges : str
            The name of a table or view, or a SELECT. Its first columns are the source, the target
            and optionally the weight. Each row is an edge, and repeats add up.
        parameters : sequence or mapping, optional
            They are bound to ``edges`` in the driver's own style, and to ``degrees`` if that has
            placeholders too.
        degrees : str, optional
            The same for the columns node, degree and optionally the number of edges. Without it,
            the database counts them.
        directed, max_edges : optional
            As for ``LazyGraph``.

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
        graph._database = Database(connection, edges, parameters, degrees)
        return graph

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
        functions = self._neighbours, self._degrees
        if self._database is not None:
            functions = self._database.functions(self._directed, self._max_edges)
        return Region(*functions, self._directed, self._max_edges, self._database is None)

    def _reading(self) -> NoReturn:
        raise WholeGraphError("this")

    _frozen = _reading
