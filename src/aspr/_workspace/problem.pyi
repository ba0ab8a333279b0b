from .._types import Array, Floats, Positions

class Matrix:
    def __init__(
        self,
        offsets: Array,
        columns: Array,
        weights: Floats | None = None,
        size: Floats | None = None,
        diagonal: Floats | None = None,
        directed: bool = False,
    ) -> None: ...
    def inspect(self) -> str | None: ...
    def is_symmetric(self, zeros: Array) -> bool: ...
    def row_sums(self, out: Floats) -> None: ...
    def scale(self, cap: float, out: Floats) -> None: ...
    def transpose(self, offsets: Array, columns: Array, values: Floats | None) -> None: ...
    def alias_tables(self, out: Array) -> None: ...

def both_ways(
    sources: Array,
    targets: Array,
    weights: Floats | None,
    offsets: Array,
    columns: Array,
    values: Floats | None,
) -> None: ...
def take_diagonal(offsets: Array, columns: Array, values: Floats, diagonal: Floats) -> int: ...

class Problem: ...

def pagerank(
    matrix: Matrix, alpha: float, rho: float, seeds: int | tuple[Positions, Floats]
) -> Problem: ...
def walk(matrix: Matrix, damping: float, seeds: int | tuple[Positions, Floats]) -> Problem: ...
def general(
    matrix: Matrix,
    nodes: Positions,
    values: Floats,
    sink_rate: float,
    sink_factor: Floats | None,
    eigen_min: float,
    eigen_max: float,
) -> Problem: ...
