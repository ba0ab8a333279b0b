"""What ``Graph`` and ``DiGraph`` hold, and all that the rest of the package sees of either."""

from functools import cached_property
from typing import Any, Self

import numpy as np

from .._types import Floats, StrPath
from .._workspace.problem import Matrix
from . import labels as labelling
from . import storage
from .derived import Derived
from .labels import Labels, read_only
from .layout import Layout


class Core:
    """An immutable graph. Row u of ``layout`` holds the edges out of u, and ``matrix`` is the
    kernels' view of it. Unless the graph is ``directed``, the layout is symmetric.
    """

    origin: storage.Origin | None = None
    """The file that the graph is mapped from."""

    def __init__(
        self, labels: Labels, layout: Layout, directed: bool = False, degrees: Floats | None = None
    ) -> None:
        if labels.n != layout.n:
            raise ValueError(f"the graph has {layout.n} nodes but {labels.n} labels")
        with np.errstate(over="ignore"):
            if degrees is None and not layout.is_plain:
                degrees = layout.row_sums()
            self.volume = float(len(layout.columns) if degrees is None else degrees.sum())
        if self.volume == np.inf:
            raise ValueError("the sum of the weights is infinite in float64; scale them down")
        self.n = layout.n
        self.labels = labels
        self.layout = layout
        self.directed = directed
        self.n_loops = 0 if layout.diagonal is None else int(np.count_nonzero(layout.diagonal))
        self.matrix = Matrix(*layout[:3], degrees, layout.diagonal, directed)
        self.derived = Derived()
        self._sums = None if degrees is None else read_only(degrees)

    @property
    def n_edges(self) -> int:
        return len(self.layout.columns) // (1 if self.directed else 2) + self.n_loops

    @cached_property
    def degrees(self) -> Floats:
        return read_only(self.layout.row_sums()) if self._sums is None else self._sums

    def degrees_at(self, positions: Any) -> Floats:
        """Some degrees, without the O(n) cost of all."""
        if self._sums is not None:
            return self._sums[positions]  # type: ignore[no-any-return]
        offsets = self.layout.offsets
        return np.asarray(offsets[positions + 1] - offsets[positions], np.float64)

    def reversed(self) -> "Core":
        """The graph with every edge turned round, which is made once."""
        return self.derived.get("reversed", self._reverse) if self.directed else self

    def _reverse(self) -> "Core":
        return Core(self.labels, self.layout.transposed(), True)

    def save(self, path: StrPath) -> None:
        storage.save(path, storage.Saved(self.labels, self.layout, self.directed, self._sums))

    @classmethod
    def load(cls, path: StrPath, use_map: bool = True) -> Self:
        saved, origin = storage.load(path, use_map)
        core = cls(*saved)
        core.origin = origin
        return core

    def to_state(self) -> dict[str, Any]:
        labels = self.labels
        stored = labels.start if isinstance(labels, labelling.RangeLabels) else labels.values
        return {"version": 1, "labels": stored, **self.layout._asdict()}

    @classmethod
    def from_state(cls, state: dict[str, Any], directed: bool) -> Self:
        if state["version"] != 1:
            raise ValueError("this graph was pickled by a later version of aspr; upgrade aspr")
        layout = storage.checked(*(state[field] for field in Layout._fields))
        stored = state["labels"]
        if isinstance(stored, int):
            return cls(labelling.RangeLabels(layout.n, stored), layout, directed)
        return cls(labelling.from_values(stored.tolist()), layout, directed)

    def __reduce__(self) -> tuple[Any, ...]:
        return Core.from_state, (self.to_state(), self.directed)
