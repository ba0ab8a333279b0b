"""METIS adjacency lists: line i holds the neighbours of node i, and a blank one holds none."""

import re

import numpy as np

from ..._building.join import listed
from ..._core.core import Core
from ..._labels.stores import RangeLabels
from ..._support.progress import progress_bar
from .. import limits
from ..assemble import Declared, assemble
from ..document import Document, FileError, count_lines
from ..table import cells
from ..table.cells import Cells

SUFFIXES = (".graph", ".metis")
HEAD = re.compile(
    rb"(?>(?:[ \t]*(?:%[^\n]*)?\n)*)[ \t]*(?P<n>\d{1,30})[ \t]+(?P<m>\d{1,30})"
    rb"(?:[ \t]+(?P<fmt>[01]{1,3})(?:[ \t]+(?P<ncon>\d{1,9}))?)?[ \t]*\n"
)
WORDS_PER_PIECE = 1 << 18


def try_read(document: Document) -> Core | None:
    """The graph, if the text is valid METIS. A broken file is known only by its name."""
    head = HEAD.match(document.text)
    if not head:
        return None
    n, is_named = int(head["n"]), document.suffix in SUFFIXES
    if not (is_named or document.is_whole or _may_go_on(document, head)):
        return None
    document.load()
    text = document.text
    if not is_named:
        n_comments = text.count(b"%", head.end()) if text.find(b"%", head.end()) >= 0 else 0
        n_lines = count_lines(text, head.end()) - n_comments
        n_blank_at_end = text.count(b"\n", len(text.rstrip())) - 1 if text[-2:].isspace() else 0
        if not 0 < n_lines - n_blank_at_end <= n <= n_lines + 1:
            return None
    try:
        return read(document, may_symmetrize=is_named)
    except FileError:
        rows = text[head.end() :][:4096].splitlines()[:-1]
        widths = {len(row.split()) for row in rows}
        if (is_named and widths not in ({2}, {3})) or (is_named and n > 2**31):
            raise
        return None


def _may_go_on(document: Document, head: re.Match[bytes]) -> bool:
    """Whether the start of a long text fits the header well enough to load the rest."""
    n, n_words = int(head["n"]), 2 * int(head["m"]) * (1 + (head["fmt"] or b"").endswith(b"1"))
    rows = document.text[head.end() : head.end() + (1 << 16)].splitlines()[:-1]
    widths = {len(row.split()) for row in rows if not row.startswith((b"%", b"#"))}
    is_even = len(widths) == 1 and len(head["fmt"] or b"") < 2
    return n >= count_lines(document.text) / 2 and (not is_even or n * min(widths) == n_words)


def read(document: Document, may_symmetrize: bool = True) -> Core:
    document.load()
    head = HEAD.match(document.text)
    if not head:
        filled = (at for at, _, text in document.lines() if text.strip()[:1] not in "%")
        line = next(filled, document.first_line)
        raise document.error(line, "expected the METIS header 'n m [fmt [ncon]]'")
    n, m = int(head["n"]), int(head["m"])
    line = document.first_line + document.text.count(b"\n", 0, head.end()) - 1
    with document.blaming(line):
        limits.check_declared(n, 2 * m)
    has_sizes, has_node_weights, has_weights = map(int, (head["fmt"] or b"").decode().zfill(3))
    n_skipped = has_sizes + has_node_weights * int(head["ncon"] or 1)
    stride = 1 + has_weights
    pieces, lengths, lines = _read_lists(document, head.end(), line + 1, n, n_skipped, stride)
    rows = np.repeat(np.arange(len(lengths)), lengths)

    def line_of(entry: int) -> int:
        return lines[int(rows[entry])]

    columns, numbers, weights = (
        np.empty(len(rows), np.int64),
        cells.Numbers(document),
        np.empty(len(rows)),
    )
    first = 0
    for piece in pieces:
        span = slice(first, first := first + len(piece) // stride)

        def line_in(entry: int, span: slice = span) -> int:
            return line_of(span.start + entry)

        columns[span] = cells.to_positions(document, piece[::stride], n, 1, line_in)
        if has_weights:
            weights[span] = numbers.parse(piece[1::2], line_in)
    n_loops = int(np.count_nonzero(rows == columns))
    if 2 * m not in (len(rows), len(rows) + n_loops):
        cause = f"it declares {m:,} edges, but lists {len(rows):,} neighbours, not twice as many"
        raise document.error(line, cause)
    if not may_symmetrize and (np.sort(rows * n + columns) != np.sort(columns * n + rows)).any():
        raise document.error(line, "its lists are not symmetric")
    declared = Declared(directed=True, is_once=True)
    labels = RangeLabels(n, 1)
    found = listed(labels, rows, columns, weights if has_weights else None, line_of)
    graph = assemble(document, found, declared)
    del document.guesses["direction"]
    document.guesses["labels"] = "integers from 1"
    return graph


def _read_lists(
    document: Document, offset: int, first_line: int, n: int, n_skipped: int, stride: int
) -> tuple[list[Cells], list[int], list[int]]:
    """The words of the lists in pieces, and each node's degree and line."""
    pieces: list[Cells] = [[]]
    lengths: list[int] = []
    lines: list[int] = []
    with progress_bar(document.options.progress, "parsing", len(document.text), "B") as advance:
        for line, at, text in document.lines(offset, first_line):
            words = text.split()
            if text.lstrip().startswith("%") or (len(lines) == n and not words):
                continue
            if len(lines) == n:
                raise document.error(line, f"there are more lists than the {n:,} nodes declared")
            if len(words) < n_skipped or (len(words) - n_skipped) % stride:
                raise document.error(line, "a weight that the header's fmt promises is missing")
            if len(pieces[-1]) > WORDS_PER_PIECE:
                pieces.append([])
                advance(at - offset)
                offset = at
            pieces[-1] += words[n_skipped:]
            lengths.append((len(words) - n_skipped) // stride)
            lines.append(line)
    # The blank line of a last, isolated node is lost where the file has no final line end.
    if len(lines) < n - 1:
        raise document.error(first_line - 1, f"it declares {n:,} nodes, but lists {len(lines):,}")
    return pieces, lengths, lines
