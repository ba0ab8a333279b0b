"""Cells that hold a list of neighbours, such as "bo,cy" or [2, 3]."""

import ast
import re
from contextlib import suppress

from .cells import Cells, is_integer

BRACKETS = "["
PLURALS = re.compile(r"(?i).*(neighbou?rs|targets|friends|children|references|recipients|list|ids)")


def list_mark(sources: Cells, targets: Cells, name: str) -> str | None:
    """Lists are known by their brackets, or by parts that are labels elsewhere."""
    if not targets or any(cell.startswith("[") for cell in sources):
        return None
    if all(cell[0] + cell[-1] == "[]" for cell in targets):
        return BRACKETS
    for mark in (each for each in ",;| " if each not in "".join(sources)):
        known = {*sources}
        parts = [part for cell in targets if mark in cell for part in listed(cell, mark)]
        are_ids = mark != "," and all(map(is_integer, (*known, *parts)))
        is_named = mark != " " and PLURALS.fullmatch(name)
        if parts and (is_named or are_ids or 2 * sum(x in known for x in parts) > len(parts)):
            return mark
    return None


def listed(cell: str, mark: str) -> Cells:
    if mark != BRACKETS:
        return [part.strip() for part in cell.split(mark) if part.strip()]
    if "'" in cell or '"' in cell:
        with suppress(ValueError, SyntaxError, MemoryError, RecursionError, TypeError):
            parts = ast.literal_eval(cell) if not re.search(r"['\"]\s+['\"]", cell) else None
            return list(map(str, parts))  # type: ignore[arg-type]
        return [a or b for a, b in re.findall(r"'([^']+)'|\"([^\"]+)\"", cell)]  # as NumPy prints
    inner = cell.removeprefix("[").removesuffix("]")
    return listed(inner, "," if "," in inner else " ")
