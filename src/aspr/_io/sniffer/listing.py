"""A table that lists nodes, such as a file of seeds: its header, and the column of the nodes."""

from collections.abc import Callable
from typing import NamedTuple

from ..._support.headers import declared, plain, split
from ..document import Document
from ..table.cells import Cells
from . import vocabulary
from .columns import Column
from .first_row import is_unlike
from .witnesses import find_nodes

Row = tuple[int, Cells]
"""Its line, and its cells."""
MOST_ABOVE = 10


class Listed(NamedTuple):
    n_above: int
    """The rows that are titles or the header."""
    names: Cells
    columns: list[Column]
    nodes: list[int]
    """Their column, or one for each part of an id."""


def decide_list(
    document: Document,
    rows: list[Row],
    share: Callable[[Column], float],
    is_node: Callable[[str], bool] | None = None,
) -> Listed:
    """``share`` says how much of a column looks like nodes. ``is_node`` knows, if all must be."""
    n_above, names = 0, []
    for at, (line, row) in enumerate(rows[: min(MOST_ABOVE, len(rows) - 1)]):
        if is_node and any(map(is_node, row)):
            break
        below = _columns(rows[at + 1 :], [])
        is_worded = any(map(_is_title, row)) or (not row[0] and below[0].counts_rows)
        is_worded = is_worded and not any(map(str.isdigit, row[0]))
        unlike = [is_unlike(x, column) for x, column in zip(row, below, strict=False)]
        has_digits = any(map(str.isdigit, row[0])) or not any(x.has_digits for x in below)
        if declared(row, "ID") or is_worded or (any(unlike) and not has_digits):
            n_above, names = at + 1 + vocabulary.is_rule(rows[at + 1][1]), row
            if is_node and not is_worded and len(row) == 1:
                document.warn(line, f"{row[0]!r} is no node, so it is read as a header")
            if len(row) >= len(below):
                break
        elif not is_node and len(row) >= len(below):
            break
    columns = _columns(rows[n_above:], names)
    return Listed(n_above, names, columns, column_of_nodes(document, names, columns, share))


def column_of_nodes(
    document: Document, names: Cells, columns: list[Column], share: Callable[[Column], float]
) -> list[int]:
    if fields := declared(names, "ID"):
        return fields
    verdict = find_nodes(columns, share)
    if verdict.rival:
        own, other = (_shown(names, each[0]) for each in verdict[:2])
        document.warn(None, f"the nodes seem to be in {own}, but could be in {other}; keep one")
    return list(verdict.columns)


def _is_title(cell: str) -> bool:
    is_short = len(split(cell)) < 3 and not any(map(str.isdigit, cell))
    return is_short and (vocabulary.names_a_list(cell) or plain(cell) in vocabulary.WEIGHTS)


def _columns(rows: list[Row], names: Cells) -> list[Column]:
    width = max(len(names), 1, *(len(row) for _, row in rows))
    return [
        Column(i, [*names, *[None] * width][i], [x for _, row in rows for x in row[i : i + 1] if x])
        for i in range(min(width, 200))
    ]


def _shown(names: Cells, column: int) -> str:
    return repr(names[column]) if column < len(names) else f"column {column + 1}"
