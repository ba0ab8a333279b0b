from .._support.types import Array, Floats

DIGIT_BITS: int

def deal(records: Array, shift: int, bits: int, out: Array) -> Array: ...

class Edges:
    def __init__(
        self, rows: Array, columns: Array, weights: Floats | None, kinds: Array | None
    ) -> None: ...

class Joiner:
    lengths: Array
    diagonal: Floats | None
    width: int
    key_bits: int
    disagreement: tuple[int, int, float, float]
    def __init__(
        self,
        n: int,
        rule: str,
        rounding: float,
        has_weights: bool,
        has_kinds: bool,
        factors: Floats | None,
    ) -> None: ...
    volumes: Array
    loop_kinds: Array
    least: float
    def keep_relations(self, count: int) -> None: ...
    def typed_entries(self, records: Array) -> tuple[Array, ...] | None: ...
    def pack(self, edges: Edges) -> Array: ...
    def place(self, edges: list[Edges]) -> tuple[Array, Floats]: ...
    def lift(self, first: int, row: int, n_rows: int) -> Array: ...
    def condense(self, records: Array, has_rows: bool = False) -> Array: ...
    def entries(self, records: Array) -> tuple[Array, Floats] | None: ...
