"""``community_profile``: the least conductance at each size, over many local sweeps."""

from contextlib import closing
from typing import Any

import numpy as np

from .._core.core import Core
from .._graph.access import core_of, require_undirected
from .._graph.frozen import public
from .._support import checks
from .._support.progress import progress_bar
from .._support.threads import Stop, count_threads, map_in_order
from .._support.types import Floats, Positions, read_only
from .diffusion import Diffusion, diffusions
from .sweep import Cluster, measure

ALPHAS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
LEAST_REACH = 30
LARGEST_REACH = 200_000


class CommunityProfile:
    """The answer of ``community_profile``. It holds the graph.

    Attributes
    ----------
    sizes : numpy.ndarray
        The numbers of nodes, ascending, of sets with at most half the graph's volume.
    conductances : numpy.ndarray
        The least conductance that was found at each of those sizes.

    Examples
    --------
    >>> profile = aspr.community_profile(nx.barbell_graph(5, 0), n_seeds=5)
    >>> profile.cluster(5).cut
    1.0
    """

    __module__ = "aspr"

    sizes: Positions
    conductances: Floats

    def __init__(self, graph: Core, best: Floats, owners: list[Diffusion]) -> None:
        is_found = best < np.inf
        self._graph = graph
        self._owners = [owner for owner, found in zip(owners, is_found, strict=True) if found]
        self.sizes = read_only(np.flatnonzero(is_found) + 1)
        self.conductances = read_only(best[is_found])

    def cluster(self, size: int) -> Cluster:
        """Give the set behind one point of the profile.

        Parameters
        ----------
        size : int
            One of ``sizes``.

        Returns
        -------
        Cluster
            The best set of that size.

        Raises
        ------
        ValueError
            If no set of that size was found.
        """
        size = checks.integer("size", size, 1)
        at = int(self.sizes.searchsorted(size))
        if at == len(self.sizes) or self.sizes[at] != size:
            found = f"from {self.sizes[0]:,} to {self.sizes[-1]:,}" if len(self.sizes) else "none"
            raise ValueError(f"no set of size {size:,} was found; the sizes are {found}")
        alpha, rho, nodes, scores = self._owners[at]
        seeds = self._graph.labels.take(nodes[:1])
        sweep = measure(self._graph, nodes, scores)
        return sweep.cluster(self._graph, size, alpha=alpha, rho=rho, seeds=seeds)

    def __repr__(self) -> str:
        return f"<aspr.CommunityProfile of {len(self.sizes):,} sizes>"

    def __getstate__(self) -> dict[str, Any]:
        rows = {id(owner): tuple(owner) for owner in self._owners}
        owners = [rows[id(owner)] for owner in self._owners]
        state = {"sizes": self.sizes, "conductances": self.conductances, "owners": owners}
        return {"version": 1, "graph": public(self._graph), **state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this profile was pickled by a later version of aspr; upgrade aspr")
        self._graph = core_of(state["graph"])
        self._owners = [Diffusion(*owner) for owner in state["owners"]]
        self.sizes, self.conductances = read_only(state["sizes"]), read_only(state["conductances"])


def community_profile(
    G: Any,
    *,
    n_seeds: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> CommunityProfile:
    """Find the least conductance at each size of set, over many local sweeps.

    Parameters
    ----------
    G : graph
        An undirected graph, in any form that ``ASPR.fit`` takes.
    n_seeds : int
        How many random nodes start a diffusion. Each grows to a random size of up to 200,000 nodes.
    random_state : int
        It chooses them. One value gives one result on any number of threads.
    n_jobs : int, optional
        The number of threads, one by default. -1 uses every core, and -2 all but one.
    progress : bool, optional
        Whether to show progress. By default long runs show it on a terminal.

    Returns
    -------
    CommunityProfile
        The sizes, their conductances, and the sets behind them.

    Raises
    ------
    ValueError
        If the graph is directed, or has no edge between two nodes.

    References
    ----------
    .. [1] J. Leskovec, K. Lang, A. Dasgupta and M. Mahoney, "Community Structure in Large
       Networks", Internet Mathematics 6 (2009).

    Examples
    --------
    >>> profile = aspr.community_profile(nx.barbell_graph(5, 0), n_seeds=5)
    >>> int(profile.sizes[profile.conductances.argmin()])
    5
    """
    n_seeds = checks.integer("n_seeds", n_seeds, 1)
    rng = np.random.default_rng(checks.integer("random_state", random_state, 0))
    n_threads = count_threads(n_jobs)
    progress = None if progress is None else checks.flag("progress", progress)
    require_undirected(graph := core_of(G), "community_profile")
    linked = np.flatnonzero(np.diff(graph.csr.offsets))
    if len(linked) == 0:
        raise ValueError("the graph has no edge between two nodes, so it has no community profile")
    largest = max(min(len(linked), LARGEST_REACH), LEAST_REACH)

    def explore(query: tuple[int, float], stop: Stop) -> list[tuple[Diffusion, Floats]]:
        seed, reach = query
        swept = []
        # A small set shows under a short walk, and a large one needs a long one.
        alphas = ALPHAS[(reach > 100) + (reach > 3000) :]
        with closing(diffusions(graph, seed, alphas, min(reach, 0.9 * len(linked)))) as growing:
            for diffusion in growing:
                stop.check()
                sweep = measure(graph, diffusion.nodes, diffusion.scores)
                swept.append((diffusion, sweep.profile[sweep.volumes <= graph.volume / 2]))
        return swept

    # Large diffusions cost most and differ least, so they are few. The first is the largest.
    starts = rng.permutation(linked) if len(linked) < 10 * n_seeds else rng.choice(linked, n_seeds)
    queries = (
        (
            int(starts[i % len(starts)]),
            LEAST_REACH * (largest / LEAST_REACH) ** (rng.random() ** 2.5 if i else 1),
        )
        for i in range(n_seeds)
    )
    best, owners = np.empty(0), np.empty(0, object)
    with (
        closing(map_in_order(explore, queries, n_threads)) as results,
        progress_bar(progress, "seeds", n_seeds, "seed") as advance,
    ):
        for swept in results:
            for diffusion, profile in swept:
                if (n_new := len(profile) - len(best)) > 0:
                    best, owners = (
                        np.append(best, np.full(n_new, np.inf)),
                        np.append(owners, [None] * n_new),
                    )
                better = np.flatnonzero(profile < best[: len(profile)])
                best[better], owners[better] = profile[better], np.fromiter([diffusion], object)
            advance(1)
    return CommunityProfile(graph, best, owners.tolist())
