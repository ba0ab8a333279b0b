"""Pairs from whole vectors, where so many share an end that this is cheaper."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from .._core.protocol import Whole
from .._pagerank.full import FullSolver
from .._pagerank.parts import COARSE_GROUP, GROUP
from .._pagerank.rows import LEAST_COARSE_RESIDUAL, MOST_GROUP_DAMPING
from .._support.scratch import strides
from .._support.threads import PerThread, Stop, map_in_order
from .._support.types import Array, Floats

SPREAD = 30
"""The proven bound on a vector's l1 error may be this many times atol. The error itself is lower,
and is shared by many entries."""


def by_vectors(
    graph: Whole,
    damping: float,
    pairs: tuple[Array, Array],
    weights: Floats,
    atol: float,
    n_threads: int,
    advance: Callable[[int], object],
) -> Floats:
    """``weights`` has that of each pair's own edge if it is left out, and else 0."""
    sources, targets = pairs
    cut = np.flatnonzero(weights)
    s, t = sources[cut], targets[cut]
    rows, columns = np.concatenate([sources, s, t, t]), np.concatenate([targets, s, s, t])
    x, totals = _entries(graph, damping, rows, columns, atol, n_threads, advance, len(sources))
    count = len(sources)
    scores = x[:count] / totals[:count]
    if len(cut):
        n_st, (n_ss, n_ts, n_tt) = x[cut] / (1 - damping), x[count:].reshape(3, -1) / (1 - damping)
        d_s, d_t, w = graph.degrees_at(s), graph.degrees_at(t), weights[cut]
        if graph.directed:
            sums = totals[cut] / (1 - damping), totals[-len(cut) :] / (1 - damping)
            scores[cut] = _without_arc(damping, w / (d_s - w), n_ss, n_st, n_ts, n_tt, *sums)
        else:
            scores[cut] = _without_edge(damping, w / d_s, w / d_t, n_ss, n_st, n_ts, n_tt)
        scores[cut] *= scores[cut] > atol / 4  # where the edge was a bridge, rounding is left
    return scores.clip(0, 1)


def _without_arc(
    c: float, q: Floats, ss: Floats, st: Floats, ts: Floats, tt: Floats, z_s: Floats, z_t: Floats
) -> Floats:
    """Sherman and Morrison's formula on N = (I - cP)^-1, whose rows have the sums z.

    Row s of P gains q (P_s - e_t), so row s of N gains a multiple of N_s - e_s - c N_t.
    """
    multiple = ss * q / (1 - q * (ss - 1 - c * ts))
    return (st + multiple * (st - c * tt)) / (z_s + multiple * (z_s - 1 - c * z_t))


def _without_edge(
    c: float, p_s: Floats, p_t: Floats, ss: Floats, st: Floats, ts: Floats, tt: Floats
) -> Floats:
    """The block of N at s and t has the inverse D^-1 (D - cA), reduced to those two nodes.

    Without the edge, D - cA loses w [[1, -c], [-c, 1]] there, and w is the share p of each degree.
    """
    determinant = ss * tt - st * ts
    a, b = tt / determinant - p_s, -st / determinant + c * p_s
    e, f = -ts / determinant + c * p_t, ss / determinant - p_t
    return (1 - c) * (1 - p_t) * -b / (a * f - b * e)


def _entries(
    graph: Whole,
    damping: float,
    rows: Array,
    columns: Array,
    atol: float,
    n_threads: int,
    advance: Callable[[int], object],
    n_pairs: int,
) -> tuple[Floats, Floats]:
    """x from each row at its column, and the sum of that x."""
    order = np.argsort(rows)
    seeds, starts = np.unique(rows[order], return_index=True)
    starts, tol = (
        np.append(starts, len(rows)),
        min(max(SPREAD * atol, 1e-13), 1e-3 if graph.n > 1000 else 1e-8),
    )
    is_coarse = tol * (1 - damping) >= LEAST_COARSE_RESIDUAL and graph.has_moderate_degrees()
    is_single = len(seeds) < 3 or damping > MOST_GROUP_DAMPING
    width = 1 if is_single else COARSE_GROUP if is_coarse else GROUP
    solvers = PerThread(lambda: FullSolver(graph, damping, width))
    x, totals = np.empty(len(rows)), np.empty(len(rows))

    def solve(part: slice, stop: Stop) -> int:
        own = order[starts[part.start] : starts[part.stop]]
        lanes = seeds[part].searchsorted(rows[own])
        with solvers.borrowed() as solver:
            found = solver.solve(seeds[part].tolist(), [], tol, on_poll=stop.check)
            x[own] = solver.y[
                columns[own] if solver.place is None else solver.place[columns[own]], lanes
            ]
        totals[own] = np.array([each.retained for each in found])[lanes]
        return int(np.count_nonzero(own < n_pairs))

    with closing(map_in_order(solve, strides(len(seeds), width), n_threads)) as counts:
        for count in counts:
            advance(count)
    return x, totals
