"""Whole readings of a table's sample, and the ones worth proposing."""

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from ..._support.headers import named_ends, plain
from ..table.cells import Cells, counts, is_integer, is_number
from ..table.lists import list_mark
from ..table.rows import WHITESPACE, cut, split
from . import vocabulary
from .columns import Column
from .layouts import LAYOUTS, Layout
from .roles import Roles, assign
from .sample import Line, Sample

T = TypeVar("T")
MOST_TITLES = 10
MOST_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Reading:
    """``first`` is the first row of data in the sample."""

    sample: Sample
    layout: Layout
    delimiter: str
    first: int = 0
    names: Cells = field(default_factory=list)
    header: Line | None = None
    n_row_names: int = 0
    """In a matrix, 1 if the first column names the rows."""

    @cached_property
    def counted(self) -> list[int] | None:
        """A first row that may be "n m", "n n m" or "m". Only the whole file can tell."""
        forced, rows = self.sample.options.count_line, self.sample.rows(self.delimiter)
        row, n_rows = [*rows[self.first :], []][0], len(rows) - self.first - 1
        is_square = (
            len(row) == 3 and row[0] == row[1] and (forced or not self.sample.options.format)
        )
        is_size = (0 < len(row) < 3 or is_square) and self.layout.row == "edge"
        size = counts(row[-2:]) if is_size else None
        if forced is not None or not size or self.names or 0 in size:
            return size if forced else None
        fits = (
            n_rows in (size[-1], 2 * size[-1]) if self.sample.is_whole else n_rows <= 2 * size[-1]
        )
        return size if fits else None

    @cached_property
    def rows(self) -> list[Cells]:
        rows = self.sample.rows(self.delimiter)[self.first + bool(self.counted) :]
        return [row for row in rows if row and (row != self.names or is_number(row[0]))]

    @cached_property
    def titles(self) -> dict[int, Cells]:
        above = zip(self.sample.lines[: self.first], self.sample.rows(self.delimiter), strict=False)
        return {at.number: row for at, row in above if not self.header or at < self.header}

    @cached_property
    def width(self) -> int:
        """The commonest number of cells. A tie goes to the later rows."""
        return Counter(map(len, reversed(self.rows or [[]]))).most_common(1)[0][0]

    @cached_property
    def labels(self) -> set[str]:
        return {*self.column(self.source), *self.column(self.target)}

    @cached_property
    def is_unnamed(self) -> bool:
        return not self.names or vocabulary.are_placeholders(self.names)

    @cached_property
    def columns(self) -> list[Column]:
        width = min(len(self.names) or self.width, MOST_COLUMNS)
        is_index = self.names[:1] == [""]
        names: list[str | None] = [*self.names] if not self.is_unnamed else [""] * is_index
        return [Column(i, [*names, *[None] * width][i], self.column(i)) for i in range(width)]

    @cached_property
    def roles(self) -> Roles:
        if self.layout.row != "edge":
            return Roles()
        roles = assign(self.columns, self.sample.options, self.find)
        is_blank = roles.weight is not None and not self.column(roles.weight)
        is_unused = is_blank and self.sample.is_whole and self.sample.options.weight == "auto"
        return roles._replace(weight=None) if is_unused else roles

    source = property(lambda self: self.roles.source)
    target = property(lambda self: self.roles.target)
    weight = property(lambda self: self.roles.weight)

    @cached_property
    def ignored(self) -> list[int]:
        return [each.index for each in self.columns if each.index not in self.roles[:4]]

    def ends(self, row: Sequence[T]) -> list[T]:
        return [row[i] for i in (self.source, self.target) if i < len(row)]

    @cached_property
    def unevenness(self) -> float:
        """0 if every row has the cells that it should, and else from a half to 1."""
        rows, ends = self.rows, self.roles[:2]
        is_short = bool(self.list_mark)  # a node may have no neighbours
        n_bad = sum(
            len(row) not in self.widths or not all(row[end] for end in ends)
            for row in rows
            if not (is_short and len(row) == self.target)
        )
        return 0.5 + 0.5 * n_bad / len(rows) if n_bad else not rows

    @cached_property
    def list_mark(self) -> str | None:
        """What parts the labels, if each target is a list of them."""
        is_open = self.sample.options.format != "edgelist" and self.layout.row == "edge"
        name = "".join(self.ends(self.names)[1:])
        return (
            list_mark(self.column(self.source), self.column(self.target), name) if is_open else None
        )

    @cached_property
    def widths(self) -> range:
        """Cells that we ignore may be missing, unless that could hide a name cut at its spaces."""
        needed, options = max(self.source, self.target, self.weight or 0) + 1, self.sample.options
        is_told = None not in (options.source, options.target) and options.weight != "auto"
        if is_told and not (self.delimiter == "," and self.weight == needed - 1):
            return range(needed, sys.maxsize)  # a further cell cannot be half of a weight
        most, lengths = max(len(self.names) or self.width, needed), set(map(len, self.rows))
        if self.delimiter == WHITESPACE and not all(map(is_integer, self.column(self.source))):
            needed = most
        elif self.header and self.delimiter != WHITESPACE:
            most = max(most, len(cut(self.header.text, self.delimiter)))
        elif not self.header and self.delimiter in " \t" and most > 2 and len(lengths) in (1, 2):
            most = max(most + 1, *lengths) if all(map(is_number, self.rows[0])) else most
        return range(needed, most + 1)

    def column(self, index: int) -> Cells:
        return [row[index] for row in self.rows if len(row) > index and row[index]]

    def is_numeric(self, index: int) -> bool:
        return index < len(self.columns) and self.columns[index].is_numeric

    def is_distinct(self, index: int) -> bool:
        return len(set(self.column(index))) == len(self.rows)

    def overlap(self, first: int, second: int) -> bool:
        return not set(self.column(first)).isdisjoint(self.column(second))

    def find(self, column: str | int | None) -> int | None:
        """The index of a column that the user gave."""
        if not isinstance(column, str):
            return column if column is None else int(column)
        forms = [list(map(form, [*self.names, column])) for form in (str, plain)]
        return next((each.index(each[-1]) for each in forms if each[-1] in each[:-1]), None)

    def shown(self, column: int) -> str:
        return repr(self.names[column]) if column < len(self.names) else f"column {column + 1}"


