from .._support.types import Floats, Positions
from .._workspace.problem import Matrix

def source_side(
    matrix: Matrix, reference: Positions, supplies: Floats, absorption: float
) -> tuple[bytes, int]: ...
