"""Whole readings of a table's sample, and the ones worth proposing."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from . import known
from .cells import Cells, counts, is_amount, is_integer, is_number
from .sample import Line, Sample
from .table import WHITESPACE, cut, split

MOST_TITLES = 10


@dataclass(frozen=True, eq=False)
class Reading:
    """``first`` is the first row of data in the sample, and ``source`` the first column of it."""

    sample: Sample
    layout: known.Layout
    delimiter: str
    first: int = 0
    names: Cells = field(default_factory=list)
    header: Line | None = None
    source: int = 0
    target: int = 1

    @cached_property
    def counted(self) -> list[int] | None:
        """A first row that may be "n m", or a matrix's "n n m". Only the whole file can tell."""
        forced, rows = self.sample.options.count_line, self.sample.rows(self.delimiter)
        row, n_rows = [*rows[self.first :], []][0], len(rows) - self.first - 1
        is_square = (
            len(row) == 3 and row[0] == row[1] and (forced or not self.sample.options.format)
        )
        size = (
            counts(row[-2:]) if (len(row) == 2 or is_square) and self.layout.row == "edge" else None
        )
        if forced is not None or not size or self.names or 0 in size:
            return size if forced else None
        fits = n_rows in (size[1], 2 * size[1]) if self.sample.is_whole else n_rows <= 2 * size[1]
        return size if fits else None

    @cached_property
    def rows(self) -> list[Cells]:
        rows = self.sample.rows(self.delimiter)[self.first + bool(self.counted) :]
        return [row for row in rows if row and (row != self.names or is_number(row[0]))]

    @cached_property
    def titles(self) -> dict[int, Cells]:
        above = zip(self.sample.lines[: self.first], self.sample.rows(self.delimiter), strict=False)
        return {line.number: row for line, row in above if line != self.header}

    @cached_property
    def width(self) -> int:
        """The commonest number of cells. A tie goes to the later rows."""
        return Counter(map(len, reversed(self.rows or [[]]))).most_common(1)[0][0]

    @cached_property
    def labels(self) -> set[str]:
        return {*self.column(self.source), *self.column(self.target)}

    @cached_property
    def is_unnamed(self) -> bool:
        return not self.names or known.are_placeholders(self.names)

    @cached_property
    def weight(self) -> int | None:
        """By the option, by its name, or else the numbers that follow the ends."""
        if (given := self.sample.options.weight) != "auto":
            return self.find(given)
        if not self.is_unnamed:
            column = known.named_weight(self.names)
            return column if self.column(column or 0) or not self.sample.is_whole else None
        column = max(self.source, self.target) + 1
        return column if self.width > column and any(map(is_amount, self.column(column))) else None

    @cached_property
    def ignored(self) -> list[int]:
        used = (self.source, self.target, self.weight)
        return [i for i in range(min(len(self.names) or self.width, 200)) if i not in used]

    @cached_property
    def widths(self) -> range:
        """Cells that we ignore may be missing, unless that could hide a name cut at its spaces."""
        needed = max(self.source, self.target, self.weight or 0) + 1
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
        cells = {cell for cell in self.column(index) if cell.upper() not in known.MISSING}
        return bool(cells) and all(map(is_amount, cells))

    def is_distinct(self, index: int) -> bool:
        return len(set(self.column(index))) == len(self.rows)

    def overlap(self, first: int, second: int) -> bool:
        return not set(self.column(first)).isdisjoint(self.column(second))

    def find(self, column: str | int | None) -> int | None:
        """The index of a column that the user gave."""
        if not isinstance(column, str):
            return column if column is None else int(column)
        forms = [list(map(form, [*self.names, column])) for form in (str, known.plain)]
        return next((each.index(each[-1]) for each in forms if each[-1] in each[:-1]), None)

    def shown(self, column: int) -> str:
        return repr(self.names[column]) if column < len(self.names) else f"column {column + 1}"


def propose(sample: Sample) -> Iterator[Reading]:
    """Every separator that cuts, layout, header and set of roles that the options leave."""
    options, text = sample.options, sample.document.text
    delimiters = [each for each in "\t;,|" if any(each in line.text for line in sample.lines)]
    layouts = [each for each in known.LAYOUTS if not each.mark or re.match(each.mark, text)]
    is_edges = (options.source, options.target) != (None, None) or options.count_line
    wanted = "edgelist" if is_edges else options.format
    for layout in [each for each in layouts if each.format == wanted] or layouts:
        for delimiter in [sample.delimiter] if sample.delimiter else [*delimiters, WHITESPACE]:
            for reading in _with_headers(Reading(sample, layout, delimiter)):
                if options.header in (None, bool(reading.names)):
                    yield from _with_roles(reading)


def _with_headers(bare: Reading) -> Iterator[Reading]:
    sample, rows = bare.sample, bare.sample.rows(bare.delimiter)
    yield bare
    n_tried = {"edge": MOST_TITLES + 1, "matrix": 1, "list": 0}[bare.layout.row]
    for i, (line, row) in enumerate(zip(sample.lines[:n_tried], rows, strict=False)):
        if len(row) > 1:
            yield (named := replace(bare, first=i + 1, names=row, header=line))
            # R, and pandas between spaces, write no name over the names of the rows.
            is_marked = line.text[0] in ' "' or (known.named_ends(row) and named.is_numeric(0))
            if len(row) == named.width - 1 and named.is_distinct(0) and (is_marked or n_tried == 1):
                yield replace(named, names=["", *row])
        if len(ids := [cell for cell in row if cell][:2]) == 2 and all(map(is_number, ids)):
            yield from [replace(bare, first=i)] if i and sample.options.header is None else []
            break
    for line in sample.preamble[::-1][: n_tried - 1] if n_tried else ():
        text = line.text.lstrip().lstrip("#%" + "".join(sample.comments).replace("\t", ""))
        names = names if len(names := split(text.lstrip(" "), bare.delimiter)) > 1 else text.split()
        is_prose = " " in text.strip() and "\t" not in text and known.named_ends(names) != (0, 1)
        if len(names) == bare.width and not (is_prose and known.named_ends(names)):
            yield replace(bare, names=names, header=line)


def _with_roles(r: Reading) -> Iterator[Reading]:
    """The named ends, or else the first free columns and those that may stand behind a row's id."""
    if r.layout.row != "edge":
        yield from [r, replace(r, source=1)] if r.names and not is_number(r.names[0]) else [r]
        return
    first = min((next(i for i, cell in enumerate(row) if cell) for row in r.rows), default=0)
    weight, named = known.named_weight(r.names), known.named_ends(r.names)
    a, b, *rest = (i for i in range(first, max(len(r.names), first + 3)) if i != weight)
    pairs = [(a, b), known.twins(r.names), *[(b, c) for c in rest[:1] if c < len(r.names)]]
    source, target = r.find(r.sample.options.source), r.find(r.sample.options.target)
    for a, b in [named] if named else filter(None, pairs):
        yield replace(
            r, source=a if source is None else source, target=b if target is None else target
        )
