"""``ppr_matrix``: check the arguments, run the chunks, and join their rows."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import closing
from typing import Any

import numpy as np
import scipy.sparse as sp

from .. import _checks
from .._errors import ConvergenceWarning
from .._extras import require
from .._graph.core import Core
from .._graph.graph import core_of
from .._graph.vectors import is_pandas, refuse_dense_weights
from .._progress import progress_bar
from .._types import Array
from . import threads
from .chunks import Rows, Settings

MOST_THREADS = 1024


def ppr_matrix(
    G: Any,
    seeds: Any = None,
    *,
    rho: float | str = 1e-4,
    alpha: float = 0.1,
    tol: float = 1e-2,
    top_k: int | None = None,
    normalize: str | None = None,
    n_jobs: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Any:
    """A ``csr_array`` with one row of scores per seed, and a column per position in the graph.

    Each row holds what ``ASPR(rho, alpha, tol=tol).fit(G, seed)`` gives, bit for bit.

    Parameters
    ----------
    seeds
        Labels, one for each row. By default all nodes, by position.
    rho
        With "auto", each row holds what ``nearest`` gives for ``top_k`` at the damping
        (1 - alpha) / (1 + alpha), and ``tol`` is not used.
    top_k
        Keep the k largest scores of each row, chosen before ``normalize``. Ties go to the lower
        position.
    normalize
        "sym" gives sqrt(d_seed) p / sqrt(d), and "col" gives d_seed p / d.
    n_jobs
        The number of threads, one by default. -1 uses every core, and -2 all but one.
    client
        A Dask client, to run on its workers instead. They must have aspr installed.
    progress
        Whether to show progress. By default long runs show it on a terminal.
    """
    settings = Settings(
        _parse_rho(rho, top_k),
        _checks.fraction("alpha", alpha),
        _checks.positive("tol", tol),
        None if top_k is None else _checks.integer("top_k", top_k, 1),
        _checks.choice("normalize", normalize, (None, "sym", "col")),
    )
    if n_jobs is not None and client is not None:
        raise ValueError("give n_jobs or client, not both: Dask's workers have their own threads")
    n_threads = _count_threads(n_jobs)
    progress = None if progress is None else _checks.flag("progress", progress)
    graph = core_of(G)
    positions = _parse_seeds(graph, seeds)
    if client is None:
        run = threads.run(graph, settings, positions, n_threads)
    else:
        require("distributed", "dask", "Running on a cluster")
        from . import cluster

        run = cluster.run(graph, settings, positions, client)
    with closing(run), progress_bar(progress, "seeds", len(positions), "seed") as advance:
        matrix = _join(run, settings, (len(positions), graph.n), advance)

    if settings.rho and len(empty := positions[np.diff(matrix.indptr) == 0]):
        warnings.warn(
            f"rho={rho:g} is so large that {len(empty):,} of the rows are empty; the largest "
            f"useful rho for all of these seeds is {1 / (graph.degrees_at(empty).max() or 1):g}",
            stacklevel=2,
        )
    return matrix


def _parse_rho(rho: Any, top_k: Any) -> float | None:
    if not (isinstance(rho, str) and rho == "auto"):
        return _checks.positive("rho", rho)
    if top_k is None:
        raise ValueError('rho="auto" needs top_k, the number of nodes to find for each row')
    return None


def _count_threads(n_jobs: Any) -> int:
    if n_jobs is None:
        return 1
    count = _checks.integer("n_jobs", n_jobs, -MOST_THREADS)
    if count == 0:
        raise ValueError("n_jobs must not be 0; use 1 for one thread, or -1 for every core")
    n_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(count, MOST_THREADS) if count > 0 else max((n_cores or 1) + 1 + count, 1)


def _parse_seeds(graph: Core, seeds: Any) -> Array:
    labels = graph.labels
    if seeds is None:
        return np.arange(labels.n, dtype=np.int32)
    if isinstance(seeds, Mapping) or sp.issparse(seeds):
        raise TypeError("seeds must be labels, one for each row; use ASPR.fit for weighted seeds")
    if labels.find(seeds) >= 0 or isinstance(seeds, str) or not isinstance(seeds, Iterable):
        seeds = [seeds]
    listed = np.atleast_1d(seeds) if hasattr(seeds, "__array__") else list(seeds)
    if isinstance(listed, np.ndarray) and (listed.ndim != 1 or listed.dtype == bool):
        raise ValueError("seeds must be a 1-D array of labels; for a mask, pass G.nodes[mask]")
    if is_pandas(seeds, "Series") and seeds.dtype.kind == "f":
        raise TypeError("a Series of floats could be labels or weights; pass .tolist() for labels")
    if len(listed) == labels.n > len(set(listed)):  # all nodes once each are no weights
        refuse_dense_weights(labels, listed, "seed", "shorter list")
    positions = labels.positions(listed, "seed").astype(np.int32)
    return np.sort(positions) if isinstance(seeds, Set) else positions


def _join(
    run: Iterator[Rows],
    settings: Settings,
    shape: tuple[int, int],
    advance: Callable[[int], object],
) -> Any:
    """The buffers grow in place and become the matrix, so the output is never held twice."""
    columns, values = bytearray(), bytearray()
    offsets = np.zeros(shape[0] + 1, np.int64)
    n_done, n_missed, worst_kkt = 0, 0, 0.0
    for rows in run:
        offsets[n_done + 1 : n_done + 1 + len(rows.lengths)] = rows.lengths
        columns += rows.columns
        values += rows.values
        n_done += len(rows.lengths)
        n_missed += rows.n_missed
        worst_kkt = max(worst_kkt, rows.worst_kkt)
        advance(len(rows.lengths))
    if n_missed:
        message = (
            f"{n_missed:,} rows did not meet tol; the worst has kkt={worst_kkt:.3g}; "
            "raise tol or rho"
            if settings.rho
            else f"{n_missed:,} rows are short, since the other nodes are too far for float64"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    np.cumsum(offsets, out=offsets)
    indptr = offsets.astype(np.int32) if offsets[-1] < 2**31 else offsets
    return sp.csr_array((np.frombuffer(values), np.frombuffer(columns, np.int32), indptr), shape)
