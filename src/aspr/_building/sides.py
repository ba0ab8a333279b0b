"""Graphs with two kinds of node, which a prefix on each label keeps apart."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._core import csr as compressed
from .._labels import stores as labelling
from .._labels.base import Labels
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.types import Array
from . import edges

Prefixes = tuple[str, str]


def parse_prefixes(bipartite: Any) -> Prefixes | None:
    if not isinstance(bipartite, tuple | list):
        try:
            return ("L", "R") if checks.flag("bipartite", bipartite) else None
        except TypeError:
            bipartite = [bipartite]
    if len(bipartite) != 2 or not all(isinstance(each, str) for each in bipartite):
        raise TypeError(f"bipartite must be True, False or a pair of prefixes, got {bipartite!r}")
    left, right = bipartite
    if left.startswith(right) or right.startswith(left):
        raise ValueError(f"neither prefix of bipartite may begin the other, got {bipartite!r}")
    return left, right


def joined(left: Iterable[Any], right: Iterable[Any], prefixes: Prefixes) -> list[str]:
    return [f"{prefixes[0]}{id}" for id in left] + [f"{prefixes[1]}{id}" for id in right]


def keep_apart(
    labels: Labels, rows: Array, columns: Array, prefixes: Prefixes, more: list[Any]
) -> tuple[Labels, Array, Array]:
    """Give an id a node for each column that holds it. Positions follow the sorted labels.

    ``more`` are labels with their prefixes, which are nodes too.
    """
    for label in more:
        if not (isinstance(label, str) and label.startswith(prefixes)):
            raise ValueError(f"nodes must each begin with one of {prefixes}, got {label!r}")
    left, right = (np.flatnonzero(np.bincount(ends)) for ends in (rows, columns))
    names = joined(labels.take(left).tolist(), labels.take(right).tolist(), prefixes)
    names += {*more} - {*names}
    order = sorted(range(len(names)), key=names.__getitem__)
    places = np.argsort(order)
    position = np.empty((2, labels.n), np.int32)
    position[0, left], position[1, right] = places[: len(left)], places[len(left) :][: len(right)]
    apart = labelling.from_values([names[i] for i in order])
    return apart, position[0][rows], position[1][columns]


def from_biadjacency(
    B: Any, prefixes: Prefixes, weighted: bool = True
) -> tuple[Labels, Array, Array, Array | None]:
    """The labels, rows, columns and weights of its edges. The rows' nodes come first."""
    ids = (B.index.tolist(), B.columns.tolist()) if is_pandas(B, "DataFrame") else None
    if not sp.issparse(B := native(B)):
        B = checks.real_array("the entries of the matrix", B.fillna(0) if ids else B)
        B = np.where(B == B, B, 0)  # NaN is no edge, as in a pivot table
    if B.ndim != 2:
        raise ValueError(f"the biadjacency matrix must have two dimensions, got shape {B.shape}")
    compressed.check_size(sum(B.shape) * (0 not in B.shape), "the biadjacency matrix")
    if sp.issparse(B) and hasattr(B, "check_format"):
        B = B.copy()
        B.check_format(full_check=True)
    entries = sp.coo_array(B if sp.issparse(B) else B.astype(np.float64))
    left, right = ids or map(range, B.shape)
    labels = labelling.from_values(joined(left, right, prefixes))
    rows, columns = entries.row, entries.col.astype(np.int64) + B.shape[0]
    if weighted:
        return labels, rows, columns, edges.check_weights(labels, rows, columns, entries.data)
    return labels, rows[entries.data != 0], columns[entries.data != 0], None
