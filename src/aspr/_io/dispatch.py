"""Recognise a file's format, and hand it to that format's reader."""

import io
from collections.abc import Generator
from contextlib import closing
from itertools import chain
from typing import IO

from .._core.core import Core
from .._saved.layout import MAGIC
from . import parts, recognise, refusals, stream
from .document import Document
from .formats import arrow, exports, metis, records, smat
from .options import Options
from .table.read import read_table
from .table.rows import long_cells

NOT_IN_PARTS = "only tables can be read in parts: text, JSON Lines, Parquet or Feather"


def read(document: Document, paths: list[str], first: io.BufferedReader) -> Core:
    document.guesses["format"] = ""
    with document.blaming(None), long_cells():
        if paths[1:]:
            graph = _read_parts(document, paths, first.peek(8)[:8])
        else:
            graph = _read_other(document, first)
    document.text = b""
    return graph


def _read_parts(document: Document, paths: list[str], start: bytes) -> Core:
    def opened() -> Generator[tuple[Document, IO[bytes]]]:
        for path in parts.each_of(document, paths):
            with open(path, "rb") as file:
                yield Document(path, document.options), file

    kinds = [kind for kind, (_, mark) in recognise.BINARY.items() if start.startswith(mark)]
    if kinds in (["parquet"], ["feather"]):
        document.guesses["format"] = kinds[0]
        with closing(opened()) as files:
            graph = arrow.read_parts(document, files)
    elif kinds or start == MAGIC:
        raise document.error(None, NOT_IN_PARTS)
    else:
        with closing(parts.text_blocks(document, paths)) as blocks:
            document.start(blocks)
            graph = _read_text(document, document.options.format)
    document.guesses["parts"] = f"{len(paths):,} files"
    return graph


def _read_other(document: Document, file: io.BufferedReader) -> Core:
    name = document.options.format
    with closing(stream.unpack(document, file)) as chunks:
        start = next(chunks, b"")
        for kind, (read, mark) in recognise.BINARY.items():
            if name == kind or (start.startswith(mark) and name not in recognise.BINARY):
                document.guesses["format"] = kind
                if "compression" in document.guesses or not file.seekable():
                    whole = Document(document.path, document.options)
                    whole.start(chain([start], chunks))
                    whole.load()
                    return read(document, io.BytesIO(whole.text))
                file.seek(0)
                return read(document, file)
        document.start(stream.text_blocks(document, chain([start], chunks)))
        return _read_text(document, name)


def _read_text(document: Document, name: str | None) -> Core:
    marked = (
        name for name, (_, mark) in recognise.TEXT.items() if mark and mark.match(document.text)
    )
    is_lines = name in (None, "json") and records.is_lines(document)
    name = "jsonl" if is_lines else name or next(marked, None)
    if document.parts and name in recognise.TEXT.keys() - {"jsonl"}:
        raise document.error(None, NOT_IN_PARTS)
    if name in (None, "edgelist") and (graph := exports.try_read(document)):
        return graph
    if name is None and not document.parts and not _describes_a_table(document.options):
        refusals.refuse_known(document, document.text, refusals.NOT_READ_TEXT)
        if kind := refusals.NOT_READ_SUFFIXES.get(document.suffix):
            raise document.error(None, f"it is {kind}")
        if not document.options.bipartite and (graph := metis.try_read(document)):
            document.guesses["format"] = "metis"
            return graph
        if smat.looks_like_smat(document):
            name = "smat"
    if name not in recognise.TEXT:
        return read_table(document)
    document.guesses["format"] = name
    return recognise.TEXT[name].read(document)


def _describes_a_table(options: Options) -> bool:
    given = (options.source, options.target, options.header, options.count_line, options.delimiter)
    return any(value is not None for value in given)
