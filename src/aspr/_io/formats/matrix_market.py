"""Matrix Market."""

import re

import numpy as np

from ..._building import sides
from ..._building.join import Listing, listed
from ..._core.core import Core
from ..._labels.stores import RangeLabels, from_values
from ..._support.scratch import IN_MEMORY
from .. import limits
from ..assemble import Declared, assemble, not_square
from ..document import Document
from ..table import cells
from ..table.collect import Collector
from ..table.rows import Shape, Table, TextColumn

BANNER = re.compile(rb"\s*%+[ \t]*MatrixMarket\b(.*)", re.I)


def read(document: Document) -> Core:
    banner = BANNER.match(document.text)
    if not banner:
        raise document.error(document.first_line, "the %%MatrixMarket banner is missing")
    words = banner[1].decode().lower().split()
    _, storage, field, symmetry = (words + 4 * [""])[:4]
    if (
        storage not in ("coordinate", "array")
        or field not in ("pattern", "integer", "unsigned-integer", "real", "double")
        or symmetry not in ("general", "symmetric")
    ):
        kind = " ".join(words)[:80]
        cause = f"{kind!r} is not a real, integer or pattern matrix, general or symmetric"
        raise document.error(document.first_line, cause)
    line, offset, size = _find_size(document, 3 if storage == "coordinate" else 2)
    if storage == "array":
        return _read_array(document, line, offset, size, symmetry == "general")
    return read_entries(document, line, offset, size, 1, field != "pattern", symmetry == "general")


def _find_size(document: Document, n_numbers: int) -> tuple[int, int, list[int]]:
    """The size line, which some publishers comment out."""
    commented = None
    for line, offset, text in document.lines():
        size = cells.counts(text.strip().lstrip("%").split())
        found = (line, offset, size) if size and len(size) == n_numbers else None
        if text.lstrip().startswith("%"):
            commented = found or commented
        elif text.strip():
            # A first entry such as "1 1 5" has the form of a size, so let the rows below decide.
            if commented and found:
                document.load()
            n_below = len(re.findall(rb"\n[ \t]*\d", document.text[offset:])) if commented else 0
            if commented and not (found and found[2][0] == found[2][1] and found[2][-1] == n_below):
                return commented
            if found:
                return found
            raise document.error(line, f"expected {n_numbers} sizes, got {text[:40]!r}")
    if commented:
        return commented
    raise document.error(document.first_line, "no size line follows the banner")


def _check_size(document: Document, line: int, size: list[int], n_entries: int) -> None:
    if size[0] != size[1] and not document.options.bipartite:
        raise document.error(line, not_square(*size[:2]))
    with document.blaming(line):
        n_names = sum(size[:2]) * bool(document.options.bipartite)
        limits.check_declared(max(size[:2]), n_entries, n_names)


def _assemble(
    document: Document, size: list[int], base: int, entries: Listing, directed: bool | None
) -> Core:
    """``directed`` is False for one triangle of a symmetric matrix."""
    declared = Declared(directed, is_once=directed is False)
    document.guesses["labels"] = f"integers from {base}"
    if (prefixes := document.options.prefixes) and directed is not False:
        left, right = (range(base, base + n) for n in size[:2])
        labels = from_values(sides.joined(left, right, prefixes))
        entries = entries.renumbered(labels, *np.split(np.arange(labels.n), [size[0]]))
        declared = Declared(is_split=True)
    return assemble(document, entries, declared)


def read_entries(
    document: Document,
    line: int,
    offset: int,
    size: list[int],
    base: int,
    weighted: bool,
    directed: bool | None,
) -> Core:
    n_entries = size[2]
    _check_size(document, line, size, n_entries if document.scratch is IN_MEMORY else 0)
    shape = Shape(document.text.index(b"\n", offset) + 1, line + 1)
    if document.options.weight is None:
        shape.widths = range(2, 4)
    elif weighted:
        shape.weight, shape.widths = 2, range(3, 4)
    collector = Collector(document)
    for piece in Table(document, shape).pieces():
        rows, columns = (
            cells.to_positions(
                document,
                ids.texts() if isinstance(ids, TextColumn) else ids,
                n,
                base,
                piece.lines.__getitem__,
            )
            for ids, n in zip(piece[1:3], size, strict=False)
        )
        collector.add(piece._replace(sources=rows, targets=columns))
    if (n_rows := collector.n_rows) != n_entries:
        raise document.error(line, f"it declares {n_entries:,} entries, but has {n_rows:,}")
    entries = Listing(RangeLabels(size[0], base), collector.blocks, collector.n_held)
    return _assemble(document, size, base, entries, directed)


def _read_array(document: Document, line: int, offset: int, size: list[int], general: bool) -> Core:
    """Dense values, column by column; of a symmetric matrix, the lower triangle."""
    n = size[0]
    n_entries = n * size[1] if general else n * (n + 1) // 2
    _check_size(document, line, size, n_entries)
    body = [
        (at, text) for at, _, text in document.lines(offset, line) if "%" not in text and at > line
    ]
    words = [(at, word) for at, text in body for word in text.split()]
    if len(words) != n_entries:
        raise document.error(line, f"it declares {n_entries:,} entries, but has {len(words):,}")
    values = cells.Numbers(document).parse([word for _, word in words], lambda row: words[row][0])
    columns, rows = np.divmod(np.arange(n_entries), n) if general else np.triu_indices(n)
    kept = np.flatnonzero(values)
    entries = rows[kept], columns[kept], values[kept], lambda row: words[kept[row]][0]
    return _assemble(document, size, 1, listed(RangeLabels(n, 1), *entries), general)
