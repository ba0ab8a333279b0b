"""``read_graph``: recognise a file's format, and hand it to that format's reader."""

import os
import re
from collections.abc import Callable
from io import BufferedReader
from typing import Any

from .._graph import sources, storage
from .._graph.core import Core
from .._graph.graph import public
from .._graph.labels import from_values
from .._types import StrPath
from . import edge_list, markup, matrices, metis, pajek
from .document import Document
from .options import Column, Options
from .table import long_cells

READERS: dict[str, Callable[[Document], Core]] = {
    "edgelist": edge_list.read,
    "mtx": matrices.read_matrix_market,
    "smat": matrices.read_smat,
    "metis": metis.read,
    "graphml": markup.read_graphml,
    "gml": markup.read_gml,
    "pajek": pajek.read,
}
SIGNATURES = {
    "mtx": matrices.BANNER,
    "graphml": markup.XML_START,
    "gml": markup.GML_START,
    "pajek": pajek.START,
}
HAVE_COLUMNS = ("edgelist", "graphml", "gml")
JSON_START = re.compile(rb'\s*(\{\s*"|\[\s*[{\[])')


def read_graph(
    path: StrPath,
    *,
    format: str | None = None,
    directed: bool = False,
    weight: Column | None = "auto",
    symmetrize: str | None = None,
    source: Column | None = None,
    target: Column | None = None,
    header: bool | None = None,
    count_line: bool | None = None,
    skip_lines: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    labels: str | None = None,
    progress: bool | None = None,
) -> Any:
    """Read a ``Graph`` or ``DiGraph`` from a file, which may be compressed.

    The file is recognised by its content first and its name second. Each option overrides a guess,
    and ``aspr info FILE`` shows the guesses. What is broken or ambiguous is a ``ValueError`` with
    the file, the line and the cause.

    Parameters
    ----------
    format
        "edgelist", "mtx", "metis", "smat", "npz", "aspr", "graphml", "gml" or "pajek".
    directed
        Keep the direction of each edge, and return a ``DiGraph``. A saved one needs no telling.
    weight
        The column or edge attribute of the weights, or None to ignore them.
    symmetrize
        How to join the two directions of a directed graph: "max", "sum" or "mean".
    source, target
        The columns of an edge's ends. A column is a name in the header, or an index from 0.
    header, count_line
        Whether the first row names the columns, and whether it is "n m".
    skip_lines
        How many lines to pass over at the top.
    delimiter
        One character. A space stands for any run of spaces and tabs.
    decimal
        "." or ",".
    comments
        The characters that begin a comment line, or "" for none.
    encoding
        Any that Python knows.
    labels
        "text" keeps ids as text even where all are integers.
    progress
        Whether to show progress. By default long reads show it on a terminal.
    """
    options = Options(
        format, weight, symmetrize, source, target, header, count_line, skip_lines,
        delimiter, decimal, comments, encoding, labels, progress, directed,
    )  # fmt: skip
    graph, document = read_document(path, options)
    document.raise_warnings(stacklevel=2)
    return public(graph)


def read_document(path: StrPath, options: Options) -> tuple[Core, Document]:
    """The graph, and the guesses and warnings of reading it."""
    document = Document(os.fsdecode(path), options)
    with open(path, "rb") as file:
        start = file.peek(8)[:8]
        if options.format == "aspr" or (options.format is None and start == storage.MAGIC):
            document.guesses["format"] = "aspr"
            graph = _reopen(Core.load(path), options)
        else:
            with document.blaming(None), long_cells():
                graph = _read_other(document, file, start)
            document.text = b""
    name = document.guesses["format"]
    if options.weight not in ("auto", "weight", None) and name not in HAVE_COLUMNS:
        raise document.error(None, f"the format {name} has no column {options.weight!r} for weight")
    if options.labels == "text" and graph.labels.values.dtype.kind == "i":
        document.guesses["labels"] = "text"
        labels = from_values(list(map(str, graph.labels.values.tolist())))
        graph = Core(labels, graph.layout, graph.directed)
    return graph, document


def _reopen(graph: Core, options: Options) -> Core:
    directed = options.directed or (graph.directed and not options.symmetrize)
    if directed == graph.directed and options.weight is not None:
        return graph
    source = sources.convert(graph, None if options.weight is None else "weight")
    return source.directed() if directed else source.undirected(options.symmetrize)


def _read_other(document: Document, file: BufferedReader, start: bytes) -> Core:
    name = document.options.format
    if name == "npz" or (name is None and start.startswith(b"PK\x03\x04")):
        document.guesses["format"] = "npz"
        return matrices.read_npz(document, file)
    document.guesses["format"] = ""
    document.load(file)
    if name is None:
        name = next((name for name, mark in SIGNATURES.items() if mark.match(document.text)), None)
    if name is None and not _describes_a_table(document.options):
        if JSON_START.match(document.text) or document.suffix == ".lgl":
            raise document.error(None, "JSON and LGL are not read; save an edge list or GraphML")
        if graph := metis.try_read(document):
            document.guesses["format"] = "metis"
            return graph
        if matrices.looks_like_smat(document):
            name = "smat"
    document.guesses["format"] = name or "edgelist"
    return READERS[name or "edgelist"](document)


def _describes_a_table(options: Options) -> bool:
    given = (options.source, options.target, options.header, options.count_line, options.delimiter)
    return any(value is not None for value in given)
