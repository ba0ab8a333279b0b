"""Saving a graph in the right version, and opening any."""

import mmap
import os
from contextlib import suppress

import numpy as np

from .._core.core import Core, Origin
from .._support.atomic import replacing
from .._support.scratch import IN_MEMORY, Scratch
from .._support.types import StrPath
from . import indexed, layout, plain
from .layout import HEADER, INDEXED_VERSION, MAGIC, Header

FEWEST_INDEXED = 1_000_000
"""With fewer edges, a graph gets the lowest version that holds it, so earlier releases open it."""


def save(graph: Core, path: StrPath, is_indexed: bool | None, scratch: Scratch = IN_MEMORY) -> None:
    with replacing(path) as file:
        if is_indexed is False or (is_indexed is None and graph.n_edges < FEWEST_INDEXED):
            with suppress(TypeError if is_indexed is None else ()):  # type: ignore[arg-type]
                plain.write(file, graph)
                return
            file.truncate(file.seek(0))
        indexed.write(file, graph, scratch)


def load(path: StrPath, use_map: bool = True, verify: bool = True) -> Core:
    name = os.fsdecode(path)
    with open(path, "rb", buffering=0) as file:
        header = _read_header(name, file.read(HEADER.size))
        file.seek(0)
        if use_map:
            content = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        else:
            content = np.fromfile(file, np.uint8)
    try:
        is_indexed = header.version == INDEXED_VERSION
        graph = indexed.read(content, header, name) if is_indexed else plain.read(content, header)
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None
    if verify:
        graph.verify()
    if use_map:
        graph.origin = Origin(os.path.abspath(name), len(content), header.checksum)
    return graph


def _read_header(name: str, head: bytes) -> Header:
    if not head.startswith(MAGIC):
        raise ValueError(f"{name} is not a saved aspr graph; read other formats with read_graph")
    if len(head) < HEADER.size:
        raise ValueError(f"{name} is damaged: it is truncated in its header")
    header = Header(*HEADER.unpack(head)[1:])
    if not layout.UNDIRECTED_VERSION <= header.version <= INDEXED_VERSION:
        raise ValueError(
            f"{name} has format version {header.version}, and this aspr reads up to "
            f"{INDEXED_VERSION}; upgrade aspr, unless the file is damaged"
        )
    return header
