"""The sweep profile, the rho path and the community profile."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._cluster.profile import CommunityProfile
from .._cluster.sweep import Cluster
from .._estimators.base import Estimator
from .._support import checks
from ._axes import ACCENT, LINE, axes_or_new, shown


def sweep_profile(cluster: Cluster, *, ax: Any = None) -> Any:
    """Draw the conductance of each prefix of a sweep, with the chosen one marked.

    Parameters
    ----------
    cluster : Cluster
        From ``find_cluster`` or ``sweep_cut``.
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
    >>> ax = aspr.plot.sweep_profile(aspr.find_cluster(G, "Gavroche"))
    """
    if not isinstance(cluster, Cluster):
        raise TypeError(f"expected a Cluster, as from find_cluster or sweep_cut, got {cluster!r}")
    ax = axes_or_new(ax, (6, 4))
    sizes = np.arange(1, len(cluster.profile) + 1)
    ax.plot(sizes, cluster.profile, color=LINE, marker="." if len(sizes) < 60 else None)
    chosen = f"{len(cluster):,} nodes, conductance {cluster.conductance:.3g}"
    ax.plot(len(cluster), cluster.conductance, "o", color=ACCENT, label=chosen, clip_on=False)
    ax.set(xscale="log", xlabel="nodes in the prefix", ylabel="conductance", ylim=(0, 1.05))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_formatter("{x:.0f}" if len(sizes) < 10 else "")
    ax.grid(alpha=0.25)
    ax.legend(loc="best")
    return ax


def rho_path(models: Iterable[Estimator], *, top: int = 8, ax: Any = None) -> Any:
    """Draw the best scores as ``rho`` falls, with the number of scored nodes along the top.

    Parameters
    ----------
    models : sequence of estimators
        From ``aspr.rho_path``.
    top : int
        How many nodes to follow.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given fitted estimators.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> ax = aspr.plot.rho_path(aspr.rho_path(G, "Gavroche", [1e-2, 1e-3, 1e-4]))
    """
    models = list(models)
    if not models or not all(isinstance(model, Estimator) for model in models):
        raise TypeError("expected fitted estimators, as from aspr.rho_path")
    models.sort(key=lambda model: -model.rho)
    rhos, scores = [model.rho for model in models], [model.to_dict() for model in models]
    best = models[-1].top(checks.integer("top", top, 1))
    ax = axes_or_new(ax, (7, 4.2))
    lines = [
        ax.plot(rhos, [each.get(label, np.nan) for each in scores], marker=".")[0]
        for label, _ in best
    ]
    ax.set(xscale="log", yscale="log", xlabel="ρ", ylabel="score")
    ax.set_xlim(1.3 * rhos[0], rhos[-1] / 1.3)
    ax.grid(alpha=0.25)
    ax.legend(lines, [shown(label) for label, _ in best], fontsize="small", loc="best")
    step = len(models) // 11 + 1
    sizes = ax.secondary_xaxis("top", xlabel="nodes in the support")
    sizes.set_xticks(rhos[::step], [f"{len(each):,}" for each in scores[::step]])
    sizes.tick_params(labelsize="x-small")
    sizes.minorticks_off()
    return ax


def community_profile(profile: CommunityProfile, *, ax: Any = None) -> Any:
    """Draw the least conductance at each size. Sets that no edge leaves lie on the floor.

    Parameters
    ----------
    profile : CommunityProfile
        From ``aspr.community_profile``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    TypeError
        If it is not given a ``CommunityProfile``.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> ax = aspr.plot.community_profile(aspr.community_profile(G, n_seeds=10))
    """
    if not isinstance(profile, CommunityProfile):
        raise TypeError(f"expected the result of aspr.community_profile, got {profile!r}")
    ax = axes_or_new(ax, (6.5, 4.2))
    sizes, is_cut = profile.sizes, profile.conductances > 0
    ax.plot(
        sizes[is_cut],
        profile.conductances[is_cut],
        color=LINE,
        linewidth=1,
        marker="." if len(sizes) < 60 else None,
    )
    ax.set(xscale="log", yscale="log", xlabel="nodes in the set", ylabel="least conductance found")
    if is_cut.any():
        at = np.flatnonzero(is_cut)[np.argmin(profile.conductances[is_cut])]
        best = f"{sizes[at]:,} nodes, conductance {profile.conductances[at]:.3g}"
        ax.plot(sizes[at], profile.conductances[at], "o", color=ACCENT, label=best)
    if not is_cut.all():
        on_floor = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(
            sizes[~is_cut],
            0 * sizes[~is_cut],
            "^",
            color=LINE,
            label="a whole component",
            **on_floor,
        )
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.grid(alpha=0.25)
    if len(sizes):
        ax.legend(loc="best")
    return ax
