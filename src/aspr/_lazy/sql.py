"""The two functions of a ``LazyGraph``, as SELECTs on a DB-API connection."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from .._support.types import Label
from .rows import Function, fetch_all

PART = r"""(?:[^\W\d][\w$]*|"(?:[^"]|"")+"|`[^`]+`|\[[^\]]+\])"""
NAME = re.compile(rf"{PART}(?:\.{PART})*")
INERT = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/""", re.S)
"""Text, quoted names and comments."""
QUERY = re.compile(r"[\s(]*(select|with|values|from|table)\b", re.I)


class Driver(NamedTuple):
    by_position: str = "?"
    by_name: str = ":{}"
    most_labels: int = 900
    """In one statement. The default leaves room under the 999 parameters of an old SQLite."""
    quote: str = '"'
    has_limit: bool = False
    """Whether it gets a LIMIT, since it may hold all rows before it gives the first."""
    is_own_cursor: bool = False


FORMAT = Driver("%s", "%({})s")
STYLES = {"format": FORMAT, "pyformat": FORMAT, "numeric": Driver(":{}"), "named": Driver(":{}")}
POSTGRES = FORMAT._replace(most_labels=10_000, has_limit=True)  # it allows 65,535 parameters
MYSQL = FORMAT._replace(quote="`", has_limit=True)
DRIVERS = {
    "psycopg": POSTGRES,
    "psycopg2": POSTGRES,
    "pymysql": MYSQL,
    "MySQLdb": MYSQL,
    "mysql": MYSQL,
    # Its cursor is another connection, which sees no temporary table and no open transaction.
    "duckdb": Driver("?", "${}", 30_000, has_limit=True, is_own_cursor=True),
}


def driver_of(thing: Any) -> Driver | None:
    """By the package that a connection or cursor comes from."""
    for kind in type(thing).__mro__:
        package = kind.__module__.partition(".")[0].lstrip("_")
        if package in DRIVERS:
            return DRIVERS[package]
        if style := getattr(sys.modules.get(package), "paramstyle", None):
            return STYLES.get(style, Driver())
    return None


class Database:
    def __init__(self, connection: Any, edges: Any, parameters: Any, degrees: Any) -> None:
        if not callable(getattr(connection, "cursor", None)):
            raise TypeError(
                f"connection must be a DB-API connection, as from sqlite3.connect, got a "
                f"{type(connection).__name__}; for SQLAlchemy, pass engine.raw_connection()"
            )
        if hasattr(connection, "__aenter__"):
            raise TypeError("connection is asynchronous; open a plain one, and call in a thread")
        if isinstance(parameters, str | bytes) or not isinstance(
            parameters, Sequence | Mapping | None
        ):
            raise TypeError(f"parameters must be a list, a tuple or a dict, got {parameters!r}")
        self.connection = connection
        self.parameters: Any = (dict if isinstance(parameters, Mapping) else list)(parameters or ())
        self.edges = _checked("edges", edges)
        self.degrees = None if degrees is None else _checked("degrees", degrees)

    def functions(self, directed: bool, max_edges: int) -> tuple[Function, Function]:
        """For one query, which looks up the columns afresh."""
        edges = Relation(self, "edges", self.edges, self.parameters)
        told = self.degrees and Relation(self, "degrees", self.degrees, self._for(self.degrees))

        def sides() -> Iterator[tuple[str, str, str]]:
            """An end, the other, and a further condition. A loop belongs to the first side."""
            source, target = edges.columns[:2]
            yield source, target, ""
            if not directed:
                yield target, source, f" AND ({source} <> {target} OR {source} IS NULL)"

        def neighbours(labels: list[Label]) -> Iterator[Any]:
            limit = f" LIMIT {max_edges + 1}" * self.driver.has_limit
            return chain.from_iterable(
                block
                for end, other, rule in sides()
                for block in edges.select([end, other, *edges.columns[2:]], labels, rule + limit)
            )

        def degrees(labels: list[Label]) -> Iterator[Any]:
            if told:
                return chain.from_iterable(told.select(told.columns, labels, ""))
            sums = [f"SUM(CAST({weight} AS DOUBLE PRECISION))" for weight in edges.columns[2:]]
            totals = [f"COALESCE({sums[0]}, 0)" if sums else "COUNT(*)", "COUNT(*)"]
            return chain.from_iterable(
                block
                for end, _, rule in sides()
                for block in edges.select([end, *totals], labels, f"{rule} GROUP BY {end}")
            )

        return neighbours, degrees

    @cached_property
    def driver(self) -> Driver:
        """A pool's wrapper is of no driver, but its cursors are."""
        if driver := driver_of(self.connection):
            return driver
        with closing(self.connection.cursor()) as cursor:
            return (driver_of(cursor) or Driver())._replace(is_own_cursor=False)

    def _for(self, text: str) -> Any:
        """The parameters for which a second statement has placeholders."""
        code = INERT.sub(" ", text)
        if isinstance(self.parameters, dict):
            named = set(re.findall(r"(?:[:@$]|%\()(\w+)", code))
            return {key: value for key, value in self.parameters.items() if key in named}
        return self.parameters if re.search(r"\?|%[sbt]|[$:]\d", code) else []

    @contextmanager
    def cursor(self, role: str, statement: str, values: Any) -> Iterator[Any]:
        try:
            is_own = self.driver.is_own_cursor
            with (
                nullcontext(self.connection) if is_own else closing(self.connection.cursor()) as it
            ):
                it.execute(*(statement, values) if values else (statement,))
                yield it
        except Exception as error:
            error.add_note(f"aspr was reading the graph's {role}, by: {statement[:300]}")
            raise


