"""What every version of the saved graph shares: its header, and the checks of its arrays."""

import struct
from typing import NamedTuple

import numpy as np

from .._core.csr import Csr
from .._labels import stores as labelling
from .._labels.base import Labels
from .._support.types import Array

MAGIC = b"\x89ASPR\r\n\x1a"
UNDIRECTED_VERSION, DIRECTED_VERSION, INDEXED_VERSION, EXTENDED_VERSION = 1, 2, 3, 4
HEADER = struct.Struct("<8sIIQQIIqQ8x")
FIRST_SUMMED = 16
"""The checksum covers nothing before this byte."""
HAS_WEIGHTS, HAS_LOOPS, IS_DIRECTED, HAS_LABEL_INDEX = 1, 2, 4, 8
RANGE_LABELS, INTEGER_LABELS, JSON_LABELS, TEXT_LABELS, TYPED_LABELS = range(5)


class Header(NamedTuple):
    version: int
    checksum: int
    n: int
    n_entries: int
    flags: int
    label_kind: int
    first_label: int
    n_label_bytes: int

    def pack(self) -> bytes:
        return HEADER.pack(MAGIC, *self)


def flags_of(csr: Csr, directed: bool) -> int:
    flags = HAS_WEIGHTS * (csr.weights is not None) + HAS_LOOPS * (csr.diagonal is not None)
    return flags + IS_DIRECTED * directed


def little_endian(array: Array) -> Array:
    return np.ascontiguousarray(array, array.dtype.newbyteorder("<"))


def range_labels(header: Header) -> Labels:
    if header.label_kind != RANGE_LABELS or header.first_label + header.n > 2**63:
        raise ValueError("its labels are of no known kind")
    return labelling.RangeLabels(header.n, header.first_label)
