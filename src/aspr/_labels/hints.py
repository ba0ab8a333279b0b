"""What to suggest for a misspelt label."""

import difflib
import heapq
import re
from typing import Any

MOST_COMPARED = 500
DIGITS = re.compile(r"\d+")


def near(label: Any, labels: list[Any]) -> str:
    """Near matches, or else examples. An id with other digits is another thing, and no match."""
    text = str(label).strip().casefold()
    known = {str(value).casefold(): value for value in labels}
    names = list(known)
    if digits := _digits(text):
        names = [name for name in names if _digits(name) in ("", digits)]
    # difflib is slow, so it sees only the labels that share the most pieces with the text.
    pieces = [text[at : at + 3] for at in range(0, len(text), len(text) // 12 + 1)]
    likely = heapq.nlargest(MOST_COMPARED, names, lambda name: sum(map(name.__contains__, pieces)))
    found = difflib.get_close_matches(text, likely, n=3) if len(text) < 200 else []
    found += [name for name in names if len(text) > 2 and text in name and name not in found]
    if found:
        return f"did you mean {' or '.join(repr(known[name]) for name in found[:3])}?"
    return f"its labels look like {', '.join(map(repr, labels[:3]))}"


def _digits(text: str) -> str:
    """Its numbers, without their leading zeros."""
    return " ".join(number.lstrip("0") or "0" for number in DIGITS.findall(text))
