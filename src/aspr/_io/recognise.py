"""How each format is known, and who reads it. Tables of text go to the sniffer."""

import re
from collections.abc import Callable
from typing import IO, NamedTuple

from .._core.core import Core
from .document import Document
from .formats import (
    arrow,
    gexf,
    gml,
    graphml,
    matlab,
    matrix_market,
    metis,
    node_link,
    npy,
    npz,
    pajek,
    records,
    smat,
)

XML = rb"\s*(?>(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*)<(?:\w+:)?"


class Text(NamedTuple):
    read: Callable[[Document], Core]
    mark: re.Pattern[bytes] | None = None


class Binary(NamedTuple):
    read: Callable[[Document, IO[bytes]], Core]
    mark: bytes | tuple[bytes, ...]


BINARY = {
    "npz": Binary(npz.read, b"PK\x03\x04"),
    "excel": Binary(npz.read, b"PK\x03\x04"),
    "npy": Binary(npy.read, b"\x93NUMPY"),
    "mat": Binary(matlab.read, (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")),
    "parquet": Binary(arrow.read, b"PAR1\x15"),
    "feather": Binary(arrow.read, (b"ARROW1\0", arrow.STREAM_MARK)),
}
TEXT = {
    "mtx": Text(matrix_market.read, matrix_market.BANNER),
    "graphml": Text(graphml.read, re.compile(XML + rb"graphml\b", re.S)),
    "gexf": Text(gexf.read, re.compile(XML + rb"gexf\b", re.S)),
    "gml": Text(gml.read, gml.START),
    "json": Text(node_link.read, re.compile(rb'\s*(\{\s*"|\[\s*[{\[])')),
    "jsonl": Text(records.read_lines),
    "pajek": Text(pajek.read, pajek.START),
    "smat": Text(smat.read),
    "metis": Text(metis.read),
}

SAVE = "save an edge list or GraphML instead"
NOT_READ_BINARY = {
    rb"(?s).{257}ustar": "a tar archive; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it",
    rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": "compressed with Zstandard or LZ4; unpack it",
    rb"\xd0\xcf\x11\xe0": "an old Excel or Office file; save it as .xlsx or CSV",
    rb"\x89HDF": f"HDF5; {SAVE}",
    rb"\x80[\x02-\x05]": f"a Python pickle, which is never opened; {SAVE}",
    rb"SQLite format": f"an SQLite database; {SAVE}",
    rb"RD[XAB]\d\n|X\n\0\0\0": f"R data; {SAVE}",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": f"a Stata file; {SAVE}",
    rb"ORC[\x00-\x1f]": f"an ORC file; {SAVE}",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "a PDF or a picture, and no graph file",
    rb"\x89ASPR": "a saved graph that was compressed; unpack it",
}
NOT_READ_TEXT = {
    rb"(?is)\s*<(!doctype html|html|table|svg)\b": f"HTML or SVG; {SAVE}",
    rb"(?s)\s*<(\?xml|!--|!DOCTYPE)": f"XML, but not GraphML or GEXF; {SAVE}",
    rb'(?s)\s*(/\*.*?\*/\s*)?(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{': (
        f"Graphviz DOT; {SAVE}"
    ),
    rb"(?>(#.*\n)*)(?>([^{\n]+ \d+\n)+)[^{\n]+ \{.*\}\n": f"a multiline adjacency list; {SAVE}",
    rb"# \S+\n(\S+( [\d.e+-]+)?\n)+(# \S+\n(\S+( [\d.e+-]+)?\n)*){2}": f"LGL; {SAVE}",
    rb"(c( .*)?\n)*p (max|sp|edge|col|min|tw) +\d+ +\d+": f"DIMACS; {SAVE}",
    rb"LEDA\.GRAPH": f"LEDA; {SAVE}",
    rb"(?i)\s*(dl[\s,]+n\w?\s*=|nodedef>|\(tlp |\*node data)": f"UCINET, GDF, Tulip or VNA; {SAVE}",
    rb">>(graph|sparse|digraph)6<<": f"graph6 or sparse6; {SAVE}",
    rb"\\begin\{": f"LaTeX; {SAVE}",
    rb"\|.*\|\n\|[-:| ]+\|\n": f"a Markdown table; {SAVE}",
    rb"version https://git-lfs": "a pointer of Git LFS; fetch the file that it stands for",
}
NOT_READ_SUFFIXES = {".lgl": f"LGL; {SAVE}", ".g6": f"graph6; {SAVE}", ".s6": f"sparse6; {SAVE}"}


def refuse_known(document: Document, start: bytes, kinds: dict[bytes, str]) -> None:
    """Name a file for what it is, rather than fail somewhere inside it."""
    for mark, kind in kinds.items():
        if re.match(mark, start[: 1 << 14]):
            raise document.error(None, f"it is {kind}")
