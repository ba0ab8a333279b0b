"""Rows of delimited text: a kernel cuts the blocks that are plain, and ``csv`` the rest."""

import csv
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from ..._support.types import Array, Floats
from .. import limits
from ..document import BLOCK_BYTES, Document, count_lines
from .cells import SPREADSHEET_ERROR, Cells, Numbers, is_number
from .lists import listed
from .scanner import PlainRows

WHITESPACE = " "
ID_JOINT = "|"
LONGEST_PIECE = 1 << 18
RARE_SPACE = re.compile(r"[^\S \t\n]")
BARE_MARK = re.compile(rb"N(?<![^\s,;|]N)(?:A|ULL|aN)(?![^\s,;|])")


@contextmanager
def long_cells() -> Iterator[None]:
    """The csv module has one limit on a cell's length for the whole process."""
    before = csv.field_size_limit(limits.LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def cut(text: str, delimiter: str) -> Cells:
    """The cells of one row as they stand."""
    if delimiter == WHITESPACE:
        text = text.replace("\t", " ")
    lines = [f"{line}\n" for line in text.split("\n")] if "\n" in text else [text]
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [])


def split(text: str, delimiter: str) -> Cells:
    """The trimmed cells of one row, without the empty ones at its end."""
    return trimmed(list(map(str.strip, cut(text, delimiter))))


def trimmed(cells: Cells) -> Cells:
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass
class Shape:
    """Where the rows start, how they are cut, and which cells are wanted."""

    offset: int
    line: int
    source: int = 0
    target: int = 1
    weight: int | None = None
    tags: dict[str, int] = field(default_factory=dict)
    """The columns that say more of each edge, by their role. tags.py has the roles."""
    delimiter: str = WHITESPACE
    widths: range = range(2, 3)
    """How many cells a row may have."""
    comments: tuple[str, ...] = ("#", "%")
    """A line that starts with one of these is a comment."""
    doubtful: tuple[str, ...] = ()
    """Markers that might instead begin a label, if the line has the shape of a row."""
    header: Cells = field(default_factory=list)
    """A row equal to this is no edge: files that were joined repeat their header."""
    has_quoted_ends: bool = False
    """Whether the ends are text, and the file puts quotes around text."""
    list_mark: str | None = None
    """What parts the labels, if each target is a list of them."""
    id_parts: tuple[list[int], ...] = ()
    """The columns of each end, if its id has several."""

    @property
    def needs_cells(self) -> bool:
        """Whether the ends cannot be taken as whole columns."""
        return bool(self.list_mark or self.id_parts)

    @property
    def columns(self) -> list[int]:
        return [self.source, self.target] + ([] if self.weight is None else [self.weight])


class TextColumn(NamedTuple):
    rows: PlainRows
    column: int

    def texts(self) -> Cells:
        return self.rows.texts(self.column)


Ids = Array | Cells | TextColumn
"""An array holds integers."""


class Piece(NamedTuple):
    """The wanted cells of some rows, and the line of each."""

    lines: Sequence[int]
    sources: Ids
    targets: Ids
    weights: Floats | None = None
    tags: Mapping[str, Ids] = MappingProxyType({})
    nodes: Ids | None = None
    """Those that have rows of their own."""


