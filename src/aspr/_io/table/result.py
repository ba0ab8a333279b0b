"""Doubts that only the whole table can raise: about its weights, and the shape of its graph."""

import numpy as np

from ..._building.join import Listing
from ..._core.core import Core
from ..._support.headers import plain
from ..document import Document
from ..sniffer.pairs import Pair
from ..sniffer.proposals import Reading

FIRST_TIMESTAMP = 3e8  # 1979
FIRST_DATE, LAST_DATE = 19000101, 21001231
NEARLY_ALL = 0.9
FEWEST_EDGES = 3
"""Fewer rows show no shape."""


def doubt_weights(document: Document, found: Listing, column: int) -> None:
    least, most, count, is_whole, is_counting, line = np.inf, -np.inf, 0, True, True, None
    for block in found.blocks():
        if block.weights is None or not len(weights := block.weights):
            continue
        if count == 0:
            first, line = weights[0], block.line_of(0)
        least, most = min(least, weights.min()), max(most, weights.max())
        is_whole = is_whole and bool((weights == np.floor(weights)).all())
        is_counting = is_counting and (weights == first + count + np.arange(len(weights))).all()
        count += len(weights)
        if least < FIRST_DATE and not is_counting:
            return
    if count == 0:
        return
    scale = 1000.0 ** np.arange(4)
    is_date = is_whole and least >= FIRST_DATE and most <= LAST_DATE
    spans_an_era = least >= FIRST_TIMESTAMP and most / 8 <= least
    if is_date or (spans_an_era and any((first >= 3e8 * scale) & (first < 4e9 * scale))):
        looks = "timestamps"
    elif count >= 8 and is_counting:
        looks = "row numbers"
    else:
        return
    cause = f"column {column + 1} looks like {looks}, but is read as weights"
    document.warn(line, f"{cause}; set weight=None to ignore it, or weight={column} to keep it")


def doubt_shape(document: Document, r: Reading, graph: Core) -> None:
    """A table of nodes gives a graph of loops, or of separate pairs that are unlike each other."""
    if (
        document.options.bipartite
        or r.roles.is_named
        or r.layout.mark
        or len(r.ends(r.columns)) < 2
    ):  # type: ignore[arg-type]
        return
    source, target = r.columns[r.source], r.columns[r.target]
    is_titled = source.is_named_id and plain(target.name or "") in ("label", "name", "title")
    are_pairs = graph.n >= 2 * NEARLY_ALL * graph.n_edges and (
        is_titled or not Pair(source, target).kinship
    )
    if graph.n_edges >= FEWEST_EDGES - is_titled and graph.n_loops >= NEARLY_ALL * graph.n_edges:
        shape = "nearly all of its edges are loops"
    elif graph.n_edges >= FEWEST_EDGES - is_titled and are_pairs:
        shape = "hardly any node has two edges"
    else:
        return
    ends = f"{r.shown(r.source)} and {r.shown(r.target)}"
    cause = f"with {ends} as the ends, {shape}, so it may be no list of edges"
    document.warn(None, f"{cause}; set source and target if it is one")
