"""What ``Graph`` and ``DiGraph`` hold."""

from collections import deque
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from .._labels import stores as labelling
from .._labels.base import Labels
from .._support.scratch import strides
from .._support.types import Array, Floats, Label, read_only
from .._workspace.guard import PAGE, Guard, hash_pages
from .._workspace.problem import Matrix
from .csr import Csr, checked
from .derived import Derived
from .hubs import HubTable, table_from_state
from .lens import DAMAGED, Side
from .protocol import Scale, Whole
from .relations import Relations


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
    relations: Relations | None = None
    stored_hubs: HubTable | None = None
    stored_reverse: "Core | None" = None
    """The graph with every edge turned round, if the file holds that too."""

    given_scale: Scale | None = None
    """That of the view which this is the whole of, so that the two give the same bits."""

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
        self.idle: dict[bool, deque[Any]] = {}
        """The scratch of its views, by whether they join the directions."""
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
        return Core(labels, self.csr, self.directed, self.sums).but(
            hubs=self.hubs, relations=self.relations, given_scale=self.given_scale
        )

    def verify(self) -> None:
        """Check all of a mapped file that has not been checked."""
        self.matrix.verify()
        if self.stored_reverse:
            self.stored_reverse.verify()
        guarded = list(((self.relations and self.relations.pages) or {}).values())
        if self.hubs and self.hubs.hashes is not None:
            guarded.append((self.hubs.rows, self.hubs.hashes))
        for pages, hashes in guarded:
            for part in strides(len(hashes), 1024):
                if (hash_pages(pages[part.start * PAGE : part.stop * PAGE]) != hashes[part]).any():
                    raise ValueError("the graph's file is damaged, in its hubs or its relations")

    @cached_property
    def degrees(self) -> Floats:
        return read_only(self._csr.row_sums()) if self.sums is None else self.sums

    @cached_property
    def loop_volume(self) -> float:
        return 0.0 if self._csr.diagonal is None else float(self._csr.diagonal.sum())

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

    @property
    def most_entries(self) -> int:
        return self.given_scale.n_entries if self.given_scale else self.n_entries

    def scale(self) -> Scale:
        return self.given_scale or self.derived.get("scale", super().scale)

    def least_weight(self) -> float:
        """A bound below the weight of any edge. In a mapped file, that would mean reading all."""
        return self.derived.get("least weight", self._least_weight)

    def _least_weight(self) -> float:
        weights, loops = self._csr[2:]
        least = (
            1.0 if weights is None else 0.0 if self.origin else float(weights.min(initial=np.inf))
        )
        return least if loops is None else float(loops.min(initial=least, where=loops > 0))

    def side(self, is_turned: bool) -> Side:
        """The edges out with their relations, or the edges in."""
        return self.derived.get(
            ("side", is_turned := is_turned and self.directed), self._side, is_turned
        )

    def _side(self, is_turned: bool) -> Side:
        matrix, relations = self.incoming if is_turned else self.matrix, self.relations
        if not relations:
            return Side(matrix, None, None, None)
        names = "kinds_in" if is_turned else "kinds", "part_kinds", "part_weights"
        nothing = np.empty(0, np.uint8), np.empty(0, np.uint64)
        pages = relations.pages
        guard = Guard([pages.get(name, nothing) for name in names], DAMAGED) if pages else None
        kinds = relations.kinds_in if is_turned else relations.kinds
        if kinds is None:
            turned = self.csr._replace(weights=relations.kinds.astype(np.float64)).transposed()
            kinds = np.asarray(turned.weights, np.int32)
        return Side(matrix, relations, kinds, guard)

    def relations_between(
        self, tail: int, head: int, ways: tuple[bool, ...] = (False,), factors: Floats | None = None
    ) -> tuple[Label, ...]:
        """``ways`` says which sides count."""
        if not self.relations:
            return ()
        found = [self.side(way).relations(tail, head) for way in ways]
        kinds, places = np.unique(np.concatenate([each[0] for each in found]), return_inverse=True)
        weights = np.bincount(places, np.concatenate([each[1] for each in found]))
        weights = weights * (1 if factors is None else factors[kinds])
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        return tuple(self.relations.labels.take(kinds[order]).tolist())

    def prepare_walks(self) -> None:
        if self.matrix.has_weights and not self.matrix.has_alias_tables:
            to_sweep = self.given_scale and np.empty(self.n + 2, np.uint64)
            self.matrix.keep_alias_tables(np.empty(self.n_entries, np.int64), to_sweep)

    def prefix_mask(self, prefix: str) -> Array | None:
        return self.masks.get(prefix, self._find_prefix, prefix)[0]

    def _find_prefix(self, prefix: str) -> tuple[Array | None]:
        mask = np.zeros(0, bool) if self.labels.are_integers else self.labels.begin_with(prefix)
        return (read_only(mask) if mask.any() else None,)

    def to_state(self) -> dict[str, Any]:
        labels = self.labels.unhidden
        stored = labels.start if isinstance(labels, labelling.RangeLabels) else labels.values
        if self.relations:
            self.verify()
        parts = {"hubs": self.hubs, "relations": self.relations}
        more = {name: part.to_state() for name, part in parts.items() if part}
        return {"version": 1, "labels": stored, **self.csr._asdict(), **more}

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
        if "relations" in state:
            core.relations = Relations.from_state(state["relations"]).checked(csr)
        if "hubs" in state:
            core.hubs = table_from_state(state["hubs"]).checked(csr.n)
        return core

    def __reduce__(self) -> tuple[Any, ...]:
        return Core.from_state, (self.to_state(), self.directed), {"given_scale": self.given_scale}
