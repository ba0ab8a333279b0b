"""The rows of a table, gathered so that memory follows the graph and not the file."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..._graph import labels as labelling
from ..._graph.labels import Labels, TextLabels
from ..._graph.make import edges, spellings
from ..._types import Array, Floats
from .. import limits
from ..assemble import Edges
from ..document import Document
from . import cells
from .relations import Relations
from .rows import Ids, Piece, TextColumn
from .scanner import Names

FIRST_MERGE = 1 << 22
"""Repeated edges are merged once this many rows are held, and again whenever that has trebled."""
FEW_NAMES = 2000
ODD_SPELLINGS = (b"\t", b"\n", b"  ", b".0")


class Collector:
    """Ids are held as integers while all are, and from then on as their numbers in ``names``."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.names: Names | None = None
        self.sources: list[Array] = []
        self.targets: list[Array] = []
        self.weights: list[Floats] = []
        self.lone: list[Array] = []
        self.lines: list[Sequence[int] | int] = []
        """The line of each row, or for merged rows just how many there are."""
        self.n_rows = self.n_held = 0
        self.next_merge = FIRST_MERGE
        self.relations = Relations(document)

    def add(self, piece: Piece) -> None:
        self.sources.append(self._ids(piece.sources))
        self.targets.append(self._ids(piece.targets))
        if piece.weights is not None:
            self.weights.append(piece.weights)
        self.lines.append(piece.lines)
        self.n_rows += len(piece.lines)
        self.n_held += len(piece.lines)
        if piece.relations is not None:
            self.relations.add(piece.relations, piece.weights is not None)
        # A bad weight is reported later, and must keep its line and not cancel another.
        if piece.weights is not None and edges.first_bad_weight(piece.weights) is not None:
            self.next_merge = 2**62
        if self.n_held > self.next_merge:
            self._merge_repeats()

    def add_nodes(self, ids: Ids) -> None:
        """Nodes that belong to the graph even if no edge names them."""
        self.lone.append(np.unique(self._ids(ids)))

    def line_of(self, row: int) -> int | None:
        for lines in self.lines:
            count = lines if isinstance(lines, int) else len(lines)
            if row < count:
                return None if isinstance(lines, int) else lines[row]
            row -= count
        return None

    def _ids(self, ids: Ids) -> Array:
        if self.names is None and isinstance(ids, list) and all(map(cells.is_integer, ids)):
            with suppress(OverflowError):
                ids = np.array(list(map(int, ids)), np.int64)
        if self.names is None and isinstance(ids, np.ndarray):
            is_small = len(ids) == 0 or (ids.min() >= 0 and ids.max() < 2**31)
            return ids.astype(np.int32) if is_small else ids
        if self.names is None:
            self.names = Names()
            for held in (self.sources, self.targets, self.lone):
                held[:] = map(self._ids, held)
        if isinstance(ids, np.ndarray):
            values, inverse = np.unique(ids, return_inverse=True)
            return self.names.add_texts(list(map(str, values.tolist())))[inverse]
        if isinstance(ids, TextColumn):
            return self.names.add_column(*ids)
        return self.names.add_texts(ids)

    def _merge_repeats(self) -> None:
        """Rows of one pair and direction become one, whose weight is their sum."""
        sources, targets = _joined(self.sources), _joined(self.targets)
        if sources.dtype == targets.dtype == np.int32:
            order = np.argsort(sources.astype(np.int64) << 32 | targets)
        else:
            order = np.lexsort((targets, sources))
        a, b = sources[order], targets[order]
        firsts = np.flatnonzero(np.append(True, (a[1:] != a[:-1]) | (b[1:] != b[:-1])))
        if 2 * len(firsts) < self.n_held and not self.relations.held:
            self.sources[:], self.targets[:] = [a[firsts]], [b[firsts]]
            if self.weights:
                with np.errstate(over="ignore"):
                    self.weights[:] = [np.add.reduceat(_joined(self.weights)[order], firsts)]
            self.n_held = len(firsts)
            self.lines = [self.n_held]
        if not limits.fits_in_memory(limits.BYTES_PER_ENTRY * self.n_held):
            cause = f"its first {self.n_held:,} edges are more than the memory can hold"
            raise self.document.error(None, cause)
        self.next_merge = max(3 * self.n_held, FIRST_MERGE)

    def held(self) -> tuple[Array, Array, Floats | None]:
        weights = _joined(self.weights) if self.weights else None
        return _joined(self.sources), _joined(self.targets), weights

    def finish(self) -> Edges:
        found = Edges(*self._index(), self.line_of)
        return self.relations.apply(found) if len(self.relations.names) else found

    def _index(self) -> tuple[Labels, Array, Array, Floats | None]:
        """The sorted labels, the ends as positions, and the weights."""
        sources, targets, weights = self.held()
        self.sources, self.targets = [], []
        if self.names is not None:
            labels, position = self._name_labels(self.names, sources, targets)
            return labels, position[sources], position[targets], weights
        cells.note_labels(self.document, None)
        if self.lone:
            sources, targets = (np.concatenate([ends, *self.lone]) for ends in (sources, targets))
        labels, rows, columns = edges.index_integers(sources, targets)
        return labels, rows[: self.n_held], columns[: self.n_held], weights

    def _name_labels(self, names: Names, sources: Array, targets: Array) -> tuple[Labels, Array]:
        self.names = None
        texts = map(names.name, range(len(names)))
        word = next((text for text in texts if not cells.is_integer(text)), None)
        values = None if self.document.options.labels else _as_integers(names, sources, targets)
        cells.note_labels(self.document, word if values is None else None)
        if values is not None:
            distinct = sorted(set(values))
            place = {value: i for i, value in enumerate(distinct)}
            return labelling.from_values(distinct), np.array([place[value] for value in values])
        cells.doubt_missing(self.document, map(names.name, range(len(names))))
        order = _sorted_order(names)
        labels: Labels = TextLabels(*(packed := names.gather(order)))
        if len(names) < FEW_NAMES:
            labels = labelling.HashedLabels(labels.values)
        is_odd = not packed[0].isascii() or any(
            odd[:1] in packed[0] and odd in packed[0] for odd in ODD_SPELLINGS
        )
        if is_odd and (doubt := _doubt_spelling(labels)):
            self.document.warn(None, doubt)
        position = np.empty(len(order), np.int32)
        position[order] = np.arange(len(order), dtype=np.int32)
        return labels, position


