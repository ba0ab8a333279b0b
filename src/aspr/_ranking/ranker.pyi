from .._support.types import Array
from .._workspace.problem import Matrix, Problem
from .judge import Judge
from .table import Hubs

RECORD_BYTES: int
MOST_PAIRED: int

class Index:
    def __init__(
        self,
        outgoing: Matrix,
        incoming: Matrix,
        least_degree: float,
        largest_degree: float,
        mean_weight: float,
        n_entries: int,
    ) -> None: ...

class Ranker(Judge):
    hubs: Hubs | None
    polishes: bool
    may_pair: bool
    may_solve: bool
    goes_deep: bool
    last_threshold: float
    threshold: float
    total: float
    deposit: float
    is_certified: bool
    is_cut_short: bool
    is_undecided: bool
    def set_empty_degree(self, degree: float) -> None: ...
    def restrict(self, mask: Array | None, among: Array | None, excluded: Array | None) -> None: ...
    def solve(self, query: Problem) -> tuple[bytes, tuple[int, int, int]]: ...
    def give_back(self) -> None: ...

def borrow(
    index: Index, damping: float, k: int, rtol: float, certify: bool, power: float
) -> Ranker: ...
