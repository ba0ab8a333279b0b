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
