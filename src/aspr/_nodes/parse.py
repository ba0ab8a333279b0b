"""The one way from an argument that names some nodes to their positions."""

from collections.abc import Iterable, Mapping, Set
from enum import Enum, auto
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .._labels import rule
from .._labels.base import Labels
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.types import Array, Positions


class Role(NamedTuple):
    """What an argument is for."""

    name: str
    """What an error calls one of its labels."""
    other_form: str | None = None
    """The remedy for a column that looks like weights. Without one, it is taken for labels."""
    is_filter: bool = False
    """Booleans are then a mask even where they are labels too."""
    ignores: bool = False
    """Whether a label that is no node is passed over."""

    sees_hidden: bool = False
    """Whether it may name a node that a view hides."""

    @property
    def argument(self) -> str:
        return self.name.removeprefix("the ").removesuffix(" label")


class Form(Enum):
    ONE = auto()
    COLUMN = auto()
    """Values in order, which could also be weights."""
    KEYS = auto()
    """Labels in order, which cannot."""
    SET = auto()
    MASK = auto()


class Named(NamedTuple):
    form: Form
    values: Any
    """A list or 1-D array of labels, or the mask."""


def ignores(missing: Any) -> bool:
    return bool(checks.choice("missing", missing, ("raise", "ignore")) == "ignore")


def parse_nodes(labels: Labels, given: Any, role: Role) -> Positions:
    """In the order given, and with repeats."""
    return positions_of(labels, recognise(labels, given, role), role)


def is_one(labels: Labels, given: Any) -> bool:
    """Whether it is meant as one label. What holds others is one only if it names a node."""
    if isinstance(given, str | bytes):
        return True
    is_collection = isinstance(given, Iterable) or _nodes_of(given) is not None
    return not is_collection or labels.names_one(given)


def recognise(labels: Labels, given: Any, role: Role) -> Named:
    if type(given) is list and given and type(given[0]) in (int, str):
        return Named(Form.COLUMN, given)
    if isinstance(given := native(given), np.ndarray) and given.ndim == 0:
        given = given[()]
    if is_one(labels, given):
        return Named(Form.ONE, [given])
    if isinstance(given, Set):
        return Named(Form.SET, list(given))
    if isinstance(given, range | Mapping):
        return Named(Form.KEYS, list(given))
    if isinstance(given, list | tuple | np.ndarray):
        column = given
    elif (nodes := _nodes_of(given)) is not None:
        return Named(Form.KEYS, nodes)
    else:
        column = _as_column(labels, given, role)
    are_booleans = _are_booleans(labels, column, role)
    if are_booleans and is_pandas(given, "Series") and not _has_default_index(given):
        return Named(Form.KEYS, given.index[given].tolist())
    if not (are_booleans and (role.is_filter or len(column) == labels.n)):
        if isinstance(column, np.ndarray) and column.ndim != 1:
            raise ValueError(f"labels must be in a 1-D array, got shape {column.shape}")
        return Named(Form.COLUMN, column)
    labels.require_positions(f"a mask in place of {role.name}")
    if (mask := np.asarray(np.ma.filled(column, False), bool)).shape != (labels.n,):
        raise ValueError(
            f"the mask {role.argument} must have length {labels.n}, one entry for each node; "
            f"got shape {mask.shape}"
        )
    return Named(Form.MASK, mask)


def positions_of(labels: Labels, named: Named, role: Role) -> Positions:
    if named.form is Form.MASK:
        found = np.flatnonzero(named.values)
        is_hidden = None if role.sees_hidden else labels.are_hidden(found)
        return found if is_hidden is None else found[~is_hidden]
    if named.form is Form.COLUMN and role.other_form:
        refuse_weights(labels, named.values, role)
    located = locate(labels, named.values, role)
    return located[located >= 0] if role.ignores else located


def locate(labels: Labels, column: Any, role: Role) -> Positions:
    """The position of each entry, or -1 for one that is passed over."""
    if role.sees_hidden and (plain := labels.unhidden) is not labels:
        found: Positions = plain.locate(column, role.name)
        locate(
            labels,
            [column[at] for at in np.flatnonzero(found < 0)],
            role._replace(sees_hidden=False),
        )
        return found
    if not role.ignores:
        return labels.positions(column, role.name)
    found = labels.locate(column, role.name)
    strays = (column[at] for at in np.flatnonzero(found < 0).tolist())
    labels.positions([each for each in strays if not rule.is_hashable(each)], role.name)
    return found if role.is_filter else np.where(labels.are_nodes(found), found, -1)


def refuse_weights(labels: Labels, column: Any, role: Role) -> None:
    if len(column) == labels.n and not labels.is_open and _looks_like_weights(column):
        raise ValueError(
            f"a dense float, 0/1 or mostly zero vector of length {labels.n} could be either "
            f"{role.argument} labels or weights; pass a set of labels, or a {role.other_form}"
        )


def _nodes_of(result: Any) -> Array | None:
    """Of a ranking or a cluster."""
    nodes = getattr(result, "nodes", None)
    return nodes if isinstance(nodes, np.ndarray) else None


def _as_column(labels: Labels, given: Any, role: Role) -> Any:
    if sp.issparse(given):
        labels.require_positions(f"a sparse vector in place of {role.name}")
    if is_pandas(given, "DataFrame"):
        raise TypeError(
            "a pandas DataFrame has several columns; pass the labels of one, as from "
            f"frame[column].tolist(){f', or a {role.other_form}' if role.other_form else ''}"
        )
    is_times = getattr(getattr(given, "dtype", None), "kind", None) in ("m", "M")
    return np.asarray(given) if hasattr(given, "__array__") and not is_times else list(given)


def _are_booleans(labels: Labels, column: Any, role: Role) -> bool:
    """Whether it holds booleans that are not meant as labels."""
    if isinstance(column, np.ndarray) and column.dtype != object:
        are_booleans = column.dtype == bool
    else:
        are_booleans = len(column) > 0 and all(map(isinstance, column, repeat(rule.BOOLEANS)))
    return are_booleans and (role.is_filter or max(map(labels.find, (False, True))) < 0)


def _has_default_index(series: Any) -> bool:
    index = series.index
    return is_pandas(index, "RangeIndex") and (index.start, index.step) == (0, 1)


def _looks_like_weights(values: Any) -> bool:
    if not isinstance(values, np.ndarray) or values.dtype == object:
        if not all(isinstance(value, int | float | np.number | np.bool_) for value in values):
            return False
        values = np.array(list(values))
    if values.dtype.kind in "iu":
        is_sparse = 2 * np.count_nonzero(values) < len(values) - 1
        return bool(len(values) > 1 and values.min() >= 0 and (values.max() <= 1 or is_sparse))
    return values.dtype.kind in "fb"