class Table:
    def __init__(self, document: Document, shape: Shape) -> None:
        self.document = document
        self.shape = shape
        self.numbers = Numbers(document, "," if shape.delimiter == ";" else None)
        names = [re.escape(name.encode()) for name in shape.header if name][:2]
        self.repeat = re.compile(rb'[\s"]*+.*?[\s"]*+'.join(names) + rb"\b") if names else None
        self.watches_bare_marks = shape.has_quoted_ends

    def pieces(self) -> Iterator[Piece]:
        line = self.shape.line
        for block in _outside_quotes(self.document.blocks(self.shape.offset)):
            if self.watches_bare_marks:
                self._look_for_bare_marks(block, line)
            plain = self._read_plain(block, line)
            yield plain or self.read_text(block.decode(), line)
            line += len(plain.lines) if plain else count_lines(block)

    def rows(self) -> Iterator[list[tuple[int, Cells]]]:
        """Each block as the line and all the cells of its rows, whatever their number."""
        line = self.shape.line
        for block in _outside_quotes(self.document.blocks(self.shape.offset)):
            yield [row for row in self._rows(block.decode(), line) if row[1]]
            line += count_lines(block)

    def lists(self, n_heads: int) -> Iterator[list[tuple[int, Cells]]]:
        """As ``rows``, but a very long one comes in pieces, each with the row's first cells."""
        line, cuts = self.shape.line, re.compile(_separator(self.shape.delimiter))
        for block in _outside_quotes(self.document.blocks(self.shape.offset)):
            is_plain = len(block) > 3 * BLOCK_BYTES and not re.search(rb'["#%]', block)
            start = 0
            heads: Cells = []
            while start < len(block):
                cut = cuts.search(block, start + LONGEST_PIECE) if is_plain else None
                end = cut.start() if cut else len(block)
                rows = list(self._rows(block[start:end].decode(), line))
                rows[0] = line, heads + rows[0][1]
                yield [row for row in rows if row[1]]
                line, heads = rows[-1][0], rows[-1][1][:n_heads]
                start = cut.end() if cut else end

    def ids(self, columns: list[int], joint: str) -> Iterator[tuple[Sequence[int], Array | Cells]]:
        """Each block as the lines of its rows, and their cells in some columns, joined."""
        line = self.shape.line
        for block in _outside_quotes(self.document.blocks(self.shape.offset)):
            if len(columns) == 1 and (plain := self._cut_plain(block)):
                integers = plain.integers(columns[0])
                ids = plain.texts(columns[0]) if integers is None else integers
                yield range(line, line + plain.n_rows), ids
            else:
                rows = [row for row in self._rows(block.decode(), line) if row[1]]
                yield [at for at, _ in rows], [_joined(x, columns, joint) for _, x in rows]
            line += count_lines(block)

    def _look_for_bare_marks(self, block: bytes, first_line: int) -> None:
        """Where names have quotes, as from R, a mark such as NA without them is no name."""
        for found in BARE_MARK.finditer(block):
            start, end = block.rfind(b"\n", 0, found.start()) + 1, block.find(b"\n", found.end())
            marked = block[start : found.start()] + b"\1" + block[found.start() : end]
            cells = split(marked.decode(), self.shape.delimiter)
            if "\1" + (mark := found[0].decode()) in (
                cells[i] for i in self.shape.columns[:2] if i < len(cells)
            ):
                cause = f"{mark} without quotes marks a missing id, but is read as a node"
                line = first_line + block.count(b"\n", 0, start)
                self.document.warn(line, f"{cause}; remove its rows, or quote it if it is a name")
                self.watches_bare_marks = False
                return

    def _cut_plain(self, block: bytes) -> PlainRows | None:
        shape = self.shape
        width = len(split(block[: block.find(b"\n")].decode(), shape.delimiter))
        if (
            width not in shape.widths
            or shape.needs_cells
            or width <= max(shape.tags.values(), default=0)
            or not shape.delimiter.isascii()
        ):
            return None
        if not block.isascii() and RARE_SPACE.search(block.decode()):
            return None
        markers = b"".join(marker.encode()[:1] for marker in shape.comments)
        rows = PlainRows(block, ord(shape.delimiter), markers, width)
        return None if rows.n_rows < 0 else rows

    def _read_plain(self, block: bytes, line: int) -> Piece | None:
        """The fast path, or None if the block needs ``read_text``."""
        shape = self.shape
        if (rows := self._cut_plain(block)) is None:
            return None
        sources, targets = (
            TextColumn(rows, column) if (values := rows.integers(column)) is None else values
            for column in (shape.source, shape.target)
        )
        if isinstance(sources, TextColumn) and self.repeat and self.repeat.search(block):
            return None
        lines = range(line, line + rows.n_rows)
        tags = {role: TextColumn(rows, column) for role, column in shape.tags.items()}
        if shape.weight is None:
            return Piece(lines, sources, targets, None, tags)
        # In a file with decimal commas, 1.000 is a thousand.
        weights = None if self.numbers.mark == "," else rows.numbers(shape.weight)
        if weights is not None and not self.numbers.mark and rows.integers(shape.weight) is None:
            self.numbers.mark = "." if rows.has_point(shape.weight) else None
        if weights is None:
            weights = self.numbers.parse(rows.texts(shape.weight), lines.__getitem__)
        return Piece(lines, sources, targets, weights, tags)

    def read_text(self, text: str, first_line: int) -> Piece:
        return self.select(self._rows(text, first_line))

    def select(self, rows: Iterable[tuple[int, Cells]]) -> Piece:
        shape = self.shape
        source, target, weight, widths = shape.source, shape.target, shape.weight, shape.widths
        sources, targets, weights, lines = [], [], [], []
        tags: dict[str, Cells] = {role: [] for role in shape.tags}
        lone: Cells = []
        for line, cells in self._as_edges(rows, lone) if shape.needs_cells else rows:
            if len(cells) not in widths or not (cells[source] and cells[target]):
                if not cells:
                    continue
                cells = self._mended(line, cells)
            if cells == shape.header:
                self.document.guesses["repeated header"] = f"skipped, last on line {line}"
                continue
            lines.append(line)
            sources.append(cells[source])
            targets.append(cells[target])
            if weight is not None:
                weights.append(cells[weight])
            for role, column in shape.tags.items():
                tags[role].append(cells[column] if column < len(cells) else "")
        numbers = None if weight is None else self.numbers.parse(weights, lines.__getitem__)
        return Piece(array("q", lines), sources, targets, numbers, tags, lone or None)

    def _as_edges(
        self, rows: Iterable[tuple[int, Cells]], lone: Cells
    ) -> Iterator[tuple[int, Cells]]:
        """A row for each listed target, with whole ids. A source with none goes to ``lone``."""
        shape, target = self.shape, self.shape.target
        for line, cells in rows:
            if not cells or cells == shape.header:
                continue
            cells = cells + [""] * (target + 1 - len(cells))
            for columns in shape.id_parts:
                cells[columns[0]] = _joined(cells, columns, ID_JOINT)
            if not shape.list_mark:
                yield line, cells
                continue
            targets = listed(cells[target], shape.list_mark)
            lone += [] if targets else filter(None, cells[shape.source : shape.source + 1])
            yield from ((line, [*cells[:target], x, *cells[target + 1 :]]) for x in targets)

    def _rows(self, text: str, first_line: int) -> Iterator[tuple[int, Cells]]:
        shape = self.shape
        lines = (text.replace("\t", " ") if shape.delimiter == WHITESPACE else text).split("\n")
        done = 0

        def feed() -> Iterator[str]:
            """Only a line that starts a row can be a comment."""
            for i, line in enumerate(lines):
                yield (self.uncommented(first_line + i, line) if i == done else line) + "\n"

        is_bare = '"' not in text and not any(marker[0] in text for marker in shape.comments)
        reader = csv.reader(
            lines if is_bare else feed(), delimiter=shape.delimiter, skipinitialspace=True
        )
        for cells in reader:
            if reader.line_num > done + 1:
                self._check_quotes(first_line + done, lines[done : reader.line_num])
            yield first_line + done, trimmed(list(map(str.strip, cells)))
            done = reader.line_num

    def uncommented(self, line: int, text: str) -> str:
        shape, start = self.shape, text.lstrip()
        if not start.startswith(shape.comments):
            return text
        if found := SPREADSHEET_ERROR.match(start):
            raise self.document.error(
                line, f"the cell {found[0]} is a spreadsheet's error; mend it"
            )
        if is_row_shaped(start, shape):
            cause = (
                f"{start[:40]!r} could be a comment or an edge; set comments to '' if labels "
                f"begin with {start[0]!r}, or to {start[0]!r} if comments do"
            )
            raise self.document.error(line, cause)
        return ""

    def _check_quotes(self, line: int, lines: list[str]) -> None:
        """A quoted cell may span lines if it closes. A name must not swallow likely rows."""
        shape = self.shape
        with suppress(csv.Error):
            whole = [text + "\n" for text in lines]
            reader = csv.reader(
                whole, delimiter=shape.delimiter, skipinitialspace=True, strict=True
            )
            names = [cell for i, cell in enumerate(next(reader)) if i in shape.columns]
            if all(name.count("\n") < 2 or name.count(shape.delimiter) < 2 for name in names):
                return
        raise self.document.error(line, "a quote opens here and does not close on this line")

    def _mended(self, line: int, cells: Cells) -> Cells:
        """Numbers may be parted by spaces on some lines and by tabs on others."""
        shape = self.shape
        parts = " ".join(cells).split()
        if shape.delimiter == "\t" and all(cells) and all(map(is_number, parts)):
            cells = parts
        for name, column in zip(("source", "target", "weight"), shape.columns, strict=False):
            if column >= len(cells) or not cells[column]:
                raise self.document.error(line, f"the row has no {name} in column {column + 1}")
        if len(cells) not in shape.widths:
            cause = (
                f"the row has {len(cells)} cells where the others have {shape.widths[-1]}; "
                "quote any name that holds the separator, or set format to 'adjlist' if each row "
                "is a node and its neighbours"
            )
            raise self.document.error(line, cause)
        return cells


