"""The kind of each edge: counting the kinds, keeping some, and weighing edges by them."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..._building.join import Block, Listing
from ..._support.types import Array, Floats
from ..document import Document
from . import tags
from .numbering import without_strays
from .rows import Ids
from .scanner import Names

MOST_LISTED = 30


class Relations:
    """A row's relation is held only if the graph depends on it."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.names = Names()
        self.counts = np.zeros(0, np.int64)

    def add(self, ids: Ids, is_weighted: bool) -> Array | None:
        """The number of each row's relation, if that must be held."""
        kinds = tags.numbered(self.names, ids)
        counts = np.bincount(kinds, minlength=len(self.names))
        counts[: len(self.counts)] += self.counts
        self.counts = counts
        return kinds if is_weighted or self.document.options.relations is not None else None

    def apply(self, edges: Listing) -> Listing:
        names = tags.texts_of(self.names)
        order = np.argsort(-self.counts, kind="stable")
        self.document.relations = {names[i]: int(self.counts[i]) for i in order}
        if (wanted := self.document.options.relations) is None:
            return edges
        if absent := [str(name) for name in wanted if str(name) not in self.document.relations]:
            has = ", ".join(map(repr, list(self.document.relations)[:MOST_LISTED]))
            more = f", and {len(names) - MOST_LISTED:,} more" * (len(names) > MOST_LISTED)
            raise self.document.error(None, f"it has no relation {absent[0]!r}; it has {has}{more}")
        is_dict = isinstance(wanted, Mapping)
        given = {str(name): wanted[name] if is_dict else 1 for name in wanted}  # type: ignore[index]
        factors: Floats = np.array([given.get(name, np.nan) for name in names], np.float64)

        def chosen(block: Block) -> Block:
            assert block.kinds is not None
            kept = block.only(np.flatnonzero(~np.isnan(factors)[block.kinds]))
            return kept if is_dict or kept.weights is not None else kept._replace(kinds=None)

        def blocks() -> Iterator[Block]:
            return map(chosen, edges.blocks())

        found = edges._replace(blocks=blocks, factors=factors if is_dict else None)
        return without_strays(found, self.document.scratch)
