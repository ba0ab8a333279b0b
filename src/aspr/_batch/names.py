"""Labels as a column of Arrow: 64-bit integers, or else text."""

from typing import Any, NamedTuple

import numpy as np

from .._core.core import Core
from .._labels.base import Labels
from .._labels.stores import RangeLabels
from .._support.extras import require
from .._support.types import Array


def arrow() -> Any:
    return require("pyarrow", "parquet", "Writing Parquet")


class LabelColumn(NamedTuple):
    start: int = 0
    values: Any = None
    """An Arrow array, or None for the integers from ``start``."""

    def take(self, positions: Array) -> Any:
        if self.values is None:
            return as_arrow(positions.astype(np.int64) + self.start)
        return self.values.take(as_arrow(positions))


def as_arrow(numbers: Array) -> Any:
    """``pyarrow.array`` would import pandas, which takes longer than a small batch."""
    pa = arrow()
    buffers = [None, pa.py_buffer(np.ascontiguousarray(numbers))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), buffers)


def names_of(graph: Core) -> LabelColumn:
    return graph.derived.get("names", _convert, graph.labels.unhidden)


def _convert(labels: Labels) -> LabelColumn:
    pa = arrow()
    if isinstance(labels, RangeLabels):
        return LabelColumn(labels.start)
    if packed := labels.packed:
        text, starts = packed.text, packed.starts
    elif labels.are_integers:
        return LabelColumn(values=as_arrow(labels.values))
    else:
        texts = [str(label).encode(errors="backslashreplace") for label in labels.values.tolist()]
        if len(set(texts)) < labels.n:
            first = {text: at for at, text in reversed(list(enumerate(texts)))}
            at = next(at for at, text in enumerate(texts) if first[text] != at)
            raise ValueError(
                f"the labels {labels.name(first[texts[at]])} and {labels.name(at)} are the same "
                "when written as text; rename one"
            )
        text, starts = np.frombuffer(b"".join(texts), np.uint8), np.cumsum([0, *map(len, texts)])
    buffers = [
        None,
        pa.py_buffer(starts.astype(np.int64, copy=False)),
        pa.py_buffer(text[: starts[-1]]),
    ]
    return LabelColumn(values=pa.Array.from_buffers(pa.large_string(), labels.n, buffers))
