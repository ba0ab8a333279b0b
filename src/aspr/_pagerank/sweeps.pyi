from .._types import Array, Floats
from .._workspace.problem import Matrix

class Plan:
    def __init__(
        self, incoming: Matrix, degrees: Floats, ends: Array, is_cyclic: Array
    ) -> None: ...
    def solve(
        self, damping: float, source: Floats, y: Floats, tol: float, max_sweeps: int
    ) -> tuple[float, int]: ...
