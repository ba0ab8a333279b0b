"""The labels of an indexed file, which stay in it: their text, and the index that finds them."""

import json
import numbers
import uuid
import zlib
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from .._support.types import Array, Positions, read_only
from .base import Labels
from .rule import is_hashable, is_mistaken
from .stores import TextLabels

READERS: dict[str, Any] = {
    "uuid": uuid.UUID,
    "bytes": bytes.fromhex,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "datetime64": np.datetime64,
}


def as_json(label: Any) -> str:
    return json.dumps(label, separators=(",", ":"), default=_typed)


def _typed(label: Any) -> Any:
    if isinstance(label, np.datetime64):
        return {"datetime64": str(label)}
    if isinstance(label, np.integer | np.floating | np.bool_) and label.dtype.kind != "m":
        return label.item()
    if isinstance(label, uuid.UUID):
        return {"uuid": str(label)}
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    if isinstance(label, date) and not getattr(label, "nanosecond", 0):
        return {"datetime" if isinstance(label, datetime) else "date": label.isoformat()}
    raise TypeError(
        f"the label {label!r} cannot be saved; labels must be text, numbers, UUIDs, dates, bytes "
        "or tuples of those"
    )


def _from_json(value: Any) -> Any:
    if type(value) is dict:
        [(kind, text)] = value.items()
        return READERS[kind](text)
    return tuple(map(_from_json, value)) if type(value) is list else value


def key_of(label: Any) -> bytes:
    """Labels that are equal have one key, such as 1 and 1.0, or one instant in two time zones."""
    if isinstance(label, str):
        return label.encode(errors="surrogatepass")
    if isinstance(label, bytes):
        return label
    if isinstance(label, tuple):
        return b",".join(map(key_of, label))
    if isinstance(label, uuid.UUID):
        return label.bytes
    with suppress(ValueError, OverflowError, TypeError):
        if isinstance(label, datetime) and label.utcoffset() is not None:
            label = label.astimezone(UTC).replace(tzinfo=None)
        if isinstance(label, date | np.datetime64):
            return str(np.array(label, "M8[us]")).encode()
        if isinstance(label, numbers.Number | np.bool_):
            number: Any = label
            is_whole = abs(number) < np.inf and number == int(number)
            return (hex(int(number)) if is_whole else float(number).hex()).encode()
    return b""


def index_of(labels: Labels) -> Array:
    """Each label's position below the CRC-32 of its key, in ascending order."""
    index = np.fromiter(map(zlib.crc32, map(key_of, labels.each())), np.uint64, labels.n)
    index <<= np.uint64(32)
    index |= np.arange(labels.n, dtype=np.uint32)
    index.sort()
    return index


class IndexedLabels(Labels):
    """``stored`` is int64 values, or texts. With a ``complaint``, each text is a label in JSON."""

    def __init__(self, stored: Array | TextLabels, index: Array, complaint: str | None) -> None:
        self.n, self.stored, self.index, self.complaint = len(index), stored, index, complaint

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        is_plain = isinstance(self.stored, np.ndarray)
        return read_only(self.stored if is_plain else self.take(np.arange(self.n)))  # type: ignore[arg-type]

    @property
    def packed(self) -> TextLabels | None:
        return self.stored if isinstance(self.stored, TextLabels) and not self.complaint else None

    def take(self, positions: Positions) -> Array:
        stored = self.stored.take(positions)
        if not self.complaint:
            return stored
        try:
            return np.fromiter(map(_from_json, map(json.loads, stored)), object, len(stored))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise ValueError(self.complaint) from None

    def find(self, label: Any) -> int:
        if not is_hashable(label):
            return -1
        code, text = zlib.crc32(key := key_of(label)), self.packed
        at = int(self.index.searchsorted(np.uint64(code << 32)))
        while at < self.n and (entry := self.index.item(at)) >> 32 == code:
            position, at = entry & 0xFFFFFFFF, at + 1
            if text:
                is_found = isinstance(label, str) and text.bytes_at(position) == key
            else:
                own = self.take(np.array([position])).tolist()[0]
                is_found = label in {own} and not is_mistaken(label, own)
            if is_found:
                return int(position)
        return -1
