"""Read a table once, in blocks, by the reading that was decided on."""

import dataclasses
import re

import numpy as np

from ..._building import sides
from ..._building.join import Listing, join, listed
from ..._core.core import Core
from ..._labels.stores import from_values
from ..._support.headers import declared
from ..._support.types import Array
from .. import node_list
from ..assemble import Declared, assemble
from ..document import Document
from ..sniffer import vocabulary
from ..sniffer.decide import decide, testimony
from ..sniffer.doubts import IGNORED_WEIGHT
from ..sniffer.proposals import Reading
from ..sniffer.sample import Sample
from . import cells, numbering, result, tags
from .cells import Cells
from .collect import Collector
from .quotes import with_doubled_quotes
from .rows import ID_JOINT, WHITESPACE, Piece, Shape, Table, is_row_shaped

ATTRIBUTES = re.compile(rb"(?<=[ \t,;|])\{(?:'[^\n]*)?\}[ \t]*$", re.M)
REMARK = re.compile(rb"^([0-9][0-9. \t]*)#[ \t].*", re.M)
"""A comment after a row of numbers."""
LIST_HEAD = re.compile(rb"^([ \t]*[^\s:,#%]+) ?:(?=[ \t]|$)", re.M)


def read_table(document: Document) -> Core:
    _flatten_attributes(document)
    document.transform(with_doubled_quotes)
    comments = document.options.comments
    if (comments is None or "#" in comments) and REMARK.search(document.text, 0, 1 << 16):
        document.transform(lambda text: REMARK.sub(rb"\1", text))
    _drop_colons(document)
    reading = decide(Sample(document))
    return read_decided(document, reading, Table(document, shape_of(document, reading)))


def read_decided(document: Document, reading: Reading, table: Table) -> Core:
    _note(document, reading)
    return READERS[reading.layout.row](document, reading, table)


def _drop_colons(document: Document) -> None:
    """Lists such as "a: b c" or "a: b, c" become plain ones."""
    options = document.options
    is_listed = options.format == "adjlist" or document.suffix in (".adjlist", ".adj")
    if options.delimiter or not (is_listed or options.format is None):
        return
    lines = re.findall(rb"^[ \t]*[^\s#%].*", document.text[: 1 << 16], re.M)
    has_lists = is_listed or any(len(line.split()) != 2 for line in lines[:-1])
    if lines and has_lists and all(map(LIST_HEAD.match, lines[:-1] or lines)):
        document.options = dataclasses.replace(options, format="adjlist", delimiter=WHITESPACE)
        document.transform(lambda text: LIST_HEAD.sub(rb"\1", text).replace(b",", b" "))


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
    other = name == "auto" and not default and re.search(rb"'(\w+)': [\d.]+[,}]", document.text)
    if other and vocabulary.may_be_weight(other[1].decode()):
        document.warn(None, IGNORED_WEIGHT.format(other[1].decode()))

    def flatten(match: re.Match[bytes]) -> bytes:
        return found[1] if (found := value.search(match[0])) else default

    document.transform(lambda text: ATTRIBUTES.sub(flatten, text))


def _note(document: Document, r: Reading) -> None:
    guesses = document.guesses
    guesses["format"] = guesses["format"] or r.layout.format
    guesses["layout"] = r.layout.name
    delimiter = "spaces or tabs" if r.delimiter == WHITESPACE else repr(r.delimiter)
    guesses["delimiter"] = guesses.pop("delimiter", delimiter)
    guesses["header"] = f"line {r.header.number}" if r.header else "none"
    if r.titles:
        guesses["title lines"] = ", ".join(map(str, r.titles))
    if r.layout.row == "edge":
        guesses["source"], guesses["target"] = r.shown(r.source), r.shown(r.target)
        guesses["weight"] = "none" if r.weight is None else r.shown(r.weight)
        used = tags.columns_of(r)
        guesses |= {role: r.shown(column) for role, column in used.items()}
        if ignored := [column for column in r.ignored[:50] if column not in used.values()]:
            guesses["ignored"] = ", ".join(map(r.shown, ignored))
        if r.list_mark:
            guesses["target"] += ", whose cells are lists"
        guesses |= testimony(r)


