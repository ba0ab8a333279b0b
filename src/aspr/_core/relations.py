"""The relations of a graph's edges, as they are stored. csrc/graph/lens.h has the layout."""

from typing import Any, NamedTuple

import numpy as np

from .._labels.base import Labels
from .._labels.stores import from_state, to_state
from .._support.types import Array, Floats
from .csr import Csr


class Relations(NamedTuple):
    labels: Labels
    volumes: Floats
    """For each relation, the weight of its entries, and that of its loops."""
    least: float
    """No relation weighs less on one pair."""
    loop_kinds: Array | None
    kinds: Array
    part_kinds: Array
    part_weights: Floats | None
    kinds_in: Array | None = None
    """Those of the edges in, if a file holds them."""
    pages: dict[str, tuple[Array, Array]] | None = None
    """Of a mapped file: the pages and hashes of the last four, which are checked on use."""

    def checked(self, csr: Csr) -> "Relations":
        """The kernels check each kind and part that they read."""
        lengths = [
            (self.volumes, (self.labels.n, 2)),
            (self.kinds, csr.columns.shape),
            (self.kinds if self.kinds_in is None else self.kinds_in, csr.columns.shape),
            (
                self.part_kinds if self.part_weights is None else self.part_weights,
                self.part_kinds.shape,
            ),
        ]
        if csr.diagonal is not None:
            lengths.append((np.asarray(self.loop_kinds), (csr.n,)))
        are_sound = self.least > 0 and ((self.volumes >= 0) & (self.volumes < np.inf)).all()
        if not (are_sound and all(array.shape == shape for array, shape in lengths)):
            raise ValueError("its relations are not valid")
        return self

    def to_state(self) -> dict[str, Any]:
        return dict(zip(self._fields[:7], (to_state(self.labels), *self[1:7]), strict=True))

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Relations":
        arrays: dict[str, Any] = {
            x: np.require(a, None, ["C", "A"])
            for x, a in state.items()
            if isinstance(a, np.ndarray)
        }
        arrays["labels"] = from_state(state["labels"])
        return cls(**state | arrays)
