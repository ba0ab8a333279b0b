"""From the text of cells to labels and numbers."""

import re
from collections.abc import Callable, Iterable
from itertools import filterfalse

import numpy as np

from ..._building.spellings import whole_value
from ..._support.types import Array, Floats
from ..document import Document

Cells = list[str]
LineOf = Callable[[int], int | None]

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,300}")
NUMBER = re.compile(r"[-+]?([.,]?[0-9][0-9.,]*(e[-+]?[0-9]+)?|nan|inf|infinity)", re.I)
AMOUNT = re.compile(r"[-+(]?[$€£¥]? ?[-+−]?[.,]?[0-9][0-9.,'\s]*[%$€£¥)]?")
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)")
MISSING = re.compile(r"na|n/a|nan|null|none|nil|<na>|\\N|[-?.]", re.I)
"""How programs and people write that a value is missing."""
NO_NAMES = ("", "\\N", "<NA>")
"""These mean it among any labels."""
REMOVE_OR_KEEP = "remove its rows if it marks a missing id, or else set labels to 'text'"
IGNORE_WEIGHTS = "mend it, or set weight=None"
SPACED_THOUSANDS = re.compile(r"(?<=[0-9])[\s'](?=[0-9]{3}(?![0-9]))")
GROUPED = {
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}


def is_integer(cell: str) -> bool:
    """Whether the cell is just how its integer prints, so that no name is lost as a number."""
    return INTEGER.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def is_amount(cell: str) -> bool:
    """Whether the cell is meant as a quantity, even if in a form that we do not read."""
    return is_number(cell) or AMOUNT.fullmatch(cell) is not None


def counts(cells: Cells) -> list[int] | None:
    """The cells as sizes, if they all are."""
    is_sizes = all(cell.isascii() and cell.isdigit() and len(cell) < 300 for cell in cells)
    return list(map(int, cells)) if is_sizes else None


def to_labels(document: Document, names: Cells) -> list[int] | Cells:
    """Integers if every name is one, and else text."""
    if document.options.labels == "integer" and "label attribute" not in document.guesses:
        names = [str(as_integer(document, name)) for name in names]
    word = next(filterfalse(INTEGER.fullmatch, names), None)
    note_labels(document, word)
    if word is not None:
        doubt_missing(document, names, names.__contains__)
    return list(map(int, names)) if word is None and document.options.labels != "text" else names


def as_integer(document: Document, name: str) -> int:
    """In any way of writing it, such as 007 or 7.0."""
    is_plain = re.fullmatch(r"[-+]?[0-9]{1,300}", name)
    if (value := int(name) if is_plain else whole_value(name)) is None:
        raise document.error(None, f"labels is 'integer', but the id {name[:40]!r} is none")
    return value


def note_labels(document: Document, word: str | None) -> None:
    """``word`` is a label that is no integer."""
    reason = "" if word is None else f", since {word[:40]!r} is no plain integer"
    document.guesses["labels"] = (
        f"text{reason}" if reason or document.options.labels == "text" else "integers"
    )


def doubt_missing(document: Document, names: Iterable[str], has: Callable[[str], bool]) -> None:
    """Among numbers, NA is more likely a missing id than a name, and would make a false hub."""
    for mark in [*filter(has, NO_NAMES)][:1] if document.options.labels != "text" else []:
        document.warn(None, f"{mark!r} is read as a node; {REMOVE_OR_KEEP}")
        return
    marks, n_numbers = [], 0
    for name in names:
        if MISSING.fullmatch(name):
            marks.append(name)
        elif is_number(name):
            n_numbers += 1
        else:
            return
    if 0 < len(marks) < n_numbers and document.options.labels != "text":
        cause = f"{marks[0]!r} is read as a node among ids that are numbers"
        document.warn(None, f"{cause}; {REMOVE_OR_KEEP}")


def to_positions(
    document: Document, ids: Array | Cells, n: int, base: int, line_of: LineOf
) -> Array:
    """Positions, from ids that count from ``base``."""
    if isinstance(ids, list):
        if counts(ids) is None:
            row = next(row for row, cell in enumerate(ids) if counts([cell]) is None)
            raise document.error(line_of(row), f"{ids[row][:40]!r} is not a node number")
        ids = np.array([min(int(cell), 2**62) for cell in ids], np.int64)
    if len(ids) and not base <= ids.min() <= ids.max() < n + base:
        row = int(np.argmax((ids < base) | (ids >= n + base)))
        cause = f"node {ids[row]} is outside the declared range {base} to {n + base - 1}"
        raise document.error(line_of(row), cause)
    return ids - base


class TypedNumber(str):
    """A cell that was stored as a number, so that no decimal mark applies to it."""


class Numbers:
    """Weights, piece by piece. The first piece with a point or comma decides the decimal mark.

    ``unless_shown`` decides where its cells cannot.
    """

    def __init__(self, document: Document, unless_shown: str | None = ".") -> None:
        self.document = document
        self.mark = document.options.decimal
        self.unless_shown = unless_shown

    def parse(self, cells: Cells, line_of: LineOf, remedy: str = IGNORE_WEIGHTS) -> Floats:
        if any(type(cell) is TypedNumber for cell in cells):
            written = [row for row, cell in enumerate(cells) if type(cell) is not TypedNumber]
            numbers = np.array([float(cell) if type(cell) is TypedNumber else 0 for cell in cells])
            numbers[written] = self.parse(
                [cells[i] for i in written], lambda i: line_of(written[i])
            )
            return numbers
        text = "".join(cells)
        if "," in text:
            self.mark = self.mark or _decimal_mark(cells) or self.unless_shown
            self.document.guesses["decimal"] = repr(self.mark)
        elif "." in text:
            self.mark = self.mark or "."
        mark = self.mark or (None if "," in text else ".")
        return _parse(self.document, cells, mark, line_of, remedy)


def _decimal_mark(cells: Cells) -> str | None:
    """None if every comma could as well group thousands, as in 1,234."""
    if any("," in cell and not GROUPED[","].fullmatch(cell) for cell in cells):
        return ","
    return "." if any("." in cell or cell.count(",") > 1 for cell in cells) else None


def _parse(
    document: Document, cells: Cells, mark: str | None, line_of: LineOf, remedy: str
) -> Floats:
    if mark == ".":
        try:
            return np.array(list(map(float, cells)))
        except ValueError:
            pass
    numbers = np.empty(len(cells))
    group = "," if mark == "." else "."
    for row, cell in enumerate(cells):
        if mark is None and "," in cell:
            cause = f"{cell!r} could have a decimal or a thousands comma; set decimal to ',' or '.'"
            raise document.error(line_of(row), cause)
        plain = SPACED_THOUSANDS.sub("", cell)
        plain = plain.replace(group, "") if GROUPED[group].fullmatch(plain) else plain
        try:
            numbers[row] = float("" if group in plain else plain.replace(",", "."))
        except ValueError:
            form = f" with the decimal mark {mark!r}" if is_number(cell) else ""
            cause = f"the weight {cell[:40]!r} is not a number{form}; {remedy}"
            raise document.error(line_of(row), cause) from None
    return numbers
