from .._support.types import Array

class Hubs:
    def __init__(
        self,
        row_of: Array,
        prior: Array,
        common: Array,
        rows: Array,
        hashes: Array | None,
        is_sound: Array,
        most_prior: float,
        spread: float,
        caution: float,
    ) -> None: ...
