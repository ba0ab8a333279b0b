"""``nearest_many``: check the arguments, choose the route, and run it."""

from contextlib import closing
from typing import Any

import numpy as np

from .._batch.job import Job, Settings, Tally
from .._batch.workers import choose_workers
from .._core.hubs import HubTable
from .._graph.access import core_of
from .._nodes.filters import parse_filter
from .._nodes.parse import ignores
from .._nodes.queries import Queries, parse_queries
from .._ranking.index import hubs_for
from .._ranking.nearest import FINEST_TABLE, RTOL
from .._support import checks
from .._support.memory import allocate
from .._support.progress import progress_bar
from .._support.scratch import strides
from .._support.threads import count_threads
from .._support.types import Array
from .hubs import Builder, fitted
from .lanes import LANES
from .pilot import Pilot
from .rankings import Rankings
from .route import Plan, rank_some
from .scoring import nearby_first, scoring_of

FEWEST_PILOTED = 1500
"""With fewer queries, measuring the routes would cost more than any could save."""
QUERIES_PER_PILOT, FEWEST_GROUPS, MOST_GROUPS = 2500, 4, 32
ENTRIES_PER_QUERY = 5000
"""The other routes read the whole graph once, so they need a query for so many of its entries."""
FINEST_LANES, LONGEST_LIST = 0.02, 1000
TABLE_SHARE = 0.2
"""A first table may cost this share of the best route without one."""
FEWEST_HUBS, FIRST_HUBS = 200, 512
SAVED_BY_DOUBLING = 0.4
LEAST_COST = 40_000
"""A query with a table costs about half of this, so it cannot save much on a cheaper one."""
CHUNKS_PER_WORKER, SCORES_PER_CHUNK = 32, 2**16


