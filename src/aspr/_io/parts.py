"""One table in several files, as Spark, DuckDB and Dask write it."""

import re
from collections.abc import Generator
from contextlib import closing
from itertools import chain
from pathlib import Path

from .._support.headers import named_ends, plain, side_of
from .._support.progress import progress_bar
from . import stream
from .document import Document, FileError, count_lines
from .sniffer import vocabulary
from .table.cells import Cells, is_number

CELL = re.compile(r'[^\s,;|"]+(?: [^\s,;|"]+)*(?=.*[\t,;|])|[^\s,;|"]+')


def _check_partitions(document: Document, path: str) -> None:
    """A folder such as year=2020 stands for a column that its files lack."""
    options = document.options
    given = {options.source, options.target, options.weight, options.relation}
    for key in re.findall(r"(?:^|[/\\])([^/\\=]+)=", str(Path(path).parent)[len(document.path) :]):
        is_end = side_of(key) is not None and vocabulary.words(key).isdisjoint(vocabulary.MEASURES)
        if is_end or key in given or plain(key) in vocabulary.WEIGHTS:
            cause = f"its column {key!r} is only in the names of its folders; write it in the files"
            raise document.error(None, cause)


def each_of(document: Document, paths: list[str]) -> Generator[str]:
    with progress_bar(document.options.progress, "parsing", len(paths), " parts") as advance:
        for path in paths:
            _check_partitions(document, path)
            yield path
            advance(1)


def text_blocks(document: Document, paths: list[str]) -> Generator[bytes]:
    """The lines of all parts. The first line of each is a block, since it may repeat the header."""
    line = document.first_line
    top: list[Cells] = []
    for path in each_of(document, paths):
        part = Document(path, document.options)
        with open(path, "rb") as file, closing(stream.unpack(part, file, False)) as chunks:
            document.parts.append((line, path, part.first_line))
            blocks = stream.text_blocks(part, chunks)
            above, first, rest = _around_first_row(next(blocks, b""))
            if top and first:
                first = _checked(part, part.first_line + count_lines(above), first, top)
            if len(top) < 2:
                rows = (_cells(row) for row in (first, _around_first_row(rest)[1]) if row.strip())
                top += [row for row in rows if row not in top]
            for block in filter(None, chain([above, first, rest], blocks)):
                yield block
                line += count_lines(block)
        document.warnings += part.warnings
        document.guesses = part.guesses | document.guesses


def _around_first_row(block: bytes) -> tuple[bytes, ...]:
    found = re.search(rb"^[ \t]*[^\s#%].*\n", block, re.M)
    return (block[: found.start()], found[0], block[found.end() :]) if found else (block, b"", b"")


def _cells(row: bytes) -> Cells:
    """Roughly, since the separator is not yet known."""
    return CELL.findall(row[:2000].decode(errors="ignore"))


def _checked(part: Document, line: int, row: bytes, top: list[Cells]) -> bytes:
    """Refuse another header. One that is repeated goes on, unless it would pass for an edge.

    ``top`` has the first rows of the table.
    """
    own, names = _cells(row), top[0]
    if row.lstrip().startswith((b"{", b"[")):
        return row
    if own == names:
        is_counted = vocabulary.are_placeholders(own) and part.options.header is not False
        return b"\n" if is_counted else row
    is_named = _is_header(names) or part.options.header
    has_words_for_numbers = not any(map(is_number, own)) and any(map(is_number, top[-1]))
    shares_names = is_named and len({*own} & {*names}) >= max(len(names) / 2, 1)
    is_of_nodes = (
        is_named
        and own
        and (plain(own[0]) in ("id", "nodeid") or {*map(str.lower, own)} <= vocabulary.ROLE_WORDS)
    )
    if part.options.header is not False and (
        _is_header(own) or is_of_nodes or shares_names or has_words_for_numbers
    ):
        raise other_columns(part, line, own, names)
    return row


def _is_header(cells: list[str]) -> bool:
    ends = named_ends(cells)
    is_numbered = ends and re.fullmatch(r"\D+\d+", cells[ends.source])  # node1 may be a label
    return bool(ends and ends.is_sure and not is_numbered and not any(map(is_number, cells)))


def other_columns(part: Document, line: int | None, own: list[str], names: list[str]) -> FileError:
    shown = [", ".join(each[:12]) for each in (own, names)]
    return part.error(line, f"its columns ({shown[0]}) differ from the first part's ({shown[1]})")
