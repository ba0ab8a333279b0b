"""The rules of edge lists: how ids become positions, and what repeated pairs mean."""

from itertools import chain, count
from typing import Any

import numpy as np
import scipy.sparse as sp

from ... import _checks
from ..._foreign import native
from ..._types import Array, Floats
from .. import csr as compressed
from .. import labels as labelling
from ..csr import Csr
from ..labels import Labels
from . import symmetry


def index_columns(source: Any, target: Any) -> tuple[Labels, Array, Array]:
    """The sorted labels of two columns, and both columns as positions."""
    source, target = as_column("source", source), as_column("target", target)
    if len(source) != len(target):
        raise ValueError(f"source has {len(source)} entries but target has {len(target)}")
    compressed.check_size(min(len(source), 1), "the edge list")
    if source.dtype == target.dtype == np.int64:
        return index_integers(source, target)
    return _index_objects(source.tolist(), target.tolist())


def as_column(name: str, values: Any) -> Array:
    if isinstance(values, list | tuple | range):
        if set(map(type, values)) != {int}:
            return np.fromiter(values, object, len(values))
        try:
            return np.array(values, np.int64)
        except OverflowError:
            return np.array(values, object)
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; every edge needs both of its nodes")
    column = np.asarray(native(values))
    if column.ndim != 1:
        raise ValueError(f"{name} must be a 1-D column of ids or names, got shape {column.shape}")
    kind = column.dtype.kind
    if kind == "f" and (abs(column) < 2.0**53).all() and (column == np.trunc(column)).all():
        kind = "i"
    if kind == "i" or (kind == "u" and column.max(initial=0) < 2**63):
        return column.astype(np.int64, copy=False)
    return column


def index_integers(source: Array, target: Array) -> tuple[Labels, Array, Array]:
    least = int(min(source.min(), target.min()))
    span = int(max(source.max(), target.max())) - least + 1
    if span > 8 * len(source):
        values, positions = np.unique(np.concatenate([source, target]), return_inverse=True)
        return (
            labelling.from_integers(values.astype(np.int64)),
            positions[: len(source)],
            positions[len(source) :],
        )
    if least:
        kind = np.result_type(source, target)
        source, target = (
            source.astype(kind, copy=False) - least,
            target.astype(kind, copy=False) - least,
        )
    is_used = np.zeros(span, bool)
    is_used[source] = is_used[target] = True
    if is_used.all():
        return labelling.RangeLabels(span, least), source, target
    position = np.cumsum(is_used, dtype=np.int32 if span < 2**31 else np.int64) - 1
    values = np.flatnonzero(is_used) + least
    return labelling.from_integers(values), position[source], position[target]


def _index_objects(source: list[Any], target: list[Any]) -> tuple[Labels, Array, Array]:
    """Hashing is the cost, so each end is looked up once, for the place of its first use."""
    first_use: dict[Any, int] = {}
    uses = map(first_use.setdefault, chain(source, target), count())
    try:
        ends = np.fromiter(uses, np.int64, 2 * len(source))
    except TypeError as error:
        raise TypeError(f"labels must be hashable, such as numbers or text: {error}") from None
    names, places = list(first_use), np.fromiter(first_use.values(), np.int64, len(first_use))
    first_use.clear()
    for index, name in enumerate(names):
        if type(name) is not str and is_missing(name):
            row = places[index] % len(source)
            raise ValueError(f"edge {row} has the missing label {name!r}; drop or fill that row")
    try:
        order = sorted(range(len(names)), key=names.__getitem__)
    except TypeError:
        order = sorted(range(len(names)), key=lambda i: (type(names[i]).__name__, repr(names[i])))
    position = np.empty_like(ends)
    position[places[order]] = np.arange(len(names))
    rows, columns = position[ends].reshape(2, -1)
    return labelling.from_values([names[i] for i in order]), rows, columns


def is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def describe_bad_weight(edge: str, weight: float) -> str:
    kind = "negative" if weight < 0 else "NaN" if np.isnan(weight) else "infinite"
    return (
        f"the edge {edge} has the {kind} weight {weight:g}; "
        "weights must be finite and at least 0, so mend them or ignore them with weight=None"
    )


def weight_error(labels: Labels, row: int, column: int, weight: float) -> ValueError:
    message = describe_bad_weight(f"({labels.name(row)}, {labels.name(column)})", weight)
    return symmetry.pair_error(labels, row, column, message)


def first_bad_weight(weights: Floats) -> int | None:
    if len(weights) == 0 or (weights.min() >= 0 and weights.max() < np.inf):
        return None
    return int(np.argmin((weights >= 0) & (weights < np.inf)))


def check_weights(labels: Labels, rows: Array, columns: Array, weights: Any) -> Floats:
    checked = _checks.floats("the weights", weights)
    if checked.shape != rows.shape:
        raise ValueError(f"{len(rows)} edges need as many weights, got shape {checked.shape}")
    if (bad := first_bad_weight(checked)) is not None:
        raise weight_error(labels, rows[bad], columns[bad], checked[bad])
    return checked


def _as_matrix(labels: Labels, rows: Array, columns: Array, weights: Any) -> Any:
    compressed.check_size(labels.n, "the graph")
    values: Array = (
        np.ones(len(rows), bool)
        if weights is None
        else check_weights(labels, rows, columns, weights)
    )
    ends = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sp.coo_array((values, ends), shape=(labels.n, labels.n)).tocsr()


def rounding_of(weights: Any) -> float:
    return symmetry.rounding_level(
        _checks.real_array("the weights", 1.0 if weights is None else weights).dtype
    )


def one_way(rows: Array, columns: Array) -> tuple[Array, Array]:
    """Undirected edges, each turned to one direction, so that parallel ones add up in ``merge``."""
    return np.minimum(rows, columns), np.maximum(rows, columns)


def arcs(labels: Labels, rows: Array, columns: Array, weights: Any) -> Csr:
    """Directed edges. Without weights a repeated one is one edge; with them, repeats add up."""
    return compressed.take_over(_as_matrix(labels, rows, columns, weights))


def _seems_simple(rows: Array, columns: Array) -> bool:
    """Whether there is no loop, and the first edge is not listed the other way too."""
    if len(rows) == 0 or (rows == columns).any():
        return False
    return not (columns[rows == columns[0]] == rows[0]).any()


def merge(
    labels: Labels,
    rows: Array,
    columns: Array,
    weights: Any,
    symmetrize: str | None,
    directed: bool = False,
) -> Csr:
    """The graph of an edge list, in which one direction stands for both unless it is ``directed``.

    Without weights a repeated pair is one edge; with them, repeats in one direction add up.
    """
    if not directed and symmetrize is None and _seems_simple(rows, columns):
        checked = None if weights is None else check_weights(labels, rows, columns, weights)
        if checked is None or checked.all():
            compressed.check_size(labels.n, "the graph")
            if csr := compressed.from_simple_edges(labels.n, rows, columns, checked):
                return csr
    listed = _as_matrix(labels, rows, columns, weights)
    rounding = rounding_of(weights)
    if directed or symmetrize is not None:
        return symmetry.undirected(compressed.take_over(listed), labels, symmetrize, rounding)
    mirror = listed.T.tocsr()
    joined = listed.maximum(mirror)
    joined.has_canonical_format = True  # as both operands are; this saves a pass
    is_one_way = joined.nnz == 2 * listed.nnz and listed.data.all()
    if weights is not None and not is_one_way:
        mirror.data[:] = 1
        symmetry.require_symmetry(listed.multiply(mirror).tocsr(), labels, rounding)
    return compressed.take_over(joined)
