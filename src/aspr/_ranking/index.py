"""What a ranking needs of a graph besides its matrix. It is made on the first call."""

import weakref
from typing import Any

import numpy as np

from .._core.hubs import HubTable
from .._core.protocol import Whole
from .._nodes.filters import Filter
from .._support.types import Array
from .ranker import Index
from .table import Hubs


def index_of(graph: Whole) -> Index:
    return graph.derived.get("ranking", _build, graph)


def _build(graph: Whole) -> Index:
    """The edges in; with weights, the tables that walks draw from; and the range of the degrees."""
    graph.prepare_walks()
    return Index(graph.matrix, graph.incoming, *graph.scale())


def hubs_for(graph: Whole, damping: float, power: float, allowed: Filter | None) -> Hubs | None:
    """The graph's table, if it was made for such a query."""
    table = graph.hubs
    if not table or abs(table.damping - damping) > 1e-15 or table.power != power:
        return None
    if not _is_its_among(table, *(allowed[:2] if allowed else (None, None))):
        return None
    return table.derived.get("compiled", _compiled, table)


def _compiled(t: HubTable) -> Hubs:
    is_sound = np.zeros(t.n_hubs // 64 + 1, np.uint64)
    return Hubs(
        t.row_of, t.prior, t.common, t.rows, t.hashes, is_sound, t.most_prior, t.spread, t.caution
    )


def _is_its_among(table: HubTable, mask: Array | None, listed: Array | None) -> bool:
    """A mask is read whole, unless it cannot have changed since it last was."""
    own = table.among
    if listed is not None:
        count = len(table.prior) if own is None else table.derived.get("count", np.sum, own)
        return len(listed) == count and (own is None or bool(own[listed].all()))
    if mask is None:
        return own is None
    owner = mask.base
    is_frozen = isinstance(owner, np.ndarray) and owner.flags.owndata and not owner.flags.writeable
    is_frozen = (
        is_frozen and owner is not None and owner.nbytes == len(mask) == mask.strides[0] * len(mask)
    )
    seen: Any = table.derived.get("masks", weakref.WeakValueDictionary)
    for answer in (True, False):
        if is_frozen and (id(owner), answer) in seen:
            return answer
    is_same = bool(mask.all() if own is None else np.array_equal(own, mask.view(bool)))
    if is_frozen:
        seen[id(owner), is_same] = owner
    return is_same
