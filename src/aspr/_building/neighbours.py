"""A dict from each node to its neighbours, as listed edges."""

from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from .._labels.rule import is_hashable
from .._support.foreign import native
from .._support.headers import named_ends
from . import edges


def rows_of(data: Mapping[Any, Any], weight: Any) -> edges.Rows:
    """Without any weight, they have None."""
    keys = list(data)
    lists = [x if type(x) in (list, dict, set) else _entries(key, x) for key, x in data.items()]
    lengths = list(map(len, lists))
    heads: list[Any] = list(chain.from_iterable(lists))
    _refuse_columns(keys, lengths, heads)
    values = None
    if any(isinstance(each, Mapping) for each in lists) or {tuple, list} & set(map(type, heads)):
        heads, values = _with_values(data, lists)
    weights = None if values is None or weight is None else _weights(values, weight)
    nodes = edges.as_nodes(keys)
    labels, tails, ends = edges.index_columns(nodes.repeat(lengths), heads or nodes[:0], nodes)
    return edges.Rows(labels, tails, ends, weights)


def _entries(node: Any, given: Any) -> Collection[Any]:
    if isinstance(given := native(given), np.ndarray) and given.ndim:
        return given.tolist()  # type: ignore[no-any-return]
    if isinstance(given, str | bytes | np.ndarray) or not isinstance(given, Iterable):
        raise TypeError(
            f"the neighbours of {node!r} must be a list, or a dict of weights; got {given!r}"
        )
    return given if isinstance(given, Mapping) else list(given)


def _refuse_columns(keys: list[Any], lengths: list[int], heads: list[Any]) -> None:
    is_table = 1 < len(keys) < 20 and len(set(lengths)) == 1 and set(map(type, keys)) == {str}
    if is_table and (ends := named_ends(keys)) and ends.is_sure and keys[ends.target] not in heads:
        raise ValueError(
            "a dict is read as each node's neighbours, but this one holds the columns of a table; "
            "pass them to from_edges"
        )


def _with_values(data: Mapping[Any, Any], lists: list[Any]) -> tuple[list[Any], list[Any]]:
    """Each neighbour, and its weight, its attributes or None."""
    has_pairs = any(isinstance(key, tuple) and len(key) == 2 for key in data)

    def is_pair(entry: Any) -> bool:
        """Where nodes are pairs too, it is one of them unless its first part is."""
        if type(entry) not in (tuple, list) or len(entry) != 2:
            return False
        if type(entry) is list or not is_hashable(entry):
            return True
        if type(entry[1]) is not float and not isinstance(entry[1], Number):
            return False
        return not has_pairs or (
            entry not in data and (isinstance(entry[0], tuple) or entry[0] in data)
        )

    heads: list[Any] = []
    values: list[Any] = []
    for each in lists:
        if isinstance(each, Mapping):
            heads += each
            values += each.values()
            continue
        for entry in each:
            head, value = entry if is_pair(entry) else (entry, None)
            heads.append(head)
            values.append(value)
    return heads, values


def _weights(values: list[Any], name: Any) -> list[Any] | None:
    kinds = set(map(type, values))
    if tables := tuple(kind for kind in kinds if issubclass(kind, Mapping)):
        values = [each.get(name) if isinstance(each, tables) else each for each in values]
    elif name != "weight":
        return None
    if all(each is None for each in values):
        return None
    return [1 if each is None else each for each in values]