def shape_of(document: Document, r: Reading) -> Shape:
    sample = r.sample
    n_above = r.first + bool(r.counted)
    first = sample.lines[max(n_above - 1, 0)]
    shape = Shape(first.offset, first.number, delimiter=r.delimiter, comments=sample.comments)
    if n_above:
        shape.offset += len(first.text.encode()) + 1
        shape.line += first.text.count("\n") + 1
    if r.layout.row != "edge":
        return shape
    shape.source, shape.target, shape.weight, shape.widths = r.source, r.target, r.weight, r.widths
    shape.tags, shape.list_mark = tags.columns_of(r), r.list_mark
    if not r.roles.verdict and len(starts := declared(r.names, "START_ID")) > 1:
        shape.id_parts = starts, declared(r.names, "END_ID")
        document.guesses["composite ids"] = f"their parts are joined by {ID_JOINT!r}"
    text = "".join(line.text for line in sample.lines[r.first :])
    words = [label for label in r.labels if not cells.MISSING.fullmatch(label)]
    is_needless = any(word.isalnum() and not word.isdigit() for word in words)
    shape.has_quoted_ends = is_needless and all(f'"{word}"' in text for word in words)
    shape.header = [] if any(map(cells.is_integer, r.names[:2])) else r.names
    if document.options.comments is None and not all(map(cells.is_integer, r.column(r.source))):
        shape.doubtful = tuple(marker for marker in sample.comments if len(marker) == 1)
        for line in sample.preamble:
            if line != r.header and is_row_shaped(line.text.lstrip(), shape):
                document.warn(line.number, "read as a comment; set comments to '' if it is an edge")
    return shape


def _read_edges(document: Document, r: Reading, table: Table) -> Core:
    layout, collector = r.layout, Collector(document, tags.id_spaces(r))

    def add(piece: Piece) -> None:
        is_counted = layout.parallel and piece.weights is None
        collector.add(piece._replace(weights=np.ones(len(piece.lines))) if is_counted else piece)

    for piece in table.pieces():
        add(piece)
    if r.counted:
        line = r.sample.lines[r.first]
        if document.options.count_line or _matches(collector, r.counted):
            nodes = f"{r.counted[0]} nodes, " * (len(r.counted) == 2)
            document.guesses["count line"] = f"line {line.number}: {nodes}{r.counted[-1]} edges"
        else:
            add(table.read_text(line.text, line.number))
    found = _finished(collector, r, layout.bipartite)
    if r.weight is not None and r.is_unnamed and document.options.weight == "auto":
        result.doubt_weights(document, found, r.weight)
    found = _keep_apart(
        document, found, document.options.prefixes or (("L", "R") if layout.bipartite else None)
    )
    directed = False if layout.bipartite or collector.is_undirected else layout.directed
    graph = assemble(document, found, Declared(directed, layout.parallel, True))
    result.doubt_shape(document, r, graph)
    return graph


def _finished(collector: Collector, r: Reading, is_closed: bool) -> Listing:
    """Nodes that were given are sorted among the others, unless they must wait for prefixes."""
    document = collector.document
    if not (is_closed or document.options.prefixes or document.options.relations):
        for ids, kind in node_list.batches(document, sorted(r.labels)):
            collector.add_nodes(ids, kind)
        document.has_given_nodes = True
    return collector.finish()


def _keep_apart(document: Document, found: Listing, prefixes: sides.Prefixes | None) -> Listing:
    if prefixes is None:
        return found
    document.guesses["labels"] = f"text: {prefixes[0]} or {prefixes[1]} for the side, then the id"
    return numbering.kept_apart(found, prefixes, document.scratch)


def _matches(collector: Collector, size: list[int]) -> bool:
    """Whether the rows are m edges, listed once or both ways, on n nodes."""
    n, m = size[0], size[-1]
    if collector.n_rows not in (m, 2 * m) or len(size) == 1:
        return collector.n_rows == m
    is_text, found = collector.names is not None, collector.so_far()
    labels = found.labels
    if (
        collector.n_rows != m
        and join(found, "max", scratch=collector.document.scratch).columns.size != 2 * m
    ):
        return False
    if labels.n == n or is_text:
        return labels.n <= n
    # With isolated nodes n only bounds the ids, which in a short file can be chance.
    least, most = labels.take(np.array([0, labels.n - 1])).tolist()
    is_evident = m >= 20 or most - (least > 0) == n - 1
    return bool(least >= 0 and most - (least > 0) < n and is_evident)


