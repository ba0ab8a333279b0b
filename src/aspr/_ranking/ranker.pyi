from .._solvers.solver import Solver
from .._types import Array, Floats
from .._workspace.problem import Matrix, Problem

class HubIndex:
    def __init__(
        self,
        matrix: Matrix,
        incoming: Matrix,
        group: Array | None,
        start: Array,
        hubs: Array,
        volume: Floats,
        reach: Floats | None = None,
        reach_factor: float = 1,
        retained: Floats | None = None,
        retained_error: float = 0,
    ) -> None: ...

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
