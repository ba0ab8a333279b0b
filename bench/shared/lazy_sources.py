"""A matrix behind the two functions of a ``LazyGraph``, and in a database."""

import copy
import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from .common import Matrix


def functions_of(A: Matrix) -> tuple[Any, Any]:
    sums, lengths = A.sum(axis=1), np.diff(A.indptr)

    def neighbours(labels: list[int]) -> Any:
        rows = A[labels]
        tails = np.repeat(labels, np.diff(rows.indptr))
        return zip(tails.tolist(), rows.indices.tolist(), rows.data.tolist(), strict=True)

    def degrees(labels: list[int]) -> Any:
        return zip(labels, sums[labels].tolist(), lengths[labels].tolist(), strict=True)

    return neighbours, degrees


def database(db: Any, A: Matrix, directed: bool = False) -> Any:
    """Make the tables links and degrees, with the manual's indexes, in SQLite or PostgreSQL."""
    edges = A.tocoo() if directed else sp.triu(A, format="coo")
    tables = {
        "links": ("a integer, b integer, weight real", edges.row, edges.col, edges.data),
        "degrees": (
            "node integer primary key, degree double precision, n_edges integer",
            *(np.arange(A.shape[0]), A.sum(axis=1), np.diff(A.indptr)),
        ),
    }
    for name, (header, *columns) in tables.items():
        db.execute(f"drop table if exists {name}")
        db.execute(f"create table {name} ({header})")
        rows = zip(*(each.tolist() for each in columns), strict=True)
        if isinstance(db, sqlite3.Connection):
            db.executemany(f"insert into {name} values (?, ?, ?)", rows)
            continue
        with db.cursor().copy(f"copy {name} from stdin") as stream:
            for row in rows:
                stream.write_row(row)
    db.execute("create index links_a on links (a, b, weight)")
    db.execute("create index links_b on links (b, a, weight)")
    db.commit()
    if not isinstance(db, sqlite3.Connection):
        db.execute("vacuum analyze links, degrees")
    return db


@contextmanager
def connections(folder: Path) -> Iterator[dict[str, Any]]:
    """To a SQLite file, and to a new schema of the PostgreSQL that ASPR_POSTGRES names, if any."""
    with ExitStack() as stack:
        found = {"SQLite": stack.enter_context(closing(sqlite3.connect(folder / "links.db")))}
        if address := os.environ.get("ASPR_POSTGRES"):
            import psycopg

            db = stack.enter_context(psycopg.connect(address, autocommit=True))
            schema = f"bench_{uuid.uuid4().hex}"
            db.execute(f"create schema {schema}; set search_path to {schema}")
            stack.callback(db.execute, f"drop schema {schema} cascade")
            found["PostgreSQL"] = db
        yield found


class Replay:
    """A function whose replies are made once, so that a second query is all our own time."""

    def __init__(self, function: Any, names: list[Any], n_labels: int, row: type) -> None:
        self.function, self.names, self.n_labels, self.row = function, names, n_labels, row
        self.numbers = {name: number for number, name in enumerate(names)}
        self.replies: dict[Any, list[Any]] = {}

    def __call__(self, labels: list[Any]) -> list[Any]:
        key = len(labels), labels[0], labels[-1]
        if key not in self.replies:
            rows, n = self.function([self.numbers[each] for each in labels]), self.n_labels
            named = ([*(copy.copy(self.names[v]) for v in row[:n]), *row[n:]] for row in rows)
            self.replies[key] = list(map(self.row, named))
        return self.replies[key]
