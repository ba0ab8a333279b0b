"""The baselines that we wrote ourselves: those in C, power iteration, and one on SuperLU."""

import ctypes
import functools
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from .common import Matrix, Vector


@functools.cache
def library() -> ctypes.CDLL:
    """The baselines get -march=native, which aspr's portable wheels cannot have."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "baselines.so")
        sources = sorted(Path(__file__).parent.glob("*.c"))
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(
            [*os.environ.get("CC", "cc").split(), *flags, *sources, "-o", target, "-lm"], check=True
        )
        loaded = ctypes.CDLL(str(target))
    pointer, integer, real = ctypes.c_void_p, ctypes.c_int32, ctypes.c_double
    loaded.prepare.argtypes, loaded.prepare.restype = [integer] + 5 * [pointer], pointer
    loaded.release.argtypes = [pointer]
    loaded.scatter.argtypes = [pointer, pointer, integer, pointer]
    for solver in (loaded.coordinate_descent, loaded.projected_sor, loaded.chebyshev):
        solver.argtypes = [pointer, integer, real, real, real, integer]
    loaded.top_push.argtypes = [pointer, integer, real, real, integer, integer]
    loaded.top_push_many.argtypes = [pointer, pointer, integer, real, real, integer, integer]
    loaded.pair_search.argtypes = [pointer, integer, integer, real, real, integer, integer]
    loaded.pair_search.restype = real
    return loaded


class Dense:
    """A graph with the dense arrays of the C baselines. Answers are (nodes, p / d),
    or the debiased (nodes, p) if they are ``corrected``.
    """

    def __init__(self, A: Matrix) -> None:
        n = A.shape[0]
        self.c = library()
        self.offsets, self.columns = A.indptr.astype(np.int64), A.indices.astype(np.int32)
        self.nodes, self.values, self.sums = np.zeros(n + 1, np.int32), np.zeros(n + 1), np.zeros(n)
        self.weights = A.data if (A.data != 1).any() else None
        arrays = (self.offsets, self.columns, self.weights, self.nodes, self.values)
        self.state = self.c.prepare(n, *(a if a is None else a.ctypes.data for a in arrays))
        self.sums_address = self.sums.ctypes.data
        solvers = self.c.coordinate_descent, self.c.projected_sor, self.c.chebyshev
        self.descent, self.sor, self.chebyshev = map(self._caller, solvers)

    def _caller(self, solver: Any) -> Callable[..., tuple[Vector, Vector]]:
        state, nodes, values = self.state, self.nodes, self.values

        def call(seed: int, alpha: float, rho: float, tol: float, corrected: bool = False) -> Any:
            count = solver(state, seed, alpha, rho, tol, corrected)
            return nodes[:count].copy(), values[:count].copy()

        return call

    def __del__(self) -> None:
        self.c.release(self.state)

    def scatter(self, support_address: int, count: int) -> None:
        self.c.scatter(self.state, support_address, count, self.sums_address)


class TopPush:
    """A graph with the arrays of top_push.c. ``share`` is each node's part of the mass left."""

    def __init__(self, A: Matrix, share: Vector, k: int, with_hubs: bool) -> None:
        n, degrees = A.shape[0], A.sum(axis=1)
        cells = np.zeros(n, [("residual", "f8"), ("degree", "f4"), ("is_touched", "i4")])
        cells["degree"] = np.where(degrees > 0, degrees, 1)
        hubs = np.argsort(-share)[:k].astype(np.int32)
        self.run, self.sizes = library().top_push, (k, len(hubs) * with_hubs)
        self.best = np.zeros(k, np.int32)
        self.arrays = (
            A.indptr.astype(np.int64), A.indices.astype(np.int32),
            A.data if (A.data != 1).any() else None, share, hubs, cells, np.zeros(n),
            np.zeros(n + 1, np.int32), np.zeros(n + 1, np.int32), self.best, np.zeros(k),
        )  # fmt: skip
        self.state = np.array([n, *(0 if a is None else a.ctypes.data for a in self.arrays)])
        self.address = self.state.ctypes.data

    def top(self, seed: int, damping: float, eps: float) -> Vector:
        self.run(self.address, seed, damping, eps, *self.sizes)
        return self.best[self.best >= 0]

    def loop(self, seeds: Vector, damping: float, eps: float) -> None:
        """In C, and without keeping the lists."""
        seeds = seeds.astype(np.int32)
        library().top_push_many(
            self.address, seeds.ctypes.data, len(seeds), damping, eps, *self.sizes
        )


