from collections.abc import Callable

from .._ranking.ranker import Ranker
from .._solvers.solver import Solver
from .._support.types import Array
from .._workspace.problem import Problem

class RowSolver:
    def __init__(
        self,
        method: Solver | Ranker,
        problem: Problem,
        top_k: int | None,
        normalize: str | None,
        exclude_seeds: bool = ...,
        exclude_neighbours: bool = ...,
        debias: bool = ...,
    ) -> None: ...
    def solve(
        self,
        offsets: Array,
        nodes: Array,
        weights: Array,
        lengths: Array,
        on_poll: Callable[[], None],
    ) -> tuple[bytes, bytes, int, float]: ...
    def rank(
        self,
        offsets: Array,
        nodes: Array,
        weights: Array,
        rows: Array,
        positions: Array,
        scores: Array,
        errors: Array | None,
        costs: Array | None,
        on_poll: Callable[[], object] | None,
    ) -> int: ...
