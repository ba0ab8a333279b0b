"""The unit of work: consecutive seeds in, their rows out."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import NamedTuple, TypeVar

import numpy as np

from .._estimators import solvers
from .._estimators.pagerank import damping_from_alpha
from .._graph.core import Core
from .._ranking.nearest import make_ranker
from .._solvers.problem import pagerank, walk
from .._types import Array
from .rows import RowSolver

CHUNKS_PER_WORKER = 16
CHUNKS_AHEAD_PER_WORKER = 4
Future = TypeVar("Future")


class Settings(NamedTuple):
    rho: float | None
    """None stands for "auto": rows of ``nearest``."""
    alpha: float
    tol: float
    top_k: int | None
    normalize: str | None


class Rows(NamedTuple):
    lengths: Array
    columns: bytes
    values: bytes
    n_missed: int
    worst_kkt: float


def solve(graph: Core, settings: Settings, seeds: Array, stop: threading.Event) -> Rows:
    """A row depends on its seed alone, so its bits are the same however the work is divided."""

    def check_stop() -> None:
        if stop.is_set():
            raise CancelledError

    seeds = np.require(seeds, np.int32, ["C", "A"])  # from Dask, they sit anywhere in a message
    lengths = np.empty(len(seeds), np.int32)
    return Rows(lengths, *_row_solver(graph, settings).solve(seeds, lengths, check_stop))


def _row_solver(graph: Core, settings: Settings) -> RowSolver:
    rho, alpha, tol, top_k, normalize = settings
    if rho is not None:
        problem = pagerank(graph.matrix, alpha, rho, 0)
        return RowSolver(solvers.aspr(alpha, tol), problem, top_k, normalize)
    assert top_k is not None
    damping = damping_from_alpha(alpha)
    ranker = make_ranker(graph, damping, top_k, None)
    return RowSolver(ranker, walk(graph.matrix, damping, 0), top_k, normalize)


def submit_in_order(
    submit: Callable[[Array], Future], seeds: Array, n_workers: int, largest_chunk: int
) -> Iterator[Future]:
    """Many small chunks balance the load. Only a few run ahead, so few results wait in memory."""
    size = min(len(seeds) // (CHUNKS_PER_WORKER * n_workers) + 1, largest_chunk)
    ahead: deque[Future] = deque()
    for start in range(0, len(seeds), size):
        ahead.append(submit(seeds[start : start + size]))
        if len(ahead) >= CHUNKS_AHEAD_PER_WORKER * n_workers:
            yield ahead.popleft()
    while ahead:
        yield ahead.popleft()
