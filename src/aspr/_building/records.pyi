from .._support.types import Array, Floats

DIGIT_BITS: int

def deal(records: Array, shift: int, bits: int, out: Array) -> Array: ...

class Edges:
    def __init__(
        self, rows: Array, columns: Array, weights: Floats | None, kinds: Array | None
    ) -> None: ...

class Joiner:
    lengths: Array
    diagonal: Floats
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
    def count(self, edges: Edges, counts: Array) -> None: ...
    def place(self, edges: Edges, side: int, next: Array, out: Array) -> None: ...
    def condense(self, records: Array, has_rows: bool = False) -> Array: ...
    def entries(self, records: Array) -> tuple[Array, Floats] | None: ...
