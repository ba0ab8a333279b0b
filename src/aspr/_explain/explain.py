"""``explain``: check the arguments, find the shares and the paths, and say what fell short."""

import warnings
from functools import singledispatch
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np

from .._core.protocol import Local, Seeds, Whole
from .._graph.access import exploring
from .._nodes.parse import Form, Role, ignores, positions_of, recognise
from .._nodes.seeds import parse_seed, seed_arrays
from .._support import checks
from .._support.errors import ConvergenceWarning
from .._support.types import Floats, Positions
from . import shares
from .explanation import Explanation
from .paths import MOST_ENTRIES, best_paths
from .search import PathSearch
from .shares import SHARE_ERROR

NODE = Role("the node")


def explain(
    G: Any, seed: Any, node: Any, *, damping: float = 0.85, n_paths: int = 3, missing: str = "raise"
) -> Any:
    """Say why a node has its score: which seeds it comes from, and along which paths.

    Let x be PageRank before it is rescaled for dangling nodes, so that it is linear in the seeds'
    weights s. A path carries (1 - c) s times c w / d for each of its edges, where c is the damping,
    w the edge's weight and d the degree of its tail. Each share is a part of the node's x.

    Parameters
    ----------
    G : graph
        Any aspr graph, or anything that ``Graph`` takes, which is then converted on each call.
    seed : label, list, dict or sparse vector
        As in ``nearest``.
    node : label, or list or array of them
        What to explain. Several share their work, such as a ranking or its ``nodes``.
    damping : float
        As in ``nearest``.
    n_paths : int
        How many paths to find for each node.
    missing : {"raise", "ignore"}
        What to do with a seed that is no node. One must be left.

    Returns
    -------
    Explanation or list
        A list has one for each label of ``node``.

    Raises
    ------
    ValueError
        If a seed or a node is not in the graph, or a parameter is out of range. A ``LazyGraph``
        cannot tell the first, and warns of a label without edges.

    Warns
    -----
    ConvergenceWarning
        If the search for paths is cut short, or a score or share is less accurate than is promised.
        On a ``LazyGraph`` the paths are the best among the edges that were read.

    See Also
    --------
    nearest : Finds the nodes to explain.
    aspr.plot.explanation : Draws the answer.

    Examples
    --------
    >>> G = aspr.DiGraph.from_edges([0, 1, 1, 1, 2], [2, 2, 3, 4, 3])
    >>> aspr.explain(G, [0, 1], 3)
    3 has the score 0.267
    seeds: 0 58.0%, 1 42.0%
      58.0%  0 -> 2 -> 3
      22.7%  1 -> 3
      19.3%  1 -> 2 -> 3
    """
    damping = checks.fraction("damping", damping)
    n_paths = checks.integer("n_paths", n_paths, 0)
    with exploring(G) as graph:
        seeds = parse_seed(graph.labels, seed, ignores(missing))
        named = recognise(graph.labels, node, NODE)
        asked = positions_of(graph.labels, named, NODE)
        nodes = np.unique(asked).astype(np.int32)
        if len(nodes) == 0:
            return []
        flaws: list[str] = []
        flow = measure(graph, seeds, nodes, damping, flaws)
        found = _explanations(graph, flow, seeds, nodes, damping, n_paths, flaws)
    for flaw in flaws:
        warnings.warn(flaw, ConvergenceWarning, stacklevel=2)
    listed = [found[at] for at in nodes.searchsorted(asked)]
    return listed[0] if named.form is Form.ONE else listed


class Flow(NamedTuple):
    """What the seeds give to some nodes, over the edges of ``graph``."""

    graph: Whole
    parts: Floats
    """The x from each seed at each node."""
    x: Floats
    total: float


@singledispatch
def measure(graph: Any, seeds: Seeds, nodes: Positions, damping: float, flaws: list[str]) -> Flow:
    """On a ``Whole`` graph. Another kind registers its own."""
    joint = shares.scores_at(graph, seeds, nodes, damping)
    parts, is_accurate = shares.by_seed(graph, seeds, nodes, damping, joint)
    if not joint.is_sure:
        flaws.append("a node is too far from the seeds for float64 to score it; raise damping")
    elif not is_accurate:
        flaws.append(f"the seeds' shares may be off by more than {SHARE_ERROR}; raise damping")
    return Flow(graph, parts, parts.sum(axis=0), joint.total)


def _explanations(
    graph: Local,
    flow: Flow,
    seeds: Seeds,
    nodes: Positions,
    damping: float,
    n_paths: int,
    flaws: list[str],
) -> list[Explanation]:
    def labels_at(positions: Any) -> list[Any]:
        return graph.labels.take(np.asarray(positions)).tolist()  # type: ignore[no-any-return]

    positions, weights = seed_arrays(seeds)
    masses = dict(zip(positions.tolist(), ((1 - damping) * weights).tolist(), strict=True))
    search, names = (
        PathSearch(flow.graph.matrix, flow.graph.incoming, damping),
        labels_at(positions),
    )
    found, cut_short = [], []
    for node, label, parts, x in zip(
        nodes.tolist(), labels_at(nodes), flow.parts.T, flow.x, strict=True
    ):
        if not x > 0:
            found.append(Explanation(label, 0.0, {}, []))
            vars(found[-1])["_may_be_reached"] = bool(flaws)
            continue
        paths, is_cut_short = best_paths(search, masses, node, n_paths)
        cut_short += [label] * is_cut_short
        x = max(float(x), sum(path.masses[-1] for path in paths))  # an estimate may be below them
        by_seed = {
            names[at]: float(parts[at] / parts.sum()) for at in np.argsort(-parts, kind="stable")
        }
        listed = [(tuple(labels_at(path.nodes)), path.masses[-1] / x) for path in paths]
        kinds = [tuple(starmap(graph.relations_between, pairwise(path.nodes))) for path in paths]
        kinds = kinds if any(map(any, kinds)) else []
        found.append(Explanation(label, x / flow.total, by_seed, listed, kinds))
    if cut_short:
        flaws.append(
            f"the search for paths to {cut_short[0]!r} stopped after {MOST_ENTRIES:,} edges, so "
            "better or further ones may exist; lower n_paths"
        )
    return found
