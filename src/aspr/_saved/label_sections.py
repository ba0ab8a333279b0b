"""The sections of an indexed file that hold labels."""

from typing import Any

import numpy as np

from .._labels import indexed as label_index
from .._labels import stores as labelling
from .._labels.base import Labels
from .._labels.stores import RangeLabels, TextLabels
from .._support.scratch import Scratch
from .._support.types import Array
from . import layout
from .layout import HAS_LABEL_INDEX, Header


def shapes(header: Header) -> dict[str, tuple[str, int]]:
    found = {"labels": ("u1", header.n_label_bytes)}
    found |= (
        {"label starts": ("<i8", header.n + 1)} if header.label_kind >= layout.TEXT_LABELS else {}
    )
    return found | ({"label index": ("<u8", header.n)} if header.flags & HAS_LABEL_INDEX else {})


def describe(labels: Labels, scratch: Scratch) -> tuple[Header, dict[str, Any]]:
    """A header that has only what concerns the labels, and the array of each section."""
    kind, arrays = _arrays(labels, scratch)
    first = labels.start if isinstance(labels, RangeLabels) else 0
    flags = HAS_LABEL_INDEX * ("label index" in arrays)
    return Header(0, 0, labels.n, 0, flags, kind, first, arrays["labels"].nbytes), arrays


def _arrays(labels: Labels, scratch: Scratch) -> tuple[int, dict[str, Any]]:
    if isinstance(labels, RangeLabels):
        return layout.RANGE_LABELS, {"labels": np.empty(0, np.uint8)}
    if isinstance(labels, labelling.SortedLabels):
        return layout.INTEGER_LABELS, {"labels": labels.values}
    if labels.are_integers:
        kind, arrays = layout.INTEGER_LABELS, {"labels": labels.values}
    else:
        is_text = labels.packed or all(map(_is_text, labels.each()))
        kind, encode = (
            (layout.TEXT_LABELS, str) if is_text else (layout.TYPED_LABELS, label_index.as_json)
        )
        batches = (labelling.pack(list(map(encode, batch))) for batch in labels.batches())
        packed = labels.packed or labelling.from_packed(batches, scratch)
        arrays = {"labels": packed.text, "label starts": packed.starts}
    return kind, arrays | {"label index": scratch.kept(label_index.index_of(labels))}


def _is_text(label: Any) -> bool:
    """UTF-8 has no lone surrogates, and a subclass may print as something else."""
    is_str = type(label) in (str, np.str_)
    return is_str and (label.isascii() or label.encode(errors="replace").decode() == label)


def ascending(starts: Array, end: int, name: str) -> Array:
    if starts[0] != 0 or starts[-1] != end or (starts[1:] < starts[:-1]).any():
        raise ValueError(f"its {name} are out of range or out of order")
    return starts


def read(header: Header, arrays: dict[str, Array], complaint: str) -> Labels:
    kind, index, stored = header.label_kind, arrays.get("label index"), arrays["labels"]
    if kind == layout.INTEGER_LABELS and index is None:
        return labelling.from_integers(stored.view("<i8"))
    if index is None:
        return layout.range_labels(header)
    if index.view("<u4")[::2].max() >= header.n:
        raise ValueError("its index of labels is out of range")
    if kind == layout.INTEGER_LABELS and len(stored) == 8 * header.n:
        return label_index.IndexedLabels(stored.view("<i8"), index, None)
    if kind not in (layout.TEXT_LABELS, layout.TYPED_LABELS):
        raise ValueError("its labels are of no known kind")
    texts = TextLabels(stored, ascending(arrays["label starts"], len(stored), "labels"))
    return label_index.IndexedLabels(
        texts, index, complaint if kind == layout.TYPED_LABELS else None
    )
