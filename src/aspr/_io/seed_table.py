"""A file that names some nodes of a graph, one a row, with or without weights."""

import re
from collections.abc import Callable
from functools import cache

from .document import Document
from .sniffer import vocabulary
from .sniffer.columns import Column
from .sniffer.listing import Listed, Row, decide_list
from .sniffer.sample import SAMPLE_LINES, declared_separator
from .table.cells import Cells, Numbers, is_amount
from .table.quotes import with_doubled_quotes
from .table.rows import WHITESPACE, long_cells, split

REMARK = re.compile(r"\s*([#%]+(\s.*)?|[\s;,|\"]*)", re.S)


def read_rows(
    document: Document, is_known: Callable[[str], bool], has_weights: bool
) -> list[tuple[int, str, float]]:
    """The line, the label as it is written, and the weight of each row."""
    is_node = cache(is_known)
    lines = [(at, text) for at, _, text in document.lines() if text.strip()]
    lines = [(at, text) for at, text in lines if not REMARK.fullmatch(text) or is_node(text)]
    given = declared_separator(lines[0][1]) if lines else None
    if not (lines := lines[bool(given) :]):
        raise document.error(None, "it names no node")
    with long_cells():
        delimiter = given or _separator([text for _, text in lines[:SAMPLE_LINES]], is_node)
        rows = [(at, _cells(text, delimiter, is_node)) for at, text in lines]

    def share(column: Column) -> float:
        return sum(map(is_node, column.cells)) / max(len(column.cells), 1)

    table = decide_list(document, rows[:SAMPLE_LINES], share, is_node)
    rows = [row for row in rows[table.n_above :] if row[1] != table.names]
    column, weight = table.nodes[0], _weights(document, table) if has_weights else None
    for other in table.columns if not table.names else ():
        is_spare = other.index not in (column, weight) and not other.counts_rows
        if is_spare and share(other) == 1:
            raise document.error(rows[0][0], "the row names several nodes; give each a row")
    written = [_cell(row, weight) or "1" for row in rows]
    numbers = Numbers(document, "," if delimiter == ";" else None)
    weights = numbers.parse(written, lambda at: rows[at][0], "mend it").tolist()
    return [(row[0], _cell(row, column), x) for row, x in zip(rows, weights, strict=True)]


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else "".join(row[1][column : column + 1])


def _separator(lines: list[str], is_node: Callable[[str], bool]) -> str:
    """The one that shows the most nodes. Spaces part cells only under a header."""
    present = [each for each in "\t;,|" if any(each in line for line in lines)]
    has_header = len(lines) > 1 and not any(map(is_node, [lines[0], *lines[0].split()]))
    present += [WHITESPACE] * (has_header and len(lines[0].split()) == len(lines[-1].split()))

    def n_shown(delimiter: str) -> int:
        return sum(any(map(is_node, _cells(line, delimiter, is_node))) for line in lines)

    return max(present or ["\t"], key=n_shown)


def _cells(text: str, delimiter: str, is_node: Callable[[str], bool]) -> Cells:
    """A label may hold the separator without quotes, if at most a weight follows it."""
    if is_node(text):
        return [text]
    label, _, weight = text.strip().rpartition(delimiter)
    if delimiter in label and is_amount(weight.strip()) and is_node(label):
        return [label, weight.strip()]
    return split(with_doubled_quotes(text.encode()).decode(), delimiter)


def _weights(document: Document, table: Listed) -> int | None:
    """The column that is so named, or else the numbers beside the labels."""
    named = vocabulary.find_named(table.names, vocabulary.WEIGHTS)
    if named is not None and named not in table.nodes:
        return named
    others = [x for x in table.columns if x.index not in table.nodes and x.cells]
    others = [x for x in others if x.index > table.nodes[0] or not x.counts_rows]
    if not table.names:
        return next((x.index for x in others if x.has_numbers or len(others) == 1), None)
    found = [x for x in others if x.has_numbers and vocabulary.may_be_weight(x.name or "")]
    if len(found) > 1:
        cause = f"the weights seem to be {found[0].name!r}, but could be {found[1].name!r}"
        document.warn(None, f"{cause}; name their column 'weight'")
    return found[0].index if found else None
