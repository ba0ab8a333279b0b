"""The kind of each edge: counting the kinds, keeping some, and weighing edges by them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ..._building.join import Block, Listing
from ..._labels.stores import from_values
from ..._support.types import Array, Floats
from ..document import Document
from . import tags
from .cells import is_integer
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
        return kinds if is_weighted or self.document.options.wants_relations else None

    def apply(self, edges: Listing) -> Listing:
        names = tags.texts_of(self.names)
        order = np.argsort(-self.counts, kind="stable")
        self.document.relations = {names[i]: int(self.counts[i]) for i in order}
        options = self.document.options
        edges = (
            edges if options.relations is None else self._chosen(edges, names, options.relations)
        )
        return self._kept(edges, names) if options.keep_relations else edges

    def _kept(self, edges: Listing, names: list[str]) -> Listing:
        """With the kinds as positions among the sorted relations."""
        wanted = self.document.options.relations
        numbers = [at for at, name in enumerate(names) if wanted is None or name in wanted]
        values: list[Any] = [names[at] for at in numbers]
        if "" in values:
            raise self.document.error(
                None, "a row has no relation; fill it in, or choose relations"
            )
        if all(map(is_integer, values)) and self.document.options.labels != "text":
            values = list(map(int, values))
        order = sorted(range(len(values)), key=values.__getitem__)
        by_position = np.array(numbers)[order]
        position = np.zeros(len(names), np.int32)
        position[by_position] = np.arange(len(order))

        def blocks() -> Iterator[Block]:
            return (each._replace(kinds=position[each.kinds]) for each in edges.blocks())

        factors = None if edges.factors is None else edges.factors[by_position]
        labels = from_values([values[at] for at in order])
        return edges._replace(blocks=blocks, factors=factors, relations=labels)

    def _chosen(self, edges: Listing, names: list[str], wanted: Collection[Any]) -> Listing:
        if absent := [str(name) for name in wanted if str(name) not in self.document.relations]:
            has = ", ".join(map(repr, list(self.document.relations)[:MOST_LISTED]))
            more = f", and {len(names) - MOST_LISTED:,} more" * (len(names) > MOST_LISTED)
            raise self.document.error(None, f"it has no relation {absent[0]!r}; it has {has}{more}")
        is_dict = isinstance(wanted, Mapping)
        given = {str(name): wanted[name] if is_dict else 1 for name in wanted}  # type: ignore[index]
        factors: Floats = np.array([given.get(name, np.nan) for name in names], np.float64)

        adds_up = is_dict or self.document.options.keep_relations

        def chosen(block: Block) -> Block:
            assert block.kinds is not None
            kept = block.only(np.flatnonzero(~np.isnan(factors)[block.kinds]))
            return kept if adds_up or kept.weights is not None else kept._replace(kinds=None)

        def blocks() -> Iterator[Block]:
            return map(chosen, edges.blocks())

        found = edges._replace(blocks=blocks, factors=factors if is_dict else None)
        return without_strays(found, self.document.scratch)


def with_relations(document: Document, edges: Listing, names: list[str]) -> Listing:
    """For a reader that holds all its edges in one block, with the relation of each."""
    [block], relations = edges.blocks(), Relations(document)
    block = block._replace(kinds=relations.add(names, True))
    return relations.apply(edges._replace(blocks=lambda: [block]))
