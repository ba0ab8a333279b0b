"""The labels that a query has met."""

import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import filterfalse
from typing import Any

import numpy as np

from .._labels import rule
from .._labels.base import Labels
from .._support.errors import WholeGraphError  # noqa: F401  (earlier pickles look for it here)
from .._support.foreign import native
from .._support.types import Array, Label, Positions


class MetLabels(Labels):
    """In the order in which they were met. Any label may be a node, so naming one adds it."""

    is_open = True

    def __init__(
        self, directed: bool = False, probe: Callable[[list[Label]], Array] | None = None
    ) -> None:
        self.directed = directed
        self.probe = probe
        """It tells which of some labels have edges."""
        self.listed: list[Label] = []
        self.index: dict[Label, int] = {}
        self.by_number: dict[int, int] = {}
        """The positions of some UUIDs."""

    @property
    def n(self) -> int:  # type: ignore[override]
        return len(self.listed)

    def find(self, label: Any) -> int:
        position = self.index.get(label, -1) if rule.is_hashable(label) else -1
        return -1 if position < 0 or rule.is_mistaken(label, self.listed[position]) else position

    def at(self, positions: Positions) -> list[Label]:
        return list(map(self.listed.__getitem__, positions.tolist()))

    def take(self, positions: Positions) -> Array:
        labels = self.at(positions)
        if all(type(label) is int and -(2**63) <= label < 2**63 for label in labels):
            return np.array(labels, np.int64)
        return np.fromiter(labels, object, len(labels))

    def locate(self, labels: Sequence[Any] | Array, role: str) -> Positions:
        listed = labels.tolist() if isinstance(labels, np.ndarray) else list(map(native, labels))
        if any(isinstance(label, rule.BOOLEANS) for label in listed):
            self.require_positions(f"a mask in place of {role}")
        for label in filter(is_bad, listed):
            raise ValueError(f"{role} {label!r} is no label: it is missing, or is not hashable")
        for label in filterfalse(self.index.__contains__, listed):
            self.index[label := rule.plain(label)] = self.n
            self.listed.append(label)
        return np.fromiter(map(self.index.__getitem__, listed), np.int32, len(listed))

    def names_one(self, collection: Any) -> bool:
        """Only the graph can tell. If it knows neither, the labels met so far decide."""
        if not may_be_label(collection):
            return False
        if self.find(collection) >= 0 or self._is_known([collection]):
            return True
        if self._is_known(list(dict.fromkeys(collection))):
            return False
        return not self.listed or any(map(may_be_label, self.listed))

    def are_nodes(self, positions: Positions) -> Array:
        """A node of a directed graph may have no edge out, so there every label passes."""
        if self.directed:
            return positions >= 0
        distinct, places = np.unique(positions, return_inverse=True)
        return self.have_edges(self.at(distinct))[places]

    def _is_known(self, labels: list[Label]) -> bool:
        """The user's function may well fail on a value that is none of its labels."""
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            return bool(self.have_edges(labels).any())
        return False

    def doubt_collation(self, *others: Label) -> str:
        """A sentence on two labels that a database may take for one, if there are any."""
        first: dict[str, str] = {}
        for label in (each for each in (*self.listed, *others) if isinstance(each, str)):
            letters = unicodedata.normalize("NFKD", label.rstrip(" ").casefold())
            key = "".join(each for each in letters if not unicodedata.combining(each))
            if (twin := first.setdefault(key, label)) != label:
                return (
                    f". The store's collation may take {twin!r} and {label!r} for equal; give both "
                    "ends a binary collation, such as utf8mb4_nopad_bin, or spell them alike"
                )
        return ""

    def have_edges(self, labels: list[Label]) -> Array:
        assert self.probe
        return self.probe(labels) if labels else np.zeros(0, bool)


def may_be_label(collection: Any) -> bool:
    return isinstance(collection, tuple | frozenset) and rule.is_hashable(collection)


def is_bad(label: Any) -> bool:
    return not rule.is_hashable(label) or rule.is_missing(label)
