"""``among`` and ``exclude``: which nodes may be ranked."""

from typing import Any, NamedTuple

import numpy as np

from .._foreign import is_pandas, native
from .._graph.core import Core
from .._graph.labels import BOOLEANS, Labels
from .._seeds.vectors import parse_nodes
from .._types import Array


class Filter(NamedTuple):
    """A mask of bytes by position, and ascending int32 positions. None allows every node."""

    mask: Array | None = None
    among: Array | None = None
    excluded: Array | None = None

    def check_not_empty(self) -> None:
        """This reads the whole mask, so it waits until a query has found nothing."""
        if self.mask is not None and not self.mask.any():
            raise ValueError("among is empty: its mask is False at every node")


def parse_filter(graph: Core, among: Any, exclude: Any) -> Filter:
    labels = graph.labels
    if isinstance(among, str) and among and labels.find(among) < 0:
        if (side := graph.side_mask(among)) is None:
            raise ValueError(
                f"the among label {among!r} is not a node of the graph; {labels.hint(among)}\n"
                "As a prefix it would need every edge to join a label with it to one without."
            )
        among = side
    excluded = None
    if exclude is not None:
        mask, excluded = _parse(labels, exclude, "exclude")
        if mask is not None:
            excluded = np.flatnonzero(mask).astype(np.int32)
    mask, listed = (None, None) if among is None else _parse(labels, among, "among")
    if listed is not None and len(listed) == 0:
        raise ValueError("among is empty; name at least one node, or leave it out to rank all")
    return Filter(mask, listed, excluded if excluded is not None and len(excluded) else None)


def _parse(labels: Labels, nodes: Any, name: str) -> tuple[Array, None] | tuple[None, Array]:
    if is_pandas(nodes := native(nodes), "Series"):
        index = nodes.index
        is_default = is_pandas(index, "RangeIndex") and (index.start, index.step) == (0, 1)
        is_by_label = nodes.dtype.kind == "b" and not is_default
        nodes = nodes.index[nodes].tolist() if is_by_label else nodes.to_numpy()
    if isinstance(nodes, list) and nodes and all(isinstance(each, BOOLEANS) for each in nodes):
        nodes = np.array(nodes)
    if not (isinstance(nodes, np.ndarray) and nodes.dtype == bool):
        positions = parse_nodes(labels, nodes, f"the {name} label", "boolean mask")
        return None, np.unique(positions).astype(np.int32)
    if nodes.shape != (labels.n,):
        raise ValueError(
            f"the mask {name} must have length {labels.n}, one entry for each node; "
            f"got shape {nodes.shape}"
        )
    return np.ma.filled(nodes, False).view(np.uint8), None
