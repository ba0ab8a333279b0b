"""The stores of an immutable graph's labels, and the choice among them."""

import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._support.scratch import Scratch
from .._support.types import Array, Label, Positions, read_only
from .base import Labels
from .rule import as_integer, is_decimal_text, is_mistaken


class RangeLabels(Labels):
    """Consecutive integers, which cost no memory."""

    def __init__(self, n: int, start: int = 0) -> None:
        self.n = n
        self.start = start

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        return read_only(np.arange(self.n) + self.start)

    def find(self, label: Any) -> int:
        number = label if type(label) is int else as_integer(label)
        return (
            number - self.start if number is not None and 0 <= number - self.start < self.n else -1
        )

    def take(self, positions: Positions) -> Array:
        labels = positions.astype(np.int64)
        return labels + self.start if self.start else labels

    def find_integers(self, labels: Array) -> Array:
        is_node = (labels >= self.start) & (labels <= self.start + self.n - 1)
        return np.where(is_node, labels - self.start, -1)

    def hint(self, label: Any) -> str:
        return f"its labels are the integers {self.start} to {self.start + self.n - 1}"


class SortedLabels(Labels):
    """Ascending int64 values, found by bisection."""

    def __init__(self, values: Array) -> None:
        self.n = len(values)
        self.values = read_only(values)

    def find(self, label: Any) -> int:
        number = as_integer(label)
        if number is None or not -(2**63) <= number < 2**63:
            return -1
        position = int(self.values.searchsorted(number))
        return position if position < self.n and self.values[position] == number else -1

    def find_integers(self, labels: Array) -> Array:
        found = np.minimum(self.values.searchsorted(labels), self.n - 1)
        return np.where(self.values[found] == labels, found, -1)

    def hint(self, label: Any) -> str:
        number = as_integer(label)
        if number is None or not self.values[0] < number < self.values[-1]:
            return f"its labels are integers between {self.values[0]} and {self.values[-1]}"
        above = self.values.searchsorted(number)
        return f"did you mean {self.values[above - 1]} or {self.values[above]}?"


class HashedLabels(Labels):
    """Any hashable values."""

    def __init__(self, values: Array) -> None:
        self.n = len(values)
        self.values = read_only(values)
        self.index = dict(zip(values.tolist(), range(self.n), strict=True))
        if len(self.index) < self.n:
            repeated = Counter(values.tolist()).most_common(1)[0][0]
            raise ValueError(f"two nodes are named {repeated!r}; give each node its own name")

    def find(self, label: Any) -> int:
        try:
            position = self.index.get(label, -1)
        except TypeError:
            return -1
        return -1 if position < 0 or is_mistaken(label, self.values[position]) else position

    def texts_to_search(self) -> Iterable[Any]:
        return self.index


class TextLabels(Labels):
    """Ascending texts, packed as UTF-8. A Python object for each is made only if many are used."""

    def __init__(self, text: Array, starts: Array) -> None:
        self.n = len(starts) - 1
        self.text = text
        self.starts = starts
        self.n_lookups = 0

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        return read_only(self._decode(np.arange(self.n)))

    @property
    def packed(self) -> "TextLabels":
        return self

    @cached_property
    def hashed(self) -> HashedLabels:
        return HashedLabels(self.values)

    def find(self, label: Any) -> int:
        self.n_lookups += 1
        if self.n_lookups > self.n // 32:  # bisection has now cost as much as a dict would
            return self.hashed.find(label)
        return self.bisect(label) if isinstance(label, str) else -1

    def bisect(self, label: str) -> int:
        wanted = label.encode(errors="surrogatepass")
        position = bisect.bisect_left(range(self.n), wanted, key=self.bytes_at)
        return position if position < self.n and self.bytes_at(position) == wanted else -1

    def begins_another(self, label: str) -> bool:
        after = self.bisect(label) + 1
        return after < self.n and self.bytes_at(after).startswith(self.bytes_at(after - 1))

    def take(self, positions: Positions) -> Array:
        if "values" in vars(self) or len(positions) > self.n // 2:
            return self.values[positions]
        return self._decode(positions)

    def bytes_at(self, position: int) -> bytes:
        return bytes(self.text[self.starts[position] : self.starts[position + 1]])

    def _decode(self, positions: Positions) -> Array:
        spans = zip(
            self.starts[positions].tolist(), self.starts[1:][positions].tolist(), strict=True
        )
        text = memoryview(self.text)  # type: ignore[arg-type]
        return np.fromiter((str(text[a:b], "utf-8") for a, b in spans), object, len(positions))


class AsText(Labels):
    """Integers, as the text in which they print."""

    are_decimal_texts = True

    def __init__(self, integers: Labels) -> None:
        self.n, self.integers = integers.n, integers

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        return read_only(self.take(np.arange(self.n)))

    def find(self, label: Any) -> int:
        is_decimal = is_decimal_text(label) and len(label) <= 20
        return self.integers.find(int(label)) if is_decimal else -1

    def take(self, positions: Positions) -> Array:
        return np.fromiter(map(str, self.integers.take(positions).tolist()), object, len(positions))


def pack(texts: Sequence[str]) -> tuple[Array, Array]:
    """The texts as UTF-8, and where each starts and the last ends."""
    encoded = list(map(str.encode, texts))
    starts = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return np.frombuffer(b"".join(encoded), np.uint8), starts


def from_packed(batches: Iterable[tuple[Array, Array]], scratch: Scratch) -> TextLabels:
    text, starts, n_bytes = scratch.column(np.uint8), scratch.column(np.int64), 0
    starts.append(np.zeros(1, np.int64))
    for some, places in batches:
        text.append(some)
        starts.append(places[1:] + n_bytes)
        n_bytes += len(some)
    return TextLabels(text.whole(), starts.whole())


def from_integers(values: Array) -> Labels:
    """Labels in the order given, which take over an int64 array."""
    if len(values) == 0 or not (values[1:] > values[:-1]).all():
        return HashedLabels(values)
    if int(values[-1]) - int(values[0]) == len(values) - 1:
        return RangeLabels(len(values), int(values[0]))
    return SortedLabels(values)


def from_values(values: Sequence[Label]) -> Labels:
    """Labels in the order given."""
    if all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, values))):
        try:
            return from_integers(np.array(list(map(as_integer, values)), np.int64))
        except OverflowError:
            pass
    return HashedLabels(np.fromiter(values, object, len(values)))


def to_state(labels: Labels) -> range | Array:
    """What a pickle holds."""
    if isinstance(labels := labels.unhidden, RangeLabels):
        return range(labels.start, labels.start + labels.n)
    return labels.values


def from_state(state: range | Array) -> Labels:
    is_range = isinstance(state, range)
    return RangeLabels(len(state), state[0]) if is_range else from_values(state.tolist())  # type: ignore[union-attr]
