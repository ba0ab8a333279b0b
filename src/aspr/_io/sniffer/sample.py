"""The first rows of a table, on which its readings are weighed."""

import re
import string
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..._support.headers import named_ends
from ..document import Document
from ..table.cells import SPREADSHEET_ERROR, Cells
from ..table.rows import split

SAMPLE_LINES = 200
SAMPLE_BYTES = 1 << 18
MARKERS = "#%"
WORD = string.ascii_letters + string.digits + "._-"
ODD_SEPARATOR = re.compile(r"(?<![:~^])(?:::(?=::|[^:])|[:~^]{1,3}(?![:~^/])|->|=>|<>|--)")
STAND_IN = "\x01"
"""It takes the place of a separator that the csv module cannot cut at."""
OPEN_QUOTE = re.compile(r'(?:^|[\s,;|])"(?>(?:[^"]|"")*)$')


class Line(NamedTuple):
    number: int
    offset: int
    text: str


class Sample:
    """``lines`` are neither blank nor comments, and ``preamble`` has the comments above them."""

    delimiter: str | None

    def __init__(self, document: Document) -> None:
        self.document, self.options = document, document.options
        self._read(document)
        if odd := self._odd_separator():
            document.guesses["delimiter"] = repr(odd)
            document.transform(lambda text: text.replace(odd.encode(), STAND_IN.encode()))
            self._read(document)
            self.delimiter = STAND_IN

    def _odd_separator(self) -> str | None:
        """One of several characters that was given, or any other where no usual one cuts evenly."""
        if self.delimiter:
            return self.delimiter if len(self.delimiter) > 1 else None
        widths = ({len(row) for row in self.rows(each)[-20:]} for each in "\t;,| ")
        is_cut = any(len(each) == 1 and each != {1} for each in widths)
        for odd in sorted(ODD_SEPARATOR.findall(self.lines[-1].text), key=len, reverse=True)[:3]:
            is_even = len({line.text.count(odd) for line in self.lines}) == 1
            has_usual = all(re.search(r"[\s;,|]", line.text.strip()) for line in self.lines)
            has_usual = has_usual and not named_ends(self.lines[0].text.split(odd))
            if is_even and (
                not has_usual or (odd == "::" and not (is_cut and self._all_hold(odd)))
            ):
                return str(odd)
        return None

    def _all_hold(self, odd: str) -> bool:
        """Whether it is part of both ends, as in std::map std::vector."""
        return all(odd in cell for cell in re.split(r"[\s;,|]+", self.lines[-1].text.strip())[:2])

    def _read(self, document: Document) -> None:
        filled = (line for line in _records(document) if re.search(r'[^\s,;|"]', line.text))
        head: list[Line] = []
        start, self.is_whole = None, False
        for line in filled:
            head.append(line)
            start = start or (None if line.text.lstrip()[0] in MARKERS else len(head))
            n_rows = len(head) - start if start else 0
            if n_rows >= SAMPLE_LINES or (
                n_rows > 20 and line.offset > SAMPLE_BYTES + head[start or 0].offset
            ):
                break
        else:
            self.is_whole = True
        declared = declared_separator(head[0].text) if head else None
        self.delimiter = self.options.delimiter or declared
        head = head[bool(declared) :]
        comments = self.options.comments
        self.comments = _markers(head) if comments is None else tuple(comments)
        self.lines = [line for line in head if not self._is_comment(line.text.lstrip())]
        if not self.lines:
            remedy = "; set comments to '' if its labels begin with # or %" if head else ""
            raise document.error(None, f"it has no edges{remedy}")
        self.preamble = head[: head.index(self.lines[0])]
        self.rows = cache(self._rows)

    def _rows(self, delimiter: str) -> list[Cells]:
        return [split(line.text, delimiter) for line in self.lines]

    def _is_comment(self, text: str) -> bool:
        return text.startswith(self.comments) and not SPREADSHEET_ERROR.match(text)


def declared_separator(line: str) -> str | None:
    """As in the line sep=; which Excel reads."""
    return found[1] if (found := re.fullmatch(r'"?sep=(.)"?[\s,;]*', line, re.I)) else None


def _records(document: Document) -> Iterator[Line]:
    """Lines, joined where a quoted cell holds a few line breaks."""
    held: list[Line] = []
    for line in map(Line._make, document.lines()):
        if len(line.text) > SAMPLE_BYTES and '"' not in line.text:  # such as a hub's neighbours
            line = line._replace(
                text=line.text[:SAMPLE_BYTES].rstrip(WORD).rstrip(" \t,;|") or line.text
            )
        held.append(line)
        text = "\n".join(each.text for each in held)
        if text.count('"') % 2 == 0 or text.lstrip()[0] in MARKERS or not OPEN_QUOTE.search(text):
            yield held[0]._replace(text=text)
            held = []
        elif len(held) > 50:
            yield from held
            held = []
    yield from held


def _markers(head: list[Line]) -> tuple[str, ...]:
    """Where a later cell begins with a marker, as hashtags do, a comment needs a space after it."""
    markers: list[str] = []
    for marker in MARKERS:
        label = re.compile(rf'\s*(?!{marker}[\s{marker}]).*?[^\s{marker}][\s,;|]+"?{marker}\w')
        is_label = any(label.match(SPREADSHEET_ERROR.sub("", line.text[:1000])) for line in head)
        markers += [marker + " ", marker + "\t", 2 * marker] if is_label else [marker]
    return tuple(markers)
