from .._support.types import Array, Floats
from .._workspace.guard import Guard
from .._workspace.problem import Matrix
from .relations import Relations

DAMAGED: str

class Side:
    def __init__(
        self, matrix: Matrix, relations: Relations | None, kinds: Array | None, guard: Guard | None
    ) -> None: ...
    def relations(self, tail: int, head: int) -> tuple[Array, Floats]: ...

class Lens:
    n_made: int
    def __init__(self, n: int, n_entries: int) -> None: ...
    def bind(
        self,
        first: Side,
        second: Side | None,
        factors: Floats | None,
        hidden: Array | None,
        directed: bool,
    ) -> Matrix: ...
    def check(self) -> None: ...
    def write(self) -> tuple[Array, Array, Floats | None, Floats | None]: ...
