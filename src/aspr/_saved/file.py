"""Saving a graph in the right version, and opening any."""

import os
import struct
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._core.core import Core, Origin
from .._core.hubs import HubTable
from .._support.atomic import replacing
from .._support.scratch import IN_MEMORY, Scratch
from .._support.types import StrPath
from . import extras, indexed, layout, plain
from .layout import EXTENDED_VERSION, HEADER, INDEXED_VERSION, MAGIC, Header
from .mapping import mapped

VERSION = struct.Struct("<I")
FEWEST_INDEXED = 1_000_000
"""With fewer edges, a graph gets the lowest version that holds it, so earlier releases open it."""


def save(graph: Core, path: StrPath, is_indexed: bool | None, scratch: Scratch = IN_MEMORY) -> None:
    if graph.labels is not graph.labels.unhidden:
        graph = graph.relabelled(graph.labels.unhidden)
    if extras.has_any(graph):
        if is_indexed is False:
            raise ValueError(
                "only an indexed file can hold a table of hubs or relations; leave indexed out, "
                "or drop them first, as by Graph(G)"
            )
        is_indexed = True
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
        content = mapped(file) if use_map else np.fromfile(file, np.uint8)
    try:
        is_indexed = header.version >= INDEXED_VERSION
        graph = indexed.read(content, header, name) if is_indexed else plain.read(content, header)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise ValueError(f"{name} is damaged: {error}") from None
    if verify:
        graph.verify()
    if use_map:
        graph.origin = Origin(os.path.abspath(name), len(content), header.checksum)
        graph.stored_hubs = graph.hubs
    return graph


class Parcel(NamedTuple):
    """What another process needs to map the same graph."""

    origin: Origin
    has_own_hubs: bool
    hubs: HubTable | None

    def is_there(self) -> bool:
        with suppress(OSError, ValueError), open(self.origin.path, "rb") as file:
            header = _read_header(self.origin.path, file.read(HEADER.size))
            return (os.fstat(file.fileno()).st_size, header.checksum) == self.origin[1:]
        return False

    def open(self) -> Core:
        if (graph := load(path := self.origin.path, verify=False)).origin != self.origin:
            raise ValueError(f"{path} was replaced while its graph was on the way to a process")
        return graph.but(hubs=self.hubs) if self.has_own_hubs else graph


def parcel_of(graph: Core) -> Parcel | None:
    is_own = graph.hubs is not graph.stored_hubs
    return graph.origin and Parcel(graph.origin, is_own, graph.hubs if is_own else None)


def is_meant_as_saved(start: bytes, name: str) -> bool:
    """Whether a file begins as a saved graph, or as one with damage there."""
    n_right = sum(a == b for a, b in zip(start, MAGIC, strict=False))
    is_binary = b"\0" in start[: HEADER.size] or start[:1] == MAGIC[:1]
    is_wiped = name.endswith(".aspr") and start[8:12] in (
        b"\0" * 4,
        *map(VERSION.pack, range(1, 9)),
    )
    return is_binary and (n_right >= 4 or is_wiped or MAGIC.startswith(start))


def _read_header(name: str, head: bytes) -> Header:
    if not head.startswith(MAGIC):
        if is_meant_as_saved(head, name):
            raise ValueError(f"{name} is damaged: its first bytes are not those of a saved graph")
        raise ValueError(f"{name} is not a saved aspr graph; read other formats with read_graph")
    if len(head) < HEADER.size:
        raise ValueError(f"{name} is damaged: it is truncated in its header")
    header = Header(*HEADER.unpack(head)[1:])
    if not layout.UNDIRECTED_VERSION <= header.version <= EXTENDED_VERSION:
        raise ValueError(
            f"{name} has format version {header.version}, and this aspr reads up to "
            f"{EXTENDED_VERSION}; upgrade aspr, unless the file is damaged"
        )
    return header
