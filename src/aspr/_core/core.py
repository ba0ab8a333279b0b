"""What ``Graph`` and ``DiGraph`` hold."""

from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from .._labels import stores as labelling
from .._labels.base import Labels
from .._support.scratch import strides
from .._support.types import Array, Floats, read_only
from .._workspace.guard import PAGE, hash_pages
from .._workspace.problem import Matrix
from .csr import Csr, checked
from .derived import Derived
from .hubs import HubTable, table_from_state
from .protocol import Whole


class Origin(NamedTuple):
    """The file that a graph is mapped from, and what tells it from another of that name."""

    path: str
    size: int
    checksum: int


class Core(Whole):
    """An immutable graph. Row u of ``csr`` holds the edges out of u, and ``matrix`` is the
    kernels' view of it. Unless the graph is ``directed``, the csr is symmetric.
    """

    origin: Origin | None = None
    stored_hubs: HubTable | None = None
    stored_reverse: "Core | None" = None
    """The graph with every edge turned round, if the file holds that too."""

    def __init__(
        self, labels: Labels, csr: Csr, directed: bool = False, degrees: Floats | None = None
    ) -> None:
        if labels.n != csr.n:
            raise ValueError(f"the graph has {csr.n} nodes but {labels.n} labels")
        with np.errstate(over="ignore"):
            if degrees is None and not csr.is_plain:
                degrees = csr.row_sums()
            self.volume = float(len(csr.columns) if degrees is None else degrees.sum())
        if self.volume == np.inf:
            raise ValueError("the sum of the weights is infinite in float64; scale them down")
        self.n = csr.n
        self.n_entries = len(csr.columns)
        self.labels = labels
        self._csr = csr
        self.directed = directed
        self.n_loops = 0 if csr.diagonal is None else int(np.count_nonzero(csr.diagonal))
        self.matrix = Matrix(*csr[:3], degrees, csr.diagonal, directed)
        self.derived, self.masks = Derived(), Derived()
        self.sums = None if degrees is None else read_only(degrees)
        """The degrees, unless they are the lengths of the rows."""

    @property
    def csr(self) -> Csr:
        """The edges of a mapped file are checked first."""
        self.matrix.check_rows()
        return self._csr

    def but(self, **changes: Any) -> Self:
        """A graph that shares this one's memory and indexes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self) | changes)
        return other

    def relabelled(self, labels: Labels) -> "Core":
        return Core(labels, self.csr, self.directed, self.sums).but(hubs=self.hubs)

    def verify(self) -> None:
        """Check all of a mapped file that has not been checked."""
        self.matrix.verify()
        if self.stored_reverse:
            self.stored_reverse.verify()
        if self.hubs and (hashes := self.hubs.hashes) is not None:
            for part in strides(len(hashes), 1024):
                if (
                    hash_pages(self.hubs.rows[part.start * PAGE : part.stop * PAGE]) != hashes[part]
                ).any():
                    raise ValueError("the graph's file is damaged, in a row of its table of hubs")

    @cached_property
    def degrees(self) -> Floats:
        return read_only(self._csr.row_sums()) if self.sums is None else self.sums

    @property
    def incoming(self) -> Matrix:
        return self.reversed().matrix

    def reversed(self) -> "Core":
        if not self.directed:
            return self
        return self.stored_reverse or self.derived.get(
            "reversed", lambda: Core(self.labels, self.csr.transposed(), True)
        )

    def degree_range(self) -> tuple[float, float]:
        turned, least, largest = self.reversed(), np.inf, 0.0
        for part in strides(self.n):
            offsets = turned._csr.offsets[part.start : part.stop + 1]
            degrees = np.diff(offsets) if turned.sums is None else turned.sums[part]
            if (most := float(degrees.max())) > 0:
                least = min(least, float(degrees.min() or degrees[degrees > 0].min()))
                largest = max(largest, most)
        return min(least, largest), largest

    def prepare_walks(self) -> None:
        if self.matrix.has_weights and not self.matrix.has_alias_tables:
            self.matrix.keep_alias_tables(np.empty(self.n_entries, np.int64))

    def prefix_mask(self, prefix: str) -> Array | None:
        return self.masks.get(prefix, self._find_prefix, prefix)[0]

    def _find_prefix(self, prefix: str) -> tuple[Array | None]:
        mask = np.zeros(0, bool) if self.labels.are_integers else self.labels.begin_with(prefix)
        return (read_only(mask) if mask.any() else None,)

    def to_state(self) -> dict[str, Any]:
        labels = self.labels
        stored = labels.start if isinstance(labels, labelling.RangeLabels) else labels.values
        hubs = {"hubs": self.hubs.to_state()} if self.hubs else {}
        return {"version": 1, "labels": stored, **self.csr._asdict(), **hubs}

    @classmethod
    def from_state(cls, state: dict[str, Any], directed: bool) -> Self:
        if state["version"] != 1:
            raise ValueError("this graph was pickled by a later version of aspr; upgrade aspr")
        csr = checked(*(state[field] for field in Csr._fields))
        stored = state["labels"]
        is_range = isinstance(stored, int)
        labels = (
            labelling.RangeLabels(csr.n, stored)
            if is_range
            else labelling.from_values(stored.tolist())
        )
        core = cls(labels, csr, directed)
        if "hubs" in state:
            core.hubs = table_from_state(state["hubs"]).checked(csr.n)
        return core

    def __reduce__(self) -> tuple[Any, ...]:
        return Core.from_state, (self.to_state(), self.directed)