def _read_lists(document: Document, r: Reading, table: Table) -> Core:
    collector, skip = Collector(document), r.layout.first_neighbour
    n_lists = last_line = 0
    has_remarks = skip == 1 and document.options.comments is None
    for rows in table.lists(skip):
        rows = (
            [(line, _unremarked(document, r, line, row)) for line, row in rows]
            if has_remarks
            else rows
        )
        for line, row in rows:
            n_lists, last_line = n_lists + (line != last_line), line
            if not row[0] or 1 < len(row) <= skip:
                raise document.error(line, f"the row has no {'target' if row[0] else 'source'}")
        pairs = [(line, row[0], x, row[1]) for line, row in rows for x in row[skip:] if x]
        lines, heads, nodes, kinds = map(list, zip(*pairs, strict=True) if pairs else [()] * 4)
        collector.add(Piece(lines, heads, nodes, None, {tags.RELATION: kinds} if skip > 1 else {}))
        collector.add_nodes([row[0] for _, row in rows if len(row) == 1])
    found = _finished(collector, r, bool(r.layout.mark))
    if r.layout.mark and found.labels.n != n_lists:
        cause = (
            f"NetworkX writes a list for each node, but {n_lists:,} lists name {found.labels.n:,}"
        )
        raise document.error(None, f"{cause}; write labels without the separator in them")
    found = _keep_apart(document, found, document.options.prefixes)
    return assemble(document, found, Declared(is_split=True))


def _unremarked(document: Document, r: Reading, line: int, row: Cells) -> Cells:
    """NetworkX ends a list at a #. Among words that may begin a label, unless a space follows."""
    for at, cell in enumerate(row):
        before, mark, _ = cell.partition("#")
        if mark and (
            cell == "#" or r.layout.mark or all(map(str.isdigit, [*row[:at], before or "0"]))
        ):
            return row[:at] + [before] * bool(before)
        if mark and not before and not document.warnings:
            remedy = "set comments to '' if it is one, or else write a space after the #"
            document.warn(line, f"{cell!r} is read as a label; {remedy}")
    return row


def _read_matrix(document: Document, r: Reading, table: Table) -> Core:
    """Only the entries that are not 0 are kept. An empty cell is 0."""
    if not r.rows:
        raise document.error(r.sample.lines[0].number, "it has no rows below its header")
    is_indexed = r.n_row_names
    n_columns = (len(r.names) or r.width) - is_indexed
    heads, lines, entries = [], [], []
    for line, row in (row for rows in table.rows() for row in rows):
        body = row[is_indexed:]
        if len(body) > n_columns or (len(body) < n_columns and not r.names):
            raise document.error(line, f"the row has {len(body)} numbers, and not {n_columns}")
        values = table.numbers.parse([cell or "0" for cell in body], lambda _, line=line: line)  # type: ignore[misc]
        heads.append(row[0])
        lines.append(line)
        entries.append((kept := np.flatnonzero(values), values[kept]))
    columns, weights = map(np.concatenate, zip(*entries, strict=True))
    rows = np.repeat(np.arange(len(lines)), [len(kept) for kept, _ in entries])
    tails = r.names[is_indexed:] or list(map(str, range(n_columns)))
    heads = (
        heads
        if is_indexed
        else tails
        if len(lines) == n_columns
        else list(map(str, range(len(lines))))
    )

    def line_of(entry: int, rows: Array = rows) -> int:
        return lines[int(rows[entry])]

    if prefixes := document.options.prefixes:
        labels = from_values(sides.joined(heads, tails, prefixes))
        found = listed(labels, rows, columns + len(heads), weights, line_of)
        return assemble(document, found, Declared(is_split=True))
    if sorted(heads) != sorted(tails):
        cause = (
            f"it is a matrix whose {len(heads):,} rows and {len(tails):,} columns are not the same "
            "nodes; set bipartite=True if they are two kinds of node"
        )
        raise document.error(lines[0], cause)
    labels = from_values(cells.to_labels(document, heads))
    place = {name: i for i, name in enumerate(heads)}
    columns = np.array([place[name] for name in tails])[columns]
    return assemble(
        document, listed(labels, rows, columns, weights, line_of), Declared(directed=True)
    )


READERS = {"edge": _read_edges, "list": _read_lists, "matrix": _read_matrix}
