"""The .smat format: a line of sizes, and then entries whose ids count from 0."""

import re

from ..._core.core import Core
from ..document import Document
from ..table import cells
from .matrix_market import read_entries

SMAT_SIZE = re.compile(rb"\s*(\d{1,30})[ \t]+\1[ \t]+(\d{1,30})[ \t]*\n")


def looks_like_smat(document: Document) -> bool:
    """A first line "n n entries" that counts the lines below, or else the name."""
    size = SMAT_SIZE.match(document.text)
    if not size or document.suffix == ".smat":
        return size is not None
    if int(size[2]) >= document.text.count(b"\n") / 2:
        document.load()
    body = document.text[size.end() :].strip()
    if body.count(b"\n") + 1 != int(size[2]):
        return False
    ids = re.findall(rb"^[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+\S", body[:4096], re.M)
    return bool(ids) and all(int(node) < int(size[1]) for pair in ids for node in pair)


def read(document: Document) -> Core:
    line, offset, text = next(line for line in document.lines() if line[2].strip())
    size = cells.counts(text.split())
    if not size or len(size) != 3:
        raise document.error(line, f"expected 'rows columns entries', got {text[:40]!r}")
    return read_entries(document, line, offset, size, 0, True, None)
