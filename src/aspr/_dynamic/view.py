"""A changing graph as the rest of the package sees it, between two changes."""

from functools import cached_property
from typing import Any

import numpy as np

from .._core import csr as compressed
from .._core.core import Core
from .._core.csr import Csr
from .._core.derived import Derived
from .._core.protocol import Whole
from .._labels import stores as labelling
from .._labels.base import Labels
from .._support.types import Array, Floats, Positions, read_only
from .._workspace.problem import Matrix
from . import arena
from .names import LabelIndex
from .sides import Sides


class View(Whole):
    """It is valid only while the store is being read. Making it costs nothing that grows with n."""

    may_change = True
    labels: "ChangingLabels"

    def __init__(
        self, names: LabelIndex, sides: Sides, matrix: Matrix, incoming: Matrix | None
    ) -> None:
        self.n, self.n_entries, self.n_loops, self.volume = arena.totals(matrix)
        self.labels = ChangingLabels(names, self.n)
        self.directed = incoming is not None
        self.matrix = matrix
        self.derived = Derived()
        self._incoming = incoming
        self._sides = sides

    @property
    def csr(self) -> Csr:
        """A copy of the whole graph."""
        everything = np.arange(self.n, dtype=np.int32)
        lengths, columns, weights = self.rows_at(everything)
        return Csr(
            np.append(0, np.cumsum(lengths)),
            columns,
            None if weights is None else compressed.own_weights(weights, copy=False),
            self.loops_at(everything) if self.n_loops else None,
        )

    @cached_property
    def degrees(self) -> Floats:
        return read_only(self.degrees_at(np.arange(self.n, dtype=np.int32)))

    @property
    def incoming(self) -> Matrix:
        return self._incoming or self.matrix

    def reversed(self) -> Core:
        return self.frozen().reversed()

    def degree_range(self) -> tuple[float, float]:
        return arena.degree_range(self.incoming)

    def prepare_walks(self) -> None:
        arena.prepare_walks(self.matrix)

    def prefix_mask(self, prefix: str) -> Array | None:
        mask = self._sides.mask(str(prefix))
        return None if mask is None else np.frombuffer(mask, bool, self.n)

    def frozen(self) -> Core:
        compressed.check_size(self.n, "the graph")
        return Core(self.labels.frozen(), self.csr, self.directed)


class ChangingLabels(Labels):
    def __init__(self, names: LabelIndex, n: int) -> None:
        self.names = names
        self.n = n

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        return read_only(self.take(np.arange(self.n, dtype=np.int32)))

    def find(self, label: Any) -> int:
        return self.names.find(label)

    @property
    def are_decimal_texts(self) -> bool:
        return self.names.are_decimal_texts

    def take(self, positions: Positions) -> Array:
        return self.names.take(np.ascontiguousarray(positions, np.int32))

    def find_integers(self, labels: Array) -> Array:
        self.names.find_integers(labels, found := np.empty(len(labels), np.int64))
        return found

    def hint(self, label: Any) -> str:
        return super().hint(label) if self.n else "it is empty"

    def lasting(self, records: bytes, stride: int = 1, offset: int = 0) -> Labels:
        if (first := self.names.first) is not None:
            return labelling.RangeLabels(self.n, first)
        positions = np.frombuffer(records, np.int32)[offset::stride]
        return SomeLabels(positions, self.take(positions))

    def frozen(self) -> Labels:
        if (first := self.names.first) is not None:
            return labelling.RangeLabels(self.n, first)
        values = self.take(np.arange(self.n, dtype=np.int32))
        if self.names.are_integers:
            return labelling.from_integers(values)
        return labelling.HashedLabels(values)


class SomeLabels(Labels):
    """The labels that some positions had."""

    def __init__(self, positions: Array, values: Array) -> None:
        self.known = positions
        self.values = values

    def find(self, label: Any) -> int:
        labels = self.values.tolist()
        return int(self.known[labels.index(label)]) if label in labels else -1

    def take(self, positions: Positions) -> Array:
        order = np.argsort(self.known)
        return self.values[order[self.known.searchsorted(positions, sorter=order)]]
