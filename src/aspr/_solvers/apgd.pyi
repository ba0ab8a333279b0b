from .solver import Solver

class Apgd(Solver):
    def __init__(
        self,
        tol: float,
        gap_tol: float,
        max_iter: int,
        low_memory: bool,
        early_stop: int,
        update_constraints: bool,
        stops_by_gradient: bool,
    ) -> None: ...
