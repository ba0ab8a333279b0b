"""Tensors, and the arrays of Arrow and Polars, as NumPy's. None of their libraries is imported."""

from functools import lru_cache
from typing import Any

import numpy as np
import scipy.sparse as sp


def native(value: Any) -> Any:
    """A NumPy array, a SciPy matrix or a Python scalar for a foreign one, and else the value."""
    if not _is_foreign(type(value)):  # type: ignore[arg-type]
        return value
    if hasattr(value, "as_py"):
        return value.as_py()
    if hasattr(value, "detach"):
        value = value.detach().cpu()
        if "sparse" in str(getattr(value, "layout", "")):
            entries = value.to_sparse_coo().coalesce()
            parts = native(entries.values()), tuple(native(entries.indices()))
            return sp.coo_array(parts, tuple(value.shape))
        value = (value.float() if "bfloat" in str(value.dtype) else value).numpy()
    array = np.asarray(decoded(value))
    return array.item() if array.ndim == 0 else array


def decoded(column: Any) -> Any:
    """An Arrow column without its dictionary, through which NumPy would not see the nulls."""
    kind: Any = getattr(column, "type", None)
    return column.cast(kind.value_type) if hasattr(kind, "index_type") else column


@lru_cache(maxsize=256)
def _is_foreign(kind: type) -> bool:
    """Those of pandas keep their labels, and are left to whoever needs them."""
    is_own = any(base.__module__.startswith(("numpy", "scipy", "pandas")) for base in kind.__mro__)
    return (hasattr(kind, "__array__") or hasattr(kind, "as_py")) and not is_own


def is_pandas(value: Any, kind: str) -> bool:
    return any(
        base.__name__ == kind and base.__module__.startswith("pandas")
        for base in type(value).__mro__
    )
