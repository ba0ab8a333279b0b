"""The rows of a table, gathered so that memory follows the graph and not the file."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._building import edges
from ..._building.join import Block, Listing
from ..._labels.base import Labels
from ..._support.scratch import IN_MEMORY, strides
from ..._support.types import Array
from .. import limits
from ..document import Document
from . import cells, numbering, tags
from .relations import Relations
from .rows import Ids, Piece, TextColumn
from .scanner import Names

FIRST_MERGE = 1 << 22
"""In memory, repeats are merged once this many rows are held, and whenever that has trebled."""
NEVER = 2**62


class Held(NamedTuple):
    """Some rows on a shelf. Those that were merged have no lines."""

    sources: Any
    targets: Any
    weights: Any
    lines: Any
    tags: dict[str, Any]

    def line_of(self, row: int) -> int | None:
        return None if self.lines is None else int(self.lines[row : row + 1][0])


class Collector:
    """Ids are held as integers while all are, and from then on as their numbers in ``names``."""

    def __init__(self, document: Document, id_spaces: dict[str, str] | None = None) -> None:
        self.id_spaces = id_spaces or {}
        self.kinds, self.directions = Names(), Names()
        self.document = document
        self.shelf = document.scratch.shelf()
        self.names: Names | None = None
        self.least, self.most = 2**63, -(2**63)
        self.held: list[Held] = []
        self.lone: list[Any] = []
        self.kind_of_lone: dict[int, str] = {}
        """By the place in ``lone``, where it is declared."""
        self.n_rows = self.n_held = 0
        self.next_merge = FIRST_MERGE if document.scratch is IN_MEMORY else NEVER
        self.relations = Relations(document)

    def add(self, piece: Piece) -> None:
        if piece.nodes is not None:
            self.add_nodes(piece.nodes)
        if not (count := len(piece.lines)):
            return
        sources, targets = self._ids(piece.sources), self._ids(piece.targets)
        if self.names is not None and sources.dtype != np.uint32:  # the targets are the first text
            sources = self._ids(sources)
        weights, put = piece.weights, self.shelf.put
        lines = (
            piece.lines if isinstance(piece.lines, range) else put(np.array(piece.lines, np.int64))
        )
        stored = {role: put(numbers) for role, numbers in self._tags(piece)}
        self.held.append(
            Held(
                put(sources),
                put(targets),
                weights if weights is None else put(weights),
                lines,
                stored,
            )
        )
        self.n_rows += count
        self.n_held += count
        # A bad weight is reported later, and must keep its line and not cancel another.
        if weights is not None and edges.first_bad_weight(weights) is not None:
            self.next_merge = NEVER
        if self.n_held > self.next_merge:
            self._merge_repeats()

    def add_nodes(self, ids: Ids, kind: str | None = None) -> None:
        """Nodes that belong to the graph even if no edge names them."""
        if len(numbers := self._ids(ids)):
            if kind and len(self.kinds):
                self.kinds.add_texts([kind])
                self.kind_of_lone[len(self.lone)] = kind
            self.lone.append(self.shelf.put(np.unique(numbers)))

    def _tags(self, piece: Piece) -> Iterator[tuple[str, Array]]:
        for role, space in self.id_spaces.items():
            yield role, self.kinds.add_texts([space]).repeat(len(piece.lines))
        for role, ids in piece.tags.items():
            if role != tags.RELATION:
                yield (
                    role,
                    tags.numbered(self.kinds if role in tags.KINDS else self.directions, ids),
                )
            elif (numbers := self.relations.add(ids, piece.weights is not None)) is not None:
                yield role, numbers

    def _ids(self, ids: Ids) -> Array:
        """Integers as they are, or the numbers of names as uint32."""
        if self.names is None and isinstance(ids, list) and all(map(cells.is_integer, ids)):
            with suppress(OverflowError):
                ids = np.array(list(map(int, ids)), np.int64)
        if self.names is None and isinstance(ids, np.ndarray):
            if len(ids):
                self.least, self.most = (
                    min(self.least, int(ids.min())),
                    max(self.most, int(ids.max())),
                )
            return ids.astype(np.int32) if self.least >= 0 and self.most < 2**31 else ids
        if self.names is None:
            self.names = Names()
            self._recode(self._ids)
        if isinstance(ids, np.ndarray):
            values, inverse = np.unique(ids, return_inverse=True)
            numbers = self.names.add_texts(list(map(str, values.tolist())))[inverse]
        elif isinstance(ids, TextColumn):
            numbers = self.names.add_column(*ids)
        else:
            numbers = self.names.add_texts(ids)
        return numbers.view(np.uint32)

    def _recode(self, number: Callable[[Array], Array]) -> None:
        def recoded(ids: Any) -> Any:
            return self.shelf.put(np.concatenate([number(ids[part]) for part in strides(len(ids))]))

        for at, each in enumerate(self.held):
            self.held[at] = each._replace(
                sources=recoded(each.sources), targets=recoded(each.targets)
            )
        self.lone[:] = map(recoded, self.lone)

    def _merge_repeats(self) -> None:
        if not self.held[0].tags:
            self.held[:] = _merged(self.held)
            self.n_held = sum(len(each.sources) for each in self.held)
        if not limits.fits_in_memory(limits.BYTES_PER_ENTRY * self.n_held):
            cause = (
                f"its first {self.n_held:,} edges are more than the memory can hold; convert it "
                "with convert_graph or aspr convert"
            )
            raise self.document.error(None, cause)
        self.next_merge = max(3 * self.n_held, FIRST_MERGE)

    def blocks(self) -> Iterator[Block]:
        """The rows, with their ids as they are held."""
        for each in self.held:
            weights, kinds = (
                x if x is None else x[:] for x in (each.weights, each.tags.get(tags.RELATION))
            )
            yield Block(each.sources[:], each.targets[:], weights, each.line_of, kinds)

    def so_far(self) -> Listing:
        """The pairs up to now, on their integers or the numbers of their names."""
        other = Collector(
            Document(self.document.path, self.document.options, self.document.scratch)
        )
        for sources, targets, *_ in self.blocks():
            other.add(
                Piece(range(len(sources)), sources.astype(np.int64), targets.astype(np.int64))
            )
        return other.finish()

    @property
    def is_undirected(self) -> bool:
        """Whether every row says that it has no direction."""
        return len(self.directions) > 0 and bool(tags.run_both_ways(self.directions).all())

    def finish(self) -> Listing:
        """The rows on sorted labels. No more can be added."""
        found, is_asked = self._placed(), self.document.options.node_kinds and len(self.kinds)
        if is_asked or (len(self.kinds) > 1 and self._ids_collide(found)):
            self._join_kinds(found)
            found = self._placed()
        if (both_ways := tags.run_both_ways(self.directions)).any() and not self.is_undirected:
            arcs = found.blocks

            def blocks() -> Iterator[Block]:
                for block, each in zip(arcs(), self.held, strict=True):
                    yield from tags.mirrored(block, both_ways[each.tags[tags.DIRECTION][:]])

            found = found._replace(blocks=blocks, n_edges=2 * found.n_edges)
        return self.relations.apply(found) if len(self.relations.names) else found

    def _placed(self) -> Listing:
        labels, position = self._numbered()
        least = np.int64(self.least)

        def placed(ids: Array) -> Array:
            ids = ids - least if least else ids
            return ids if position is None else position.take(ids)

        def blocks() -> Iterator[Block]:
            for each in self.blocks():
                yield each._replace(rows=placed(each.rows), columns=placed(each.columns))

        self.placed = placed
        return Listing(labels, blocks, self.n_held)

    def _ends_with_kinds(self, found: Listing) -> Iterator[tuple[Array, Array]]:
        for block, each in zip(found.blocks(), self.held, strict=True):
            for ends, role in zip(block[:2], tags.KINDS, strict=True):
                yield ends, each.tags[role][:]
        for at, kind in self.kind_of_lone.items():
            ids = self.placed(self.lone[at][:])
            yield ids, self.kinds.add_texts([kind]).repeat(len(ids))

    def _ids_collide(self, found: Listing) -> bool:
        """Whether one id stands for nodes of two kinds. An empty cell is no kind."""
        is_known = np.array(list(map(bool, tags.texts_of(self.kinds))))
        kind_of = np.empty(found.labels.n, np.int32)
        for ends, kinds in self._ends_with_kinds(found):
            kind_of[ends[is_known[kinds]]] = kinds[is_known[kinds]]
        pairs = self._ends_with_kinds(found)
        return any(((kind_of[ends] != kinds) & is_known[kinds]).any() for ends, kinds in pairs)

    def _join_kinds(self, found: Listing) -> None:
        """Hold each id as the name kind:id. A node of no kind that no edge names keeps its id."""
        names, prefixes = Names(), [text and f"{text}:" for text in tags.texts_of(self.kinds)]
        prefixes.append("")

        def named(ends: Array, kinds: Array) -> Any:
            keys, inverse = np.unique(kinds.astype(np.int64) << 32 | ends, return_inverse=True)
            ids = found.labels.take(keys & 0xFFFFFFFF).tolist()
            texts = [
                f"{prefixes[kind]}{id}" for kind, id in zip((keys >> 32).tolist(), ids, strict=True)
            ]
            return self.shelf.put(names.add_texts(texts)[inverse])

        is_used = edges.used((ends for ends, _ in self._ends_with_kinds(found)), found.labels.n)
        numbers = [named(*each) for each in self._ends_with_kinds(found)]
        pairs = zip(self.held, numbers[::2], numbers[1::2], strict=False)  # then the lone nodes
        self.held = [each._replace(sources=a, targets=b) for each, a, b in pairs]
        named(lone := np.flatnonzero(~is_used), np.full(len(lone), -1))
        self.names = names
        self.document.guesses["node kinds"] = "in the labels, as kind:id"

    def _numbered(self) -> tuple[Labels, Array | None]:
        """The labels, and the position of each id as it is held less ``least``."""
        names, self.names = self.names, None
        if names is not None:
            self.least = 0
            return numbering.of_names(self.document, names, self.blocks)
        if not (self.held or self.lone):
            raise self.document.error(None, "it has no edges")
        cells.note_labels(self.document, None)
        stored = [*(ids for each in self.held for ids in each[:2]), *self.lone]
        n_rows = self.n_held + sum(map(len, self.lone))
        if found := numbering.of_dense(
            stored, self.least, self.most, n_rows, self.document.scratch
        ):
            return found
        del stored
        self._recode((names := Names()).add_integers)
        self.least = 0
        return numbering.of_integers(names, self.document.scratch)


def _merged(held: list[Held]) -> list[Held]:
    """Rows of one pair and direction become one, if that halves them.

    Their weights are added in the order of the file, so the sums have the bits of the join's.
    """
    ends = [np.concatenate([each[side] for each in held]) for side in (0, 1)]
    ranks = [ids if ids.itemsize == 4 else np.unique(ids, return_inverse=True)[1] for ids in ends]
    keys = ranks[0].astype(np.int64) << 32 | ranks[1]
    distinct = np.sort(keys)
    distinct = distinct[np.append(True, distinct[1:] != distinct[:-1])]
    if 2 * len(distinct) >= len(keys):
        return held
    pairs = distinct.searchsorted(keys)
    sources, targets = (np.empty(len(distinct), ids.dtype) for ids in ends)
    sources[pairs], targets[pairs] = ends
    if held[0].weights is None:
        return [Held(sources, targets, None, None, {})]
    weights = np.bincount(pairs, np.concatenate([each.weights for each in held]))
    return [Held(sources, targets, weights, None, {})]
