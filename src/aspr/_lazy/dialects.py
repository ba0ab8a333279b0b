"""What differs between databases, and between their drivers."""

import sys
from typing import Any, Literal, NamedTuple


class Dialect(NamedTuple):
    quote: str = '"'
    double: str = "DOUBLE PRECISION"
    most_labels: int | None = 900
    """In one statement; 900 leaves room in an old SQLite. With None they are bound as one array."""
    has_limit: bool = False
    """Whether it gets a LIMIT, since it may hold all rows before it gives the first."""
    rounds_floats: bool = False
    """Whether it sends a float32 with too few digits to agree with their sum."""


DIALECTS = {
    "postgresql": Dialect(most_labels=None, has_limit=True),
    "mysql": Dialect("`", "DOUBLE", 10_000, has_limit=True, rounds_floats=True),
    "duckdb": Dialect(most_labels=30_000, has_limit=True),
    "sqlite": Dialect(has_limit=True),
}


class Driver(NamedTuple):
    database: str = ""
    by_position: str = "?"
    by_name: str = ":{}"
    doubles: Literal["nowhere", "outside quotes", "everywhere"] = "nowhere"
    """Where a % must be written twice, in a statement with parameters."""


FORMAT = Driver("", "%s", "%({})s", "everywhere")
STYLES = {
    "format": FORMAT,
    "pyformat": FORMAT,
    "numeric": Driver("", ":{}"),
    "named": Driver("", ":{}"),
}
DRIVERS = {
    "sqlite3": Driver("sqlite"),
    "apsw": Driver("sqlite"),
    "duckdb": Driver("duckdb", "?", "${}"),
    "psycopg": FORMAT._replace(database="postgresql"),
    "psycopg2": FORMAT._replace(database="postgresql"),
    "pg8000": FORMAT._replace(database="postgresql", doubles="outside quotes"),
    "pymysql": FORMAT._replace(database="mysql"),
    "MySQLdb": FORMAT._replace(database="mysql"),
    "mysql": FORMAT._replace(database="mysql", doubles="nowhere"),
}


def packages_of(thing: Any) -> list[str]:
    return [kind.__module__.partition(".")[0].lstrip("_") for kind in type(thing).__mro__]


def driver_of(thing: Any) -> Driver | None:
    """By the package that a connection or cursor comes from."""
    for package in packages_of(thing):
        if package in DRIVERS:
            return DRIVERS[package]
        if style := getattr(sys.modules.get(package), "paramstyle", None):
            return STYLES.get(style, Driver())
    return None
