from collections.abc import Callable

from .._support.types import Array, Floats
from .._workspace.problem import Matrix

def score_pairs(
    outgoing: Matrix,
    incoming: Matrix,
    damping: float,
    sources: Array,
    targets: Array,
    leave_out: bool,
    rtol: float,
    atols: Floats,
    budget: float,
    scores: Floats,
    on_poll: Callable[[], object] | None,
) -> float: ...
