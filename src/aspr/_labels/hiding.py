"""The labels of a view. A hidden node has its position, but is not found and not suggested."""

from typing import Any

import numpy as np

from .._support.types import Array, Positions
from . import hints
from .base import MOST_SEARCHED, Labels
from .stores import TextLabels


class HidingLabels(Labels):
    def __init__(self, labels: Labels, hidden: Array) -> None:
        """``hidden`` ascends, and is not empty."""
        self.labels, self.hidden, self.n = labels, hidden, labels.n

    @property
    def unhidden(self) -> Labels:
        return self.labels

    @property
    def values(self) -> Array:  # type: ignore[override]
        return self.labels.values

    @property
    def are_decimal_texts(self) -> bool:
        return self.labels.are_decimal_texts

    @property
    def packed(self) -> TextLabels | None:
        return self.labels.packed

    def are_hidden(self, positions: Any) -> Array:
        return self.hidden.take(self.hidden.searchsorted(positions), mode="clip") == positions  # type: ignore[no-any-return]

    def find(self, label: Any) -> int:
        position = self.labels.find(label)
        return -1 if self.are_hidden(position) else position

    def find_integers(self, labels: Array) -> Array:
        found = self.labels.find_integers(labels)
        return np.where(self.are_hidden(found), -1, found)

    def names_one(self, collection: Any) -> bool:
        return self.labels.names_one(collection)

    def take(self, positions: Positions) -> Array:
        return self.labels.take(positions)

    def begins_another(self, label: str) -> bool:
        return self.labels.begins_another(label)

    def hint(self, label: Any) -> str:
        positions = np.arange(min(self.n, MOST_SEARCHED))
        shown = self.take(positions[~self.are_hidden(positions)]).tolist()
        return hints.near(label, shown) if shown else "its nodes are hidden"
