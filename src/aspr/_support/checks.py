"""Checks of arguments. Each returns the plain value, or raises with its name and the remedy."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from .foreign import native
from .types import Array, Floats

T = TypeVar("T")


def real(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for float64") from None


def positive(name: str, value: Any) -> float:
    number = value if type(value) is float else real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a finite number greater than 0, got {value!r}")
    return number


def fraction(name: str, value: Any) -> float:
    number = value if type(value) is float else real(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {value!r}")
    return number


def share(name: str, value: Any) -> float:
    number = value if type(value) is float else real(name, value)
    if not 0 <= number <= 1:
        raise ValueError(f"{name} must be from 0 to 1, got {value!r}")
    return number


def integer(name: str, value: Any, least: int) -> int:
    """Values past the range of int64 are as good as infinite, and are capped."""
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            raise TypeError(f"{name} must be an integer, got {value!r}")
        value = int(value)
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {value!r}")
    return value if value < 2**62 else 2**62


def flag(name: str, value: Any) -> bool:
    if value is True or value is False:
        return value
    if not isinstance(value, np.bool_ | numbers.Integral) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def choice(name: str, value: T, options: Collection[str | None]) -> T:
    if not (value is None or isinstance(value, str)) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def real_array(name: str, values: Any) -> Array:
    """An array of a real or boolean dtype, which may share memory with ``values``."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} must have no masked entries; fill them first")
    try:
        array = np.asarray(native(values))
    except ValueError:
        raise ValueError(f"{name} must be numbers in rows of equal length") from None
    if array.dtype.kind == "O":
        for value in array.flat:
            if not isinstance(value, numbers.Number | np.bool_) or isinstance(value, complex):
                raise TypeError(f"{name} must be real numbers, got {value!r}")
        try:
            return array.astype(np.float64)
        except OverflowError:
            raise ValueError(f"{name} must be small enough for float64") from None
    if array.dtype.kind not in "biuf":
        example = f", such as {array.flat[0].item()!r}" if array.size else ""
        raise TypeError(f"{name} must be real numbers, got dtype {array.dtype}{example}")
    return array


def floats(name: str, values: Any) -> Floats:
    """A contiguous float64 array, which may share memory with ``values``.

    Where a long double has 8 bytes, NumPy takes it for a float64 and keeps its type, which Cython
    then refuses. The view changes that.
    """
    with np.errstate(over="ignore"):
        return np.require(real_array(name, values), np.float64, ["C", "A", "E"]).view(np.float64)