def nearest_many(
    G: Any,
    seeds: Any = None,
    k: int = 10,
    *,
    damping: float = 0.85,
    rtol: float = RTOL,
    among: Any = None,
    exclude: Any = None,
    exclude_seeds: bool = False,
    exclude_neighbours: bool = False,
    degree_power: float = 0,
    missing: str = "raise",
    n_jobs: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Rankings:
    """Find the k nearest nodes for each of many queries, by the fastest route.

    It measures a few routes on a sample of the queries, and takes the cheapest that is as precise
    as ``nearest``. A list may depend on the other queries, but not on threads, workers or timing.

    Parameters
    ----------
    G : graph
        Any graph but a ``LazyGraph``, or anything that ``Graph`` takes.
    seeds : list, array or sparse matrix, optional
        One entry for each query, as in ``ppr_matrix``. By default all nodes.
    k : int
        How many nodes each list has.
    damping, rtol, among, exclude, degree_power : optional
        As in ``nearest``. About a tenth of ``rtol`` is the share of the listed nodes that may be
        wrong, so 0.5 gives a precision of 0.95, and 1 gives 0.9.
    exclude_seeds, exclude_neighbours, missing, n_jobs, client, progress : optional
        As in ``ppr_matrix``.

    Returns
    -------
    Rankings
        The positions and scores of the lists. They have no errors or bounds.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    See Also
    --------
    nearest : One query, with errors and bounds.
    write_ppr : Writes the lists to files, for more than the memory holds.

    Examples
    --------
    >>> G = aspr.Graph(nx.les_miserables_graph())
    >>> found = aspr.nearest_many(G, ["Javert", "Cosette"], k=2, exclude_seeds=True)
    >>> G.nodes[found.positions].tolist()
    [['Valjean', 'Thenardier'], ['Valjean', 'Marius']]
    """
    workers = choose_workers(n_jobs, client)
    k, rtol = checks.integer("k", k, 1), checks.positive("rtol", rtol)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    allowed = parse_filter(graph, among, exclude, ignores(missing))
    settings = Settings(
        "auto", 0.5, checks.fraction("damping", damping), 1, min(k, graph.n), None, allowed,
        exclude_seeds, exclude_neighbours, degree_power, False,
    ).checked()  # fmt: skip
    queries = parse_queries(graph.labels, seeds, ignores(missing))
    remedy = "pass fewer seeds, lower k, or use write_ppr"
    positions, scores = allocate((queries.n, k), [np.int64, np.float64], remedy)
    positions.fill(-1)
    found = Rankings(
        positions, scores, graph.labels, queries.nodes if queries.offsets is None else None
    )
    rows = np.flatnonzero(queries.filled()[0] & (not allowed.allows_none))
    job = Job(graph, settings, None, Plan(rtol))
    job, rows = _planned(job, queries, rows, count_threads(n_jobs), progress)

    size = min(len(rows) // (CHUNKS_PER_WORKER * workers.count()), SCORES_PER_CHUNK // k)
    parts = list(strides(len(rows), (size // LANES + 1) * LANES if job.plan.lanes else size + 1))
    n_missed = 0
    with (
        closing(workers.map(rank_some, job, (queries.take(rows[part]) for part in parts))) as run,
        progress_bar(progress, "seeds", len(rows), "seed") as advance,
    ):
        for part, lists in zip(parts, run, strict=True):
            at = rows[part], slice(settings.top_k)
            positions[at], scores[at] = lists.positions, lists.scores
            n_missed += lists.n_missed
            advance(len(lists.scores))
    Tally(n_missed=n_missed).warn(settings, stacklevel=2)
    return found


def _planned(
    job: Job, queries: Queries, rows: Array, n_threads: int, progress: bool | None
) -> tuple[Job, Array]:
    """The job with its route, and the rows in the order in which to take them."""
    graph, s, rtol, count = job.graph, job.settings, job.plan.rtol, len(rows)
    assert s.damping and s.top_k
    is_few = count < max(FEWEST_PILOTED, graph.n_entries / ENTRIES_PER_QUERY)
    if is_few or rtol < FINEST_LANES or s.top_k > LONGEST_LIST:
        return job, rows
    bars = s.exclude_seeds, s.exclude_neighbours
    if not (scoring := scoring_of(graph, s.damping, s.degree_power, s.allowed, bars)):
        return job, rows
    firsts = queries.positions[rows if queries.offsets is None else queries.offsets[rows]]
    rows = rows[nearby_first(graph, firsts)]
    n_groups = min(max(count // QUERIES_PER_PILOT, FEWEST_GROUPS), MOST_GROUPS)
    starts = (np.arange(n_groups) + 0.5) * (count // LANES) // n_groups * LANES
    groups = [queries.take(rows[start : start + LANES]) for start in starts.astype(int)]
    pilot = Pilot(job, scoring, groups, n_threads)
    cost = pilot.cost
    if by_lanes := pilot.best_lanes(job, cost):
        best, cost = job._replace(plan=by_lanes[0]), by_lanes[1]
    else:
        best = job
    if rtol < FINEST_TABLE or hubs_for(graph, s.damping, s.degree_power, s.allowed):
        return best, rows
    among = s.allowed._replace(excluded=None)
    for_table = scoring_of(graph, s.damping, s.degree_power, among, (False, False))
    assert for_table
    builder = Builder(graph, for_table, s.degree_power, n_threads)
    table = _cheaper_table(builder, pilot, count, cost, progress) if cost > LEAST_COST else None
    return job._replace(graph=graph.but(hubs=table)) if table else best, rows


def _cheaper_table(
    builder: Builder, pilot: Pilot, count: int, rival: float, progress: bool | None
) -> HubTable | None:
    """Double the table for as long as that may save more than it costs."""
    if len(builder.hubs) < FEWEST_HUBS:
        return None
    best, cost, row_cost = None, rival, builder.row_cost(builder.hubs)
    n_more = min(FIRST_HUBS, int(TABLE_SHARE * count * rival / row_cost))
    while n_more >= FEWEST_HUBS and len(more := builder.hubs[len(builder.solved) :][:n_more]):
        if not (found := fitted(builder.table(more, progress), pilot)):
            break
        if found[1] < cost:
            best, cost = found
        n_more = len(builder.solved)
        gain = count * (cost - (1 - SAVED_BY_DOUBLING) * found[1])
        n_more *= builder.work < gain
    return best
