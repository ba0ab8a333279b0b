"""A connection of each driver and library, behind one small class."""

import os
import sqlite3
import uuid
from contextlib import ExitStack, closing, contextmanager

import pytest

import aspr

DATABASES = {
    "sqlite3": "sqlite", "apsw": "sqlite", "duckdb": "duckdb", "psycopg": "postgres",
    "psycopg2": "postgres", "pg8000": "postgres", "pymysql": "mariadb", "mysql": "mariadb",
    "sqlalchemy sqlite": "sqlite", "sqlalchemy postgres": "postgres",
    "sqlalchemy mariadb": "mariadb", "django sqlite": "sqlite", "django postgres": "postgres",
}  # fmt: skip


def server(database):
    variable = f"ASPR_{database.upper()}"
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to name a server, as .ci/databases does")
    settings = dict(each.split("=") for each in os.environ[variable].split())
    return settings | {"port": int(settings["port"])}


def connect(driver):
    """A DB-API connection."""
    module = pytest.importorskip({"mysql": "mysql.connector"}.get(driver, driver))
    if DATABASES[driver] in ("sqlite", "duckdb"):
        return (module.Connection if driver == "apsw" else module.connect)(":memory:")
    settings = server(DATABASES[driver])
    if driver == "pg8000":
        settings["database"] = settings.pop("dbname")
    return module.connect(**settings)


def engine(database, **options):
    sqlalchemy = pytest.importorskip("sqlalchemy")
    url, driver = {
        "sqlite": ("sqlite://", "sqlite3"),
        "postgres": ("postgresql+psycopg://", "psycopg"),
        "mariadb": ("mariadb+pymysql://", "pymysql"),
    }[database]
    return sqlalchemy.create_engine(url, **{"creator": lambda: connect(driver)} | options)


def django_connection(database):
    django = pytest.importorskip("django")
    from django.conf import settings
    from django.db.utils import ConnectionHandler

    if not settings.configured:
        settings.configure()
        django.setup()
    own = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
    if database == "postgres":
        pytest.importorskip("psycopg")
        own = {key.upper(): value for key, value in server(database).items()}
        own |= {"ENGINE": "django.db.backends.postgresql", "NAME": own.pop("DBNAME")}
    return ConnectionHandler({"default": own})["default"]


class Database:
    """``raw`` is the DB-API connection under ``connection``, which is the one that aspr gets."""

    def __init__(self, driver, stack):
        self.driver, self.name = driver, DATABASES[driver]
        self.library, self.stack = driver.split()[0], stack
        if self.library == "sqlalchemy":
            stack.callback((own := engine(self.name)).dispose)
            self.connection = stack.enter_context(own.connect())
            self.connection.begin()
            self.raw = self.connection.connection.dbapi_connection
        elif self.library == "django":
            self.connection = stack.enter_context(closing(django_connection(self.name)))
            self.connection.set_autocommit(False)
            stack.callback((raw := self.connection.connection).close)
            self.raw = raw
        else:
            self.connection = self.raw = connect(driver)
            stack.callback(self.close)
        is_format = self.name in ("postgres", "mariadb") or self.library == "django"
        self.mark = "%s" if is_format else "?"
        self.named = ("%({})s" if is_format else "${}" if driver == "duckdb" else ":{}").format
        if self.library == "sqlalchemy":
            self.mark, self.named = ":p", ":{}".format

    def close(self):
        if self.driver != "pg8000" or self.raw._sock:
            self.raw.close()

    def values(self, value):
        """For a SELECT with one ``mark``."""
        return {"p": value} if self.library == "sqlalchemy" else [value]

    def execute(self, statement):
        statement = statement.replace('"', "`") if self.name == "mariadb" else statement
        runner = self.raw if self.driver == "duckdb" else self.raw.cursor()
        runner.execute(statement)
        return list(map(tuple, runner.fetchall())) if statement.startswith("select") else None

    def create(self, table, columns, rows):
        """A temporary table, which only this very connection sees."""
        self.execute(f"create temporary table {table} ({columns})")
        mark = "%s" if self.name in ("postgres", "mariadb") else "?"
        runner = self.raw if self.driver == "duckdb" else self.raw.cursor()
        mark = "%s" if self.library == "django" and not isinstance(runner, sqlite3.Cursor) else mark
        runner.executemany(f"insert into {table} values ({', '.join([mark] * len(rows[0]))})", rows)

    def graph(self, edges, *arguments, **options):
        edges = edges.replace('"', "`") if self.name == "mariadb" else edges
        return aspr.LazyGraph.from_sql(self.connection, edges, *arguments, **options)


@contextmanager
def opened(driver):
    with ExitStack() as stack:
        yield Database(driver, stack)


@contextmanager
def shared_table(db, columns):
    """The name of a table that other connections see too."""
    db.execute(f"create table {(name := f't{uuid.uuid4().hex}')} ({columns})")
    db.raw.commit()
    try:
        yield name
    finally:
        db.raw.rollback()
        db.execute(f"drop table {name}")
        db.raw.commit()
