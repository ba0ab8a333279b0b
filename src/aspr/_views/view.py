"""A view as the queries see it: through a lens at first, and whole once that would be cheaper."""

from collections import deque
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._core.core import Core
from .._core.csr import Csr
from .._core.derived import Derived
from .._core.lens import Lens
from .._core.protocol import Scale, Whole
from .._labels.hiding import HidingLabels
from .._support.types import Array, Floats, Label
from .._workspace.problem import Matrix
from .spec import Spec

WHOLE_SHARE = 0.5
"""Once queries have made this share of a view's entries, all are made. It changes no bit."""
LEAST_LEFT = 1e-3
"""A volume that is less than this share of the one it was subtracted from is summed afresh."""


class Copy(Core):
    """A whole view. It may serve only once, so the passes do not reorder it."""

    may_change = True
    base: Core
    spec: Spec

    def relations_between(self, tail: int, head: int, *_: Any) -> tuple[Label, ...]:  # type: ignore[override]
        return self.base.relations_between(tail, head, self.spec.ways, self.spec.factors)

    def prefix_mask(self, prefix: str) -> Array | None:
        return self.base.prefix_mask(prefix)


class View:
    def __init__(self, base: Core, spec: Spec) -> None:
        self.base, self.spec = base, spec
        self.directed = base.directed and spec.direction != "both"
        self.labels = base.labels if spec.hidden is None else HidingLabels(base.labels, spec.hidden)
        self.made = Derived()
        self.is_worth_whole = spec.is_plain and spec.direction != "both"

    def open(self) -> Whole:
        return self.whole() if self.is_worth_whole else Glance(self)

    def whole(self) -> Core:
        return self.made.get("whole", self._whole)

    def _whole(self) -> Core:
        base, spec = self.base, self.spec
        if spec.is_plain and spec.direction != "both":
            if spec.direction == "out":
                return base.but(hubs=None)
            copy = Copy.__new__(Copy)
            vars(copy).update(vars(base.reversed()), stored_reverse=base, may_change=False)
        else:
            scratch = self.borrow()
            copy = Copy(self.labels, Csr(*scratch.lenses[0].write()), self.directed)
            copy.given_scale = scratch.scale
            self.idle.append(scratch)
            copy.volume = self.volume or copy.volume
        copy.base, copy.spec = base, spec
        self.is_worth_whole = True
        return copy

    @property
    def idle(self) -> deque["Scratch"]:
        return self.base.idle.setdefault(self.spec.direction == "both", deque())

    def borrow(self) -> "Scratch":
        try:
            scratch = self.idle.pop()
        except IndexError:
            scratch = Scratch(self.base, len(self.spec.ways), 1 + self.directed)
        if scratch.spec is not self.spec:
            scratch.bind(self.base, self.spec, self.directed)
        return scratch

    @cached_property
    def volume(self) -> float | None:
        """Of an undirected view, from the edges at its hidden nodes. None if that is inaccurate."""
        base, spec = self.base, self.spec
        if self.directed:
            return None
        if base.relations and spec.factors is not None:
            entries, loops = (spec.factors[:, None] * base.relations.volumes).sum(axis=0)
            total = len(spec.ways) * entries + loops
        else:
            total = len(spec.ways) * base.volume - (len(spec.ways) - 1) * base.loop_volume
        if spec.hidden is None:
            return float(total)
        with Glance(View(base, spec._replace(hidden=None))) as unhidden:
            _, targets, weights = unhidden.rows_at(spec.hidden)
            leads_out = ~np.isin(targets, spec.hidden)
            lost = leads_out.sum() if weights is None else weights[leads_out].sum()
            left = total - unhidden.degrees_at(spec.hidden).sum() - lost
        return float(left) if left > LEAST_LEFT * total else None


class Scratch:
    """The lenses of one thread, for the edges out and in, and the view whose rows they hold."""

    def __init__(self, base: Core, n_sides: int, n_lenses: int) -> None:
        self.lenses = [Lens(base.n, n_sides * base.n_entries) for _ in range(n_lenses)]
        self.spec: Spec | None = None

    def bind(self, base: Core, spec: Spec, directed: bool) -> None:
        self.spec, sides = None, [base.side(way) for way in spec.ways]
        pairs = [(sides[0], sides[1] if len(sides) > 1 else None)]
        pairs += [(base.side(not spec.ways[0]), None)] if directed else []
        self.matrices = [
            lens.bind(*pair, spec.factors, spec.hidden, directed)
            for lens, pair in zip(self.lenses, pairs, strict=True)
        ]
        self.scale, self.derived, self.spec = spec.scale(base), Derived(), spec


class Glance(Whole):
    """One query's hold on a view. What only all the edges can tell comes from the whole view."""

    is_whole = False

    def __init__(self, view: View) -> None:
        self.view, self.scratch, self.n_users = view, view.borrow(), 0
        self.labels, self.directed, self.n = view.labels, view.directed, view.base.n
        self.matrix, self.derived = self.scratch.matrices[0], self.scratch.derived

    def __enter__(self) -> Self:
        self.n_users += 1
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        self.n_users -= 1
        for lens in self.scratch.lenses:
            lens.check()
        if self.n_users == 0:
            n_made = self.scratch.lenses[0].n_made
            self.view.is_worth_whole |= n_made > WHOLE_SHARE * self.scratch.scale.n_entries
            self.view.idle.append(self.scratch)

    def whole(self) -> Core:
        return self.view.whole()

    def scale(self) -> Scale:
        return self.scratch.scale

    def prepare_walks(self) -> None:
        pass

    def prefix_mask(self, prefix: str) -> Array | None:
        return self.view.base.prefix_mask(prefix)

    def relations_between(self, tail: int, head: int) -> tuple[Label, ...]:
        spec = self.view.spec
        return self.view.base.relations_between(tail, head, spec.ways, spec.factors)

    @property
    def incoming(self) -> Matrix:
        return self.scratch.matrices[-1]

    @property
    def volume(self) -> float:  # type: ignore[override]
        return self.view.volume or self.whole().volume

    @property
    def csr(self) -> Csr:
        return self.whole().csr

    @property
    def degrees(self) -> Floats:
        return self.whole().degrees

    most_entries = property(lambda self: self.scale().n_entries)
    n_entries = property(lambda self: self.whole().n_entries)  # type: ignore[assignment]
    n_loops = property(lambda self: self.whole().n_loops)  # type: ignore[assignment]

    def reversed(self) -> Whole:
        return self.whole().reversed()

    def degree_range(self) -> tuple[float, float]:
        return self.whole().degree_range()
