"""Parquet and Feather, through pyarrow."""

import re
from collections.abc import Iterator
from typing import IO, Any

from ..._extras import require
from ..._foreign import decoded
from ..._graph.core import Core
from ..document import Document
from ..table.typed import ROWS_PER_BATCH, Batch, batches_of, read_typed


def read(document: Document, file: IO[bytes]) -> Core:
    kind = document.guesses["format"].capitalize()
    arrow, parquet = (
        require(f"pyarrow{part}", "parquet", f"Reading {kind}") for part in ("", ".parquet")
    )

    def as_batch(table: Any, fields: list[int]) -> Batch:
        def column(index: int) -> Any:
            values = decoded(table.column(fields[index]))
            is_number = arrow.types.is_integer(values.type) or arrow.types.is_floating(values.type)
            return values.to_numpy() if is_number and not values.null_count else values.to_pylist()

        def rows() -> Iterator[Any]:
            for start in range(0, len(table), 500):
                some = table.slice(start, 500)
                with document.opening(kind):
                    yield from zip(*(_values(arrow, some.column(i)) for i in fields), strict=True)

        return Batch(rows, len(table), column)

    def batches() -> Iterator[Batch]:
        with document.opening(kind):
            if kind == "Parquet":
                opened = parquet.ParquetFile(file)
                schema, tables = opened.schema_arrow, opened.iter_batches(ROWS_PER_BATCH)
            else:
                whole = arrow.ipc.open_file(file).read_all()
                schema, tables = whole.schema, whole.to_batches(ROWS_PER_BATCH)
            # An index of pandas with no name is stored last, but counts as the first column.
            names = [re.sub(r"^__index_level_\d+__$", "", name) for name in schema.names]
            fields = [i for i, each in enumerate(schema) if not arrow.types.is_nested(each.type)]
            fields.sort(key=lambda i: bool(names[i]))
            yield from batches_of(iter([[names[i] for i in fields]]))
            yield from (as_batch(table, fields) for table in tables)

    return read_typed(document, batches(), header=True)


def _values(arrow: Any, column: Any) -> Any:
    """Python has no nanoseconds, so a time comes as text."""
    is_time = arrow.types.is_temporal(column.type)
    return (column.cast(arrow.string()) if is_time else column).to_pylist()
