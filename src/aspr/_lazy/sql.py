"""The two functions of a ``LazyGraph``, as SELECTs on a connection."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

from .._support.types import Label
from . import select_text
from .dialects import DIALECTS, Dialect
from .links import Link, Reply, opener
from .sql_columns import Rows, Wanted, degree_columns, edge_columns

SAMPLE_ROWS = 200
PROBES = itertools.count()


class Shape(NamedTuple):
    """Of a table or a SELECT."""

    names: list[str]
    columns: list[int]
    """Those that are used."""
    label_types: tuple[type, ...] = ()
    """Of the two ends, if they differ."""


class Database:
    """What ``from_sql`` was given. The first query decides the columns."""

    def __init__(
        self, connection: Any, edges: Any, parameters: Any, degrees: Any, wanted: Wanted
    ) -> None:
        self.open = opener(connection)
        if isinstance(parameters, str | bytes) or not isinstance(
            parameters, Sequence | Mapping | None
        ):
            raise TypeError(f"parameters must be a list, a tuple or a dict, got {parameters!r}")
        self.parameters: Any = (dict if isinstance(parameters, Mapping) else list)(parameters or ())
        self.texts = {"edges": select_text.checked("edges", edges)}
        if degrees is not None:
            self.texts["degrees"] = select_text.checked("degrees", degrees)
        self.wanted = wanted
        self.shapes: dict[str, Shape] = {}


class Reader:
    """For one query."""

    def __init__(self, database: Database, link: Link, directed: bool, max_edges: int) -> None:
        self.directed, self.max_edges = directed, max_edges
        self.edges = Relation(database, link, "edges")
        self.told = Relation(database, link, "degrees") if "degrees" in database.texts else None

    def sides(self) -> Iterator[tuple[int, str, str, str]]:
        """Its number, an end, the other, and a further condition. A loop is on the first side."""
        source, target = self.edges.columns[:2]
        yield 0, source, target, ""
        if not self.directed:
            is_no_loop = f" AND ({source} <> {target} OR {source} IS NULL)"
            yield 1, target, source, "" if self.edges.shape.label_types else is_no_loop

    def neighbours(self, labels: list[Label]) -> Iterator[Any]:
        parts = [(at, [end, other, *self.weights()], rule) for at, end, other, rule in self.sides()]
        return self.edges.select(parts, labels, self.max_edges + 1)

    def degrees(self, labels: list[Label]) -> Iterator[Any]:
        if self.told:
            return self.told.select([(0, self.told.columns, "")], labels)
        sums = [f"COALESCE(SUM({self.edges.as_double(x)}), 0)" for x in self.edges.columns[2:]]
        totals = [*(sums or ["COUNT(*)"]), "COUNT(*)"]
        parts = [
            (at, [end, *totals], f"{rule} GROUP BY {end}") for at, end, _, rule in self.sides()
        ]
        return self.edges.select(parts, labels)

    def weights(self) -> list[str]:
        is_cast = self.edges.dialect.rounds_floats
        return [self.edges.as_double(x) if is_cast else x for x in self.edges.columns[2:]]

    def all_edges(self) -> Iterator[Sequence[Any]]:
        """In blocks."""
        edges = self.edges
        shown = ", ".join([*edges.columns[:2], *self.weights()])
        statement = f"SELECT {shown} FROM {edges.source} WHERE 1 = {edges.mark(1)}"
        with edges.running(statement, edges.values([1])) as reply:
            yield from reply.blocks


Part = tuple[int, list[str], str]
"""Of a statement: the end by which it selects, its columns with that one first, and its tail."""


class Relation:
    """A table or a SELECT, under the name e."""

    def __init__(self, database: Database, link: Link, role: str) -> None:
        self.database, self.link, self.role, self.text = database, link, role, database.texts[role]
        self.driver, self.dialect = link.driver, DIALECTS.get(link.driver.database, Dialect())
        given = database.parameters
        if given and not self.driver.by_position and not isinstance(given, dict):
            raise TypeError("for SQLAlchemy, parameters must be a dict, with :name in the SELECT")
        is_second = role == "degrees"
        self.parameters: Any = (
            select_text.own_parameters(self.text, given, self.driver) if is_second else given
        )
        self.is_by_name = not self.driver.by_position or (
            isinstance(self.parameters, dict) and bool(self.parameters)
        )

    def quoted(self, name: str) -> str:
        quote = self.dialect.quote
        name = name if self.driver.by_position else name.replace(":", "\\:")
        return quote + name.replace(quote, 2 * quote) + quote

    def as_double(self, column: str) -> str:
        return f"CAST({column} AS {self.dialect.double})"

    @contextmanager
    def running(self, statement: str, values: Any) -> Iterator[Reply]:
        try:
            with self.link.run(statement, values) as reply:
                yield reply
        except Exception as error:
            error.add_note(f"aspr was reading the graph's {self.role}, by: {statement[:300]}")
            raise

    @cached_property
    def table(self) -> str:
        if select_text.is_select(self.text):
            return f"({self.text}\n) e"
        return f"{self.text if select_text.NAME.fullmatch(self.text) else self.quoted(self.text)} e"

    @property
    def shape(self) -> Shape:
        if self.role not in self.database.shapes:
            self.database.shapes[self.role] = self._probe()
        return self.database.shapes[self.role]

    def _probe(self) -> Shape:
        """Each has a text of its own, since a prepared SELECT * fails once a column is added."""
        probe = f"SELECT * FROM {self.table} WHERE 1 = 0 /* {next(PROBES)} */"
        if self.driver.database == "sqlite":  # APSW describes only a row
            probe = f"SELECT e.* FROM (SELECT 1) LEFT JOIN ({probe}) e"
        with self.running(probe, self.parameters) as reply:
            names, kinds = map(
                list, zip(*(column[:2] for column in reply.description()), strict=True)
            )
            list(reply.blocks)
        if len(names) < 2:
            wanted = "source and target" if self.role == "edges" else "node and degree"
            raise ValueError(f"{self.role} has one column, {names[0]!r}, and needs {wanted}")
        is_listed = select_text.lists_its_columns(self.text)
        if self.role == "degrees":
            return Shape(names, degree_columns(names, is_listed))
        columns = edge_columns(names, self.database.wanted, is_listed, self._sample)
        may_differ = kinds[columns[0]] != kinds[columns[1]] and self.driver.database != "sqlite"
        rows = self._sample(1) if may_differ else []
        types = [type(row[end]) for row in rows for end in columns[:2]]
        return Shape(
            names,
            columns,
            tuple(types) if {*types} - {int} and int in types and type(None) not in types else (),
        )

    def _sample(self, count: int = SAMPLE_ROWS) -> Rows:
        if not self.dialect.has_limit:
            return []
        statement = f"SELECT * FROM {self.table} LIMIT {count} /* {next(PROBES)} */"
        with self.running(statement, self.parameters) as reply:
            rows = islice(chain.from_iterable(reply.blocks), count)
            return [[*(row.values() if isinstance(row, dict) else row)] for row in rows]

    @property
    def has_twin_names(self) -> bool:
        """As PostgreSQL allows. The columns then get names of our own."""
        return len(set(self.shape.names)) < len(self.shape.names)

    @cached_property
    def source(self) -> str:
        """What follows FROM in a statement with parameters."""
        table = self.table if self.parameters else select_text.escaped(self.table, self.driver)
        own = ", ".join(f"aspr_{at}" for at in range(len(self.shape.names)))
        return f"{table}({own})" if self.has_twin_names else table

    @cached_property
    def columns(self) -> list[str]:
        names = (
            f"aspr_{at}" if self.has_twin_names else self.shape.names[at]
            for at in self.shape.columns
        )
        return [f"e.{select_text.escaped(self.quoted(name), self.driver)}" for name in names]

    def mark(self, number: int) -> str:
        """The placeholder of a value of ours, counting from 1, in the style of the user's own."""
        if self.is_by_name:
            return self.driver.by_name.format(f"aspr_{number}")
        return self.driver.by_position.format(len(self.parameters) + number)

    def values(self, own: list[Any]) -> Any:
        if self.is_by_name:
            return dict(self.parameters) | {f"aspr_{at}": each for at, each in enumerate(own, 1)}
        return [*self.parameters, *own]

    def select(self, parts: list[Part], labels: list[Label], most: int = 0) -> Iterator[Any]:
        """The rows of each part whose first column is one of the labels."""

        def blocks() -> Iterator[Sequence[Any]]:
            limit = f" LIMIT {most}" * (self.dialect.has_limit and most > 0)
            for statement, values in self._statements(parts, labels):
                with self.running(statement + limit, values) as reply:
                    yield from reply.blocks

        return chain.from_iterable(blocks())

    def _statements(self, parts: list[Part], labels: list[Label]) -> Iterator[tuple[str, Any]]:
        def text(part: Part, test: str) -> str:
            shown = ", ".join(f"{column} AS c{at}" for at, column in enumerate(part[1]))
            return f"SELECT {shown} FROM {self.source} WHERE {part[1][0]} {test}{part[2]}"

        types, size = self.shape.label_types, self.dialect.most_labels
        for group in [parts] if size is None and not types else ([part] for part in parts):
            is_int = bool(types) and types[group[0][0]] is int
            own = [x for x in labels if (type(x) is int) == is_int] if types else labels
            if size is None and own:
                array, kind = _as_array(own)
                test = (
                    f"= ANY(CAST({self.mark(1)} AS {kind}))" if kind else f"= ANY({self.mark(1)})"
                )
                values = self.values([array])
                statement = " UNION ALL ".join(text(part, test) for part in group)
                yield statement, values if self.is_by_name else values * len(group)
            step = max(min(size or 0, self.link.most_values - len(self.parameters)), 1)
            for some in (own[at : at + step] for at in range(0, len(own) if size else 0, step)):
                is_same = not self.is_by_name and "{" not in self.driver.by_position
                marks = (
                    [self.mark(1)] * len(some)
                    if is_same
                    else map(self.mark, range(1, len(some) + 1))
                )
                yield text(group[0], f"IN ({','.join(marks)})"), self.values(some)


def _as_array(labels: list[Label]) -> tuple[str, str | None]:
    """As PostgreSQL writes one, and any type that it needs. It is bound as text, from which the
    server makes an array of the column's own type. Every driver can do that, and does it fast."""
    if (kinds := set(map(type, labels))) == {int} and max(map(abs, labels)) < 2**63:  # type: ignore[arg-type]
        return "{" + ",".join(map(str, labels)) + "}", "bigint[]"
    texts = (
        ["\\x" + x.hex() if isinstance(x, bytes) else str(x) for x in labels]
        if kinds != {str}
        else labels
    )
    joined = "\0".join(texts)  # type: ignore[arg-type]
    if joined.count("\0") >= len(labels):
        raise ValueError("a label holds a NUL character, which PostgreSQL cannot store")
    joined = joined.replace("\\", "\\\\").replace('"', '\\"')
    return '{"' + joined.replace("\0", '","') + '"}', None
