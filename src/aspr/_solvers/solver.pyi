from collections import deque
from collections.abc import Callable, Generator, Iterable

from .._workspace.problem import Problem

all_pools: list[deque[object]]

def release_workspaces() -> None: ...

class Solution:
    nodes: bytes
    values: bytes
    metric: bytes
    debiased_nodes: bytes | None
    debiased_scores: bytes | None
    status: str
    objective: float
    kkt: float
    gap: float
    iterations: int
    stages: int
    entries_read: int
    workspace_bytes: int

class Solver:
    tol: float
    gap_tol: float
    may_warm_start: bool
    trace: list[tuple[str, list[int], list[float]]] | None
    def __init__(self, tol: float, gap_tol: float, max_iter: int, low_memory: bool) -> None: ...
    def solve(
        self,
        problem: Problem,
        nodes: bytes | None = None,
        values: bytes | None = None,
        debias: bool = False,
    ) -> Solution: ...
    def solve_path(
        self, problems: Iterable[Problem], on_poll: Callable[[], object] | None = None
    ) -> Generator[Solution]: ...
