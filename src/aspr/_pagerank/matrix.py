"""``pagerank_matrix``: check the arguments, and choose between solving rows and columns."""

from typing import Any

import numpy as np

from .._graph.access import core_of
from .._nodes.filters import parse_among
from .._nodes.parse import ignores
from .._nodes.queries import Queries, parse_queries_or_resets
from .._support import checks
from .._support.memory import allocate
from .._support.progress import progress_bar
from .._support.threads import count_threads
from .._support.types import Array
from .columns import ByColumns
from .output import check_out, parse_dtype
from .rows import ByRows
from .scores import warn_unproven

DEFAULT_TOL = {"float64": 1e-8, "float32": 1e-6}
CASTING_ERROR = {"float64": 0, "float32": 2.0**-24}
LAYOUT = "a row for each query and a column for each node wanted"
TOO_LARGE = (
    "pass fewer seeds, or out=numpy.memmap(...), or keep only some columns with among, or the "
    "largest scores with ppr_matrix"
)


def pagerank_matrix(
    G: Any,
    seeds: Any = None,
    *,
    reset: Any = None,
    among: Any = None,
    damping: float = 0.85,
    tol: float | None = None,
    dtype: Any = None,
    out: Any = None,
    missing: str = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Array:
    """Compute the PageRank of every node for many queries, each to a proven error.

    Each row is what ``pagerank`` gives for its query, within ``tol``. Eight queries share each pass
    over the graph, so this is several times faster than a loop.

    Parameters
    ----------
    G : graph
        As for ``pagerank``. A ``DynamicGraph`` is frozen first.
    seeds : list, array or sparse matrix, optional
        One entry for each row, as in ``ppr_matrix``. With neither this nor ``reset``, every node.
    reset : 2-D array or DataFrame, optional
        In place of ``seeds``: one row of weights for each query, with a column for each position.
        The columns of a DataFrame are labels.
    among : labels, mask or str, optional
        Give only these columns: labels in their order, or a mask or prefix, as in ``nearest``, in
        the order of ``G.nodes``. ``tol`` then bounds the error of each entry. A few columns for
        every node cost about as much as a few rows.
    damping : float
        The chance that the walk goes on, strictly between 0 and 1.
    tol : float, optional
        The bound on the l1 error of each row: by default 1e-8, or 1e-6 for float32. No entry is
        negative, but one below ``tol`` may be 0.
    dtype : {float64, float32}, optional
        By default that of ``out``, or else float64.
    out : numpy.ndarray, optional
        An array to fill, such as a ``numpy.memmap`` for a result that is larger than memory.
    missing : {"raise", "ignore"}
        What to do with a label that is no node. With "ignore", a row with no seed left is all
        zeros, and such a label of ``among`` has no column.
    n_jobs : int, optional
        The number of threads, as in ``pagerank``.
    progress : bool, optional
        Whether to show progress. By default long runs show it on a terminal.

    Returns
    -------
    numpy.ndarray
        One row for each query, and one column for each node in the order of ``G.nodes``, or of
        ``among``.

    Raises
    ------
    ValueError, TypeError
        Before any work, if a query or ``out`` is not valid.
    MemoryError
        At once, if there is no ``out`` and the result cannot fit in memory.

    Warns
    -----
    ConvergenceWarning
        If rounding keeps ``tol`` from being proven.

    See Also
    --------
    ppr_matrix : Only the largest scores of each row, as a sparse matrix.

    Examples
    --------
    >>> G = aspr.Graph.from_edges(["a", "b"], ["b", "c"])
    >>> aspr.pagerank_matrix(G, ["a", {"a", "c"}], damping=0.5).round(3).tolist()
    [[0.583, 0.333, 0.083], [0.333, 0.333, 0.333]]
    """
    damping = checks.fraction("damping", damping)
    precision = parse_dtype(dtype, out)
    tol = DEFAULT_TOL[precision] if tol is None else checks.positive("tol", tol)
    n_threads = count_threads(n_jobs)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    queries = parse_queries_or_resets(graph.labels, seeds, reset, ignores(missing))
    columns = None if among is None else parse_among(graph, among, ignores(missing))
    shape = queries.n, graph.n if columns is None else len(columns)
    result = (
        allocate(shape, [precision], TOO_LARGE)[0]
        if out is None
        else check_out(out, shape, LAYOUT, "reset", reset)
    )
    has_seed = np.ones(queries.n, bool)
    if isinstance(queries, Queries):
        has_seed, queries = queries.filled()
    if queries.n == 0 or shape[1] == 0:
        result[:] = 0
        return result

    casting = CASTING_ERROR[precision]
    way = ByColumns if columns is not None and len(columns) < queries.n else ByRows
    goal = max(tol - casting, casting / 8)
    run = way(graph, queries, columns, damping, goal, result[: queries.n], out is None)
    with progress_bar(progress, "vectors", run.n_vectors, "vector") as advance:
        error = casting + run.fill(n_threads, advance)
    if not has_seed.all():
        for solved, row in reversed(list(enumerate(np.flatnonzero(has_seed)))):
            result[row] = result[solved]
        result[~has_seed] = 0
    if error > tol:
        what = "the l1 error" if columns is None else "the error of an entry"
        warn_unproven(error, tol, precision if error < 2 * casting else "float64", what)
    return result
