from .._solvers.problem import Matrix
from .._types import Floats, Positions

def source_side(
    matrix: Matrix, reference: Positions, supplies: Floats, absorption: float
) -> tuple[bytes, int]: ...
