"""Versions 1 and 2 of the saved graph: its arrays, under one checksum."""

import json
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from .._core.core import Core
from .._core.csr import checked, checked_values
from .._labels import stores as labelling
from .._labels.base import Labels
from .._support.scratch import strides
from .._support.types import Array
from . import layout
from .layout import FIRST_SUMMED, HAS_LOOPS, HAS_WEIGHTS, HEADER, IS_DIRECTED, Header

ALIGNMENT = 64
STRIDE = 1 << 20


def write(file: BinaryIO, graph: Core) -> None:
    labels, csr = graph.labels, graph.csr
    file.write(bytes(HEADER.size))
    for array in (*csr, graph.sums):
        if array is not None:
            _write_section(file, (array[part] for part in strides(len(array), STRIDE)))
    if isinstance(labels, labelling.RangeLabels):
        about = layout.RANGE_LABELS, labels.start, 0
    elif labels.are_integers:
        about = layout.INTEGER_LABELS, 0, _write_section(file, labels.batches())
    else:
        about = layout.JSON_LABELS, 0, _write_section(file, _as_json(labels))
    version = layout.DIRECTED_VERSION if graph.directed else layout.UNDIRECTED_VERSION
    header = Header(
        version, 0, csr.n, len(csr.columns), layout.flags_of(csr, graph.directed), *about
    )
    checksum = zlib.crc32(header.pack()[FIRST_SUMMED:])
    file.seek(HEADER.size)
    while piece := file.read(STRIDE):
        checksum = zlib.crc32(piece, checksum)
    file.seek(0)
    file.write(header._replace(checksum=checksum).pack())


def _write_section(file: BinaryIO, pieces: Iterable[Array]) -> int:
    n_bytes = sum(file.write(layout.little_endian(piece).data) for piece in pieces)
    file.write(bytes(-n_bytes % ALIGNMENT))
    return n_bytes


def _as_json(labels: Labels) -> Iterator[Array]:
    for number, batch in enumerate(labels.batches()):
        text = json.dumps(batch.tolist(), separators=(",", ":"), default=_plain_label)
        yield np.frombuffer((("," if number else "[") + text[1:-1]).encode(), np.uint8)
    yield np.frombuffer(b"]", np.uint8)


def _plain_label(label: Any) -> Any:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    raise TypeError(
        f"the label {label!r} cannot be saved; labels must be text, numbers or tuples of those, "
        "or else UUIDs, dates or bytes, which need indexed=True"
    )


def read(content: Array, header: Header) -> Core:
    n, n_entries, flags = header.n, header.n_entries, header.flags
    sections = [
        ("<i8", 8 * (n + 1)),
        ("<i4", 4 * n_entries),
        ("<f8", 8 * n_entries) if flags & HAS_WEIGHTS else None,
        ("<f8", 8 * n) if flags & HAS_LOOPS else None,
        ("<f8", 8 * n) if flags & (HAS_WEIGHTS | HAS_LOOPS) else None,
        ("u1", header.n_label_bytes),
    ]
    starts = [HEADER.size]
    for section in sections:
        starts.append(starts[-1] + (section[1] + -section[1] % ALIGNMENT if section else 0))
    if starts[-1] != len(content):
        raise ValueError(f"it has {len(content):,} bytes, but its header promises {starts[-1]:,}")
    if zlib.crc32(content[FIRST_SUMMED:].data) != header.checksum:
        raise ValueError("its checksum does not match its contents")
    if bool(flags & IS_DIRECTED) != (header.version == layout.DIRECTED_VERSION):
        raise ValueError(f"its flags do not match its version, {header.version}")
    arrays: list[Any] = [
        section and content[start : start + section[1]].view(section[0])
        for start, section in zip(starts, sections, strict=False)
    ]
    csr = checked(*arrays[:4])
    labels = _read_labels(header, arrays[5])
    return Core(labels, csr, bool(flags & IS_DIRECTED), checked_values(arrays[4], n))


def _read_labels(header: Header, stored: Array) -> Labels:
    if header.label_kind == layout.INTEGER_LABELS:
        return labelling.from_integers(stored.view("<i8").astype(np.int64, copy=False))
    if header.label_kind == layout.JSON_LABELS:
        return labelling.from_values([_hashable(label) for label in json.loads(stored.tobytes())])
    return layout.range_labels(header)


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if type(label) is list else label
