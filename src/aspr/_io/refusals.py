"""Files that are not read. Each is named for what it is."""

import re
from pathlib import PurePath

from .document import Document

SAVE = "save an edge list or GraphML instead"
NOT_READ_BINARY = {
    rb"(?s).{257}ustar": "a tar archive; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it",
    rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": "compressed with Zstandard or LZ4; unpack it",
    rb"\xff\x06\0\0sNaPpY|\x82SNAPPY": "compressed with Snappy; unpack it",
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
CODECS = {".snappy": "Snappy", ".lz4": "LZ4", ".deflate": "deflate", ".lzo": "LZO", ".br": "Brotli"}
"""As Hadoop and Spark write them, these have no mark."""
NOT_READ_SUFFIXES = {".lgl": f"LGL; {SAVE}", ".g6": f"graph6; {SAVE}", ".s6": f"sparse6; {SAVE}"}


def refuse_known(document: Document, start: bytes, kinds: dict[bytes, str]) -> None:
    """Name a file for what it is, rather than fail somewhere inside it."""
    for mark, kind in kinds.items():
        if re.match(mark, start[: 1 << 14]):
            raise document.error(None, f"it is {kind}")


def refuse_binary(document: Document, start: bytes) -> None:
    refuse_known(document, start, NOT_READ_BINARY)
    codec = CODECS.get(PurePath(document.path.lower()).suffix)
    if codec and re.search(rb"[\0-\x08]|^\x78[\x9c\xda\x5e]", start[: 1 << 14]):
        raise document.error(None, f"it is compressed with {codec}; unpack it, or write with gzip")