def _joined(pieces: list[Array]) -> Array:
    pieces[:] = [np.concatenate(pieces or [np.empty(0, np.int32)])]
    return pieces[0]


def _doubt_spelling(labels: Labels) -> str | None:
    """Beside 1.1 or 1.10, the name 1.0 is a version or a section, and no spelling of 1."""
    names = labels.values.tolist()
    if any(re.fullmatch(r"\d+\.\d*[1-9]\d*", name) for name in names):
        names = [name for name in names if not name.endswith(".0")]
    return spellings.doubt(names)


def _as_integers(names: Names, *columns: Array) -> list[int] | None:
    """Each name's integer, if all are plain, or else those of just one column are all floats."""
    values, is_float = [], []
    for text in map(names.name, range(len(names))):
        value = int(text) if cells.is_integer(text) else spellings.whole_value(text)
        if value is None:
            return None
        values.append(value)
        is_float.append(not cells.is_integer(text))
    shares = sorted(np.array(is_float)[ends].mean() for ends in columns if len(ends))
    return values if not any(is_float) or shares == [0, 1] else None


def _sorted_order(names: Names) -> Array:
    """Sort by eight bytes at a time, and go on only with the names that still tie."""
    order = np.arange(len(names))
    tied, group, depth = order.copy(), None, 0
    while len(tied) > FEW_NAMES:
        keys = names.keys(order[tied], depth)
        within = np.argsort(keys) if group is None else np.lexsort((keys, group))
        order[tied], keys = order[tied[within]], keys[within]
        is_same = keys[1:] == keys[:-1]
        if group is not None:
            is_same &= group[1:] == group[:-1]
        is_tied = np.append(is_same, False) | np.append(False, is_same)
        group = None if is_same.all() else np.cumsum(np.append(True, ~is_same))[is_tied]
        tied, depth = tied[is_tied], depth + 8
    order[tied] = sorted(order[tied].tolist(), key=names.name)
    return order
