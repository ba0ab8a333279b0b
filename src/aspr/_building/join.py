"""From listed edges to the rows of a matrix, in memory or through temporary files."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._core import csr as compressed
from .._core.core import Core
from .._core.csr import Csr
from .._core.relations import Relations
from .._labels.base import Labels
from .._support.scratch import IN_MEMORY, Scratch, strides
from .._support.types import Array, Floats
from . import sorting, symmetry
from .records import Edges, Joiner


class Block(NamedTuple):
    """Some edges, with their ends as positions."""

    rows: Array
    columns: Array
    weights: Floats | None = None
    line_of: Callable[[int], int | None] = lambda _: None
    kinds: Array | None = None
    """The number of each edge's relation, if different relations on one pair add up."""

    def only(self, edges: Array) -> "Block":
        weights, kinds = (
            each if each is None else each[edges] for each in (self.weights, self.kinds)
        )
        ends = self.rows[edges], self.columns[edges]
        return Block(*ends, weights, lambda edge: self.line_of(int(edges[edge])), kinds)


class Listing(NamedTuple):
    """The edges of a graph, which can be gone through as often as needed."""

    labels: Labels
    blocks: Callable[[], Iterable[Block]]
    n_edges: int
    """They are no more than this."""
    factors: Floats | None = None
    """The weight of each relation."""
    relations: Labels | None = None
    """Those that the blocks' kinds are positions of, if they are to be kept."""

    def renumbered(self, labels: Labels, of_rows: Array, of_columns: Array) -> "Listing":
        """With the new position of each old one, at either end."""

        def blocks() -> Iterator[Block]:
            for each in self.blocks():
                yield each._replace(
                    rows=of_rows.take(each.rows), columns=of_columns.take(each.columns)
                )

        return self._replace(labels=labels, blocks=blocks)


def listed(labels: Labels, *edges: object) -> Listing:
    """A listing of one block, from the fields of that."""
    block = Block(*edges)  # type: ignore[arg-type]
    return Listing(labels, lambda: [block], len(block.rows))


def join(listing: Listing, rule: str, rounding: float = 0, scratch: Scratch = IN_MEMORY) -> Csr:
    """The matrix of edges with sound weights, by one of the rules of csrc/edges/join.h.

    Without weights a repeated edge is one edge. With them, repeats add up in the order listed.
    """
    return _join(listing._replace(relations=None), rule, rounding, scratch)[0]


def graph_of(
    listing: Listing, rule: str, rounding: float, directed: bool, scratch: Scratch = IN_MEMORY
) -> Core:
    """As ``join``, with any relations."""
    csr, relations = _join(listing, rule, rounding, scratch)
    graph = Core(listing.labels, csr, directed)
    graph.relations = relations
    return graph


def _join(
    listing: Listing, rule: str, rounding: float, scratch: Scratch
) -> tuple[Csr, Relations | None]:
    labels, kept = listing.labels, listing.relations
    compressed.check_size(labels.n, "the graph")
    first = next(iter(listing.blocks()), Block(np.empty(0), np.empty(0)))
    has = first.weights is not None, first.kinds is not None
    joiner = Joiner(labels.n, rule, rounding, *has, listing.factors)
    n_records = listing.n_edges * (1 if rule == "arcs" else 2)
    entries = _Entries(scratch, n_records)
    if kept:
        joiner.keep_relations(kept.n)
        kinds, parts = scratch.column(np.int32, n_records), _Entries(scratch, 0)
    with scratch.progress("sorting", 2 * n_records, "") as advance:
        edges = _in_strides(listing.blocks())
        if scratch is IN_MEMORY:
            entries.columns.array, entries.weights.array = joiner.place(list(edges))
            piles = sorting.by_rows(joiner)
        else:
            piles = sorting.by_piles(joiner, edges, n_records, scratch, advance)
        for pile in piles:
            found: Any = joiner.typed_entries(pile) if kept else joiner.entries(pile)
            if found is None:
                raise symmetry.asymmetry_error(labels, *joiner.disagreement)
            entries.append(*found[:2])
            if kept:
                kinds.append(found[2])
                parts.append(*found[3:])
            advance(len(pile))
    offsets = scratch.kept(np.cumsum(joiner.lengths, out=joiner.lengths))
    loops = joiner.diagonal
    diagonal = scratch.kept(loops) if loops is not None and loops.any() else None
    csr = Csr(offsets, *entries.whole(), diagonal)
    if not kept:
        return csr, None
    loop_kinds = None if diagonal is None else scratch.kept(joiner.loop_kinds)
    least = min(joiner.least, np.finfo(float).max)
    return csr, Relations(kept, joiner.volumes, least, loop_kinds, kinds.whole(), *parts.whole())


def _in_strides(blocks: Iterable[Block]) -> Iterator[Edges]:
    types = np.int32, np.int32, np.float64, np.int32
    for block in blocks:
        fields = list(zip((*block[:3], block.kinds), types, strict=True))
        for part in strides(len(block.rows)):
            own: Any = (x if x is None else np.require(x[part], t, ["C", "A"]) for x, t in fields)
            yield Edges(*own)


def transposed(labels: Labels, csr: Csr, scratch: Scratch) -> Csr:
    """As ``Csr.transposed``, but within the scratch's room."""

    def blocks() -> Iterator[Block]:
        for part in strides(len(csr.columns)):
            first, end = csr.offsets.searchsorted([part.start, part.stop - 1], "right")
            lengths = np.diff(csr.offsets[first - 1 : end + 1].clip(part.start, part.stop))
            rows = np.arange(first - 1, end, dtype=np.int32).repeat(lengths)
            yield Block(csr.columns[part], rows, None if csr.weights is None else csr.weights[part])

    turned = join(Listing(labels, blocks, len(csr.columns)), "arcs", scratch=scratch)
    return turned._replace(diagonal=csr.diagonal)


def transposed_kinds(labels: Labels, csr: Csr, kinds: Array, scratch: Scratch) -> Array:
    """They travel as weights, which must be above 1."""
    shift = 2.0**32
    weights = scratch.gathered((kinds[part] + shift for part in strides(len(kinds))), float)
    turned = np.asarray(transposed(labels, csr._replace(weights=weights), scratch).weights)
    pieces = ((turned[part] - shift).astype(np.int32) for part in strides(len(kinds)))
    return scratch.gathered(pieces, np.int32)


class _Entries:
    """Columns and weights as they come. No weight is kept while all are 1."""

    def __init__(self, scratch: Scratch, most: int) -> None:
        self.columns, self.weights = (
            scratch.column(np.int32, most),
            scratch.column(np.float64, most),
        )
        self.n_ones, self.has_weights = 0, False

    def append(self, columns: Array, values: Floats) -> None:
        self.columns.append(columns)
        if not self.has_weights and (values == 1).all():
            self.n_ones += len(values)
            return
        for part in strides(0 if self.has_weights else self.n_ones):
            self.weights.append(np.ones(part.stop - part.start))
        self.has_weights = True
        self.weights.append(values)

    def whole(self) -> tuple[Array, Floats | None]:
        return self.columns.whole(), self.weights.whole() if self.has_weights else None