def propose(sample: Sample) -> Iterator[list[Reading]]:
    """For each layout and separator that the options leave, a reading for each possible header."""
    options, text = sample.options, sample.document.text
    delimiters = [each for each in "\t;,|" if any(each in line.text for line in sample.lines)]
    layouts = [each for each in LAYOUTS if not each.mark or re.match(each.mark, text)]
    is_edges = (options.source, options.target) != (None, None) or options.count_line
    is_edges = is_edges or (options.relation is not None and sample.document.suffix != ".sif")
    wanted = "edgelist" if is_edges else options.format
    # Spaces part the words of the names, if another separator cuts every line and leaves the ends.
    even = [each for each in delimiters if all(each in line.text for line in sample.lines)]
    spaces = [] if any(named_ends(sample.rows(each)[0]) for each in even) else [WHITESPACE]
    for layout in [each for each in layouts if each.format == wanted] or layouts:
        tried = [sample.delimiter] if sample.delimiter else [*delimiters, *spaces]
        if layout.format == "sif" and max(map(len, sample.rows(tried[-1]))) > 2:
            tried = ["\t"] if "\t" in tried else tried[-1:]  # as its specification says
        for delimiter in tried:
            readings = _with_headers(Reading(sample, layout, delimiter))
            found = [each for each in readings if options.header in (None, bool(each.names))]
            named = [x for x in found if x.names and not is_number(x.names[0])]
            yield found + [replace(x, n_row_names=1) for x in named if layout.row == "matrix"]


def _with_headers(bare: Reading) -> Iterator[Reading]:
    sample, rows = bare.sample, bare.sample.rows(bare.delimiter)
    yield bare
    n_tried = {"edge": MOST_TITLES + 1, "matrix": 1, "list": 0}[bare.layout.row]
    for i, (line, row) in enumerate(zip(sample.lines[:n_tried], rows, strict=False)):
        if len(row) > 1:
            is_ruled = n_tried > 1 and vocabulary.is_rule([*rows, []][i + 1])
            yield (named := replace(bare, first=i + 1 + is_ruled, names=row, header=line))
            # R, and pandas between spaces, write no name over the names of the rows.
            is_marked = line.text[0] in ' "' or (named_ends(row) and named.is_numeric(0))
            if len(row) == named.width - 1 and named.is_distinct(0) and (is_marked or n_tried == 1):
                yield replace(named, names=["", *row])
        if len(ids := [cell for cell in row if cell][:2]) == 2 and all(map(is_number, ids)):
            yield from [replace(bare, first=i)] if i and sample.options.header is None else []
            break
    for line in sample.preamble[::-1][: n_tried - 1] if n_tried else ():
        text = line.text.lstrip().lstrip("#%" + "".join(sample.comments).replace("\t", ""))
        names = names if len(names := split(text.lstrip(" "), bare.delimiter)) > 1 else text.split()
        ends = named_ends(names)
        is_prose = " " in text.strip() and "\t" not in text and ends and ends[:2] != (0, 1)
        if len(names) == bare.width and not is_prose:
            yield replace(bare, names=names, header=line)
