"""From the ids of a table to sorted labels and positions, in a few words for each node."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ..._building import edges, sides, spellings
from ..._building.join import Block, Listing
from ..._labels import stores as labelling
from ..._labels.base import BATCH, Labels
from ..._labels.stores import TextLabels
from ..._support.scratch import STRIDE, Scratch, strides
from ..._support.types import Array
from ..document import Document
from . import cells
from .scanner import Names

FEW_NAMES = 2000
MOST_SORTED = 4 * STRIDE
ODD_SPELLINGS = (b"\t", b"\n", b"  ", b".0")
BYTES_PER_NODE = 20
"""What the positions of dense ids may take, beside the labels."""


def of_dense(
    stored: list[Any], least: int, most: int, n_rows: int, scratch: Scratch
) -> tuple[Labels, Array | None] | None:
    """Through an array over the span of the ids, or None if that is too large."""
    span = most - least + 1
    if span > min(edges.DENSE_SPAN * n_rows, scratch.room):
        return None
    is_used = edges.used((ids[:] - np.int64(least) for ids in stored), span)
    if 5 * span > scratch.room + BYTES_PER_NODE * np.count_nonzero(is_used):
        return None
    labels, position = edges.index_used(is_used, least)
    return _kept(labels, scratch), position


def of_integers(names: Names, scratch: Scratch) -> tuple[Labels, Array]:
    names.drop_table()
    order = (values := names.integers()).argsort()
    labels = _kept(labelling.from_integers(values[order]), scratch)
    del values
    return labels, _places(order)


def _kept(labels: Labels, scratch: Scratch) -> Labels:
    is_held = isinstance(labels, labelling.SortedLabels)
    return labelling.SortedLabels(scratch.kept(labels.values)) if is_held else labels


def _places(order: Array) -> Array:
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position


def of_names(
    document: Document, names: Names, blocks: Callable[[], Iterable[Block]]
) -> tuple[Labels, Array]:
    names.drop_table()
    word = next((text for text in _texts(names) if not cells.is_integer(text)), None)
    values = None if document.options.labels == "text" else _as_integers(document, names, blocks)
    cells.note_labels(document, word if values is None else None)
    if (
        word
        and cells.is_number(word)
        and (lossy := next(filter(spellings.is_rounded, _texts(names)), None))
    ):
        document.warn(None, spellings.ROUNDED.format(lossy))
    if values is not None:
        distinct = np.unique(values)
        is_small = distinct.dtype == np.int64
        labels = (
            labelling.from_integers(distinct)
            if is_small
            else labelling.from_values(distinct.tolist())
        )
        return labels, distinct.searchsorted(values).astype(np.int32)
    texts, position = _sorted(names, document.scratch)
    cells.doubt_missing(document, _texts(names), lambda mark: texts.bisect(mark) >= 0)
    if _may_be_misspelt(texts) and (doubt := _doubt_spelling(texts)):
        document.warn(None, doubt)
    return _fastest(texts), position


def _texts(names: Names) -> Iterator[str]:
    return map(names.name, range(len(names)))


def _fastest(labels: TextLabels) -> Labels:
    return labelling.HashedLabels(labels.values) if labels.n < FEW_NAMES else labels


def _sorted(names: Names, scratch: Scratch) -> tuple[TextLabels, Array]:
    order = _sorted_order(names)
    batches = (names.gather(order[part]) for part in strides(len(order)))
    return labelling.from_packed(batches, scratch), _places(order)


def _may_be_misspelt(labels: TextLabels) -> bool:
    for part in strides(labels.n):
        text = labels.text[labels.starts[part.start] : labels.starts[part.stop]].tobytes()
        if not text.isascii() or any(odd[:1] in text and odd in text for odd in ODD_SPELLINGS):
            return True
    return False


def _doubt_spelling(labels: Labels) -> str | None:
    """Beside 1.1 or 1.10, the name 1.0 is a version or a section, and no spelling of 1."""
    has_versions = any(map(re.compile(r"\d+\.\d*[1-9]\d*").fullmatch, labels.each()))
    return spellings.doubt(
        lambda: (name for name in labels.each() if not (has_versions and name.endswith(".0")))
    )


def _as_integers(
    document: Document, names: Names, blocks: Callable[[], Iterable[Block]]
) -> Array | None:
    """Each name's integer, if all are plain but for floats that a program has plainly written.

    Pandas writes a whole column as floats, and R writes the round numbers such as 1e+05.
    """

    is_asked = document.options.labels == "integer"

    def values() -> Iterator[int | None]:
        texts = _texts(names)
        if is_asked:
            return (cells.as_integer(document, text) for text in texts)
        return (
            int(text) if cells.is_integer(text) else spellings.whole_value(text) for text in texts
        )

    if None in values():
        return None
    is_float = ~np.fromiter(map(cells.is_integer, _texts(names)), bool, len(names))
    floats = map(names.name, map(int, np.flatnonzero(is_float)))
    if not is_asked and (is_float.all() or not all("e+" in text.lower() for text in floats)):
        forms = {
            (column, bool(form))
            for block in blocks()
            for column in (0, 1)
            for form in np.unique(is_float[block[:2][column]])
        }
        if forms not in ({(0, True), (1, False)}, {(0, False), (1, True)}):
            if is_float.all():
                cause = f"ids such as {names.name(0)!r} are written as floats, so they are text"
                document.warn(None, f"{cause}; set labels to 'integer', or to 'text'")
            return None
    try:
        return np.fromiter(values(), np.int64, len(names))
    except OverflowError:
        return np.fromiter(values(), object, len(names))


def _sorted_order(names: Names) -> Array:
    """Cut the names into spans by four bytes at a time, until each is short enough to be sorted."""
    order = np.arange(len(names))
    spans = [(order, 0)]
    while spans:
        span, depth = spans.pop()
        if len(span) <= MOST_SORTED:
            _sort(names, span, depth)
            continue
        keys = names.keys(span, depth)
        keys &= np.uint64(0xFFFFFFFF << 32)
        keys |= span.view(np.uint64)
        keys.sort()
        np.bitwise_and(keys, np.uint64(0xFFFFFFFF), out=span.view(np.uint64))
        keys >>= np.uint64(32)
        first = 0
        while first < len(span):
            is_last = first + MOST_SORTED >= len(span)
            end = len(span) if is_last else int(keys.searchsorted(keys[first + MOST_SORTED]))
            is_one_key = end == first
            end = int(keys.searchsorted(keys[first], "right")) if is_one_key else end
            spans.append((span[first:end], depth + 4 * is_one_key))
            first = end
        del keys
    return order


def _sort(names: Names, order: Array, depth: int) -> None:
    """Sort by eight bytes at a time, and go on only with the names that still tie."""
    tied, group = np.arange(len(order)), None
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


def without_strays(found: Listing, scratch: Scratch) -> Listing:
    """Leave out the nodes that no edge names."""
    is_used = edges.used((ends for block in found.blocks() for ends in block[:2]), found.labels.n)
    _, position = edges.index_used(is_used, 0)
    if position is None:
        return found
    batches = _batches(found.labels, is_used)
    labels: Labels
    if found.labels.are_integers:
        labels = labelling.from_integers(scratch.gathered(batches, np.int64))
    elif found.labels.packed:
        labels = _fastest(labelling.from_packed(map(labelling.pack, batches), scratch))  # type: ignore[arg-type]
    else:
        labels = labelling.from_values([label for batch in batches for label in batch])
    return found.renumbered(labels, position, position)


def _batches(labels: Labels, is_used: Array) -> Iterator[Array]:
    for part in strides(labels.n, BATCH):
        yield labels.take(np.flatnonzero(is_used[part]) + part.start)


def kept_apart(found: Listing, prefixes: sides.Prefixes, scratch: Scratch) -> Listing:
    """Give an id a node for each column that holds it, with that column's prefix."""
    names, n = Names(), found.labels.n
    masks = [edges.used((block[:2][side] for block in found.blocks()), n) for side in (0, 1)]
    for prefix, is_used in zip(prefixes, masks, strict=True):
        for batch in _batches(found.labels, is_used):
            names.add_texts([f"{prefix}{label}" for label in batch.tolist()])
    names.drop_table()
    labels, places = _sorted(names, scratch)
    position = np.empty((2, n), np.int32)
    position[np.array(masks)] = places
    return found.renumbered(_fastest(labels), *position)
