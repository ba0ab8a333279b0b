"""``among`` and ``exclude``: which nodes may be ranked."""

from typing import Any, NamedTuple

import numpy as np

from .._core.protocol import Whole
from .._support.errors import warn
from .._support.types import Array
from .parse import Form, Named, Role, parse_nodes, positions_of, recognise

AMONG = Role("the among label", "boolean mask", is_filter=True, sees_hidden=True)
EXCLUDE = Role("the exclude label", "boolean mask", is_filter=True, sees_hidden=True)
EMPTY = "among is empty; name at least one node, or leave it out for all"


class Filter(NamedTuple):
    """A mask of bytes by position, and ascending int32 positions. None allows every node."""

    mask: Array | None = None
    among: Array | None = None
    excluded: Array | None = None

    @property
    def allows_none(self) -> bool:
        """Whether every label of ``among`` was passed over."""
        return self.among is not None and len(self.among) == 0

    def positions(self, n: int) -> Array:
        """All that it allows, at a cost of O(n)."""
        is_allowed = np.full(n, self.among is None) if self.mask is None else self.mask != 0
        for listed, value in ((self.among, True), (self.excluded, False)):
            if listed is not None:
                is_allowed[listed] = value
        return np.flatnonzero(is_allowed)

    def check_not_empty(self) -> None:
        """This reads the whole mask, so it waits until a query has found nothing."""
        if self.mask is not None and not self.mask.any():
            raise ValueError("among is empty: its mask is False at every node")


def parse_filter(graph: Whole, among: Any, exclude: Any, ignores: bool = False) -> Filter:
    labels, excluded = graph.labels, None
    if exclude is not None:
        found = parse_nodes(labels, exclude, EXCLUDE._replace(ignores=True) if ignores else EXCLUDE)
        excluded = np.unique(found).astype(np.int32) if len(found) else None
    if among is None:
        return Filter(None, None, excluded)
    if (named := _recognise(graph, among, ignores)).form is Form.MASK:
        return Filter(named.values.view(np.uint8), None, excluded)
    return Filter(None, np.unique(_listed(graph, named, ignores)).astype(np.int32), excluded)


def parse_among(graph: Whole, among: Any, ignores: bool = False) -> Array:
    """The positions of labels in their order and with their repeats, or else ascending."""
    positions = _listed(graph, named := _recognise(graph, among, ignores), ignores)
    return (np.sort(positions) if named.form is Form.SET else positions).astype(np.int32)


def warn_of_prefix(label: str) -> None:
    warn(
        f"among={label!r} is a label, so it means that node alone, though other labels begin so; "
        f"pass [{label!r}] for the node, or a longer prefix or a mask for the others"
    )


def _listed(graph: Whole, named: Named, ignores: bool) -> Array:
    positions = positions_of(
        graph.labels, named, AMONG._replace(ignores=True) if ignores else AMONG
    )
    if len(positions) == 0 and not ignores:
        raise ValueError(EMPTY)
    return positions


def _recognise(graph: Whole, among: Any, ignores: bool) -> Named:
    """Text that is no label is a prefix."""
    labels = graph.labels
    if isinstance(among, str) and among:
        if labels.unhidden.find(among) >= 0:
            if labels.begins_another(among):
                warn_of_prefix(among)
        elif (mask := graph.prefix_mask(among)) is not None:
            return Named(Form.MASK, mask)
        elif not ignores:
            raise ValueError(
                f"the among label {among!r} is not a node of the graph, and no label begins so; "
                f"{labels.hint(among)}"
            )
    return recognise(labels, among, AMONG)
