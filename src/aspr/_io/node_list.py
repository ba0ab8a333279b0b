"""The option ``nodes``: labels that are nodes even if no edge names them."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from numbers import Integral
from typing import IO, Any

import numpy as np

from .._building.edges import as_column
from .._core.core import Core
from .._core.csr import Csr, check_size
from .._labels.stores import from_values
from .._support.extras import require
from .._support.headers import id_space, plain
from .._support.scratch import strides
from .._support.types import Array
from . import stream
from .document import Document
from .options import Options
from .paths import paths_of
from .sniffer import vocabulary
from .sniffer.sample import Sample
from .table.cells import Cells, is_integer, is_number
from .table.rows import WHITESPACE, Shape, Table

Batch = tuple[Cells | Array, str | None]
"""Labels as the cells of a table would hold them, and the kind that their header declares."""


def _are_all(nodes: Any, test: Callable[[Any], Any]) -> bool:
    return isinstance(nodes, list) and bool(nodes) and all(map(test, nodes))


def doubt_paths(document: Document) -> None:
    def is_table(label: Any) -> bool:
        is_named = isinstance(label, str) and label.endswith((".csv", ".tsv", ".parquet"))
        return is_named and os.path.isfile(label)

    if _are_all(document.options.nodes, is_table):
        document.warn(
            None, "nodes is read as labels; to read those files, list them as Path objects"
        )


def batches(options: Options) -> Iterator[Batch]:
    nodes = options.nodes
    if tables := options.node_tables:
        for path in paths_of(tables)[1]:
            with open(path, "rb") as file:
                document = Document(path, Options(encoding=options.encoding))
                is_parquet = file.peek(4).startswith(b"PAR1")
                yield from (_from_parquet if is_parquet else _from_text)(document, file)
    elif nodes is not None:
        column = as_column("nodes", nodes)
        for part in strides(len(column)):
            yield (
                column[part] if column.dtype == np.int64 else _as_cells(column[part].tolist()),
                None,
            )


def _as_cells(labels: list[Any]) -> Cells:
    for label in labels:
        if not isinstance(label, str | Integral) or isinstance(label, bool):
            raise TypeError(f"the nodes of a file must be text or integers, got {label!r}")
    return list(map(str, labels))


def _from_parquet(document: Document, file: IO[bytes]) -> Iterator[Batch]:
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    with document.opening("Parquet"):
        opened = parquet.ParquetFile(file)
        for batch in opened.iter_batches(columns=opened.schema_arrow.names[:1]):
            is_plain = batch.column(0).type in ("int32", "int64") and not batch.column(0).null_count
            ids = (
                batch.column(0).to_numpy().astype(np.int64)
                if is_plain
                else _as_cells(batch.column(0).to_pylist())
            )
            yield ids, id_space(batch.schema.names[0])


def _from_text(document: Document, file: Any) -> Iterator[Batch]:
    with closing(stream.unpack(document, file, False)) as chunks:
        document.start(stream.text_blocks(document, chunks))
        sample = Sample(document)
        top, *below = sample.lines
        is_numbered = all(is_number(line.text.split()[0]) for line in below)
        usual = next((each for each in "\t,;|" if each in top.text), None)
        delimiter = sample.delimiter or usual or (WHITESPACE if below and is_numbered else "\t")
        name, *ids = (row[0] for row in sample.rows(delimiter) if row)
        is_worded = vocabulary.title_strength(name) == 1 or plain(name) in ("nodes", "ids", "")
        is_header = bool(ids) and not any(map(str.isdigit, name))
        is_header = is_header and (is_worded or all(any(map(str.isdigit, x)) for x in ids))
        shape = Shape(top.offset, top.number, delimiter=delimiter, comments=sample.comments)
        shape.widths = range(1, 2**31)
        if is_header:
            shape.offset += len(top.text.encode()) + 1
            shape.line += top.text.count("\n") + 1
        for lines, found in Table(document, shape).first_cells():
            if isinstance(found, list) and "" in found:
                raise document.error(
                    lines[found.index("")], "the row has no id in its first column"
                )
            yield found, id_space(name) if is_header else None


def added_to(graph: Core | None, document: Document) -> Core:
    """The graph with those that it lacks as its last nodes. With no graph, they are sorted."""
    options, has_kinds = document.options, "node kinds" in document.guesses
    named = (
        f"{kind}:{x}" if kind and has_kinds else str(x)
        for ids, kind in batches(options)
        for x in ids
    )
    texts = list(dict.fromkeys(named))
    has_integers = graph.labels.are_integers if graph else options.labels != "text"
    wanted: list[Any] = (
        list(map(int, texts)) if has_integers and all(map(is_integer, texts)) else texts
    )
    if graph is None:
        check_size(len(wanted), "the graph")
        empty = Csr(np.zeros(len(wanted) + 1, np.int64), np.empty(0, np.int32), None, None)
        return Core(from_values(sorted(wanted)), empty, options.directed)
    if has_integers and wanted is texts:
        wanted = [int(text) if is_integer(text) else text for text in texts]
    if not (lacking := [label for label in wanted if graph.labels.find(label) < 0]):
        return graph
    offsets, columns, weights, loops = graph.csr
    loops = None if loops is None else np.pad(loops, (0, len(lacking)))
    csr = Csr(np.pad(offsets, (0, len(lacking)), "edge"), columns, weights, loops)
    graph.verify()
    relations = graph.relations and graph.relations._replace(kinds_in=None, pages=None)
    if relations and relations.loop_kinds is not None:
        relations = relations._replace(loop_kinds=np.pad(relations.loop_kinds, (0, len(lacking))))
    labels = from_values([*graph.labels.each(), *lacking])
    return Core(labels, csr, graph.directed).but(relations=relations)
