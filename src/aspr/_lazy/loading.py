"""All rows of a table of edges, as a graph in which each row counts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._graph.frozen import DiGraph, Graph
from .rows import as_row


def load(blocks: Iterable[Sequence[Any]], directed: bool) -> Graph | DiGraph:
    columns: list[list[Any]] = [[], [], []]
    for block in blocks:
        is_plain = type(block[0]) is tuple and memoryview not in map(type, block[0])
        cells = zip(*(block if is_plain else map(as_row, block)), strict=True)
        for column, values in zip(columns, cells, strict=False):
            column += values
    sources, targets, weights = columns
    if not sources:
        raise ValueError("edges has no rows, so there is no graph to load")
    amounts = np.array(weights, np.float64) if weights else np.ones(len(sources))
    if directed:
        return DiGraph.from_edges(sources, targets, amounts)
    return Graph.from_edges(sources, targets, amounts, symmetrize="sum")
