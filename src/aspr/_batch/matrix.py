"""``ppr_matrix``: check the arguments, run the chunks, and join their rows."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._graph.access import core_of
from .._nodes.filters import parse_filter
from .._nodes.parse import ignores
from .._nodes.queries import parse_queries
from .._support import checks
from .._support.progress import progress_bar
from .job import Job, Rows, Settings, Tally
from .workers import choose_workers

CHUNKS_PER_WORKER = 16


def ppr_matrix(
    G: Any,
    seeds: Any = None,
    *,
    rho: float | str = 1e-4,
    alpha: float = 0.1,
    damping: float | None = None,
    tol: float = 1e-2,
    top_k: int | None = None,
    normalize: str | None = None,
    among: Any = None,
    exclude: Any = None,
    exclude_seeds: bool = False,
    exclude_neighbours: bool = False,
    degree_power: float = 0.0,
    debias: bool = False,
    missing: str = "raise",
    n_jobs: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """Compute sparse personalised PageRank for many seeds.

    Each row holds what ``ASPR(rho, alpha, tol=tol, debias=debias).fit(G, seed)`` gives, bit for
    bit, however the work is divided.

    Parameters
    ----------
    G : graph
        Any aspr graph but a ``LazyGraph``, or what ``Graph`` takes, converted on each call.
    seeds : list, array or sparse matrix, optional
        One entry for each row: a label, or a list, set or dict of them. Or a sparse matrix of
        weights, with a row for each query and a column for each position. By default all nodes.
    rho : float or "auto"
        As for ``ASPR``. With "auto", each row holds what ``nearest`` gives for ``top_k`` at the
        damping (1 - alpha) / (1 + alpha), and ``tol`` is not used.
    alpha : float
        As for ``ASPR``.
    damping : float, optional
        The chance that the walk goes on, as in ``nearest``. If given, it overrides ``alpha``.
    tol : float
        As for ``ASPR``.
    top_k : int, optional
        Keep the k largest scores of each row, chosen before ``normalize``. Ties go to the lower
        position.
    normalize : {"sym", "col", "row"}, optional
        "sym" gives sqrt(d_seed) p / sqrt(d), and "col" gives d_seed p / d, as in PPRGo. For a set,
        d_seed is the mean of its degrees, by its weights. "row" changes nothing.
    among, exclude : labels or mask, optional
        With "auto": the nodes that any row may hold, as in ``nearest``. Walks cross the others.
    exclude_seeds, exclude_neighbours : bool
        With "auto": leave out of each row its own seeds, or the nodes that they have an edge to.
    degree_power : float
        With "auto" and no ``normalize``: as in ``nearest``.
    debias : bool
        As for ``ASPR``, before ``top_k`` and ``normalize``. It is not for "auto".
    missing : {"raise", "ignore"}
        What to do with a label that is no node. With "ignore", a row with no seed left is empty.
    n_jobs : int, optional
        The number of threads, one by default. -1 uses every core, and -2 all but one.
    client : distributed.Client, optional
        A Dask client, to run on its workers instead. They must have aspr installed.
    progress : bool, optional
        Whether to show progress. By default long runs show it on a terminal.

    Returns
    -------
    scipy.sparse.csr_array
        One row for each query, and one column for each node in the order of ``G.nodes``.

    Raises
    ------
    ValueError
        If a seed is not a node, or a weight or parameter is out of range.

    See Also
    --------
    write_ppr : Writes the rows to files.
    pagerank_matrix : All scores, as a dense matrix.

    Examples
    --------
    >>> G = aspr.Graph(nx.karate_club_graph(), weight=None)
    >>> rows = aspr.ppr_matrix(G, [0, {32, 33}], top_k=3)
    >>> rows.shape, rows.nnz
    ((2, 34), 6)
    """
    workers = choose_workers(n_jobs, client)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    allowed = parse_filter(graph, among, exclude, ignores(missing))
    settings = Settings(
        rho, alpha, damping, tol, top_k, normalize, allowed,
        exclude_seeds, exclude_neighbours, degree_power, debias,
    ).checked()  # fmt: skip
    queries = parse_queries(graph.labels, seeds, ignores(missing))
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
