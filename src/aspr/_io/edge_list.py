"""Edge lists: SNAP, KONECT, Network Repository, CSV, TSV, STRING and Gephi."""

import dataclasses
import re

import numpy as np

from .._graph import edges
from .._graph.core import Core
from . import cells, dialect, roles
from . import header as headers
from .assemble import assemble
from .cells import is_integer
from .dialect import Sample, usual_width
from .document import Document
from .header import Header
from .table import Shape, Table, is_row_shaped

KONECT_KIND = re.compile(rb"%[ \t]*(sym|asym|bip)\b[ \t]*[a-z0-9-]*[ \t]*\n")
ATTRIBUTES = re.compile(rb"(?<=[ \t,;|])\{(?:'[^\n]*)?\}[ \t]*$", re.M)


def read(document: Document) -> Core:
    _flatten_attributes(document)
    sample = dialect.take_sample(document)
    header = headers.find(document, sample)
    counted = _possible_counts(document, sample, header)
    shape = _find_shape(document, sample, header, header.first_row + bool(counted))
    table = Table(document, shape)
    if counted and not _matches(document, table, *counted):
        table = Table(document, _find_shape(document, sample, header, header.first_row))
    elif counted:
        line = sample.lines[header.first_row].number
        document.guesses["count line"] = f"line {line}: {counted[0]} nodes, {counted[1]} edges"
    _note_columns(document, table.shape, header, sample)

    sources, targets = cells.to_labels(document, table.sources, table.targets)
    declared = KONECT_KIND.match(document.text)
    kind = declared[1] if declared else b"sym"
    if kind == b"bip":
        sources, targets = [f"L{label}" for label in sources], [f"R{label}" for label in targets]
        document.guesses["labels"] = "text: L or R for the side of a bipartite graph, then the id"
    labels, rows, columns = edges.index_columns(sources, targets)
    weights = None
    if table.shape.weight is not None:
        decimal = "," if sample.delimiter == ";" else None
        weights = cells.to_numbers(document, table.weights, table.line_of, decimal)
        if not header.names and document.options.weight == "auto":
            roles.doubt_weights(document, weights, table.line_of(0))
    is_undirected = bool(declared) and kind != b"asym" and document.options.directed
    return assemble(
        document, labels, rows, columns, weights, kind == b"asym", table.line_of, is_undirected
    )


def _flatten_attributes(document: Document) -> None:
    """NetworkX ends each line with a dict of attributes. Keep the weight from it."""
    if not ATTRIBUTES.search(document.text, 0, 1 << 16):
        return
    name = document.options.weight
    key = re.escape(repr(name if isinstance(name, str) and name != "auto" else "weight").encode())
    value = re.compile(key + rb": (?:np\.\w+\()?([^,})]+)")
    default = b"1" if value.search(document.text) else b""
    if default and isinstance(name, str) and name != "auto":
        document.options = dataclasses.replace(document.options, weight=2)
    document.text = ATTRIBUTES.sub(
        lambda match: found[1] if (found := value.search(match[0])) else default, document.text
    )


def _possible_counts(document: Document, sample: Sample, header: Header) -> list[int] | None:
    """The first row as (n, m), unless the file's length already rules that out."""
    forced, first = document.options.count_line, sample.rows[header.first_row :][:1]
    row = first[0] if first else []
    if len(row) == 3 and row[0] == row[1] and (forced or document.options.format is None):
        row = row[1:]  # a matrix's "n n m"
    counted = cells.counts(row) if len(row) == 2 else None
    if forced and not counted:
        raise document.error(sample.lines[0].number, "count_line is set, but this is not 'n m'")
    if forced or not counted:
        return counted
    if forced is False or header.names or len(sample.rows) < header.first_row + 2:
        return None
    n_lines = document.count_lines(sample.lines[header.first_row].offset) - 1
    return counted if n_lines / 5 - 20 <= counted[1] <= n_lines and min(counted) > 0 else None


def _matches(document: Document, table: Table, n: int, m: int) -> bool:
    """Whether the rows are m edges, listed once or both ways, on n nodes."""
    if document.options.count_line:
        return True
    if table.n_rows not in (m, 2 * m):
        return False
    labels, rows, columns = edges.index_columns(
        *cells.to_labels(document, table.sources, table.targets)
    )
    if table.n_rows != m and edges.merge(labels, rows, columns, None, None).columns.size != 2 * m:
        return False
    least, most = labels.take(np.array([0, labels.n - 1])).tolist()
    if labels.n == n or not isinstance(most, int):
        return labels.n <= n
    # With isolated nodes n only bounds the ids, which in a short file can be chance.
    is_evident = m >= 20 or most - (least > 0) == n - 1
    return least >= 0 and most - (least > 0) < n and is_evident


def _find_shape(document: Document, sample: Sample, header: Header, first_row: int) -> Shape:
    options, rows = document.options, sample.rows[first_row:]
    if not rows:
        raise document.error(header.line, "it has no edges below its header")
    first = sample.lines[first_row]
    above = sample.lines[first_row - 1] if first_row else None
    shape = Shape(first.offset, first.number, delimiter=sample.delimiter, comments=sample.comments)
    if above:
        shape.offset, shape.line = document.text.index(b"\n", above.offset) + 1, above.number + 1
    shape.header = [] if any(map(is_integer, header.names[:2])) else header.names
    shape.source, shape.target = roles.find_ends(document, header, rows)
    if not header.names and options.source is None:
        roles.doubt_sources(document, shape, rows, first.number)
    if options.weight == "auto":
        shape.weight = roles.find_weight(document, header, rows, shape)
    elif options.weight is not None:
        shape.weight = headers.resolve(document, header, "weight", options.weight)
    if len(set(shape.columns)) < len(shape.columns):
        raise document.error(header.line, "source, target and weight must be different columns")

    has_text_ids = not all(is_integer(cell) for row in rows for cell in row[shape.source :][:1])
    shape.widths = roles.allowed_widths(header, rows, shape, has_text_ids)
    if has_text_ids and options.comments is None:
        shape.doubtful = tuple(marker for marker in sample.comments if len(marker) == 1)
        for line in sample.preamble:
            if line.number != header.line and is_row_shaped(line.text.lstrip(), shape):
                cause = "read as a comment; set comments to '' if it is an edge"
                document.warn(line.number, cause)
    return shape


def _note_columns(document: Document, shape: Shape, header: Header, sample: Sample) -> None:
    def shown(column: int) -> str:
        return repr(header.names[column]) if column < len(header.names) else f"column {column + 1}"

    guesses = document.guesses
    guesses["header"] = f"line {header.line}" if header.names else "none"
    if titles := sample.lines[: max(header.first_row - bool(header.names), 0)]:
        guesses["title lines"] = ", ".join(str(line.number) for line in titles)
    guesses["source"], guesses["target"] = shown(shape.source), shown(shape.target)
    guesses["weight"] = "none" if shape.weight is None else shown(shape.weight)
    width = min(len(header.names) or usual_width(sample.rows), 50)
    if ignored := [shown(column) for column in range(width) if column not in shape.columns]:
        guesses["ignored"] = ", ".join(ignored)
