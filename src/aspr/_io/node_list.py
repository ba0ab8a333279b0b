"""The option ``nodes``: labels that are nodes even if no edge names them."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from numbers import Integral
from typing import IO, Any

import numpy as np

from .._building.edges import as_column
from .._core.core import Core
from .._core.csr import Csr, check_size
from .._labels.stores import from_values
from .._support.extras import require
from .._support.headers import id_space
from .._support.scratch import strides
from .._support.types import Array
from . import stream
from .document import Document
from .options import Options
from .paths import paths_of
from .sniffer.columns import Column
from .sniffer.listing import column_of_nodes, decide_list
from .sniffer.pairs import SHARED, Pair
from .sniffer.sample import SAMPLE_LINES, Sample
from .table.cells import Cells, is_integer, is_number
from .table.quotes import with_doubled_quotes
from .table.rows import ID_JOINT, WHITESPACE, Shape, Table

Share = Callable[[Column], float]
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


def batches(edges: Document, known: Cells) -> Iterator[Batch]:
    """``known`` are some labels that the edges name, which show a table's column of nodes."""
    options, ends = edges.options, Column(-1, None, known)
    nodes = options.nodes
    # Edges with one column for each end name a composite id by its parts in a row.
    joint = ID_JOINT * ("composite ids" in edges.guesses)

    def share(column: Column) -> float:
        is_shared = column.values and known and Pair(ends, column).kinship == SHARED
        return 1 if is_shared else (column.kind == ends.kind) / 4

    if tables := options.node_tables:
        for path in paths_of(tables)[1]:
            with open(path, "rb") as file:
                document = Document(path, Options(encoding=options.encoding))
                read = _from_parquet if file.peek(4).startswith(b"PAR1") else _from_text
                yield from read(document, file, share, joint)
            edges.warnings += document.warnings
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


def _from_parquet(document: Document, file: IO[bytes], share: Share, joint: str) -> Iterator[Batch]:
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    with document.opening("Parquet"):
        opened = parquet.ParquetFile(file)
        names = opened.schema_arrow.names
        head = next(opened.iter_batches(SAMPLE_LINES), None)
        columns = [
            Column(
                at, name, [str(x) for x in head[at].to_pylist() if x is not None] if head else []
            )
            for at, name in enumerate(names)
        ]
        chosen = [names[at] for at in column_of_nodes(document, names, columns, share)]
        for batch in opened.iter_batches(columns=chosen):
            first, *others = (batch.column(name) for name in chosen)
            if first.type in ("int32", "int64") and not (first.null_count or others):
                yield first.to_numpy().astype(np.int64), id_space(chosen[0])
            else:
                parts = (_as_cells(each.to_pylist()) for each in (first, *others))
                yield list(map(joint.join, zip(*parts, strict=True))), id_space(chosen[0])


def _from_text(document: Document, file: Any, share: Share, joint: str) -> Iterator[Batch]:
    with closing(stream.unpack(document, file, False)) as chunks:
        document.start(stream.text_blocks(document, chunks))
        document.transform(with_doubled_quotes)
        sample = Sample(document)
        top, *below = sample.lines
        is_numbered = all(is_number(line.text.split()[0]) for line in below)
        usual = (x for line in (top, *below[-1:]) for x in "\t,;|" if x in line.text)
        usual = (x for x in usual if sum(x in line.text for line in below) >= len(below) / 2)
        spaces = WHITESPACE if below and is_numbered else "\t"
        delimiter = sample.delimiter or next(usual, spaces)
        rows = [(at.number, x) for at, x in zip(sample.lines, sample.rows(delimiter), strict=True)]
        found = decide_list(document, rows, share)
        first, column = sample.lines[min(found.n_above, len(rows) - 1)], found.nodes[0]
        shape = Shape(first.offset, first.number, column, column, None, {}, delimiter)
        shape.comments, shape.widths = sample.comments, range(column + 1, 2**31)
        table, kind = Table(document, shape), id_space("".join(found.names[column : column + 1]))
        for lines, ids in table.ids(found.nodes, joint):
            if isinstance(ids, list) and "" in ids:
                raise document.error(
                    lines[ids.index("")], f"the row has no id in column {column + 1}"
                )
            yield ids, kind


def added_to(graph: Core | None, document: Document) -> Core:
    """The graph with those that it lacks as its last nodes. With no graph, they are sorted."""
    options, has_kinds = document.options, "node kinds" in document.guesses
    known = list(map(str, islice(graph.labels.each(), SAMPLE_LINES))) if graph else []
    named = (
        f"{kind}:{x}" if kind and has_kinds else str(x)
        for ids, kind in batches(document, known)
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
