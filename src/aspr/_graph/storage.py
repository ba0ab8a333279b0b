"""The saved graph. docs/files.md gives its layout."""

import json
import mmap
import os
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._atomic import replacing
from .._types import Array, Floats, StrPath
from .._workspace.problem import Matrix
from . import labels as labelling
from .csr import MOST_NODES, Csr
from .labels import Labels

MAGIC = b"\x89ASPR\r\n\x1a"
# Each graph is saved in the lowest version that can hold it, so that earlier releases open it.
UNDIRECTED_VERSION, DIRECTED_VERSION = 1, 2
ALIGNMENT = 64
PREFIX = struct.Struct("<8sII")  # magic, version, CRC-32 of all that follows
FIELDS = struct.Struct("<QQIIqQ8x")  # nodes, entries, flags, label kind, first label, label bytes
HAS_WEIGHTS, HAS_LOOPS, IS_DIRECTED = 1, 2, 4
RANGE_LABELS, INTEGER_LABELS, JSON_LABELS = range(3)


class Origin(NamedTuple):
    """The file that a graph is mapped from, and what tells it from another of that name."""

    path: str
    size: int
    checksum: int


class Saved(NamedTuple):
    labels: Labels
    csr: Csr
    directed: bool
    degrees: Floats | None


def save(path: StrPath, saved: Saved) -> None:
    labels, csr, directed, degrees = saved
    kind, first, names = _encode_labels(labels)
    flags = HAS_WEIGHTS * (csr.weights is not None) + HAS_LOOPS * (csr.diagonal is not None)
    flags += IS_DIRECTED * directed
    version = DIRECTED_VERSION if directed else UNDIRECTED_VERSION
    fields = FIELDS.pack(csr.n, len(csr.columns), flags, kind, first, names.nbytes)
    checksum = 0
    with replacing(path) as file:
        file.write(bytes(PREFIX.size))
        for piece in _pieces(fields, [*csr, degrees, names]):
            file.write(piece)
            checksum = zlib.crc32(piece, checksum)
        file.seek(0)
        file.write(PREFIX.pack(MAGIC, version, checksum))


def _pieces(fields: bytes, arrays: list[Array | None]) -> Iterator[Any]:
    yield fields
    for array in arrays:
        if array is not None:
            yield array.astype(array.dtype.newbyteorder("<"), copy=False)
            yield bytes(-array.nbytes % ALIGNMENT)


def _encode_labels(labels: Labels) -> tuple[int, int, Array]:
    if isinstance(labels, labelling.RangeLabels):
        return RANGE_LABELS, labels.start, np.empty(0, np.uint8)
    if labels.values.dtype == np.int64:
        return INTEGER_LABELS, 0, labels.values
    text = json.dumps(labels.values.tolist(), separators=(",", ":"), default=_plain_label)
    return JSON_LABELS, 0, np.frombuffer(text.encode(), np.uint8)


def _plain_label(label: Any) -> Any:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    raise TypeError(
        f"the label {label!r} cannot be saved; labels must be text, numbers or tuples of those"
    )


def load(path: StrPath, use_map: bool) -> tuple[Saved, Origin | None]:
    with open(path, "rb") as file:
        head = file.read(PREFIX.size + FIELDS.size)
        if not head.startswith(MAGIC):
            raise ValueError(
                f"{os.fspath(path)} is not a saved aspr graph; read other formats with read_graph"
            )
        if len(head) < PREFIX.size + FIELDS.size:
            raise ValueError(f"{os.fspath(path)} is damaged: it is truncated in its header")
        _, version, checksum = PREFIX.unpack_from(head)
        if version not in (UNDIRECTED_VERSION, DIRECTED_VERSION):
            raise ValueError(
                f"{os.fspath(path)} has format version {version}, and this aspr reads up to "
                f"{DIRECTED_VERSION}; upgrade aspr, unless the file is damaged"
            )
        file.seek(0)
        if use_map:
            content = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        else:
            content = np.fromfile(file, np.uint8)
    try:
        saved = _decode(content, checksum)
        if saved.directed != (version == DIRECTED_VERSION):
            raise ValueError(f"its flags do not match its version, {version}")
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"{os.fspath(path)} is damaged: {error}") from None
    origin = Origin(os.path.abspath(path), len(content), checksum) if use_map else None
    return saved, origin


def _decode(content: Array, checksum: int) -> Saved:
    n, n_entries, flags, kind, first, n_label_bytes = FIELDS.unpack_from(content.data, PREFIX.size)
    sections = [
        ("<i8", 8 * (n + 1)),
        ("<i4", 4 * n_entries),
        ("<f8", 8 * n_entries) if flags & HAS_WEIGHTS else None,
        ("<f8", 8 * n) if flags & HAS_LOOPS else None,
        ("<f8", 8 * n) if flags & (HAS_WEIGHTS | HAS_LOOPS) else None,
        ("u1", n_label_bytes),
    ]
    starts = [PREFIX.size + FIELDS.size]
    for section in sections:
        starts.append(starts[-1] + (section[1] + -section[1] % ALIGNMENT if section else 0))
    if starts[-1] != len(content):
        raise ValueError(f"it has {len(content):,} bytes, but its header promises {starts[-1]:,}")
    if zlib.crc32(content[PREFIX.size :].data) != checksum:
        raise ValueError("its checksum does not match its contents")
    arrays: list[Any] = [
        section and content[start : start + section[1]].view(section[0])
        for start, section in zip(starts, sections, strict=False)
    ]
    csr = checked(*arrays[:4])
    labels = _decode_labels(kind, n, first, arrays[5])
    if labels.n != n:
        raise ValueError(f"it has {n} nodes but {labels.n} labels")
    return Saved(labels, csr, bool(flags & IS_DIRECTED), _checked_values(arrays[4], n))


def checked(offsets: Array, columns: Array, weights: Array | None, loops: Array | None) -> Csr:
    """Stored arrays as a matrix that the kernels can read without leaving their memory."""
    offsets = np.require(offsets, np.int64, ["C", "A"])
    columns = np.require(columns, np.int32, ["C", "A"])
    n = len(offsets) - 1
    if not 0 < n <= MOST_NODES or Matrix(offsets, columns).inspect() is not None:
        raise ValueError("its offsets or columns are out of range or out of order")
    return Csr(offsets, columns, _checked_values(weights, len(columns)), _checked_values(loops, n))


def _checked_values(stored: Array | None, length: int) -> Floats | None:
    if stored is None or length == 0:
        return None
    values: Floats = np.require(stored, np.float64, ["C", "A"])
    if values.shape != (length,) or not (values.min() >= 0 and values.max() < np.inf):
        raise ValueError("a weight is missing, negative or not finite")
    return values


def _decode_labels(kind: int, n: int, first: int, stored: Array) -> Labels:
    if kind == RANGE_LABELS and first + n <= 2**63:
        return labelling.RangeLabels(n, first)
    if kind == INTEGER_LABELS:
        return labelling.from_integers(stored.view("<i8").astype(np.int64, copy=False))
    if kind == JSON_LABELS:
        return labelling.from_values([_hashable(label) for label in json.loads(stored.tobytes())])
    raise ValueError("its labels are of no known kind")


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if type(label) is list else label
