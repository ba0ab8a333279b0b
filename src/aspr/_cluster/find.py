"""``find_cluster``: grow a diffusion from the seeds until its sweep shows a community.

docs/clusters.md gives the reasons for the rule.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._estimators.base import largest_useful_rho
from .._estimators.result import Result
from .._graph.core import Core
from .._graph.graph import undirected_core_of
from .._graph.vectors import Seeds, parse_seed, seed_arrays
from .._types import Floats, Positions
from .path import solve_falling
from .sweep import Cluster, Sweep, check_divisible, measure, ranking

ALPHAS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
RHO_RATIO = 3
TOL = 1e-2
SPENT = 1e-3
"""A diffusion with less mass than this left to place needs a smaller alpha to reach further."""
MARGIN = 3
"""The order is trusted for the first third of the support; beyond, the penalty bends it."""
LEAST_DEPTH = 1.5
SIZE_SLACK = 4 / 3
LARGEST_SEARCH = 5000


class Diffusion(NamedTuple):
    alpha: float
    rho: float
    result: Result


def find_cluster(G: Any, seed: Any, *, size: float | None = None) -> Cluster:
    """The community of the seeds, with alpha and rho chosen here and recorded in the result.

    ``seed`` takes every form that ``fit`` takes, and the cluster holds all the seeds. With
    ``size``, a rough number of nodes, it is the sweep's best prefix within a factor 4/3 of that.
    Without, it is the first deep valley of the sweep's profile. The search then stays within some
    thousands of nodes, and settles for the least conductance there if no valley is deep.
    """
    size = None if size is None else _checks.positive("size", size)
    graph = undirected_core_of(G, "find_cluster")
    seeds = parse_seed(graph.labels, seed)
    starts = seed_arrays(seeds)[0]
    check_divisible(graph, len(starts))
    reach = LARGEST_SEARCH if size is None else MARGIN * size
    with closing(_diffusions(graph, seeds, max(reach, MARGIN * len(starts)))) as diffusions:
        if size is None:
            diffusion, sweep, count = _first_deep_valley(graph, starts, diffusions)
        else:
            *_, diffusion = diffusions
            sweep = _sweep(graph, starts, diffusion.result)
            count = _best_near(sweep, size, len(starts))
    chosen = {"alpha": diffusion.alpha, "rho": diffusion.rho, "seeds": graph.labels.take(starts)}
    return sweep.cluster(graph, count, **chosen)


def _diffusions(graph: Core, seeds: Seeds, reach: float) -> Generator[Diffusion, None, None]:
    """Ever larger supports, until one has ``reach`` nodes or is all that can be reached."""
    first_rho = largest_useful_rho(graph, seeds) / RHO_RATIO
    largest = 0
    for alpha in ALPHAS:
        with closing(solve_falling(graph, seeds, alpha, _falling(first_rho), TOL)) as path:
            for rho, solution in zip(_falling(first_rho), path, strict=True):
                result = Result(solution, graph.n, None)
                count = len(result.array("nodes"))
                if count > largest or largest == 0:
                    largest = count
                    yield Diffusion(alpha, rho, result)
                if count >= reach:
                    return
                if result.array("values") @ result.array("metric") > 1 - SPENT:
                    break
        if measure(graph, result.support, result.scores).cuts[-1] == 0:
            return


def _falling(rho: float) -> Iterator[float]:
    rho = min(rho, 1e300)
    yield rho
    while (rho := rho / RHO_RATIO) > 1e-290:
        yield rho


def _sweep(graph: Core, starts: Positions, result: Result) -> Sweep:
    """The usual sweep, but with the seeds first, scored or not."""
    positions, scores = result.support, result.scores
    unscored = np.setdiff1d(starts, positions, assume_unique=True)
    positions, scores = np.append(positions, unscored), np.append(scores, np.zeros(len(unscored)))
    order = ranking(graph, positions, scores)
    order = order[np.argsort(~np.isin(positions[order], starts), kind="stable")]
    return measure(graph, positions[order], scores[order])


def _best_near(sweep: Sweep, size: float, n_seeds: int) -> int:
    n_proper = int(np.flatnonzero(sweep.profile < np.inf).max(initial=0)) + 1
    least = max(math.ceil(min(size / SIZE_SLACK, n_proper)), n_seeds)
    most = max(int(min(size * SIZE_SLACK, n_proper)), least)
    return least + int(np.argmin(sweep.profile[least - 1 : most]))


def _first_deep_valley(
    graph: Core, starts: Positions, diffusions: Iterator[Diffusion]
) -> tuple[Diffusion, Sweep, int]:
    for diffusion in diffusions:
        sweep = _sweep(graph, starts, diffusion.result)
        sizes, depths = _valleys(graph, sweep, len(starts))
        is_trusted = (MARGIN * sizes <= len(sweep.positions)) | (sweep.cuts[-1] == 0)
        if (is_deep := is_trusted & (depths >= LEAST_DEPTH)).any():
            return diffusion, sweep, int(sizes[np.argmax(is_deep)])
    is_deep = depths >= LEAST_DEPTH
    return diffusion, sweep, int(sizes[np.argmax(is_deep) if is_deep.any() else -1])


def _valleys(graph: Core, sweep: Sweep, n_seeds: int) -> tuple[Positions, Floats]:
    """The sizes at which the profile is lower than ever before, and the depth of each.

    Depth is the logarithm of how far the profile rises before it is lower again, times the number
    of neighbours that a member has inside. So a loose strand needs a far higher rim than a clique.
    """
    profile = np.minimum(sweep.profile[n_seeds - 1 :], 1)
    lowest = np.minimum.accumulate(profile)
    valleys = np.flatnonzero(np.append(True, lowest[1:] < lowest[:-1]))
    floors, rims, sizes = profile[valleys], np.maximum.reduceat(profile, valleys), valleys + n_seeds

    offsets = graph.layout.offsets
    n_entries = np.cumsum(offsets[sweep.positions + 1] - offsets[sweep.positions])[sizes - 1]
    depths = np.full(len(sizes), np.inf)
    is_cut = floors > 0
    rise = np.log(rims[is_cut]) - np.log(floors[is_cut])
    depths[is_cut] = rise * (n_entries / sizes * (1 - floors))[is_cut]

    # Past half the graph, conductance describes the other side. A valley there counts only if the
    # descent to it was under way, or if no smaller set keeps most of its edges.
    is_past_half = sweep.volumes[sizes[1:] - 1] > graph.volume / 2
    is_apart = is_past_half & (sizes[1:] > 1.1 * sizes[:-1] + 1) & (floors[:-1] < 0.5)
    count = int(np.argmax(np.append(is_apart, True))) + 1
    return sizes[:count], depths[:count]
