"""A cluster and its boundary, drawn as a network."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .._cluster.sweep import Cluster
from .._core.protocol import Local
from .._graph.access import exploring, require_undirected
from .._support.types import Array, Floats, Positions
from ._axes import ACCENT, axes_or_new, matplotlib, shown
from ._placement import place

MOST_MEMBERS = 2500
MOST_BOUNDARY = 400
MOST_NAMES = 25
GREY = "#c4c4c4"


class View(NamedTuple):
    """The nodes drawn, members first, and the edges among them that touch a member."""

    positions: Positions
    n_members: int
    n_boundary: int
    """The whole boundary, drawn or not."""
    edges: Array


def cluster(G: Any, cluster: Cluster, *, ax: Any = None) -> Any:
    """Draw a cluster as a network.

    The members are coloured by score, the seeds are stars, and the nodes one edge outside are grey.
    It draws at most 2,500 members, and the 400 best connected nodes outside. A cluster from
    ``sweep_cut`` has no seeds, so its first node is marked.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    cluster : Cluster
        A set of its nodes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given a ``Cluster``.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> ax = aspr.plot.cluster(G, aspr.find_cluster(G, "Gavroche"))
    """
    if not isinstance(cluster, Cluster):
        raise TypeError(f"expected a Cluster, as from find_cluster or sweep_cut, got {cluster!r}")
    with exploring(G) as graph:
        require_undirected(graph, "plot.cluster")
        view = _gather(graph, graph.labels.positions(cluster.nodes[:MOST_MEMBERS], "node"))
    ax = axes_or_new(ax, (7, 6))
    n, k = len(view.positions), view.n_members
    is_inside = (view.edges < k).all(axis=1)
    points = place(sp.csr_array((np.where(is_inside, 1, 1.6), view.edges.T), shape=(n, n)))

    area = float(np.clip(7000 / n, 7, 170))
    ink = float(np.clip(8 / np.sqrt(len(view.edges) + 1), 0.1, 0.7))
    for chosen, colour in ((~is_inside, GREY), (is_inside, "#444444")):
        lines = matplotlib("collections").LineCollection(
            points[view.edges[chosen]], colors=colour, linewidths=0.3 + ink, alpha=ink, zorder=1
        )
        ax.add_collection(lines)
    ax.scatter(*points[k:].T, s=area / 2, color=GREY, linewidths=0, zorder=2, label="boundary")
    _draw_members(ax, points[:k], cluster.scores[:k], max(len(cluster.seeds), 1), area)

    title = f"{len(cluster):,} nodes, conductance {cluster.conductance:.3g}"
    if k < len(cluster) or n - k < view.n_boundary:
        title += (
            f"\n(drawn: {k:,} members, and {n - k:,} of the {view.n_boundary:,} on their boundary)"
        )
    ax.set(title=title, aspect="equal", adjustable="datalim")
    ax.margins(0.1)
    ax.legend(loc="lower left", frameon=False, markerscale=0.7 if n < 200 else 1)
    ax.set_axis_off()
    _draw_names(ax, points[:k], cluster, area)
    return ax


def _gather(graph: Local, members: Positions) -> View:
    graph.read_all(members, "the members")
    lengths, targets, _ = graph.rows_at(members)
    sources = np.repeat(np.arange(len(members)), lengths)
    boundary, ties = np.unique(targets[~np.isin(targets, members)], return_counts=True)
    most = min(MOST_BOUNDARY, 2 * len(members) + 20)
    positions = np.concatenate([members, boundary[np.argsort(-ties, kind="stable")[:most]]])
    order = np.argsort(positions)
    local = order[np.minimum(positions[order].searchsorted(targets), len(positions) - 1)]
    is_drawn = (positions[local] == targets) & (local > sources)
    edges = np.column_stack([sources, local])[is_drawn].astype(np.int32)
    return View(positions, len(members), len(boundary), edges)


def _draw_members(ax: Any, points: Floats, scores: Floats, n_seeds: int, area: float) -> None:
    """A seed's score dwarfs the others, so it does not set the range of the colours."""
    others = scores[n_seeds:] if scores[n_seeds:].any() else scores
    low, high = (others[others > 0].min(), others.max()) if others.any() else (1, 1)
    scale = matplotlib("colors").LogNorm(low / 1.05, high * 1.05, clip=True)
    dots = ax.scatter(
        *points[::-1].T, c=np.maximum(scores[::-1], low), s=area, norm=scale, cmap="viridis",
        edgecolors="white", linewidths=min(area / 100, 0.8), zorder=3,
    )  # fmt: skip
    ax.scatter(
        *points[:n_seeds].T, s=2.5 * area + 150, marker="*", color=ACCENT, edgecolors="white",
        linewidths=0.8, zorder=4, label="seed",
    )  # fmt: skip
    ax.figure.colorbar(dots, ax=ax, label="score", shrink=0.6)


def _draw_names(ax: Any, points: Floats, cluster: Cluster, area: float) -> None:
    """Name the seeds and the best scores, and leave out a name that would cover another."""
    halo = [matplotlib("patheffects").withStroke(linewidth=2.5, foreground="white")]
    n_seeds = max(len(cluster.seeds), 1)
    by_score = n_seeds + np.argsort(-cluster.scores[n_seeds : len(points)])
    order = [*range(n_seeds), *by_score][: MOST_NAMES if len(points) <= 60 else 6]
    ax.figure.draw_without_rendering()
    boxes: list[Any] = []
    for i in order:
        text = ax.annotate(
            shown(cluster.nodes[i]), points[i], (0, 2 + np.sqrt(area) / 2 + 4 * (i < n_seeds)),
            textcoords="offset points", ha="center", fontsize=8, path_effects=halo, zorder=5,
            fontweight="bold" if i < n_seeds else "normal", in_layout=False,
        )  # fmt: skip
        box = text.get_window_extent()
        if any(box.overlaps(other) for other in boxes):
            text.remove()
        else:
            boxes.append(box)
