from collections.abc import Callable, Iterable

from .._support.types import Array, Floats
from .._workspace.problem import Matrix

LANES: int

def order_nearby(
    outgoing: Matrix, incoming: Matrix, is_wanted: Array, spans: Iterable[tuple[int, int]]
) -> Array: ...

class Lanes:
    work: int
    def __init__(
        self,
        matrix: Matrix,
        damping: float,
        prior: Array,
        factor: Array | None,
        survival: float,
        bars_seeds: bool,
        bars_neighbours: bool,
    ) -> None: ...
    def load(
        self, offsets: Array, nodes: Array, weights: Floats, on_poll: Callable[[], object] | None
    ) -> None: ...
    def settle(self, threshold: float, most: float, most_work: float) -> bool: ...
    def best(self, k: int) -> tuple[Array, Floats]: ...
    def at(self, positions: Array) -> Floats: ...
    def sums(self) -> Floats: ...
    def rank(
        self,
        offsets: Array,
        nodes: Array,
        weights: Floats,
        usual_bar: float,
        pace: float,
        most_work: float,
        unit: float,
        positions: Array,
        scores: Floats,
        is_done: Array,
        on_poll: Callable[[], object] | None,
    ) -> None: ...
