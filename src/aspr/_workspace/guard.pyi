from collections.abc import Sequence

from .._support.types import Array

PAGE: int

def fetch(data: Array) -> None: ...
def hash_pages(data: Array) -> Array: ...

class Guard:
    is_sound: dict[int, Array]
    def __init__(self, sections: Sequence[tuple[Array, Array]], complaint: str) -> None: ...
