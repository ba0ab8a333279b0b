"""``ppr_matrix``: check the arguments, run the chunks, and join their rows."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import numpy as np
import scipy.sparse as sp

from .. import _checks
from .._graph.graph import core_of
from .._graph.queries import parse_queries
from .._progress import progress_bar
from .job import Job, Rows, Tally, parse_settings
from .workers import choose_workers

CHUNKS_PER_WORKER = 16


def ppr_matrix(
    G: Any,
    seeds: Any = None,
    *,
    rho: float | str = 1e-4,
    alpha: float = 0.1,
    tol: float = 1e-2,
    top_k: int | None = None,
    normalize: str | None = None,
    among: Any = None,
    exclude: Any = None,
    exclude_seeds: bool = False,
    exclude_neighbours: bool = False,
    degree_power: float = 0.0,
    n_jobs: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """A ``csr_array`` with one row of scores per seed, and a column per position in the graph.

    Each row holds what ``ASPR(rho, alpha, tol=tol).fit(G, seed)`` gives, bit for bit.

    Parameters
    ----------
    seeds
        One entry for each row: a label, or a list, set or dict of them, as ``fit`` takes. Or a
        sparse matrix of weights, with a column for each position. By default all nodes.
    rho
        With "auto", each row holds what ``nearest`` gives for ``top_k`` at the damping
        (1 - alpha) / (1 + alpha), and ``tol`` is not used.
    top_k
        Keep the k largest scores of each row, chosen before ``normalize``. Ties go to the lower
        position.
    normalize
        "sym" gives sqrt(d_seed) p / sqrt(d), and "col" gives d_seed p / d. For a set, d_seed is
        the mean of its degrees, by its weights.
    among, exclude
        With "auto": the nodes that any row may hold, as in ``nearest``.
    exclude_seeds, exclude_neighbours
        With "auto": leave out of each row its own seeds, or the nodes that they have an edge to.
    degree_power
        With "auto" and no ``normalize``: rank by PageRank over this power of the degree, as in
        ``nearest``.
    n_jobs
        The number of threads, one by default. -1 uses every core, and -2 all but one.
    client
        A Dask client, to run on its workers instead. They must have aspr installed.
    progress
        Whether to show progress. By default long runs show it on a terminal.
    """
    workers = choose_workers(n_jobs, client)
    progress = None if progress is None else _checks.flag("progress", progress)
    graph = core_of(G)
    settings = parse_settings(
        graph, rho, alpha, tol, top_k, normalize, among, exclude, exclude_seeds, exclude_neighbours,
        degree_power,
    )  # fmt: skip
    queries = parse_queries(graph.labels, seeds)
    # Many small chunks balance the load.
    size = min(queries.n // (CHUNKS_PER_WORKER * workers.count()) + 1, workers.largest_chunk)
    chunks = (queries.part(start, size) for start in range(0, queries.n, size))
    with (
        closing(workers.map(Job.solve, Job(graph, settings), chunks)) as run,
        progress_bar(progress, "seeds", queries.n, "seed") as advance,
    ):
        matrix, tally = _join(run, (queries.n, graph.n), advance)
    tally.warn(settings, stacklevel=2)
    return matrix


def _join(
    run: Iterator[Rows], shape: tuple[int, int], advance: Callable[[int], object]
) -> tuple[Any, Tally]:
    """The buffers grow in place and become the matrix, so the output is never held twice."""
    columns, values = bytearray(), bytearray()
    offsets = np.zeros(shape[0] + 1, np.int64)
    tally = Tally()
    for rows in run:
        offsets[tally.n_rows + 1 :][: len(rows.lengths)] = rows.lengths
        columns += rows.columns
        values += rows.values
        tally = tally.plus(rows.tally)
        advance(len(rows.lengths))
    np.cumsum(offsets, out=offsets)
    indptr = offsets.astype(np.int32) if offsets[-1] < 2**31 else offsets
    parts = np.frombuffer(values), np.frombuffer(columns, np.int32), indptr
    return sp.csr_array(parts, shape), tally