class Relation:
    """A table or a SELECT, under the name e."""

    def __init__(self, database: Database, role: str, text: str, parameters: Any) -> None:
        self.database, self.role, self.text, self.parameters = database, role, text, parameters

    def quoted(self, name: str) -> str:
        quote = self.database.driver.quote
        return quote + name.replace(quote, 2 * quote) + quote

    def escaped(self, text: str) -> str:
        """A driver that formats takes % for its own as soon as there are parameters."""
        return text.replace("%", "%%") if "%" in self.database.driver.by_position else text

    @cached_property
    def shape(self) -> tuple[str, list[str]]:
        """What follows FROM, and the first columns."""
        if NAME.fullmatch(self.text):
            source = f"{self.text} e"
        elif QUERY.match(INERT.sub(" ", self.text)):
            source = f"({self.text}\n) e"
        else:
            source = f"{self.quoted(self.text)} e"
        probe = f"SELECT * FROM {source} WHERE 1 = 0"
        with self.database.cursor(self.role, probe, self.parameters) as cursor:
            names = [column[0] for column in cursor.description]
            cursor.fetchall()
        if len(names) < 2:
            wanted = "source and target" if self.role == "edges" else "node and degree"
            raise ValueError(f"{self.role} has one column, {names[0]!r}, and needs {wanted}")
        source = source if self.parameters else self.escaped(source)
        if len(set(names)) < len(names):  # as PostgreSQL allows
            names = [f"aspr_{number}" for number in range(len(names))]
            source += f"({', '.join(names)})"
        return source, [f"e.{self.escaped(self.quoted(name))}" for name in names[:3]]

    @property
    def columns(self) -> list[str]:
        return self.shape[1]

    def select(self, columns: list[str], labels: list[Label], tail: str) -> Iterator[Sequence[Any]]:
        """Blocks of the rows whose first column is one of the labels."""
        size, connection = self.database.driver.most_labels, self.database.connection
        if hasattr(connection, "getlimit"):  # sqlite3, where 9 is SQLITE_LIMIT_VARIABLE_NUMBER
            size = max(min(size, connection.getlimit(9) - len(self.parameters)), 1)
        shown = ", ".join(f"{column} AS c{number}" for number, column in enumerate(columns))
        for start in range(0, len(labels), size):
            marks, values = self.bound(labels[start : start + size])
            statement = f"SELECT {shown} FROM {self.shape[0]} WHERE {columns[0]} IN ({marks}){tail}"
            with self.database.cursor(self.role, statement, values) as cursor:
                yield from fetch_all(cursor)

    def bound(self, labels: list[Label]) -> tuple[str, Any]:
        """Placeholders for the labels, and all the values, in the style of the user's own."""
        driver, given = self.database.driver, self.parameters
        if isinstance(given, dict) and given:
            named = {f"aspr_{number}": label for number, label in enumerate(labels)}
            return ",".join(map(driver.by_name.format, named)), given | named
        if "{" in driver.by_position:
            numbers = range(len(given) + 1, len(given) + len(labels) + 1)
            return ",".join(map(driver.by_position.format, numbers)), [*given, *labels]
        return ",".join([driver.by_position] * len(labels)), [*given, *labels]


def _checked(name: str, text: Any) -> str:
    if not isinstance(text, str):
        raise TypeError(f"{name} must be the name of a table or a SELECT, got {text!r}")
    if not (text := text.strip().rstrip("; \t\r\n")):
        raise ValueError(f"{name} is empty; give the name of a table, or a SELECT")
    return text
