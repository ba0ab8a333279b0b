"""The kind of each edge: counting the kinds, keeping some, and weighing edges by them."""

from collections.abc import Mapping

import numpy as np

from ..._graph import labels as labelling
from ..._graph.labels import Labels
from ..._types import Array, Floats
from ..assemble import Edges
from ..document import Document
from .rows import Ids, TextColumn
from .scanner import Names

MOST_LISTED = 30


class Relations:
    """A row's relation is held only if the graph depends on it."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.names = Names()
        self.counts = np.zeros(0, np.int64)
        self.held: list[Array] = []

    def add(self, ids: Ids, is_weighted: bool) -> None:
        if isinstance(ids, TextColumn):
            kinds = self.names.add_column(*ids)
        else:
            kinds = self.names.add_texts(
                list(map(str, ids if isinstance(ids, list) else ids.tolist()))
            )
        counts = np.bincount(kinds, minlength=len(self.names))
        counts[: len(self.counts)] += self.counts
        self.counts = counts
        if is_weighted or self.document.options.relations is not None:
            self.held.append(kinds)

    def apply(self, edges: Edges) -> Edges:
        names = list(map(self.names.name, range(len(self.names))))
        order = np.argsort(-self.counts, kind="stable")
        self.document.relations = {names[i]: int(self.counts[i]) for i in order}
        if not self.held:
            return edges
        kinds, wanted = np.concatenate(self.held), self.document.options.relations
        if wanted is None:
            return edges._replace(kinds=kinds)
        if absent := [str(name) for name in wanted if str(name) not in self.document.relations]:
            has = ", ".join(map(repr, list(self.document.relations)[:MOST_LISTED]))
            more = f", and {len(names) - MOST_LISTED:,} more" * (len(names) > MOST_LISTED)
            raise self.document.error(None, f"it has no relation {absent[0]!r}; it has {has}{more}")
        is_dict = isinstance(wanted, Mapping)
        given = {str(name): wanted[name] if is_dict else 1 for name in wanted}  # type: ignore[index]
        factors: Floats = np.array([given.get(name, np.nan) for name in names], np.float64)
        kept = np.flatnonzero(~np.isnan(factors)[kinds])
        labels, rows, columns = _without_strays(edges.labels, edges.rows[kept], edges.columns[kept])
        weights = None if edges.weights is None else edges.weights[kept]
        chosen = Edges(labels, rows, columns, weights, lambda row: edges.line_of(int(kept[row])))
        if is_dict or weights is not None:
            return chosen._replace(kinds=kinds[kept], factors=factors if is_dict else None)
        return chosen


def _without_strays(labels: Labels, rows: Array, columns: Array) -> tuple[Labels, Array, Array]:
    """Leave out the nodes that only dropped rows name."""
    is_used = np.zeros(labels.n, bool)
    is_used[rows] = is_used[columns] = True
    position = np.cumsum(is_used) - 1
    kept = labelling.from_values(labels.take(np.flatnonzero(is_used)).tolist())
    return kept, position[rows], position[columns]
