"""``propagate``: the passes on signed columns, sixteen or eight at a time.

Each normalisation is the system (D - cA')y = (1 - c) D^a X with F = D^(1 - a) y, for its power a.
"""

from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._core.core import Core
from .._graph.access import core_of, require_undirected
from .._support import checks
from .._support.foreign import is_pandas, native
from .._support.memory import allocate
from .._support.progress import progress_bar
from .._support.scratch import strides
from .._support.threads import PerThread, Stop, count_threads, map_in_order
from .._support.types import Array, Floats
from .full import lay_out
from .order import parts_of
from .output import check_out, parse_dtype
from .parts import COARSE_GROUP, GROUP
from .relaxation import useful_threads
from .rows import MOST_GROUP_DAMPING
from .scores import warn_unproven

FORMS = {"col": (0, "l1"), "sym": (0.5, "l2"), "row": (1, "largest")}
"""The power, and the norm that W does not increase."""
MOST_ROUNDING = 0.6
"""float32 is used if its rounding takes no more than this share of the tolerance."""


def propagate(
    G: Any,
    X: Any,
    *,
    damping: float = 0.85,
    normalize: str = "sym",
    loops: bool = False,
    tol: float = 1e-4,
    dtype: Any = None,
    out: Any = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Array:
    """Spread features or labels over a graph: F = (1 - c) (I - c W)^-1 X, to a proven error.

    This is label spreading, and the propagation of APPNP run to convergence. Beyond ``X`` and
    ``out``, which may be mapped files, its memory does not grow with the columns.

    Parameters
    ----------
    G : graph
        Any graph but a ``LazyGraph``, or anything that ``Graph`` takes.
    X : vector or matrix
        A row for each node in the order of ``G.nodes``, of any sign. It may be sparse or a tensor.
        A DataFrame or Series is indexed by labels, and a node that it lacks has zeros.
    damping : float
        The c above, strictly between 0 and 1.
    normalize : {"sym", "row", "col"}
        W is D^-1/2 A D^-1/2, which needs an undirected graph, or D^-1 A, or A' D^-1.
    loops : bool
        First add a loop of weight 1 to each node, as APPNP does. A node with no edge out always
        acts as if it had a loop.
    tol : float
        The bound on each column's error over that column of ``X``: in the l2 norm for "sym", the
        largest entry for "row", and the l1 norm for "col".
    dtype : {float64, float32}, optional
        By default that of ``out``, or else float32 if ``X`` is.
    out : numpy.ndarray, optional
        An array to fill, such as a ``numpy.memmap``.
    n_jobs, progress : optional
        As in ``pagerank_matrix``.

    Returns
    -------
    numpy.ndarray
        F, in the order of ``G.nodes``. A node that a view hides has zeros.

    Raises
    ------
    ValueError, TypeError
        Before any work, if ``X`` has the wrong shape or a value that is not finite.

    Warns
    -----
    ConvergenceWarning
        If rounding keeps ``tol`` from being proven.

    References
    ----------
    .. [1] D. Zhou, O. Bousquet, T. Lal, J. Weston and B. Schölkopf, "Learning with Local and Global
       Consistency", NIPS 2003.
    .. [2] J. Gasteiger, A. Bojchevski and S. Günnemann, "Predict then Propagate", ICLR 2019.

    Examples
    --------
    >>> aspr.propagate(nx.path_graph(3), [1, 0, -1], damping=0.5).round(3).tolist()[::2]
    [0.5, -0.5]
    """
    damping, tol = checks.fraction("damping", damping), checks.positive("tol", tol)
    checks.choice("normalize", normalize, FORMS)
    loops, n_threads = checks.flag("loops", loops), count_threads(n_jobs)
    progress = None if progress is None else checks.flag("progress", progress)
    graph = core_of(G)
    if normalize == "sym":
        require_undirected(graph, 'normalize="sym", unlike "row" or "col",')
    features = Features(graph, X)
    precision = parse_dtype(
        dtype, out, "float32" if features.matrix.dtype == np.float32 else "float64"
    )
    if out is None:
        [result] = allocate(features.shape, [precision], "pass out=numpy.memmap(...)")
    else:
        result = check_out(out, features.shape, "a row for each node", "X", features.matrix)
    if features.peaks().max(initial=0) > np.finfo(precision).max:
        raise ValueError(f"X is too large for {precision}; scale it down")
    columns = np.asarray(result)[:, None] if result.ndim == 1 else np.asarray(result)
    system = System(graph, damping, normalize, loops, tol, features, columns)
    groups = list(strides(columns.shape[1], system.width))
    n_workers, error = max(min(n_threads, len(groups)), 1), 0.0
    system.n_threads = useful_threads(graph.n_entries, n_threads // n_workers)
    with (
        closing(map_in_order(system.solve, groups, n_workers)) as errors,
        progress_bar(progress, "columns", columns.shape[1], "column") as advance,
    ):
        for group, own in zip(groups, errors, strict=True):
            error = max(error, own)
            advance(group.stop - group.start)
    if error > tol:
        warn_unproven(error, tol, precision, "the relative error")
    return result


class Features:
    """X, of which only a few columns are converted at a time."""

    def __init__(self, graph: Core, X: Any) -> None:
        self.graph, self.rows = graph, None
        if is_pandas(X, "DataFrame") or is_pandas(X, "Series"):
            self.rows = graph.labels.unhidden.positions(X.index.to_numpy(), "X's index label")
            if len(np.unique(self.rows)) < len(self.rows):
                raise ValueError("the index of X has a label twice; give each node one row")
        given = X if sp.issparse(X := native(X)) else checks.real_array("X", X)
        n_rows = graph.n if self.rows is None else len(self.rows)
        if given.ndim not in (1, 2) or given.shape[0] != n_rows:
            raise ValueError(
                f"X must be a vector or matrix with {graph.n} rows, one for each node; got shape "
                f"{given.shape}"
            )
        self.shape = graph.n, *given.shape[1:]
        self.matrix: Any = given if given.ndim == 2 else given.reshape(-1, 1)
        if sp.issparse(given):
            checks.real_array("X", np.empty(0, given.dtype))
            if hasattr(given, "check_format"):
                given.copy().check_format(full_check=True)
            self.matrix = sp.csc_array(self.matrix)

    def block(self, columns: slice) -> Array:
        """With a row for each position."""
        block: Any = self.matrix[:, columns]
        block = block.toarray() if sp.issparse(block) else block
        if self.rows is not None:
            block, some = np.zeros((self.graph.n, block.shape[1]), block.dtype), block
            block[self.rows] = some
        return np.asarray(block)

    def peaks(self) -> Floats:
        """The largest magnitudes of some parts. It refuses a value that is not finite."""
        matrix: Any = self.matrix
        values: Any = matrix.data[:, None] if hasattr(matrix, "nnz") else matrix
        parts = strides(len(values) * bool(values.size), 2**18 // max(values.shape[1], 1) + 1)
        ranges = [(values[part].min(), values[part].max()) for part in parts]
        found = np.abs(np.array(ranges, np.float64))
        if not np.isfinite(found).all():
            raise ValueError("X holds NaN or an infinite value; fill those in first")
        return found


class System:
    n_threads = 1

    def __init__(
        self,
        graph: Core,
        damping: float,
        normalize: str,
        has_loops: bool,
        tol: float,
        features: Features,
        result: Array,
    ) -> None:
        self.graph, self.damping, self.features, self.result = graph, damping, features, result
        self.power, self.norm = FORMS[normalize]
        parts, self.place = parts_of(graph, damping, normalize == "row")
        self.order = np.arange(graph.n)
        if self.place is not None:
            self.order[self.place] = np.arange(graph.n)
        added = 1.0 if has_loops else 1.0 * (graph.degrees == 0)
        loops = graph.loops_at(np.arange(graph.n)) + added
        self.degrees = (graph.degrees + added)[self.order]
        self.is_hidden = graph.labels.are_hidden(self.order)
        self.width = self._width(tol)
        self.rounding = self._rounding(self.width)
        self.goal = max(tol - self.rounding, tol / 8)
        parts = parts.with_loops(self.degrees, loops[self.order])
        layout = parts, graph.n, damping, self.width, self.norm, True
        self.solvers = PerThread(lambda: lay_out(*layout))

    def _width(self, tol: float) -> int:
        n_columns = self.result.shape[1]
        if n_columns == 1 or self.damping > MOST_GROUP_DAMPING:
            return 1
        is_loose = self._rounding(COARSE_GROUP) <= MOST_ROUNDING * tol
        is_coarse = n_columns > GROUP and is_loose and self.graph.has_moderate_degrees()
        return COARSE_GROUP if is_coarse and self.result.dtype == np.float32 else GROUP

    def _rounding(self, width: int) -> float:
        """What the passes' own bound leaves out, since signed terms may cancel in a row's sum.

        The terms of all rows together have no larger a norm than F has, and that is at most 1.
        """
        longest = max(self._longest, 1)
        n_roundings = min(longest, 64) / 4 + min(longest, 1024) / 64 + longest / 1024 + 14
        half_ulp = 2.0**-24
        if width != COARSE_GROUP:
            n_roundings, half_ulp = longest / 4 + 8, 2.0**-53
        casts = 4 * half_ulp + float(np.finfo(self.result.dtype).eps)
        return n_roundings * half_ulp / (1 - self.damping) + casts

    @cached_property
    def _longest(self) -> int:
        rows = self.graph if self.norm == "largest" else self.graph.reversed()
        return int(np.diff(rows.csr.offsets).max())

    def solve(self, columns: slice, stop: Stop) -> float:
        """Returns the largest relative error that is proven."""
        count = columns.stop - columns.start
        with self.solvers.borrowed() as (solver, source, has_source, y):
            block = self.features.block(columns).take(self.order, axis=0)
            block = block.astype(np.result_type(block.dtype, y.dtype), copy=False)
            if self.is_hidden is not None:
                block[self.is_hidden] = 0
            peaks, norms = self._normalise(block)
            scale = ((1 - self.damping) * self.degrees**self.power).astype(y.dtype)
            np.multiply(block, scale[:, None], out=source[:, :count], casting="same_kind")
            source[:, count:] = 0
            has_source.fill(1)
            y.fill(0)
            found = solver.solve(count, self.goal, 2**62, self.n_threads, stop.check)
            np.multiply(
                y[:, :count], (self.degrees ** (1 - self.power)).astype(y.dtype)[:, None], out=block
            )
        with np.errstate(over="ignore"):
            fits = np.isfinite(norms * peaks).all()
        for factors in [norms * peaks] if fits else [norms, peaks]:
            block *= factors
        self.result[:, columns] = block if self.place is None else block.take(self.place, axis=0)
        return self.rounding + max(error for _, error in found)

    def _normalise(self, block: Array) -> tuple[Array, Array]:
        """Give each column the norm 1 in two steps, lest one overflow. Returns both factors."""
        peaks = _by_column(np.maximum, sizes := abs(block))
        block /= np.where(peaks > 0, peaks, 1)
        norms = np.ones(len(peaks))
        if self.norm != "largest":
            terms = np.abs(block, out=sizes) if self.norm == "l1" else np.square(block, out=sizes)
            norms = _by_column(np.add, terms) ** (1 if self.norm == "l1" else 0.5)
            block /= np.maximum(norms, 1).astype(block.dtype)
        return peaks, norms.astype(block.dtype)


def _by_column(reduce: np.ufunc, block: Array) -> Array:
    """NumPy is slow over short rows, so most are first joined into long ones. Sums are in runs."""
    width, end = block.shape[1], len(block) // 64 * 64
    runs = [block[part].reshape(-1, 64 * width) for part in strides(end, 4096)]
    rows = [reduce.reduce(each, axis=0).reshape(64, width) for each in runs]
    joined = np.vstack([*rows, block[end:]]).astype(np.float64)
    return np.asarray(reduce.reduce(joined, axis=0), block.dtype)  # type: ignore[no-any-return]
