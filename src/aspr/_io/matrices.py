"""Matrix Market, .smat and SciPy's .npz."""

import re
import zipfile
from io import BufferedReader

import numpy as np
import scipy.sparse as sp

from .._graph import sources
from .._graph.core import Core
from .._graph.labels import RangeLabels
from .._graph.symmetry import AsymmetryError
from . import cells, limits
from .assemble import assemble, in_options
from .document import Document
from .table import Shape, Table

BANNER = re.compile(rb"\s*%+[ \t]*MatrixMarket\b(.*)", re.I)
SMAT_SIZE = re.compile(rb"\s*(\d{1,30})[ \t]+\1[ \t]+(\d{1,30})[ \t]*\n")


def read_matrix_market(document: Document) -> Core:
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
    return _read_entries(document, line, offset, size, 1, field != "pattern", symmetry == "general")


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
            n_below = len(re.findall(rb"\n[ \t]*\d", document.text[offset:])) if commented else 0
            if commented and not (found and found[2][0] == found[2][1] and found[2][-1] == n_below):
                return commented
            if found:
                return found
            raise document.error(line, f"expected {n_numbers} sizes, got {text[:40]!r}")
    if commented:
        return commented
    raise document.error(document.first_line, "no size line follows the banner")


def _check_square(document: Document, line: int, size: list[int], n_entries: int) -> None:
    if size[0] != size[1]:
        raise document.error(line, f"the matrix is {size[0]} by {size[1]}, but must be square")
    with document.blaming(line):
        limits.check_declared(size[0], n_entries)


def _read_entries(
    document: Document,
    line: int,
    offset: int,
    size: list[int],
    base: int,
    weighted: bool,
    directed: bool,
) -> Core:
    n, _, n_entries = size
    _check_square(document, line, size, n_entries)
    shape = Shape(document.text.index(b"\n", offset) + 1, line + 1)
    if document.options.weight is None:
        shape.widths = range(2, 4)
    elif weighted:
        shape.weight, shape.widths = 2, range(3, 4)
    table = Table(document, shape)
    if table.n_rows != n_entries:
        raise document.error(line, f"it declares {n_entries:,} entries, but has {table.n_rows:,}")
    rows, columns = (
        cells.to_positions(document, pieces, n, base, table.line_of)
        for pieces in (table.sources, table.targets)
    )
    weights = cells.to_numbers(document, table.weights, table.line_of) if shape.weight else None
    document.guesses["labels"] = f"integers from {base}"
    is_triangle = base == 1 and not directed
    labels = RangeLabels(n, base)
    return assemble(document, labels, rows, columns, weights, directed, table.line_of, is_triangle)


def _read_array(document: Document, line: int, offset: int, size: list[int], general: bool) -> Core:
    """Dense values, column by column; of a symmetric matrix, the lower triangle."""
    n = size[0]
    n_entries = n * n if general else n * (n + 1) // 2
    _check_square(document, line, size, n_entries)
    body = [
        (at, text) for at, _, text in document.lines(offset, line) if "%" not in text and at > line
    ]
    words = [(at, word) for at, text in body for word in text.split()]
    if len(words) != n_entries:
        raise document.error(line, f"it declares {n_entries:,} entries, but has {len(words):,}")
    values = cells.to_numbers(document, [[word for _, word in words]], lambda row: words[row][0])
    columns, rows = np.divmod(np.arange(n_entries), n) if general else np.triu_indices(n)
    kept = np.flatnonzero(values)
    return assemble(
        document, RangeLabels(n, 1), rows[kept], columns[kept], values[kept], general,
        lambda row: words[kept[row]][0], not general,
    )  # fmt: skip


def looks_like_smat(document: Document) -> bool:
    """A first line "n n entries" that counts the lines below, or else the name."""
    size = SMAT_SIZE.match(document.text)
    if not size or document.suffix == ".smat":
        return size is not None
    body = document.text[size.end() :].strip()
    if body.count(b"\n") + 1 != int(size[2]):
        return False
    ids = re.findall(rb"^[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+\S", body[:4096], re.M)
    return bool(ids) and all(int(node) < int(size[1]) for pair in ids for node in pair)


def read_smat(document: Document) -> Core:
    line, offset, text = next(line for line in document.lines() if line[2].strip())
    size = cells.counts(text.split())
    if not size or len(size) != 3:
        raise document.error(line, f"expected 'rows columns entries', got {text[:40]!r}")
    return _read_entries(document, line, offset, size, 0, True, False)


def read_npz(document: Document, file: BufferedReader) -> Core:
    try:
        with zipfile.ZipFile(file) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
        if "format.npy" not in members:
            raise ValueError("unpack an archive, and save a spreadsheet as CSV")
        if not limits.fits_in_memory(3 * sum(members.values())):
            raise ValueError("its arrays are more than the memory can hold")
        file.seek(0)
        matrix = sp.load_npz(file)
    except Exception as error:  # zipfile, zlib, NumPy and SciPy each have their own
        raise document.error(None, f"it is not a sound SciPy sparse .npz file: {error}") from None
    limits.check_declared(matrix.shape[0], 0)
    options = document.options
    weight = None if options.weight is None else "weight"
    document.guesses["labels"] = "integers from 0"
    try:
        source = sources.convert(matrix, weight)
        return source.directed() if options.directed else source.undirected(options.symmetrize)
    except AsymmetryError as error:
        raise document.error(None, in_options(error)) from None
    except TypeError as error:
        raise document.error(None, str(error)) from None