class PairSearch:
    """A graph with the arrays of pair_search.c."""

    def __init__(self, A: Matrix, is_directed: bool) -> None:
        n, degrees, lengths = A.shape[0], A.sum(axis=1), np.diff(A.indptr)
        walk = sp.csr_array((A.data / degrees.repeat(lengths), A.indices, A.indptr), A.shape)
        turned, below = walk.T.tocsr(), np.cumsum(walk.data)
        below -= np.append(0, below)[A.indptr[:-1]].repeat(lengths)
        self.arrays = (
            A.indptr.astype(np.int64), turned.indptr.astype(np.int64), A.indices.astype(np.int32),
            turned.indices.astype(np.int32), below if (A.data != 1).any() else None, turned.data,
            np.zeros(n), np.zeros(n), np.zeros(n + 1, np.int32), np.zeros(n + 1, np.int32),
            np.zeros(n, np.uint8),
        )  # fmt: skip
        self.state = np.array([n, *(0 if a is None else a.ctypes.data for a in self.arrays)])
        self.is_directed = is_directed

    def scores(self, pairs: Vector, damping: float, r_max: float, n_walks: int) -> Vector:
        run, address = library().pair_search, self.state.ctypes.data
        return np.array(
            [
                run(address, *pair, damping, r_max, n_walks, self.is_directed)
                for pair in pairs.T.tolist()
            ]
        )


class PowerIteration:
    """The series for PageRank, cut after some terms, in SciPy and float32.

    Its last two terms stand for all the later ones, which is exact once the walk has mixed.
    """

    def __init__(self, A: Matrix) -> None:
        degrees = A.sum(axis=1)
        step = sp.diags_array(1 / np.where(degrees > 0, degrees, 1)) @ A
        self.step = sp.csr_array(step.T, dtype=np.float32)

    def terms(self, seed: int, damping: float) -> Iterator[tuple[Vector, Vector, Vector]]:
        term = np.zeros(self.step.shape[0], np.float32)
        term[seed] = 1
        total = term.copy()
        while True:
            last, term = term, self.step @ term
            term *= damping
            total += term
            yield total, last, term

    @staticmethod
    def best(total: Vector, last: Vector, term: Vector, damping: float, k: int) -> Vector:
        scores = total + damping**2 / (1 - damping**2) * (last + term)
        reached = np.flatnonzero(scores)
        return reached[np.argpartition(-scores[reached], min(k, len(reached)) - 1)[:k]]

    def top(self, seed: int, damping: float, n_terms: int, k: int) -> Vector:
        return self.best(*next(islice(self.terms(seed, damping), n_terms - 1, None)), damping, k)


def superlu(
    A: Matrix, degrees: Vector, seed: int, alpha: float, rho: float
) -> tuple[Vector, Vector]:
    """Solve on the active set, admit every violated node, and repeat. Nothing costs O(n)."""
    kappa = 2 * alpha / (1 - alpha)
    active = np.array([seed])
    while True:
        rows = A[active]
        reached, local = np.unique(np.concatenate([active, rows.indices]), return_inverse=True)
        inside = local[: len(active)]
        W = sp.csr_array(
            (rows.data, local[len(active) :], rows.indptr), (len(active), len(reached))
        )
        c = kappa * ((reached == seed) - rho * degrees[reached])
        M = (sp.diags_array((1 + kappa) * degrees[active]) - W[:, inside]).tocsc()
        factor = splu(M, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        y = np.maximum(factor.solve(c[inside]), 0)
        is_violated = y @ W + c > 0
        is_violated[inside] = False
        if not is_violated.any():
            return active, y
        active = np.concatenate([active, reached[is_violated]])
