"""Parquet and Feather, through pyarrow."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any

import numpy as np

from ..._core.core import Core
from ..._support.extras import require
from ..._support.foreign import decoded
from ..._support.headers import named_ends
from ..._support.progress import progress_bar
from ..._support.scratch import strides
from ..document import BLOCK_BYTES, Document
from ..parts import other_columns
from ..sniffer import vocabulary
from ..table.typed import ROWS_PER_BATCH, Batch, batches_of, read_typed

STREAM_MARK = b"\xff\xff\xff\xff"
UNNAMED_INDEX = re.compile(r"^__index_level_\d+__$")


def read(document: Document, file: IO[bytes]) -> Core:
    return read_parts(document, iter([(document, file)]))


def read_parts(document: Document, parts: Iterator[tuple[Document, IO[bytes]]]) -> Core:
    kind = document.guesses["format"].capitalize()
    arrow, parquet = (
        require(f"pyarrow{part}", "parquet", f"Reading {kind}") for part in ("", ".parquet")
    )

    def as_batch(part: Document, table: Any, fields: list[int]) -> Batch:
        def column(index: int) -> Any:
            values = decoded(table.column(fields[index]))
            is_number = arrow.types.is_integer(values.type) or arrow.types.is_floating(values.type)
            return values.to_numpy() if is_number and not values.null_count else values.to_pylist()

        def rows() -> Iterator[Any]:
            for start in range(0, len(table), 500):
                some = table.slice(start, 500)
                with part.opening(kind):
                    yield from zip(*(_values(arrow, some.column(i)) for i in fields), strict=True)

        return Batch(rows, len(table), column)

    def opened(file: IO[bytes]) -> tuple[Any, int | None, Iterator[Any]]:
        """The schema, the number of rows if it is known, and the rows in batches."""
        if kind == "Parquet":
            whole = parquet.ParquetFile(file, buffer_size=BLOCK_BYTES, pre_buffer=False)
            tables = whole.iter_batches(ROWS_PER_BATCH, use_threads=False)
            return whole.schema_arrow, whole.metadata.num_rows, tables
        is_stream = file.read(len(STREAM_MARK)) == STREAM_MARK
        file.seek(0)
        stored = whole = (arrow.ipc.open_stream if is_stream else arrow.ipc.open_file)(file)
        if not is_stream:
            stored = map(whole.get_batch, range(whole.num_record_batches))
        return (
            whole.schema,
            None,
            (x[some] for x in stored for some in strides(len(x), ROWS_PER_BATCH)),
        )

    def batches() -> Iterator[Batch]:
        first_columns, line = None, document.first_line + 1
        for part, file in parts:
            with part.opening(kind):
                schema, n_rows, tables = opened(file)
                head = list(islice(tables, 1))
                notes = part if first_columns else document  # only the first part's warnings count
                index, tables = _leading_index(notes, schema, head), chain(head, tables)
                counted = next((each for each in index if isinstance(each, dict)), None)
                if counted:
                    schema = schema.append(arrow.field(counted["name"], arrow.int64()))
                    tables, index = _with_range(arrow, schema, tables, counted), [counted["name"]]
                names = [UNNAMED_INDEX.sub("", name) for name in schema.names]
                fields = [i for i, x in enumerate(schema) if not arrow.types.is_nested(x.type)]
                _warn_of_lists(notes, names, fields)
                fields.sort(key=lambda i: bool(names[i]) and names[i] not in index)
                columns = [names[i] for i in fields]
                if first_columns is None:
                    yield from batches_of(iter([first_columns := columns]))
                elif columns != first_columns:
                    raise other_columns(part, None, columns, first_columns)
                document.parts.append((line, part.path, document.first_line + 1))
                wanted = document.options.progress if part is document else False
                with progress_bar(wanted, "parsing", n_rows, " rows") as advance:
                    for table in tables:
                        yield as_batch(part, table, fields)
                        line += len(table)
                        advance(len(table))

    return read_typed(document, batches(), header=True)


def _leading_index(document: Document, schema: Any, head: list[Any]) -> list[Any]:
    """The named index of pandas, if it holds nodes. It is stored last, or a range not at all.

    Columns that the user gives by number are counted as they are stored.
    """
    options = document.options
    given = (options.source, options.target, options.relation, options.weight)
    levels = (schema.pandas_metadata or {}).get("index_columns", [])
    names: list[Any] = [each.get("name") if isinstance(each, dict) else each for each in levels]
    is_sound = all((name in schema.names) == (name in levels) for name in names)
    is_named = all(isinstance(name, str) and not UNNAMED_INDEX.match(name) for name in names)
    if not (names and is_sound and is_named and all(isinstance(x, str | None) for x in given)):
        return []
    others = [name for name in schema.names if name not in (*names, options.weight)]
    ends = [name for name in others if vocabulary.words(name).isdisjoint(vocabulary.MEASURES)]
    if len(names) > 1 or len(ends) < 2 or names[0] in given or vocabulary.names_nodes(names[0]):
        return list(levels)
    are_known = options.source or named_ends(ends) or vocabulary.are_twins(*ends[:2])
    first, second = ({*map(str, (x for t in head for x in t[end][:200]))} for end in ends[:2])
    if not (are_known or first & second or vocabulary.names_rows(names[0])):
        cause = f"the index {names[0]!r} is ignored, but could hold nodes"
        document.warn(None, f"{cause}; set source and target")
    return []


def _with_range(arrow: Any, schema: Any, tables: Any, index: dict[str, Any]) -> Iterator[Any]:
    start, step = index["start"], index["step"]
    for table in tables:
        values = arrow.array(start + step * np.arange(len(table)))
        yield arrow.RecordBatch.from_arrays([*table.columns, values], schema=schema)
        start += step * len(table)


def _warn_of_lists(document: Document, names: list[str], fields: list[int]) -> None:
    """A column of lists or records is left out, though the ends may be in it."""
    nested = [name for i, name in enumerate(names[:2]) if i not in fields]
    is_given = isinstance(document.options.source, str) and isinstance(document.options.target, str)
    if nested and not (is_given or named_ends(names)):
        cause = f"{nested[0]!r} holds lists or records, so it is left out and not counted"
        document.warn(None, f"{cause}; give each edge a row, or set source and target by name")


def _values(arrow: Any, column: Any) -> Any:
    """Python has no nanoseconds, so a time comes as text."""
    is_time = arrow.types.is_temporal(column.type)
    return (column.cast(arrow.string()) if is_time else column).to_pylist()
