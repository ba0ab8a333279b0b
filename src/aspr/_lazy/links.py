"""One query's use of a connection, which it leaves as it found it."""

import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple

from .dialects import FORMAT, Driver, driver_of, packages_of
from .rows import fetch_all

LOCKS = [threading.RLock() for _ in range(61)]


class Reply(NamedTuple):
    description: Callable[[], Sequence[Any]]
    blocks: Iterator[Sequence[Any]]


class Link(NamedTuple):
    driver: Driver
    run: Callable[[str, Any], AbstractContextManager[Reply]]
    """It takes a statement and its values."""
    most_values: int = 2**31


def opener(connection: Any) -> Callable[[], AbstractContextManager[Link]]:
    """It checks the connection without using it."""
    packages = packages_of(connection)
    is_engine = "sqlalchemy" in packages and hasattr(connection, "sync_engine")
    if is_engine or (hasattr(connection, "__aenter__") and not hasattr(connection, "__enter__")):
        raise TypeError("connection is asynchronous; open a plain one, and call in a thread")
    if "sqlalchemy" in packages and not hasattr(connection, "cursor"):
        return partial(_sqlalchemy, connection)
    if not callable(getattr(connection, "cursor", None)):
        raise TypeError(
            "connection must be one of DB-API, as from sqlite3.connect, or of SQLAlchemy or "
            f"Django; got a {type(connection).__name__}"
        )
    return partial(_duckdb if "duckdb" in packages else _dbapi, connection)


def _reply(cursor: Any, statement: str, values: Any) -> Reply:
    cursor.execute(*(statement, values) if values else (statement,))
    blocks = fetch_all(cursor) if hasattr(cursor, "fetchmany") else ([row] for row in cursor)
    return Reply(lambda: cursor.description, blocks)


@contextmanager
def _dbapi(connection: Any) -> Iterator[Link]:
    """A pool's wrapper is of no driver, but its cursors are. Django's always takes %s."""

    @contextmanager
    def run(statement: str, values: Any) -> Iterator[Reply]:
        with closing(connection.cursor()) as cursor:
            reply = _reply(cursor, statement, values)
            yield reply
            if driver.database == "mysql":  # a cursor may not be closed before its last row
                cursor.fetchall()

    if "django" in packages_of(connection):
        driver = FORMAT._replace(database=connection.vendor)
    elif found := driver_of(connection):
        driver = found
    else:
        with closing(connection.cursor()) as cursor:
            driver = driver_of(cursor) or Driver()
    # 9 is SQLITE_LIMIT_VARIABLE_NUMBER.
    yield Link(driver, run, *([connection.getlimit(9)] if hasattr(connection, "getlimit") else []))


@contextmanager
def _duckdb(connection: Any) -> Iterator[Link]:
    """Its cursors see no temporary table, registered frame or open transaction. So the connection
    itself is used, by one thread at a time, and a result that it holds is put back afterwards."""
    driver = driver_of(connection)
    assert driver
    with LOCKS[id(connection) % len(LOCKS)]:
        columns, pending = connection.description, []
        with suppress(Exception) if columns else nullcontext():  # one that is closed has no rows
            pending = columns and connection.fetchall()
        try:
            yield Link(driver, lambda *given: nullcontext(_reply(connection, *given)))
        finally:
            if pending:
                shown = (
                    'unnest(CAST(? AS {}[])) AS "{}"'.format(kind, name.replace('"', '""'))
                    for name, kind, *_ in columns
                )
                values = list(map(list, zip(*pending, strict=True)))
                connection.execute(f"SELECT {', '.join(shown)}", values)
            else:
                with suppress(Exception):
                    connection.fetchall()


@contextmanager
def _sqlalchemy(given: Any) -> Iterator[Link]:
    """A transaction that this begins, it also ends."""
    from sqlalchemy import text

    given = given() if callable(given) and hasattr(given, "registry") else given  # a scoped session
    if hasattr(given, "get_bind"):
        given = given.connection() if given.in_transaction() else given.get_bind()
    with given.connect() if hasattr(given, "connect") else nullcontext(given) as connection:
        was_idle, name = not connection.in_transaction(), connection.dialect.name

        @contextmanager
        def run(statement: str, values: Any) -> Iterator[Reply]:
            with closing(connection.execute(text(statement), values or {})) as result:
                description = result.cursor.description
                yield Reply(lambda: description, fetch_all(result))

        try:
            yield Link(Driver(re.sub("mariadb", "mysql", name), "", ":{}"), run)
        finally:
            if was_idle:
                connection.rollback()
