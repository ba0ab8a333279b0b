"""Values as text that is safe to show on a terminal."""

from collections.abc import Sequence
from typing import Any


def printable(text: str) -> str:
    """Control characters in a label must not reach the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def as_table(rows: Sequence[Sequence[Any]]) -> list[str]:
    texts = [list(map(_as_cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]


def _as_cell(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{cell:.6g}" if isinstance(cell, float) else printable(str(cell))
