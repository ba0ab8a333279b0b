"""The types that recur in annotations, and arrays that stay as they are."""

from collections.abc import Hashable
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Positions: TypeAlias = NDArray[np.integer[Any]]
Label: TypeAlias = Hashable
StrPath: TypeAlias = str | PathLike[str]


def read_only(array: Array) -> Array:
    """A view that cannot be written to, nor made writable."""
    array.flags.writeable = False
    return array.view()
