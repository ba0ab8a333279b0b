from collections.abc import Callable, Iterable
from typing import Any

from .._support.types import Array, Label

def scan(
    rows: Iterable[Any],
    index: dict[Label, int],
    by_number: dict[int, int],
    labels: list[Label],
    is_asked: Array,
    are_edges: bool,
    most: int,
    clean: Callable[[Any], tuple[Any, ...]],
) -> tuple[bytes, bytes, bytes] | None: ...
