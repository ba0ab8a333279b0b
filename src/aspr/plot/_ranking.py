"""The scores of a ranking, with their bounds."""

from typing import Any

import numpy as np

from .._ranking.ranking import Ranking
from ._axes import ACCENT, LINE, axes_or_new, shown

MOST_NAMED = 40


def ranking(found: Ranking, *, ax: Any = None) -> Any:
    """Draw each score of a ranking as a dot on the bar between its proven bounds.

    Parameters
    ----------
    found : Ranking
        From ``nearest``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given a ``Ranking``.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> ax = aspr.plot.ranking(aspr.nearest(G, "Javert"))
    """
    if not isinstance(found, Ranking):
        raise TypeError(f"expected a Ranking, as from aspr.nearest, got {found!r}")
    if len(found) == 0:
        raise ValueError("the ranking is empty, so there is nothing to draw")
    is_named = len(found) <= MOST_NAMED
    ax = axes_or_new(ax, (6, 1.4 + 0.22 * len(found) if is_named else 6))
    ranks = np.arange(1, len(found) + 1)
    ax.hlines(ranks, found.lower, found.upper, color=LINE, alpha=0.5, label="proven bounds")
    ax.plot(found.scores, ranks, "o" if is_named else ".", color=ACCENT, ms=4, label="score")
    ax.set(xscale="log", xlabel="PageRank", ylim=(len(found) + 0.7, 0.3))
    if is_named:
        ax.set_yticks(ranks, [shown(label) for label in found.nodes.tolist()])
    else:
        ax.set_ylabel("rank")
    ax.grid(alpha=0.25)
    ax.legend(loc="lower right")
    return ax
