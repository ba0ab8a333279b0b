"""The paths of an explanation, from the seeds on the left to the node on the right."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from .._explain.explanation import Explanation, percent
from .._support.types import Floats, Label
from ._axes import ACCENT, LINE, axes_or_new, matplotlib, shown

MOST_PATHS = 10
MOST_IDLE_SEEDS = 6
"""So many seeds are drawn at which no path starts."""
WIDEST = 14
CLEARANCE = 0.06
"""How far a path keeps from the nodes that it does not visit, where the picture is 1 wide."""
COLOURS = ("#2a5d9f", "#e08a1e", "#3f9b5b", "#8a5fb3", "#2aa5b0", "#b5577d", "#7d7d34", "#666666")


def explanation(found: Explanation, *, ax: Any = None) -> Any:
    """Draw the seeds, the node, and the paths between them, each as wide as its share.

    It draws at most ten paths, and six of the seeds at which none of those starts.

    Parameters
    ----------
    found : Explanation
        From ``explain``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given one ``Explanation``.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> ax = aspr.plot.explanation(aspr.explain(G, ["Javert", "Myriel"], "Cosette"))
    """
    if not isinstance(found, Explanation):
        raise TypeError(f"expected one Explanation, as from aspr.explain, got {found!r}")
    ax, paths = axes_or_new(ax, (8, 4.5)), found.paths[:MOST_PATHS]
    points = _placed(found)
    free_bows: dict[frozenset[Label], list[float]] = defaultdict(list)
    for number, (labels, share) in enumerate(paths):
        curve = [points[labels[0]][None]]
        for tail, head in pairwise(labels):
            bows = free_bows[frozenset((tail, head))]
            bows[:] = bows or _bows(points, tail, head)
            curve.append(_arc(points[tail], points[head], bows.pop(0)))
        ax.plot(
            *np.concatenate(curve).T, lw=WIDEST * share / paths[0][1], alpha=0.75,
            color=COLOURS[number % len(COLOURS)], solid_capstyle="round", label=percent(share),
        )  # fmt: skip
    for label, point in points.items():
        is_seed, is_node = label in found.seeds, label == found.node
        marker, size, colour = (
            ("*", 22, ACCENT)
            if is_seed
            else ("o", 17 if is_node else 11, LINE if is_node else "#444444")
        )
        ax.plot(*point, marker, ms=size, color=colour, mec="white", zorder=3)
        ax.annotate(
            shown(label) + (f"\n{percent(found.seeds[label])}" if is_seed else ""), point, (0, 13),
            textcoords="offset points", ha="center", fontweight="bold" if is_node else "normal",
            path_effects=[matplotlib("patheffects").withStroke(linewidth=3, foreground="white")],
            fontsize=9, zorder=4,
        )  # fmt: skip
    ax.set(
        title=f"{shown(found.node)} has the score {found.score:.3g}",
        xlim=(-0.12, 1.12),
        ylim=(-0.75, 0.75),
    )
    if paths:
        ax.legend(
            title="share by each path",
            loc="upper center",
            bbox_to_anchor=(0.5, 0.02),
            ncols=5,
            frameon=False,
        )
    ax.set_axis_off()
    return ax


def _placed(found: Explanation) -> dict[Label, Floats]:
    """The seeds come first. Another node's column is the most steps after which a path has it."""
    steps: dict[Label, int] = {}
    for labels, _ in found.paths[:MOST_PATHS]:
        for step, label in enumerate(labels):
            steps[label] = 0 if label in found.seeds else max(step, steps.get(label, 0))
    idle = [seed for seed in found.seeds if seed not in steps]
    steps |= dict.fromkeys(idle[:MOST_IDLE_SEEDS], 0)
    steps.pop(found.node, None)
    last = max(steps.values(), default=0) + 1
    points = {found.node: np.array([1.0, 0.0])}
    for step in range(last):
        column = [label for label, own in steps.items() if own == step]
        for row, label in enumerate(column):
            # A lone node between the ends stands aside, so that no path seems to run through it.
            height = 0.5 - row / (len(column) - 1) if len(column) > 1 else 0.25 * (step % 2)
            points[label] = np.array([step / last, height * (0.9 if step % 2 else 1)])
    return points


def _bows(points: dict[Label, Floats], tail: Label, head: Label) -> list[float]:
    """How far the paths along an edge bow out: to each side in turn, and clear of other nodes."""
    others = np.array([point for label, point in points.items() if label not in (tail, head)])
    bows = [0.36 * ((n + 1) // 2) * (-1) ** n for n in range(MOST_PATHS)]

    def is_blocked(bow: float) -> bool:
        gaps = _arc(points[tail], points[head], bow) - others.reshape(-1, 1, 2)
        return bool((np.hypot(*gaps.T) < CLEARANCE).any())

    return sorted(bows, key=is_blocked)


def _arc(start: Floats, end: Floats, bow: float) -> Floats:
    t = np.linspace(0, 1, 41)[1:, None]
    across = np.array([0.0, 1.0] if start[0] != end[0] else [0.3, 0.0])
    points: Floats = start + t * (end - start) + bow * t * (1 - t) * across
    return points
