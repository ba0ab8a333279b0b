"""The one rule for when a value names a label.

Values that are one key of a dict are one label, so 1, 1.0 and Decimal(1) are. True equals 1 too,
but a mask must not name nodes, so a boolean names only a boolean. A value that is no label may
still name one in another form: a time in any unit, and an integer as text, such as 7 or 7.0.
"""

import numbers
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

BOOLEANS = (bool, np.bool_)
TIMES = (date, timedelta, np.datetime64, np.timedelta64)
DECIMAL = re.compile("0|-?[1-9][0-9]*")
WHOLE_FLOAT = re.compile(r"-?[0-9]{1,16}(\.0+|(\.[0-9]*)?[eE][-+]?[0-9]{1,2})")
MOST_DIGITS = 1200
"""Longer numbers are not converted, which would take quadratic time."""


def as_integer(label: Any) -> int | None:
    """The integer that a number equals, if any."""
    if type(label) is int:
        return label
    if isinstance(label, bool) or not isinstance(label, numbers.Number):
        return None
    number: Any = label
    if isinstance(number, Decimal) and number and number.adjusted() > MOST_DIGITS:
        return None
    with suppress(ArithmeticError, ValueError, TypeError, AttributeError):
        if (whole := int(number.real)) == number:
            return whole
    return None


def plain(label: Any) -> Any:
    """The equal value of Python's own type, which is an int if it can be."""
    if isinstance(label, np.number | np.bool_ | np.str_ | np.bytes_):
        label = label.item()
    return label if (number := as_integer(label)) is None else number


def is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def is_hashable(label: Any) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def is_mistaken(value: Any, label: Any) -> bool:
    """Whether a value that equals a label still does not name it."""
    return isinstance(value, BOOLEANS) and not isinstance(label, BOOLEANS)


def time_forms(label: Any) -> Iterator[Any]:
    """A time in each unit that holds it exactly. One in nanoseconds is an integer."""
    if not isinstance(label, TIMES) or getattr(label, "tzinfo", None) is not None or label != label:
        return
    kind = "m8" if isinstance(label, timedelta | np.timedelta64) else "M8"
    exact = label.to_numpy() if hasattr(label, "to_numpy") else label  # pandas has nanoseconds
    exact = np.array(exact, None if isinstance(exact, np.generic) else f"{kind}[us]")
    for unit in ("us", "D", "ns"):
        with suppress(OverflowError, TypeError):
            if (form := exact.astype(f"{kind}[{unit}]")).astype(exact.dtype) == exact:
                yield form.item()


def text_form(label: Any) -> str | None:
    """An integer as text, which names a node only where all labels are such texts."""
    number = as_integer(label)
    return None if number is None or number.bit_length() > 3 * MOST_DIGITS else str(number)


def float_forms(text: str) -> tuple[str, ...]:
    """An integer's text as pandas and ``numpy.savetxt`` write it once it is a float."""
    return (f"{text}.0", f"{float(text):.18e}") if len(text) < 16 else ()


def is_whole_float_text(label: Any) -> bool:
    is_float = isinstance(label, str) and WHOLE_FLOAT.fullmatch(label)
    return bool(is_float) and float(label).is_integer()


def is_decimal_text(label: Any) -> bool:
    return isinstance(label, str) and DECIMAL.fullmatch(label) is not None
