"""What every store of labels offers: the way from a name to a position, and back."""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.errors import WholeGraphError
from .._support.foreign import native
from .._support.scratch import strides
from .._support.types import Array, Positions
from . import hints, rule

if TYPE_CHECKING:
    from .stores import TextLabels

MOST_NAMED = 5
MOST_SEARCHED = 200_000
BATCH = 4096


class Labels(ABC):
    n: int
    values: Array
    is_open = False
    """Whether any label may yet turn out to be a node. Users then have no positions."""

    @property
    def unhidden(self) -> "Labels":
        """The same, in which the nodes that a view hides can be found too."""
        return self

    def are_hidden(self, positions: Array) -> Array | None:
        """None if no node is."""
        return None

    @abstractmethod
    def find(self, label: Any) -> int:
        """The position of the label that is equal, or -1."""

    def find_any_form(self, label: Any) -> int:
        """As ``find``, but a time names its node in any unit."""
        if (position := self.find(label)) >= 0:
            return position
        return next((at for form in rule.time_forms(label) if (at := self.find(form)) >= 0), -1)

    def resolve(self, label: Any) -> int:
        """As ``find``, by the whole rule."""
        if (position := self.find_any_form(label)) >= 0 or not (text := rule.text_form(label)):
            return position
        if (position := self.find(text)) >= 0:
            return position if self.are_decimal_texts else -1
        position = -1 if self.is_open else max(map(self.find, rule.float_forms(text)), default=-1)
        return position if position >= 0 and self.are_float_texts else -1

    def find_integers(self, labels: Array) -> Array:
        """``find`` for a column of int64."""
        return np.fromiter(map(self.find, labels.tolist()), np.int64, len(labels))

    def locate(self, labels: Sequence[Any] | Array, role: str) -> Positions:
        """``resolve`` for a column. ``role`` is what an error calls an entry."""
        if isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
            found = self.find_integers(np.require(labels, np.int64, "A"))
        else:
            found = np.fromiter(map(self.find, labels), np.int64, len(labels))
        for at in (found < 0).nonzero()[0].tolist():
            found[at] = self.resolve(_as_given(labels[at]))
        return found

    def positions(self, labels: Sequence[Any] | Array, role: str) -> Positions:
        """As ``locate``, but each must be a node."""
        found = self.locate(labels, role)
        if not np.count_nonzero(found < 0):
            return found
        strays = [_as_given(labels[at]) for at in np.flatnonzero(found < 0).tolist()]
        names = list(dict.fromkeys(map(repr, strays)))
        listed = ", ".join(names[:MOST_NAMED]) + ", ..." * (len(names) > MOST_NAMED)
        others = f"in all, {len(names):,} labels are not: {listed}; " * (len(names) > 1)
        raise ValueError(
            f"{role} {names[0]} is not a node of the graph; {others}{self.hint(strays[0])}"
        )

    def names_one(self, collection: Any) -> bool:
        """Whether a value that holds others, such as a tuple, is itself a label."""
        return self.find(collection) >= 0

    def require_positions(self, what: str) -> None:
        if self.is_open:
            raise WholeGraphError(what)

    def are_nodes(self, positions: Positions) -> Array:
        """Of what ``locate`` gave."""
        return positions >= 0

    @cached_property
    def are_decimal_texts(self) -> bool:
        return all(map(rule.is_decimal_text, self.each()))

    @cached_property
    def are_float_texts(self) -> bool:
        return all(map(rule.is_whole_float_text, self.texts_to_search()))

    @property
    def are_integers(self) -> bool:
        """Whether they are held as int64."""
        return bool(self.take(np.zeros(1, np.int64)).dtype == np.int64)

    @property
    def packed(self) -> "TextLabels | None":
        """The labels as UTF-8, if they are held so."""
        return None

    def batches(self) -> Iterator[Array]:
        """All labels in order, without an object for each at once."""
        return (self.take(np.arange(some.start, some.stop)) for some in strides(self.n, BATCH))

    def begin_with(self, prefix: str) -> Array:
        if not (packed := self.packed):
            found = (isinstance(label, str) and label.startswith(prefix) for label in self.each())
            return np.fromiter(found, bool, self.n)
        wanted, mask = prefix.encode(errors="surrogatepass"), np.zeros(self.n, bool)
        text = np.frombuffer(packed.text, np.uint8)
        for part in strides(self.n):
            starts = packed.starts[part.start : part.stop + 1]
            left = np.flatnonzero(np.diff(starts) >= len(wanted))
            for at, byte in enumerate(wanted):
                left = left[text[starts[left] + at] == byte]
            mask[part.start + left] = True
        return mask

    def each(self) -> Iterator[Any]:
        return (label for batch in self.batches() for label in batch.tolist())

    def take(self, positions: Positions) -> Array:
        return self.values[positions]

    def lasting(self, records: bytes, stride: int = 1, offset: int = 0) -> "Labels":
        """Labels that a result may keep, whatever becomes of the graph.

        Its positions are the int32 values of ``records``, from ``offset`` in steps of ``stride``.
        """
        return self

    def name(self, position: int) -> str:
        return repr(self.take(np.array([position])).tolist()[0])

    def hint(self, label: Any) -> str:
        """What to tell of a value that is no label."""
        return hints.near(label, self.take(np.arange(min(self.n, MOST_SEARCHED))).tolist())

    def begins_another(self, label: str) -> bool:
        """Whether this label is the prefix of another among ``texts_to_search``."""
        after = bisect.bisect_right(texts := self._sorted_texts, label)
        return after < len(texts) and texts[after].startswith(label)

    def texts_to_search(self) -> Iterable[Any]:
        """An even sample, since a mapped or changing graph must not be read whole for a query."""
        return self.take(np.arange(0, self.n, self.n // BATCH + 1)).tolist()  # type: ignore[no-any-return]

    @cached_property
    def _sorted_texts(self) -> list[str]:
        return sorted(label for label in self.texts_to_search() if isinstance(label, str))


def _as_given(label: Any) -> Any:
    """An entry of a column, as a Python value."""
    is_scalar = isinstance(label := native(label), np.generic) and not isinstance(label, rule.TIMES)
    return label.item() if is_scalar else label
