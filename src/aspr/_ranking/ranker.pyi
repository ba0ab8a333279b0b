from .._solvers.problem import Problem
from .._solvers.solver import Solver
from .._types import Array, Floats

class HubIndex:
    def __init__(self, group: Array, start: Array, hubs: Array, volume: Floats) -> None: ...

class Ranker:
    is_certified: bool
    is_cut_short: bool
    stages: int
    entries_read: int
    workspace_bytes: int
    def __init__(
        self, solver: Solver, index: HubIndex, damping: float, k: int, rtol: float, certify: bool
    ) -> None: ...
    def restrict(self, mask: Array | None, among: Array | None, excluded: Array | None) -> None: ...
    def solve(self, query: Problem) -> bytes: ...
