"""The arguments ``dtype`` and ``out``."""

from contextlib import suppress
from typing import Any

import numpy as np

from .._support.types import Array


def parse_dtype(dtype: Any, out: Any, usual: str = "float64") -> str:
    if out is not None and not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, got a {type(out).__name__}")
    if out is not None and out.dtype not in (np.float64, np.float32):
        raise TypeError(f"out must have the dtype float64 or float32, got {out.dtype}")
    if dtype is None:
        return usual if out is None else out.dtype.name
    with suppress(TypeError, ValueError):
        dtype = np.dtype(dtype)
    if not (isinstance(dtype, np.dtype) and dtype in (np.float64, np.float32)):
        raise ValueError(f"dtype must be float64 or float32, got {dtype}")
    if out is not None and out.dtype != dtype:
        raise TypeError(f"dtype is {dtype}, but out has the dtype {out.dtype}; leave dtype out")
    return dtype.name


def check_out(out: Array, shape: tuple[int, ...], layout: str, name: str, given: Any) -> Array:
    if out.shape != shape:
        raise ValueError(f"out must have the shape {shape}, {layout}; got {out.shape}")
    is_overlapping = any(
        size > 1 and not step for size, step in zip(shape, out.strides, strict=True)
    )
    if not (out.flags.writeable and out.flags.aligned) or is_overlapping:
        raise ValueError("out must be writable and aligned, with its own memory for each entry")
    if isinstance(given, np.ndarray) and np.may_share_memory(out, given):
        raise ValueError(f"out shares memory with {name}, which would be lost; pass another array")
    return out
