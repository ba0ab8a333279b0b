"""Edges as columns: how ids become positions, and which weights are sound."""

import warnings
from collections.abc import Iterable
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from .._core import csr as compressed
from .._core.core import Core
from .._core.csr import Csr
from .._labels import stores as labelling
from .._labels.base import Labels
from .._labels.rule import is_missing
from .._support import checks
from .._support.foreign import native
from .._support.types import Array, Floats
from . import spellings, symmetry
from .join import graph_of, join, listed

DENSE_SPAN = 8
"""Ids that span no more than this for each edge are indexed through an array of that span."""


class Rows(NamedTuple):
    """Listed edges, whose weights are not yet checked. One direction may stand for both."""

    labels: Labels
    tails: Array
    heads: Array
    weights: Any
    relation: Any = None
    kind: str = "rows"

    def directed(self) -> Core:
        return self._joined("arcs")

    def undirected(self, symmetrize: str | None) -> Core:
        return self._joined(symmetrize or "either")

    def _joined(self, rule: str) -> Core:
        weights = None if self.weights is None else check_weights(*self[:4])
        relations = kinds = None
        if self.relation is not None:
            column = as_column("relation", self.relation)
            if len(column) != len(self.tails):
                raise ValueError(
                    f"{len(self.tails)} edges need as many relations, got {len(column)}"
                )
            if len(column):
                relations, kinds, _ = index_columns(column, column, column[:0])
        found = listed(*self[:3], weights, lambda _: None, kinds)._replace(relations=relations)
        return graph_of(found, rule, rounding_of(self.weights), rule == "arcs")


def index_columns(source: Any, target: Any, more: Array) -> tuple[Labels, Array, Array]:
    """The sorted labels of two columns and of any more nodes, and both columns as positions."""
    source, target = as_column("source", source), as_column("target", target)
    if len(source) != len(target):
        raise ValueError(f"source has {len(source)} entries but target has {len(target)}")
    count = len(source)
    compressed.check_size(min(count + len(more), 1), "the edge list")
    if all(each.dtype == np.int64 for each in (source, target, more) if len(each)):
        ends = (
            np.concatenate([x, more], dtype=np.int64, casting="unsafe") if len(more) else x
            for x in (source, target)
        )
        labels, rows, columns = index_integers(*ends)
    else:
        labels, rows, columns = _index_objects(
            *(x.tolist() + more.tolist() for x in (source, target))
        )
    return labels, rows[:count], columns[:count]


def as_nodes(nodes: Any) -> Array:
    is_listed = isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes)
    if nodes is not None and not (is_listed or hasattr(nodes, "__array__")):
        raise TypeError(f"nodes must be a list or column of labels, got {nodes!r}")
    column = as_column("nodes", nodes if hasattr(nodes, "__array__") else list(nodes or ()))
    if column.dtype.kind in "Of" and (missing := list(filter(is_missing, column))):
        raise ValueError(f"nodes has the missing label {missing[0]!r}; drop it")
    return column


def as_column(name: str, values: Any) -> Array:
    if isinstance(values, list | tuple | range):
        if (kinds := set(map(type, values))) != {int}:
            if kinds & {float, np.float64}:
                _doubt_floats(np.array([value for value in values if isinstance(value, float)]))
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
    if (kind := column.dtype.kind) == "f":
        _doubt_floats(column)
    if kind == "f" and (abs(column) < 2.0**53).all() and (column == np.trunc(column)).all():
        kind = "i"
    if kind == "i" or (kind == "u" and column.max(initial=0) < 2**63):
        return column.astype(np.int64, copy=False)
    return column


def _doubt_floats(ids: Floats) -> None:
    rounded = ids[np.isfinite(ids) & (abs(ids) >= 2.0 ** (np.finfo(ids.dtype).nmant + 1))]
    if len(rounded):
        warnings.warn(spellings.ROUNDED.format(rounded[0]), stacklevel=6)


def index_integers(source: Array, target: Array) -> tuple[Labels, Array, Array]:
    least = int(min(source.min(), target.min()))
    span = int(max(source.max(), target.max())) - least + 1
    if span > DENSE_SPAN * len(source):
        values, positions = np.unique(np.concatenate([source, target]), return_inverse=True)
        return labelling.from_integers(values), positions[: len(source)], positions[len(source) :]
    ends = (source - least, target - least) if least else (source, target)
    labels, position = index_used(used(ends, span), least)
    return labels, *(ends if position is None else map(position.take, ends))  # type: ignore[return-value]


def used(columns: Iterable[Array], span: int) -> Array:
    """Which of the ids below ``span`` the columns hold."""
    is_used = np.zeros(span, bool)
    for ids in columns:
        is_used[ids] = True
    return is_used


def index_used(is_used: Array, least: int) -> tuple[Labels, Array | None]:
    """The ids from ``least`` on that are used, and the position of each unless all are."""
    compressed.check_size(int(np.count_nonzero(is_used)), "the graph")
    if is_used.all():
        return labelling.RangeLabels(len(is_used), least), None
    values = np.flatnonzero(is_used)
    position = np.empty(len(is_used), np.int32)
    position[values] = np.arange(len(values), dtype=np.int32)
    values += least
    return labelling.from_integers(values), position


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
    checked = checks.floats("the weights", weights)
    if checked.shape != rows.shape:
        raise ValueError(f"{len(rows)} edges need as many weights, got shape {checked.shape}")
    if (bad := first_bad_weight(checked)) is not None:
        raise weight_error(labels, rows[bad], columns[bad], checked[bad])
    return checked


def rounding_of(weights: Any) -> float:
    return symmetry.rounding_level(
        checks.real_array("the weights", 1.0 if weights is None else weights).dtype
    )


def one_way(rows: Array, columns: Array) -> tuple[Array, Array]:
    """Undirected edges, each turned to one direction, so that parallel ones add up in ``merge``."""
    return np.minimum(rows, columns), np.maximum(rows, columns)


def merge(labels: Labels, rows: Array, columns: Array, weights: Any, rule: str | None) -> Csr:
    """``join`` for columns whose weights are not yet checked. The default rule is "either"."""
    checked = None if weights is None else check_weights(labels, rows, columns, weights)
    return join(listed(labels, rows, columns, checked), rule or "either", rounding_of(weights))
