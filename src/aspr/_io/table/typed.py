"""A table whose cells have types: only its first rows become text, for the sniffer to look at."""

import csv
import dataclasses
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from ..._core.core import Core
from ..._support.types import Array
from ..document import Document
from ..sniffer.decide import decide
from ..sniffer.sample import SAMPLE_LINES, Sample
from .cells import Cells, TypedNumber
from .read import read_decided, shape_of
from .rows import Ids, Piece, Shape, Table, trimmed

ROWS_PER_BATCH = 30_000


class Unknown(NamedTuple):
    """A cell whose value the file does not hold."""

    cause: str


class Batch(NamedTuple):
    """Consecutive rows. ``column`` gives one column as an array or a list, if it can do so fast."""

    rows: Callable[[], Iterator[Sequence[Any]]]
    n_rows: int
    column: Callable[[int], Array | list[Any]] | None = None
    nodes: Cells | None = None
    """Those that have rows of their own, which are empty among ``rows``."""


def batches_of(rows: Iterator[Sequence[Any]]) -> Iterator[Batch]:
    while some := list(islice(rows, ROWS_PER_BATCH)):
        yield Batch(some.__iter__, len(some))


def read_typed(
    document: Document, batches: Iterator[Batch], keeps_text: bool = True, **settled: Any
) -> Core:
    """``settled`` are the options that the format decides. With ``keeps_text``, ids that are
    stored as text stay so."""
    seen: list[Batch] = []
    head: list[Sequence[Any]] = []
    for batch in batches:
        seen.append(batch)
        rows = batch.rows() if batch.nodes is None else filter(None, batch.rows())
        head += islice(rows, 2 * SAMPLE_LINES - len(head))
        if len(head) == 2 * SAMPLE_LINES:
            break
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    writer.writerows([" ".join(cell.splitlines()) for cell in map(_as_text, row)] for row in head)
    comments = document.options.comments or ("" if settled else None)
    document.options = dataclasses.replace(
        document.options, comments=comments, delimiter="\t", **settled
    )
    document.start(iter([text.getvalue().encode()]))
    reading = decide(Sample(document))
    shape = shape_of(document, reading)
    ends = (x for row in head[shape.line - document.first_line :] for x in reading.ends(row))
    is_text = reading.layout.row == "edge" and {type(x) for x in ends if x is not None} == {str}
    if keeps_text and is_text:
        document.options = dataclasses.replace(
            document.options, labels=document.options.labels or "text"
        )
    table = TypedTable(document, shape, chain(seen, batches), bool(reading.names))
    return read_decided(document, reading, table)


class TypedTable(Table):
    def __init__(
        self, document: Document, shape: Shape, batches: Iterator[Batch], is_named: bool
    ) -> None:
        super().__init__(document, shape)
        self.batches, self.is_named = batches, is_named

    def pieces(self) -> Iterator[Piece]:
        for line, batch in self._numbered():
            piece = self._read_columns(line, batch) or self.select(self._texts(line, batch))
            yield piece._replace(nodes=[*(piece.nodes or ()), *(batch.nodes or ())] or None)  # type: ignore[misc]

    def rows(self) -> Iterator[list[tuple[int, Cells]]]:
        self.is_named = False
        return (list(self._texts(*each)) for each in self._numbered())

    def _numbered(self) -> Iterator[tuple[int, Batch]]:
        line = self.document.first_line
        for batch in self.batches:
            yield line, batch
            line += batch.n_rows

    def _read_columns(self, line: int, batch: Batch) -> Piece | None:
        """None where some cell needs a closer look, such as one that is missing."""
        shape, column = self.shape, batch.column
        if (
            column is None
            or shape.needs_cells
            or line < shape.line
            or max(*shape.columns, *shape.tags.values()) >= shape.widths[-1]
        ):
            return None
        ids = [_as_ids(column(i)) for i in (shape.source, shape.target, *shape.tags.values())]
        weights = None if shape.weight is None else column(shape.weight)
        if any(each is None for each in ids) or isinstance(weights, list):
            return None
        sources, targets, *tags = (each for each in ids if each is not None)
        weights = None if weights is None else weights.astype(np.float64)
        lines = range(line, line + batch.n_rows)
        return Piece(lines, sources, targets, weights, dict(zip(shape.tags, tags, strict=True)))

    def _texts(self, first_line: int, batch: Batch) -> Iterator[tuple[int, Cells]]:
        used = {*self.shape.columns, *self.shape.tags.values()}
        for line, row in enumerate(batch.rows(), first_line):
            for i, value in enumerate(row):
                if type(value) is Unknown and (i in used or not self.is_named):
                    raise self.document.error(line, f"column {i + 1} {value.cause}")
            cells = trimmed(
                [x if type(x) is TypedNumber else x.strip() for x in map(_as_text, row)]
            )
            if cells and line >= self.shape.line and self.uncommented(line, "\t".join(cells)):
                yield line, cells


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return TypedNumber(int(value) if value.is_integer() and abs(value) <= 2**53 else value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").replace("\0", "\\0")
    return "" if value is None else "0" if type(value) is Unknown else str(value)


def _as_ids(values: Array | list[Any]) -> Ids | None:
    if isinstance(values, list):
        return values if all(type(value) is str and value for value in values) else None
    is_whole = (
        values.dtype.kind != "f" or ((abs(values) <= 2**53) & (values == np.trunc(values))).all()
    )
    return values.astype(np.int64) if is_whole and values.max(initial=0) < 2**63 else None
