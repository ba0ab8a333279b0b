"""One node that is spelt in two ways, and so would be two."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._labels.rule import DECIMAL, WHOLE_FLOAT

LARGE_FLOAT = re.compile(r"-?[0-9]+(\.[0-9]*)?[eE]\+[0-9]{2,3}|-?[0-9]{16,30}\.0")
SPREADSHEET_FLOAT = re.compile(r"-?[0-9]\.[0-9]{1,5}E\+[0-9]{2}")
"""Excel shows and saves an integer of twelve digits or more with only six."""
ROUNDED = (
    "the id {} went through a float that cannot hold all its digits, so distinct ids may have "
    "merged; keep the ids as integers or text"
)
INVISIBLE = re.compile("[\u200b\u2060\ufeff\xad]")


def whole_value(text: str) -> int | None:
    """The integer that a float such as 3.0 or 3.000e+00 stands for."""
    if not WHOLE_FLOAT.fullmatch(text):
        return None
    value = float(text)
    return int(value) if value.is_integer() and abs(value) <= 2**53 else None


def is_rounded(text: str) -> bool:
    is_large = LARGE_FLOAT.fullmatch(text) and abs(float(text)) >= 2**53
    return bool(is_large or SPREADSHEET_FLOAT.fullmatch(text))


def warn_of_twin(label: int | str, find: Callable[[Any], int]) -> bool:
    """Warn if a graph has a plainer label that a person would take for this new one."""
    usual = _usual(label)
    for twin in [usual, *([int(usual)] if len(usual) < 30 and DECIMAL.fullmatch(usual) else [])]:
        if twin != label and find(twin) >= 0:
            warnings.warn(_two_spellings(twin, label), stacklevel=3)
            return True
    return False


def _two_spellings(first: Any, second: Any) -> str:
    return (
        f"{first!a} and {second!a} are two nodes, but look like one that is spelt in two ways; "
        "spell them alike if so"
    )


def _usual(label: Any) -> str:
    if not isinstance(label, str):
        return str(int(label) if isinstance(label, float) and label.is_integer() else label)
    if label.endswith(".0") and (value := whole_value(label)) is not None:
        return str(value)
    if not label.isascii():
        label = unicodedata.normalize("NFC", INVISIBLE.sub("", label))
    return " ".join(label.split())


def doubt(labels: Callable[[], Iterable[Any]]) -> str | None:
    """The warning for the first two labels that a person would take for one.

    Only their hashes are held, until some are equal.
    """
    hashes = np.fromiter(map(hash, map(_usual, labels())), np.int64)
    hashes.sort()
    shared = hashes[1:][hashes[1:] == hashes[:-1]]
    seen: dict[str, Any] = {}
    for label in labels() if len(shared) else ():
        code = hash(_usual(label))
        if shared[shared.searchsorted(code) % len(shared)] != code:
            continue
        if (other := seen.setdefault(_usual(label), label)) is not label:
            return _two_spellings(other, label)
    return None
