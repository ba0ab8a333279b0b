from collections.abc import Callable

from .._support.types import Array, Floats
from .._workspace.problem import Matrix

NORMS: tuple[str, ...]
GROUP: int
COARSE_GROUP: int
COARSE_ROUNDING: float

def flow_order(matrix: Matrix, room: Array) -> None: ...
def backward_shares(matrix: Matrix, place: Array, shares: Floats) -> None: ...

class Parts:
    def __init__(
        self, incoming: Matrix, outgoing: Matrix, ends: Array, is_cyclic: Array, place: Array | None
    ) -> None: ...
    def with_loops(self, degrees: Array, loops: Array) -> Parts: ...

class PartSolver:
    def __init__(
        self,
        parts: Parts,
        damping: float,
        source: Floats,
        has_source: Array,
        y: Floats,
        width: int,
        norm: int = 0,
        is_signed: bool = False,
    ) -> None: ...
    def solve(
        self,
        count: int,
        tol: float,
        max_passes: int,
        n_threads: int,
        on_poll: Callable[[], object] | None,
    ) -> list[tuple[float, float]]: ...
    def write(self, rows: list[Array]) -> None: ...
    def work(self) -> tuple[int, int]: ...