def _joined(cells: Cells, columns: list[int], joint: str) -> str:
    """An id, which is empty if any part is."""
    parts = [cells[at] if at < len(cells) else "" for at in columns]
    return joint.join(parts) if all(parts) else ""


def _separator(delimiter: str) -> bytes:
    return rb"[ \t]+" if delimiter == WHITESPACE else re.escape(delimiter.encode())


def is_row_shaped(comment: str, shape: Shape) -> bool:
    """Whether a line that starts with a comment marker could be a row whose label does."""
    if not comment.startswith(shape.doubtful):
        return False
    if shape.delimiter == WHITESPACE:
        is_prose = comment[1:2] in " \t#%-=*"
    else:
        is_prose = comment[1:2] == " " and shape.weight is None and f"{shape.delimiter} " in comment
    if is_prose:
        return False
    cells = split(comment, shape.delimiter)
    if len(cells) not in shape.widths or [cells[0][1:], *cells[1:]] == shape.header:
        return False
    return shape.weight is None or is_number(cells[shape.weight])


def _outside_quotes(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Join blocks that part inside quotes. A lone quote, as in 5" disk, soon stops counting."""
    held = b""
    for block in blocks:
        held += block
        if b'"' not in held or held.count(b'"') % 2 == 0 or len(held) > 8 * BLOCK_BYTES:
            yield held
            held = b""
    if held:
        yield held
